import assert from "node:assert/strict";
import { test } from "node:test";
import axe from "axe-core";
import { button, editor, finished, openWorkbench, played, select, tab } from "./harness.mjs";

async function expectNoSeriousFinding(page, where) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run({ preload: false }));
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  assert.deepEqual(
    serious.map(({ id, nodes }) => `${where}: ${id} at ${nodes[0].target}`),
    [],
  );
}

const hasFocus = (locator) => locator.evaluate((element) => element.getRootNode().activeElement === element);

async function tabTo(page, locator) {
  await locator.waitFor();
  for (let presses = 0; !(await hasFocus(locator)); presses++) {
    assert.ok(presses < 80, `Tab never reaches ${locator}`);
    await page.keyboard.press("Tab");
  }
}

test("a fit can be set up, run, read and shared by keyboard alone", async (t) => {
  const { page } = await openWorkbench(t);
  await tabTo(page, editor(page));
  await tabTo(page, select(page, "Loss"));
  await page.keyboard.type("Likelihood");
  await tabTo(page, button(page, "Run"));
  await page.keyboard.press("Enter");
  await finished(page);
  await page.getByRole("heading", { name: "Likelihood posterior" }).waitFor();

  await tabTo(page, tab(page, "Summary"));
  await page.keyboard.press("ArrowRight");
  await page.getByRole("tabpanel", { name: "Intervals" }).waitFor();
  assert.ok(await hasFocus(tab(page, "Intervals")));

  await tabTo(page, button(page, "Share"));
  await page.keyboard.press("Enter");
  await tabTo(page, button(page, "Copy link"));
  await page.keyboard.press("Escape");
  assert.ok(await hasFocus(button(page, "Share")));
});

for (const colorScheme of ["light", "dark"]) {
  test(`axe-core finds nothing serious in the ${colorScheme} theme`, async (t) => {
    const { page, site } = await openWorkbench(t, "#example=ising-network", { colorScheme });
    await select(page, "Loss").waitFor();
    await button(page, "Pin").click();
    for (const view of colorScheme === "light" ? await page.getByRole("tab").allTextContents() : ["Summary"]) {
      await tab(page, view).click();
      await expectNoSeriousFinding(page, view);
    }
    for (const dialog of ["Open", "Share", "Download", "Paste"]) {
      await button(page, dialog).click();
      await page.getByRole("dialog").waitFor();
      await expectNoSeriousFinding(page, dialog);
      await page.keyboard.press("Escape");
    }
    for (const path of ["gallery.html", "manual/workbench.html"]) {
      await page.goto(site + path);
      await played(page.locator("genbayes-demo").first());
      await expectNoSeriousFinding(page, path);
    }
  });
}
