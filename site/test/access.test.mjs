import assert from "node:assert/strict";
import { test } from "node:test";
import axe from "axe-core";
import { button, editor, finished, newPage, openWorkbench, played, select, serveSite, tab } from "./harness.mjs";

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

test("the doors lead to a regression by keyboard alone", async (t) => {
  const page = await newPage(t);
  await page.goto(await serveSite(t));
  const press = async (locator, key) => {
    await tabTo(page, locator);
    await page.keyboard.press(key);
  };
  await press(button(page, "Explain a response"), "Enter");
  await page.getByText("Drop or paste a table anywhere on this page.").waitFor();
  await press(button(page, "Paste"), "Enter");
  await page.keyboard.insertText("x,z,y\n1,4,2.1\n2,1,3.9\n3,5,6.2\n4,2,7.8\n5,6,10.1\n6,3,12.3\n");
  await press(button(page, "Use these data"), "Enter");
  await press(page.getByRole("checkbox", { name: "z" }), "Space");
  await press(page.getByRole("textbox", { name: "Formula", exact: true }), "Enter");
  await finished(page);
  await page.getByRole("heading", { name: "y ~ x", exact: true }).waitFor();
});

for (const colorScheme of ["light", "dark"]) {
  test(`axe-core finds nothing serious in the doors in the ${colorScheme} theme`, async (t) => {
    const page = await newPage(t, { colorScheme });
    await page.goto(await serveSite(t));
    await button(page, "Find a network").waitFor();
    await expectNoSeriousFinding(page, "the doors");
    await page.getByRole("link", { name: "Phone calls" }).click();
    await page.getByRole("img", { name: "calls by year" }).waitFor();
    await expectNoSeriousFinding(page, "a regression");
    await button(page, "Find a network").click();
    await page.getByRole("group", { name: "Items" }).waitFor();
    await expectNoSeriousFinding(page, "a network's form");
  });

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
