import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { createEngine } from "genbayes";
import { launchChromium } from "../../tools/build/browser.ts";
import { resultHtml } from "../src/exports/html.ts";
import { arvizJson, drawsCsv, parseResult, resultJson, stanCsv, summaryCsv } from "../src/exports/index.ts";
import { reportHtml } from "../src/exports/report.ts";

// A made-up result that must open for ever. Draw i of chain c of the k-th scalar is 100k + 10(c − 1) + i + 0.125.
const saved = readFileSync(new URL("fixtures/result-version-1.json", import.meta.url), "utf8").trim();
const result = parseResult(saved);

const lacks = (name) =>
  spawnSync("Rscript", ["-e", `quit(status = system.file(package = "${name}") == "")`]).status !== 0 &&
  `needs R with ${name}`;

function runR(files, script) {
  const cwd = mkdtempSync(join(tmpdir(), "genbayes-exports-"));
  try {
    for (const [name, text] of Object.entries({ ...files, "check.R": script })) writeFileSync(join(cwd, name), text);
    const { status, stderr } = spawnSync("Rscript", ["check.R"], { cwd, encoding: "utf8" });
    assert.equal(status, 0, stderr);
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

test("a saved result opens with its arrays, NaNs and infinities, and saves to the same text", () => {
  assert.deepEqual(result.draws.ratio[1], Float64Array.of(811.125, 812.125, Infinity, NaN, 815.125, 816.125));
  assert.ok(Number.isNaN(result.summary.at(-1).rhat));
  assert.equal(resultJson(result), saved);
});

test("the job's data are saved in forms that a job accepts", () => {
  const savedData = (data) => JSON.parse(resultJson({ ...result, job: { ...result.job, data } })).job.data;
  const bytes = Uint8Array.from({ length: 40_000 }, (_, i) => i * 7);
  for (const source of [bytes, bytes.buffer]) {
    assert.equal(savedData({ bytes: source }).bytes, Buffer.from(bytes).toString("base64"));
  }
  assert.deepEqual(savedData({ table: { x: Int32Array.of(1, 2) } }), { table: { x: [1, 2] } });
});

test("what is not a whole result is refused, with the reason", () => {
  const changed = (change) => {
    const copy = JSON.parse(saved);
    change(copy);
    return JSON.stringify(copy);
  };
  for (const [text, message] of [
    [saved.slice(0, 200), /cut short/],
    ["null", /no version/],
    [changed((r) => Object.assign(r, { version: 2 })), /version 2. Update/],
    [changed((r) => delete r.summary), /summary is missing/],
    [changed((r) => Object.assign(r.summary[0], { mean: "<b>" })), /summary.mean should hold a number/],
    [changed((r) => delete r.draws.nu), /nu has no draws/],
    [changed((r) => r.draws.nu[1].pop()), /chains of nu differ/],
  ]) {
    assert.throws(() => parseResult(text), { code: "result", message });
  }
});

test("users' text stays text in a spreadsheet", () => {
  const summary = ["=1+1", " @x", "-2", "a;=1+1", 'a,"b"'].map((label) => ({ ...result.summary[0], label }));
  const labels = summaryCsv({ ...result, summary }).match(/(?<=^a\[1\],).*(?=,108\.625,5\.5)/gm);
  assert.deepEqual(labels, ["'=1+1", "' @x", "'-2", '"a;=1+1"', '"a,""b"""']);
  assert.match(summaryCsv(result), /^\ufeffname,label,mean,.*\nratio,ratio,,,,,,,,,,\n$/s);
});

test("ArviZ's arrays go by chain, draw and element, with the user's labels", () => {
  const { posterior, coords, dims } = JSON.parse(arvizJson(result));
  assert.equal(posterior.nu[1][2], 713.125);
  assert.deepEqual(posterior.b[1][2], [413.125, 513.125, 613.125]);
  assert.deepEqual(dims, { a: ["a_index"], b: ["b_index"] });
  assert.deepEqual(coords.a_index, ["=1+1", "Länge", 'c;"d"']);
});

test("Stan's arrays are whole, first index fastest, unless they would be mostly padding", () => {
  const header = (r) => stanCsv(r)[0].match(/^lp__.*/m)[0];
  assert.equal(header(result), "lp__,accept_stat__,a.1,a.2,a.3,b.1.1,b.2.1,b.1.2,b.2.2,b.1.3,b.2.3,nu,ratio");
  const names = ["b[1,2]", "b[99,100]"];
  const summary = names.map((name) => ({ ...result.summary[0], name }));
  const draws = Object.fromEntries(names.map((name) => [name, result.draws.nu]));
  assert.equal(header({ ...result, summary, draws }), "lp__,accept_stat__,b.1,b.2");
});

/** The names that formulas give, each with the draws of `nu`. */
const formulaNames = ["(Intercept)", "Sepal.Length", "a:b", "a_b", "poly(x, 2)1", "I(x/2)", "g[north]", "g[2]", "g"];
const ofFormula = {
  ...result,
  summary: formulaNames.map((name) => ({ ...result.summary[0], name, label: name })),
  draws: Object.fromEntries(formulaNames.map((name) => [name, result.draws.nu])),
};

test("a formula's names become ones that Stan and ArviZ can hold, and stay distinct", () => {
  assert.equal(
    stanCsv(ofFormula)[0].match(/^lp__,accept_stat__,(.*)/m)[1],
    "Intercept,Sepal_Length,a_b_2,a_b,poly_x_2_1,I_x_2,g_2.1,g_2.2,g",
  );
  const { posterior, coords } = JSON.parse(arvizJson(ofFormula));
  assert.deepEqual(Object.keys(posterior), [...formulaNames.slice(0, 5), "I(x÷2)", "g[]", "g"]);
  assert.deepEqual(coords, { "g[]_index": ["north", "2"] });
});

test("the report shows users' text as text, and says when rows are left out", () => {
  const label = "<img src=x> $1";
  const summary = result.summary.map((row) => ({ ...row, label }));
  const html = reportHtml({ ...result, summary, warnings: [{ code: "any", message: label }] });
  assert.doesNotMatch(html, /<img|\$|NaN|Infinity|undefined/);
  assert.equal(html.match(/<polyline/g).length, 2 * summary.length);
  assert.match(reportHtml(result, 3), /first 3 of 8 rows/);
});

test("a result's page, opened from a file, fits its job to the same draws and asks for nothing", async (t) => {
  const engine = await createEngine({ workers: 1 });
  t.after(() => engine.close());
  const table = { "</script><!--": Float64Array.of(3, 5, Number.NaN, 6, 4) };
  const fitted = await engine.fit({ model: "poisson", data: { table }, loss: { kind: "likelihood" }, learningRate: 1 });
  const built = (path) => readFileSync(new URL(`../../${path}`, import.meta.url));
  const assets = { script: String(built("dist/standalone.js")), engine: built("build/site/genbayes.wasm") };
  const folder = mkdtempSync(join(tmpdir(), "genbayes-exports-"));
  t.after(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "fit.html"), resultHtml({ ...fitted, seconds: 60 }, assets));

  const browser = await launchChromium();
  t.after(() => browser.close());
  const page = await browser.newPage();
  const requests = [];
  page.on("request", (request) => request.url().startsWith("blob:") || requests.push(request.url()));
  const address = pathToFileURL(join(folder, "fit.html")).href;
  await page.goto(address);
  await page.getByRole("img", { name: "Posterior of lambda" }).waitFor();
  await page.evaluate(() =>
    document.addEventListener("genbayes-result", (event) => Object.assign(window, { live: event.detail })),
  );
  await page.getByRole("button", { name: "Fit in this page (it took 60 s)" }).click();
  await page.waitForFunction(() => window.live);
  assert.deepEqual(await page.evaluate(() => [...window.live.draws.lambda[3]]), [...fitted.draws.lambda[3]]);
  assert.deepEqual(requests, [address]);
});

test("R's posterior reads the draws, and R the summary", { skip: lacks("posterior") }, () => {
  runR(
    { "draws.csv": drawsCsv(result), "summary.csv": summaryCsv(result) },
    `draws <- posterior::as_draws_df(read.csv("draws.csv", check.names = FALSE))
     b <- posterior::extract_variable_matrix(draws, "b[1,3]")
     stopifnot(dim(b) == c(6, 2), b[3, 2] == 513.125, posterior::nvariables(draws) == 8, draws$ratio[9] == Inf)
     summary <- read.csv("summary.csv", encoding = "UTF-8")
     stopifnot(summary$label[3] == 'a[c;"d"]', summary$mean[5] == mean(b), is.na(summary$rhat[8]))`,
  );
});

test("RStan reads the Stan CSV files", { skip: lacks("rstan") }, () => {
  const [first, second] = stanCsv({ ...result, summary: result.summary.slice(0, -1) }); // RStan warns of NaN
  runR(
    { "chain-1.csv": first, "chain-2.csv": second, "formula.csv": stanCsv(ofFormula)[0] },
    `suppressMessages(library(rstan))
     options(warn = 2)
     fit <- read_stan_csv(c("chain-1.csv", "chain-2.csv"))
     stopifnot(as.array(fit)[3, 2, "b[1,3]"] == 513.125, as.array(fit)[1, 1, "nu"] == 701.125)
     b <- extract(fit)$b
     stopifnot(dim(b) == c(12, 2, 3), mean(b[, 2, 3]) == 608.625, b[, 2, 1] == 0)
     stopifnot(as.array(read_stan_csv("formula.csv"))[1, 1, c("Sepal_Length", "g_2[2]")] == 701.125)
     options(warn = 0)
     print(fit, pars = c("a", "b"))`,
  );
});
