import assert from "node:assert/strict";
import { test } from "node:test";
import {
  answersCsv,
  button,
  countsJob,
  downloaded,
  dropFile,
  editor,
  finished,
  firstExample,
  fragmentOf,
  newPage,
  openWorkbench,
  run,
  select,
  serveSite,
  summary,
  tab,
  typeModel,
} from "./harness.mjs";

const optionsOf = (page, name) =>
  select(page, name)
    .locator("option")
    .evaluateAll((all) => all.map((option) => option.value));

test("a reader opens an example, drops a file, picks a model and reads its posterior", async (t) => {
  const { page, site } = await openWorkbench(t);
  assert.deepEqual(Object.keys(await summary(page)), ["lambda", "nu"]);

  await dropFile(page, "answers.csv", answersCsv(["sleep", "worry", "tired"]).replaceAll(",", ";"));
  await page.getByText("300 rows, 3 columns").waitFor();
  await page.locator(".setup").getByText("separated by semicolons").waitFor();
  await select(page, "Built-in model").selectOption("ising-network");
  await page.getByText("Columns of x: sleep, worry, tired").waitFor();
  const losses = await optionsOf(page, "Loss");
  assert.ok(losses.includes("pseudo-likelihood") && !losses.includes("score-matching"), `${losses}`);
  assert.deepEqual(Object.keys(await summary(page)), ["lambda", "nu"], "the last result stays");

  await run(page);
  assert.equal(Object.keys(await summary(page)).length, 6);
  await tab(page, "Network").click();
  const [[surest, [mean, sd]]] = Object.entries(await summary(page));
  assert.equal(surest, "b[sleep,worry]");
  const logOdds = 2 * Math.log(0.85 / 0.15);
  assert.ok(Math.abs(mean - logOdds) < 4 * sd, `${mean} ± ${sd} against ${logOdds}`);
  assert.deepEqual(
    page.requests.filter((url) => !url.startsWith(site)),
    [],
  );
});

test("a pasted table's columns are mapped to variables by hand", async (t) => {
  const { page } = await openWorkbench(t, fragmentOf(countsJob));
  await button(page, "Paste").click();
  await page.getByRole("dialog").getByRole("textbox").fill("few\tmany\n1\t30\n2\t50\n0\t40\n");
  await button(page, "Use these data").click();
  await page.locator(".setup .error", { hasText: "Choose the columns under Data." }).waitFor();
  await select(page, "x (count)").selectOption("many");
  await run(page);
  const [mean, , , , , mcse] = (await summary(page)).lambda;
  assert.ok(Math.abs(mean - 122 / 3.1) < 0.05 + 4 * mcse, mean);

  await typeModel(page, "data n : count\nparam rate : positive ~ gamma(2, 1)\nn ~ poisson(rate)");
  await button(page, "Forget the settings of x").click();
  await select(page, "n (count)").selectOption("few");
  await run(page);
  assert.ok("rate" in (await summary(page)));
});

test("the editor completes names and underlines an error where it is", async (t) => {
  const { page } = await openWorkbench(t);
  await typeModel(page, "data x : count\nparam rate : positive ~ gamma(2, 1)\nlogp = x * log(raet)");
  assert.equal(await page.locator(".cm-lintRange-error").textContent(), "raet");
  assert.match(await page.locator(".setup .error").textContent(), /rate/);

  await typeModel(page, "data x : count\nparam rate : positive ~ gamma(2, 1)\nlogp = x * log(rate) - ");
  await editor(page).pressSequentially("lgam");
  await page.getByRole("option", { name: "lgamma" }).waitFor();
  await editor(page).pressSequentially("ma(x + 1)");
  await page.locator(".setup .error").waitFor({ state: "detached" });
  await page.keyboard.press("Control+Enter");
  await finished(page);
  assert.deepEqual(Object.keys(await summary(page)), ["rate"]);
});

test("a long fit shows its traces, leaves the editor working, and stops", async (t) => {
  const { page } = await openWorkbench(t);
  const before = await summary(page);
  await select(page, "Sampler").selectOption("mh");
  await page.getByText("Chains, draws and seed").click();
  await page.getByLabel("Draws a chain").fill("100000");
  await page.getByLabel("Spacing").fill("2000");
  await button(page, "Run").click();
  await page.getByRole("img", { name: "Live trace of nu" }).waitFor();
  await page.getByRole("progressbar", { name: "Sampling" }).waitFor();

  await typeModel(page, "data x : count\nlogp = y");
  await page.locator(".cm-lintRange-error").waitFor();
  await button(page, "Stop").click();
  await page.locator(".run-bar").getByText("Stopped").waitFor();
  assert.deepEqual(await summary(page), before);

  await select(page, "Built-in model").selectOption("com-poisson");
  assert.equal(await select(page, "Loss").inputValue(), "auto");
  await select(page, "Loss").selectOption("dfd");
  await run(page);
  assert.deepEqual(await summary(page), before);
});

