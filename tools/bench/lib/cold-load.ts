import type { Browser } from "playwright-core";

// Scripts for the page are text, because tsx rewrites functions to call helpers that the page lacks.
const whenDrawn = `window.drawn = new Promise((resolve) => new MutationObserver((_, observer) => {
  if (!document.querySelector(".drawing svg")) return;
  observer.disconnect();
  requestAnimationFrame(() => resolve(performance.now()));
}).observe(document, { childList: true, subtree: true }))`;

/** Milliseconds to the workbench's first posterior. Each load has a new profile, so nothing is cached or compiled. */
export async function coldLoad(browser: Browser, url: string): Promise<number> {
  const page = await browser.newPage();
  await page.addInitScript(whenDrawn);
  await page.waitForTimeout(1500); // a new profile opens a new window, which keeps both cores busy for a while
  await page.goto(`${url}#example=com-poisson`, { waitUntil: "commit" });
  return page.evaluate<number>("window.drawn").finally(() => page.close());
}
