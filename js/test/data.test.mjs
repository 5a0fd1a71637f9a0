// Users' files, from their bytes to a fit.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { createEngine, parseResult, resultJson } from "genbayes";

const engine = await createEngine({ workers: 1 });
after(() => engine.close());

const file = (name) => ({ bytes: readFileSync(new URL(`../../internal/table/testdata/${name}.csv`, import.meta.url)) });
const fit = (model, data) => engine.fit({ model, data, learningRate: 1, sampler: { chains: 1, draws: 50 } });
const said = (result) => result.warnings.map((warning) => warning.message).join("\n");

test("every way of saving the answers gives the same draws", async () => {
  const clean = await fit("ising-network", file("answers"));
  const rows = file("answers")
    .bytes.toString()
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  const records = rows.slice(1).map(([sleep, worry, tired]) => ({ sleep: sleep === "1", worry: +worry, tired }));
  const workbook = { bytes: readFileSync(new URL("fixtures/answers.xlsx", import.meta.url)) };
  const files = ["answers-in-words", "answers-from-r", "answers-with-gaps", "markup-headers"].map(file);
  for (const data of [...files, workbook, { table: rows }, { table: records }]) {
    assert.deepEqual((await fit("ising-network", data)).draws, clean.draws);
  }
  const { format, sheet, variables } = (await fit("ising-network", workbook)).data;
  assert.deepEqual([format, sheet, variables.x], ["xlsx", "Wave 1", ["sleep", "worry", "tired"]]);
});

test("the result says how the file was read", async () => {
  const result = await fit("normal-location", file("lengths-decimal-comma"));
  assert.deepEqual(result.draws, (await fit("normal-location", file("lengths"))).draws);
  const { encoding, decimal, variables } = result.data;
  assert.deepEqual([encoding, decimal, variables.x], ["windows-1252", ",", ["Länge"]]);
  assert.match(said(await fit("ising-network", file("answers-with-gaps"))), /lines 7 and 24/);
  assert.equal((await fit("ising-network", file("markup-headers"))).summary[3].label, "b[=1+1,<b>worry</b>]");
});

test("data that can't be fitted are explained", async () => {
  const place = { code: "data-domain", line: 4, column: 1, message: /"visits": 2\.5 .* 1 more row/ };
  await assert.rejects(fit("poisson", file("bad-count")), place);
  const zeros = { model: "poisson", data: file("all-zero") };
  await assert.rejects(engine.fit({ ...zeros, loss: { kind: "dfd" } }), {
    code: "unbounded-loss",
    message: /likelihood/,
  });
  assert.match(said(await engine.fit(zeros)), /dfd loss.* no sound posterior.* uses the likelihood/);
  const constant = await fit("ising-network", file("answers-constant")).then(said, (error) => error.message);
  assert.match(constant, /"consent" is constant/);
});

test("covariates in the thousands converge", async () => {
  const { summary } = await engine.fit({ model: "poisson-regression", data: file("large-covariates") });
  assert.deepEqual(
    summary.map((row) => row.label),
    ["beta[year]", "beta[income]"],
  );
  for (const { rhat, essBulk } of summary) assert.ok(rhat < 1.01 && essBulk > 400, `R-hat ${rhat}, ESS ${essBulk}`);
});

test("a saved result runs again to the same draws", async () => {
  const text = "y,group\n3,a\n1,b\n4,a\n1,c\n5,b\n2,c\n";
  const result = await fit("poisson-regression", { bytes: new TextEncoder().encode(text), intercept: true });
  const opened = parseResult(resultJson(result));
  assert.deepEqual([opened.summary, opened.draws], [result.summary, result.draws]);
  assert.deepEqual((await engine.fit(opened.job)).draws, result.draws);
});