test("a running fit lists its phases in order, and names its traces by column", async (t) => {
  const sampler = { kind: "mh", draws: 100_000, spacing: 2000 };
  const job = { model: "ising-network", data: { text: answersCsv(["cough", "fever", "rash"]) }, sampler };
  const page = await newPage(t);
  await page.goto((await serveSite(t)) + fragmentOf(job));
  await page.getByRole("img", { name: /^Live trace of \w+\[fever\]$/ }).waitFor();
  const listed = await page.getByRole("region", { name: "Progress" }).getByRole("listitem").allTextContents();
  assert.deepEqual(listed, ["Preparing", "Minimising", "Calibrating", "Sampling"]);
});

test("every view draws, and pinned runs are overlaid", async (t) => {
  const { page } = await openWorkbench(t);
  await button(page, "Pin").click();
  await select(page, "Learning rate").selectOption("bootstrap");
  await run(page);
  const legend = page.locator(".view > .legend li");
  await legend.getByText("Prior").waitFor();
  assert.equal(await legend.count(), 3);

  const drawn = {
    Intervals: "Intervals of nu",
    Traces: "nu",
    Pairs: "nu against lambda",
    Predictive: "articles",
    Influence: "What one more row does to nu",
    Calibration: "nu against lambda",
  };
  for (const [view, name] of Object.entries(drawn)) {
    await tab(page, view).click();
    await page.getByRole("tabpanel", { name: view }).getByRole("img", { name, exact: true }).waitFor();
  }
  await tab(page, "Compare").click();
  assert.equal(await page.getByRole("tabpanel").getByRole("columnheader").count(), 3);

  await tab(page, "Study").click();
  await page.getByLabel("Data sets").fill("10");
  await button(page, "Run the study").click();
  await page.getByRole("img", { name: "Coverage of 95% intervals" }).waitFor();
  await page.getByText("From 10 data sets of 915 rows.").waitFor();
});

test("the study tries the run's own learning rate, and the checks use the table's names and scale", async (t) => {
  const job = {
    model: "linear-regression",
    data: {
      table: { cost: [2, 3, 7, 9, 20, 31], age: [1, 2, 3, 4, 5, 6] },
      columns: { y: ["cost"], z: ["age"] },
      transform: { y: ["log"] },
    },
    loss: { kind: "likelihood" },
    learningRate: 0.5,
  };
  const { page } = await openWorkbench(t, fragmentOf(job));
  await tab(page, "Predictive").click();
  await page.getByRole("img", { name: "cost (log)", exact: true }).waitFor();

  await tab(page, "Study").click();
  await page.getByLabel("Data sets").fill("4");
  await button(page, "Run the study").click();
  const first = page.getByRole("group", { name: "Coverage", exact: true }).locator("tbody tr").first();
  assert.match(await first.innerText(), /^beta\[age\]\s+A rate of 0.5\s/);
});

test("warnings and errors name the form's controls, and a failure is scrolled into view", async (t) => {
  const job = { ...countsJob, loss: { kind: "dfd" }, sampler: { draws: 20 } };
  const { page } = await openWorkbench(t, fragmentOf(job), { viewport: { width: 1280, height: 400 } });
  const warnings = String(await page.locator(".results .warning").allTextContents());
  assert.match(warnings, /“Draws a chain”/);
  assert.doesNotMatch(warnings, /sampler\.\w/);

  await dropFile(page, "zeros.csv", "n\n0\n0\n0\n");
  await page.getByText("3 rows, 1 column").waitFor();
  for (const attempt of ["after a change", "again"]) {
    await page.locator("#results").evaluate((results) => results.scrollTo(0, results.scrollHeight));
    await button(page, "Run").click();
    const error = page.locator(".results > .error", { hasText: "set “Loss”" });
    await error.waitFor();
    assert.ok((await error.boundingBox()).y >= (await page.locator("#results").boundingBox()).y, attempt);
  }
});

test("a zig-zag fit shows its path", async (t) => {
  const job = {
    model: "normal-location",
    data: { text: "x\n0.5\n1.2\n0.9\n1.7\n" },
    loss: { kind: "mmd", simulations: 4 },
    learningRate: 1,
    sampler: { kind: "zigzag" },
  };
  const { page } = await openWorkbench(t, fragmentOf(job));
  await tab(page, "Zig-zag path").click();
  await page.getByRole("img", { name: "Path of theta" }).waitFor();
});

