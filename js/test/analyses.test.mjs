// predict, effects, compare and centrality, through the API and the command line. Their figures are tested in internal/calls.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";
import { createEngine } from "genbayes";

const engine = await createEngine({ workers: 2 });
const cwd = mkdtempSync(join(tmpdir(), "genbayes-"));
after(() => Promise.all([engine.close(), rmSync(cwd, { recursive: true })]));

const noise = (i) => Math.sin(i * i + 1);
const range = (length) => Array.from({ length }, (_, i) => i);
const csv = (rows) => [Object.keys(rows[0]), ...rows.map(Object.values)].map((row) => `${row.join(",")}\n`).join("");

const rows = range(60).map((i) => ({
  y: 5 + (i % 10) + 2 * (i % 2) + noise(i),
  x: i % 10,
  arm: i % 2 ? "treated" : "control",
  count: Math.round((2 + (i % 10)) * (1 + 0.5 * noise(i + 100))),
  site: `s${Math.floor(i / 5)}`,
  day: i,
}));
const items = range(300).map((i) => {
  const score = (x) => 1 + (x > -0.4) + (x > 0.4);
  const group = i % 2 ? "young" : "old";
  return { a: score(noise(i) + noise(i + 900)), b: score(noise(i) + noise(i + 500)), c: score(noise(i + 2000)), group };
});
const quick = { sampler: { chains: 2, draws: 300 } };
const job = (model, data) => ({ model, data: { table: rows, ...data }, ...quick });

mkdirSync(join(cwd, "a~b"));
for (const [name, content] of Object.entries({
  "trial.csv": csv(rows),
  "outlier.csv": csv(rows.map((row, i) => (i === 7 ? { ...row, y: 90 } : row))),
  "items.csv": csv(items),
  "new.csv": "arm,x\ntreated,3\ncontrol,NA\n",
  "unseen.csv": "arm,x\nplacebo,3\n",
  "a~b/job.json": JSON.stringify({ model: "y ~ x", data: { path: "../trial.csv" }, ...quick }),
})) {
  writeFileSync(join(cwd, name), content);
}

const cli = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));
const genbayes = (...args) => spawnSync(process.execPath, [cli, ...args], { cwd, encoding: "utf8", timeout: 120e3 });

function printed(...args) {
  const { status, stdout, stderr } = genbayes(...args);
  assert.equal(status, 0, stderr);
  return stdout;
}

const fit = (...args) => printed("fit", ...args, "--chains", "2", "--draws", "300");
const line = await engine.fit(job("y ~ x + arm"));
const meanOf = (name) => line.summary.find((row) => row.name === name).mean;

test("new rows may come in any form, and one with a gap gets NaN", async () => {
  const found = await engine.predict(line, { table: { x: [3, null], arm: ["treated", "control"] } });
  assert.ok(Math.abs(found[0].mean - (meanOf("(Intercept)") + 3 * meanOf("x") + meanOf("armtreated"))) < 1e-9);
  assert.deepEqual(found[1], { mean: Number.NaN, sd: Number.NaN, q025: Number.NaN, q975: Number.NaN, line: 2 });
  const [fromText] = await engine.predict(line, { text: "größe;arm;x\n1;treated;3,0\n" });
  assert.deepEqual(fromText, { ...found[0], line: 2 });
  const [fresh] = await engine.predict(line, { table: [{ x: 3, arm: "treated" }] }, { kind: "response" });
  assert.ok(fresh.sd > 2 * found[0].sd);
  await assert.rejects(engine.predict(line, { table: { x: [1], arm: ["other"] } }), { code: "data", line: 1 });
  await assert.rejects(engine.predict(line, {}), { code: "job" });
});

test("with no data the fitted rows are predicted, and effects show them too", async () => {
  const fitted = await engine.predict(line);
  const [x, arm] = await engine.effects(line, { points: 10 });
  assert.deepEqual(
    fitted.map((row) => row.observed),
    rows.map((row) => row.y),
  );
  assert.deepEqual([x.at, x.held, arm.labels], [range(10), { arm: "control" }, ["control", "treated"]]);
  assert.deepEqual([x.observed.at[13], x.observed.response[13]], [3, rows[13].y]);
  assert.ok(Math.abs(x.mean[4] - fitted[4].mean) < 1e-9);
});

test("a comparison doesn't depend on the workers, or on the columns that a job leaves unused", async () => {
  const jobs = [job("y ~ x + arm", { cluster: "site" }), job("y ~ x")];
  const scores = await engine.compare(jobs, { folds: 3 });
  assert.deepEqual(
    scores.map(({ label, difference, units }) => [label, difference > 0, units]),
    [
      ["y ~ x + arm", false, 12],
      ["y ~ x", true, 12],
    ],
  );
  const alone = await createEngine({ workers: 1 });
  const narrow = job("y ~ x", { table: rows.map(({ y, x }) => ({ y, x })) });
  assert.deepEqual(await alone.compare([jobs[0], narrow], { folds: 3 }).finally(alone.close), scores);
  await assert.rejects(engine.compare([]), { code: "job" });
  await assert.rejects(engine.compare([jobs[0], job("y ~ x", { table: rows.toReversed() })]), /same table/);
});

