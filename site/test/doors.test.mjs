import assert from "node:assert/strict";
import { test } from "node:test";
import {
  button,
  copied,
  downloaded,
  dropFile,
  editor,
  finished,
  folderOf,
  fragmentOf,
  newPage,
  openWorkbench,
  played,
  run,
  select,
  serveFor,
  serveSite,
  summary,
  tab,
} from "./harness.mjs";

const formula = (page) => page.getByRole("textbox", { name: "Formula", exact: true });
const box = (page, name) => page.getByRole("checkbox", { name, exact: true });
const csv = (head, rows, row) => [head, ...Array.from({ length: rows }, (_, i) => row(i))].join("\n");
const near = (text, value, within) =>
  assert.ok(Math.abs(text.replace("−", "-") - value) < within, `${text} ≉ ${value}`);

/** Between −1 and 1, and unrelated to the row's number. */
const noise = (i) => Math.sin(i * i * 12.9898);

/** y = 3 + 2 dose, with a column that has no effect. */
const line = (y = (value) => value) =>
  csv("dose,shelf life,y", 60, (i) => [i / 10, noise(i + 99).toFixed(2), y(3 + i / 5 + noise(i) / 2, i).toFixed(3)]);

async function dropOnDoors(t, text, options) {
  const [page, site] = [await newPage(t, options), await serveSite(t)];
  await page.goto(site);
  await button(page, "Explain a response").waitFor();
  await dropFile(page, "table.csv", text);
  await page.locator(".before-fit").waitFor();
  return page;
}

async function typeFormula(page, text) {
  await formula(page).press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
}

async function sharedJob(page) {
  await button(page, "Share").click();
  const job = JSON.parse(await downloaded(page, button(page, "Download job")));
  await button(page, "Close").click();
  return job;
}

test("a dropped table becomes a regression, with its plots and predictions, and no word of a loss", async (t) => {
  const page = await dropOnDoors(t, line());
  assert.equal(await formula(page).textContent(), "y ~ dose + `shelf life`");
  await box(page, "shelf life").uncheck();
  await run(page);
  near((await summary(page)).dose[0], 2, 0.1);
  for (const name of ["y by dose", "Coefficients", "y"]) await page.getByRole("img", { name, exact: true }).waitFor();
  assert.doesNotMatch(await page.locator("main").innerText(), /loss|learning rate|sandwich/i);

  await tab(page, "New rows").click();
  await page.getByRole("textbox", { name: "New rows" }).fill("dose\n10\n");
  await button(page, "Predict").click();
  const predicted = page.getByRole("row", { name: /^10 / }).getByRole("cell").first();
  near(await predicted.textContent(), 23, 0.6);
  const saved = String(await downloaded(page, button(page, "Download the predictions")));
  near(saved.split("\n")[1].split(",")[1], 23, 0.6);

  await tab(page, "Traces").click();
  await page
    .getByText(/R-hat 1\.0\d\d · bulk ESS [\d,]+/)
    .first()
    .waitFor();
});