test("plots and results download, and a result opens again", async (t) => {
  const { page } = await openWorkbench(t);
  const before = await summary(page);
  const svg = String(await downloaded(page, button(page, "Download nu as SVG")));
  assert.match(svg, /^<svg xmlns="http:\/\/www.w3.org\/2000\/svg".*>Posterior<.*<path/s);
  await tab(page, "Traces").click();
  const png = await downloaded(page, button(page, "Download nu as PNG"));
  assert.equal(String(png.subarray(1, 4)), "PNG");
  assert.ok(png.length > 50_000, "the trace is in the picture");

  await button(page, "Download").click();
  assert.match(String(await downloaded(page, button(page, "Draws"))), /\.chain/);
  assert.match(String(await downloaded(page, button(page, "Chain 2"))), /lambda,nu/);
  const result = String(await downloaded(page, button(page, "Whole result")));
  await button(page, "Close").click();

  await tab(page, "Summary").click();
  await select(page, "Examples").selectOption("bernoulli");
  await page.getByRole("rowheader", { name: "p", exact: true }).waitFor();
  await dropFile(page, "kept.json", result);
  await page.getByRole("rowheader", { name: "nu" }).waitFor();
  assert.deepEqual(await summary(page), before);
});

test("markup in column names and links stays text", async (t) => {
  const names = ["<img src=x>", "<b>worry</b>", "</script><i>"];
  const job = { model: "ising-network", data: { text: answersCsv(names) }, learningRate: 1 };
  const { page } = await openWorkbench(t, fragmentOf(job));
  const markup = page.locator("main :is(img, b, i, script)");
  assert.ok(`b[${names[0]},${names[1]}]` in (await summary(page)));
  await page.getByRole("group", { name: "The first rows" }).getByText(names[1]).waitFor();
  for (const view of ["Summary", "Intervals", "Traces", "Pairs", "Predictive", "Network"]) {
    await tab(page, view).click();
    await page.getByRole("tabpanel", { name: view }).locator(".drawing svg").first().waitFor();
    assert.equal(await markup.count(), 0, view);
  }
  const svg = String(await downloaded(page, button(page, "Download Strongest edges of b as SVG")));
  assert.ok(svg.includes("&lt;b&gt;worry") && !svg.includes("<b>"));
  assert.match(svg, />The edges whose means are furthest from zero/, "a download keeps its note");

  for (const fragment of [
    fragmentOf({ ...job, data: { ...job.data, columns: { x: ["<img src=y>"] } } }),
    "#example=<b>z</b>",
  ]) {
    await page.evaluate((hash) => location.assign(hash), fragment);
    await page
      .locator(".error", { hasText: /<img src=y>|<b>z<\/b>/ })
      .first()
      .waitFor();
    assert.equal(await markup.count(), 0);
  }
});

test("5,000 parameters are shown a page at a time", async (t) => {
  const names = Array.from({ length: 100 }, (_, j) => `q${j + 1}`);
  const job = {
    model: "ising-network",
    data: { text: answersCsv(names, 30) },
    loss: { kind: "pseudo-likelihood" },
    learningRate: 0.01,
    sampler: { chains: 1, warmup: 20, draws: 20 },
  };
  const { page } = await openWorkbench(t, fragmentOf(job));
  await page.getByText("5,050 parameters").waitFor();
  for (const view of ["Network", "Intervals", "Traces", "Pairs", "Summary"]) {
    await tab(page, view).click();
    await page.getByRole("tabpanel", { name: view }).locator(".drawing svg").first().waitFor();
    assert.ok((await page.locator("*").count()) < 4000, view);
  }
  await page.getByLabel("Find in the table").fill("q99,q100");
  assert.deepEqual(Object.keys(await summary(page)), ["b[q99,q100]"]);
});

test("the page fits a phone, and Run turns to the result", async (t) => {
  const { page, site } = await openWorkbench(t, firstExample, {
    viewport: { width: 360, height: 740 },
    isMobile: true,
    hasTouch: true,
  });
  const overflow = () => page.evaluate(() => document.documentElement.scrollWidth - 360);
  assert.equal(await overflow(), 0);
  await button(page, "Model and data").tap();
  await select(page, "Loss").selectOption("likelihood");
  assert.equal(await overflow(), 0);
  await run(page);
  await page.getByRole("heading", { name: "Likelihood posterior" }).waitFor();
  assert.equal(await page.evaluate(() => scrollY), 0, "the result opens at its top, where the warnings are");
  for (const path of ["gallery.html", "manual/embedding.html"]) {
    await page.goto(site + path);
    assert.equal(await overflow(), 0, path);
  }
});
