// The workbench and the gallery in Chromium, served from loopback.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { serve } from "../../js/src/cli/serve.js";
import { launchChromium } from "../build/browser.js";
import { root } from "../build/files.js";
import { coldLoad } from "./lib/cold-load.js";
import { repeat, report } from "./lib/measure.js";

const site = join(root, "build/site");
const [server, browser] = [await serve(site), await launchChromium()];

// Scripts for the page are text, because tsx rewrites functions to call helpers that the page lacks.
const moveOutliers = (place: number) => `new Promise((resolve) => {
  const slider = document.querySelector("genbayes-demo").shadowRoot.firstChild.shadowRoot.querySelector("[type=range]");
  const started = performance.now();
  addEventListener("genbayes-result", () => setTimeout(() => resolve(performance.now() - started)), { once: true });
  slider.value = ${place};
  slider.dispatchEvent(new Event("input"));
})`;

/** All that the workbench asks for until it is idle. The offline copy comes later, and isn't counted. */
async function firstViewMegabytes(): Promise<number> {
  const page = await browser.newPage({ serviceWorkers: "block" });
  const paths: string[] = [];
  page.on(
    "request",
    (request) =>
      request.url().startsWith(server.url) && paths.push(request.url().slice(server.url.length) || "index.html"),
  );
  await page.goto(`${server.url}#example=com-poisson`);
  await page.waitForSelector(".drawing svg");
  await page.waitForLoadState("networkidle");
  await page.close();
  return paths.reduce((total, path) => total + gzipSync(readFileSync(join(site, path))).length, 0) / 1e6;
}

async function refits(): Promise<number[]> {
  const page = await browser.newPage();
  await page.goto(`${server.url}frame.html?example=dragged-outlier`);
  await page.waitForSelector(".drawing svg");
  let moves = 0;
  return repeat(() => page.evaluate<number>(moveOutliers(9.7 - 0.3 * moves++)), 60);
}

const loads = await repeat(() => coldLoad(browser, server.url));
report("From a cold load to the first posterior on screen", loads, "ms", { atMost: 1000 });
report("The first view, gzipped", await firstViewMegabytes(), "MB", { atMost: 2.9 });
report("Four posteriors refitted and redrawn while dragging", await refits(), "ms", { atMost: 50 });
await Promise.all([browser.close(), server.close()]);