test("a formula completes, shows its mistake in place, and opens as a model", async (t) => {
  const page = await dropOnDoors(t, line());
  await typeFormula(page, "y ~ dsoe");
  assert.equal(await page.locator(".cm-lintRange-error").textContent(), "dsoe");
  const more = page.locator(".setup .error", { hasText: "dose" }).getByRole("link");
  assert.match(await more.getAttribute("href"), /\/site\/manual\/messages\.html#[a-z-]+$/);

  await typeFormula(page, "y ~ dose + ");
  await formula(page).pressSequentially("she");
  await page.locator(".cm-tooltip-autocomplete").getByText("lf life").click();
  assert.ok(await box(page, "shelf life").isChecked());
  await formula(page).press("Enter");
  await finished(page);
  const fitted = await summary(page);

  await page.getByText("The model's text, and the method").click();
  await button(page, "Edit the model's text").click();
  await editor(page).getByText("given").first().waitFor();
  await run(page);
  await page.getByRole("heading", { name: "Likelihood posterior" }).waitFor();
  near((await summary(page)).dose[0], Number(fitted.dose[0]), 0.01);
  await button(page, "Explain a response").click();
  assert.equal(await formula(page).textContent(), "y ~ dose + `shelf life`");
});

test("a warning's button mends the job", async (t) => {
  const page = await dropOnDoors(
    t,
    line((value, i) => (i % 20 === 7 ? -99 : value)),
  );
  await run(page);
  await page.locator("#results").getByRole("button", { name: "Treat -99 as missing" }).click();
  await page.getByText("57 observations").waitFor();
  near((await summary(page)).dose[0], 2, 0.1);
});

test("the likely group is offered, and widens the intervals", async (t) => {
  const row = (i, site = i % 12) => [`s${site}`, site, (site + 4 * noise(site + 1) + noise(i) / 4).toFixed(3)];
  const page = await dropOnDoors(
    t,
    csv("site,size,y", 120, (i) => row(i)),
  );
  await run(page);
  const [, alone] = (await summary(page)).size;
  await button(page, "Grouped by site").click();
  await run(page);
  await page.getByText("grouped by site").waitFor();
  const [, grouped] = (await summary(page)).size;
  assert.ok(grouped > 2 * alone, `${grouped} against ${alone}`);
});

test("a questionnaire in words gets its order, its group and its network", async (t) => {
  const words = ["hardly", "middling", "plenty"];
  const answers = (i) => [1, 2, 3, 4, 5].map((j) => words[i < 3 ? 2 - i : Math.floor(1.49 * (1 + noise(7 * i + j)))]);
  const page = await dropOnDoors(
    t,
    csv("a,b,c,d,e,wing", 150, (i) => [...answers(i), i % 2 ? "east" : "west"]),
  );
  await page.locator(".setup .error", { hasText: "Put them in order" }).waitFor();
  for (const name of ["Move plenty down", "Move plenty down", "Move hardly up"]) await button(page, name).click();
  for (const name of ["d", "e"]) await box(page, name).uncheck();
  await select(page, "Compare two groups").selectOption("wing");
  const { model, data, loss } = await sharedJob(page);
  assert.deepEqual([model.name, loss], ["ordinal-network-difference", undefined]);
  assert.deepEqual([data.columns, data.levels.c], [{ x: ["a", "b", "c"], group: ["wing"] }, words]);
  await run(page);
  await page.getByRole("heading", { name: "Network of 3 items, by wing" }).waitFor();
  await page.getByRole("tabpanel", { name: "Network" }).waitFor();
});

test("a formula's link opens straight into its work, and its embed can be edited", async (t) => {
  const job = { model: "y ~ dose", data: { text: line() } };
  const { page } = await openWorkbench(t, fragmentOf(job), { permissions: ["clipboard-read", "clipboard-write"] });
  const expected = await summary(page);
  await button(page, "Share").click();
  const snippet = (await copied(page, "Copy embed snippet")).replace("<genbayes-demo>", "<genbayes-demo editable>");
  await page.goto((await serveFor(t, folderOf(t, { "index.html": snippet }))).url);
  await played(page.locator("genbayes-demo"));
  assert.deepEqual(await summary(page), expected);
  await typeFormula(page, "y ~ dose + `shelf life`");
  await page.getByRole("img", { name: "y by shelf life" }).waitFor();
});

test("New shows the doors and loses nothing, and a pasted table opens from them", async (t) => {
  const page = await dropOnDoors(t, line());
  await button(page, "New").click();
  await button(page, "Back to table.csv").click();
  await box(page, "dose").waitFor();
  await button(page, "New").click();
  await page.evaluate(() => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", "age\tsmokes\n31\tyes\n45\tno\n52\tno\n");
    document.body.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
  });
  await select(page, "Response").selectOption("smokes");
  assert.equal(await select(page, "Kind of response").inputValue(), "binomial");
  await button(page, "Open").click();
  await page.locator(".saved", { hasText: "table.csv" }).click();
  await box(page, "dose").waitFor();
});

test("the robust example marks the misrecorded years, and is compared with the plain fit", async (t) => {
  const page = await newPage(t);
  await page.goto(await serveSite(t));
  await page.getByRole("link", { name: "Phone calls" }).click();
  await page.getByText(/little say in the fit: lines (15, )?16, 17, 18, 19, 20, 21/).waitFor();
  await page.locator(".legend").getByText("Set aside").waitFor();
  const [robust] = (await summary(page)).year;
  await button(page, "Pin").click();
  await page.getByRole("switch", { name: "Resist outliers" }).uncheck();
  await run(page);
  const [plain] = (await summary(page)).year;
  assert.ok(plain > 3 * robust, `${plain} against ${robust}`);

  await tab(page, "Compare").click();
  await button(page, "Cross-validate the runs").click();
  const scores = page.getByRole("group", { name: "Cross-validated scores" });
  await scores.getByRole("cell", { name: "Best" }).waitFor();
  assert.equal(await scores.getByRole("rowheader").count(), 2);
});

test("a built-in whose prior fights the data offers the formula", async (t) => {
  const job = { model: "normal-location", data: { text: csv("speed", 40, (i) => (850 + 60 * noise(i)).toFixed(1)) } };
  const { page } = await openWorkbench(t, fragmentOf(job));
  // The first such button is beside the form, before any run, and only changes the job.
  await button(page, "Fit speed ~ 1").last().click();
  await page.getByRole("heading", { name: "speed ~ 1" }).waitFor();
  near((await summary(page))["(Intercept)"][0], 850, 25);
});