test("the checks work on a formula and on an ordinal network", async () => {
  const network = { model: "ordinal-network", data: { table: items, columns: { x: ["a", "b", "c"] } }, ...quick };
  for (const [result, point] of [
    [await engine.fit(job({ formula: "count ~ x + arm", family: "poisson" }, { cluster: "site" })), [40, 1, 2]],
    [await engine.fit(network), [0, 2, 1]],
  ]) {
    const params = Object.fromEntries(result.summary.map(({ name, mean }) => [name, mean]));
    assert.equal(Object.values(await engine.simulate(result.job, params, { rows: 7 }))[0].length, 7);
    const [{ observed, lower, upper }] = (await engine.predictive(result, { replicates: 50 })).marginals;
    assert.ok(observed.filter((share, i) => share < lower[i] || share > upper[i]).length <= observed.length / 3);
    assert.ok((await engine.influence(result, [point])).size[0] > 0);
    assert.equal((await engine.rowInfluence(result)).clusters?.length, result.job.data.cluster && 12);
    const [{ failed, parameters }] = (await engine.study(result.job, params, { datasets: 2, methods: ["auto"] }))
      .methods;
    assert.deepEqual([failed, parameters.map(({ name }) => name)], [0, Object.keys(params)]);
  }
});

test("the command line fits a formula to the API's draws, and takes its keys", () => {
  const { draws } = JSON.parse(fit("y ~ x + arm", "trial.csv", "--json"));
  assert.deepEqual(draws.x[1], [...line.draws.x[1]]);
  const { job } = JSON.parse(
    fit("count ~ x", "--data", "trial.csv", "--family", "poisson", "--cluster", "site", "--time", "day", "--json"),
  );
  assert.deepEqual([job.model.family, job.data.cluster, job.data.time], ["poisson", "site", "day"]);
});

test("a job file with ~ in its path is no formula, even if it is missing", () => {
  assert.match(printed("fit", "a~b/job.json"), /^Formula +y ~ x \(gaussian\)$/m);
  assert.match(genbayes("fit", "a~b/other.json").stderr, /The job can't be read from a~b\/other.json/);
});

test("the summary lists the rows that were set aside", () => {
  assert.match(fit("y ~ x + arm", "outlier.csv", "--loss", "robust"), /^Set aside +1 row, .*: 9 \(0\.00\)$/m);
});

test("predict and effects print CSV from a saved result", async () => {
  fit("y ~ x + arm", "trial.csv", "--out", "line");
  const [{ mean, sd, q025, q975 }] = await engine.predict(line, { table: [{ x: 3, arm: "treated" }] });
  assert.equal(
    printed("predict", "line", "new.csv"),
    `"line","mean","sd","q025","q975"\n2,${mean},${sd},${q025},${q975}\n3,NaN,NaN,NaN,NaN\n`,
  );
  assert.equal(JSON.parse(printed("predict", "line/result.json", "--json"))[59].observed, rows[59].y);
  assert.match(genbayes("predict", "line", "unseen.csv").stderr, /unseen.csv: Line 2, column "arm": "placebo" is not/);
  const { stdout, stderr } = genbayes("effects", "line", "--points", "3");
  assert.match(
    stdout,
    /^"predictor","at",.*\n"x",0,.*\n"x",4.5,.*\n"x",9,.*\n"arm","control",.*\n"arm","treated",.*\n$/,
  );
  assert.match(stderr, /held at: arm = control, x = 4/);
});

test("compare ranks formulas and job files, the best first", () => {
  const table = printed("compare", "a~b/job.json", "y ~ x + arm", "trial.csv", "--folds", "3", "--draws", "200");
  assert.match(
    table,
    /60 observations, 3 folds\n\n.*standard error\ny ~ x \+ arm +[\d.]+ +0\.000 +0\.000\ny ~ x +[\d.]+/,
  );
});

test("a network's summary has the evidence, and centrality has each group", () => {
  const columns = ["--set", 'data.columns={"x": ["a", "b", "c"], "group": ["group"]}'];
  const summary = fit("--model", "ordinal-network-difference", "--data", "items.csv", ...columns, "--out", "net");
  assert.match(summary, /R-hat +inclusion +evidence$/m);
  assert.match(summary, /^b\[a,b\] .* 1\.000 +present$/m);
  const table = printed("centrality", "net", "--community", "one=a,b", "--community", "two=c");
  assert.match(
    table,
    /bridge strength.*\na .*\nb .*\nc .*\n\nGroup old\n[\s\S]*\nGroup young\n[\s\S]*\nyoung less old\n/,
  );
});

test("wrong arguments to these commands are usage errors", () => {
  for (const args of [
    ["predict"],
    ["predict", "line", "--kind", "link"],
    ["effects", "line", "--points", "many"],
    ["compare", "y ~ x", "trial.csv"],
    ["compare", "y ~ x", "y ~ 1"],
    ["centrality", "net", "--community", "a,b"],
  ]) {
    assert.equal(genbayes(...args).status, 2, args.join(" "));
  }
});
