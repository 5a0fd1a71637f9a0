import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { after, test } from "node:test";
import { createEngine } from "genbayes";
import { exactDistributions } from "./g-and-k.mjs";

const engine = await createEngine({ workers: 2 });
after(() => engine.close());

/** The paper's copula data if the reference cases are at hand, and otherwise rows drawn as they were. */
async function copulaData() {
  const file = `${process.env.GENBAYES_REFERENCE ?? "../shared"}/data/copula.csv`;
  const transform = { x: ["normal-scores"] };
  if (existsSync(file)) return { text: readFileSync(file, "utf8"), transform };
  const table = await engine.simulate({ model: "gaussian-copula" }, { theta: Math.log(3) }, { rows: 1000 });
  return { table, transform };
}

/** How many Monte Carlo errors apart two fits are in a parameter's mean and in its sd, whichever is more. */
function errorsApart(a, b, index = 0) {
  const [one, other] = [a.summary[index], b.summary[index]];
  const error = Math.hypot(one.sd / Math.sqrt(one.essBulk), other.sd / Math.sqrt(other.essBulk));
  return Math.max(Math.abs(one.mean - other.mean), Math.abs(one.sd - other.sd)) / error;
}

test("on a copula, pseudo-marginal with 20 simulations is off the exact posterior, and zig-zag with 2 is not", async () => {
  const loss = { kind: "mmd", lengthScale: 0.5 };
  const job = { model: "gaussian-copula", data: await copulaData(), loss, learningRate: 2 / Math.PI };
  const simulated = (simulations, kind) => engine.fit({ ...job, loss: { ...loss, simulations }, sampler: { kind } });
  const exact = await engine.fit(job);
  const [zigzag, pseudo] = [await simulated(2, "zigzag"), await simulated(20, "pseudo-marginal")];
  assert.equal(exact.sampler.kind, "nuts");
  assert.equal(zigzag.sampler.boundViolations, 0);
  assert.ok(zigzag.summary[0].essBulk > 400);
  assert.ok(errorsApart(zigzag, exact) < 4, `zig-zag is ${errorsApart(zigzag, exact)} errors off`);
  assert.ok(errorsApart(pseudo, exact) > 4, `pseudo-marginal is only ${errorsApart(pseudo, exact)} errors off`);
  assert.ok(pseudo.warnings.some(({ code }) => code === "pseudo-marginal"));
});

test("g-and-k, with every default, recovers its parameters through 5% outliers", async () => {
  const truth = { a: 3, b: 1, g: 2, k: 0.5 };
  const { x } = await engine.simulate({ model: "g-and-k" }, truth, { rows: 400 });
  const result = await engine.fit({ model: "g-and-k", data: { table: { x: x.map((v, i) => (i % 20 ? v : v + 60)) } } });
  assert.ok(result.job.loss.lengthScale > 0);
  for (const { name, mean, sd, essBulk } of result.summary) {
    assert.ok(Math.abs(mean - truth[name]) < 3 * sd && sd < 0.3 * truth[name], `${name} is ${mean} ± ${sd}`);
    assert.ok(essBulk > 400, `${name} has an ESS of ${essBulk}`);
  }
});

test("zig-zag runs g-and-k to the end within its bounds, and agrees with a sum over a grid", async () => {
  const table = await engine.simulate({ model: "g-and-k" }, { a: 3, b: 1, g: 1, k: 0.3 }, { rows: 100 });
  const loss = { kind: "energy", simulations: 2 };
  const job = { model: "g-and-k", data: { table }, loss, learningRate: 1, sampler: { kind: "zigzag", draws: 2000 } };
  const { sampler, summary, draws } = await engine.fit(job);
  assert.equal(sampler.boundViolations, 0);
  // The tail of g is too long for its sd to have a usual Monte Carlo error, so this compares probabilities.
  for (const [j, { name, points }] of exactDistributions(table.x).entries()) {
    const [values, ess] = [
      draws[name].flatMap((chain) => [...chain]),
      Math.min(summary[j].essBulk, summary[j].essTail),
    ];
    const inner = points.filter(({ below }) => below > 0.05 && below < 0.95);
    assert.ok(ess > 400 && inner.length > 4, `${name} has an ESS of ${ess}, and ${inner.length} points to check`);
    for (const { edge, below } of inner) {
      const share = values.filter((value) => value < edge).length / values.length;
      const error = Math.sqrt((below * (1 - below)) / ess);
      assert.ok(Math.abs(share - below) < 4.5 * error, `P(${name} < ${edge}) is ${share}, and should be ${below}`);
    }
  }
});

test("NUTS on a grid of draws warns where the energy score's corner is rounded", async () => {
  const table = await engine.simulate({ model: "g-and-k" }, { a: 3, b: 1, g: 1, k: 0.3 }, { rows: 100 });
  const job = { model: "g-and-k", data: { table }, learningRate: 1, sampler: { kind: "nuts", chains: 1, draws: 100 } };
  const warns = async (loss) =>
    (await engine.fit({ ...job, loss })).warnings.some(({ code }) => code === "fixed-draws");
  assert.deepEqual([await warns({ kind: "energy" }), await warns({ kind: "mmd", lengthScale: 2 })], [true, false]);
});

test("auto keeps to NUTS on a grid where the sandwich's map would leave a parameter's domain", async () => {
  const table = await engine.simulate({ model: "g-and-k" }, { a: 3, b: 1, g: 1, k: 0.3 }, { rows: 100 });
  const job = { model: "g-and-k", data: { table }, loss: { kind: "energy" }, sampler: { chains: 1, draws: 50 } };
  const [calibrated, fixed] = [await engine.fit(job), await engine.fit({ ...job, learningRate: 1 })];
  assert.deepEqual([calibrated.sampler.kind, fixed.sampler.kind], ["nuts", "zigzag"]);
});

test("zig-zag agrees with NUTS on fixed draws for noise that has no quantile function", async () => {
  const source = "data x : real\nparam m ~ normal(0, 10)\nparam s : positive ~ normal(0, 5)\nx ~ student_t(4, m, s)";
  const table = await engine.simulate({ model: { source } }, { m: 2, s: 1 }, { rows: 250 });
  const job = { model: { source }, data: { table }, loss: { kind: "mmd", lengthScale: 1 }, learningRate: 2 };
  const [zigzag, nuts] = [await engine.fit(job), await engine.fit({ ...job, sampler: { kind: "nuts", draws: 250 } })];
  assert.equal(zigzag.sampler.kind, "zigzag");
  assert.equal(zigzag.sampler.boundViolations, 0);
  assert.ok(zigzag.summary[0].essBulk > 400);
  assert.ok(errorsApart(zigzag, nuts) < 4.5, `they are ${errorsApart(zigzag, nuts)} errors apart`);
  assert.ok(nuts.warnings.some(({ code }) => code === "fixed-draws"));
});

test("a simulated loss comes with a standard error that falls as the simulations grow", async () => {
  const job = { model: "gaussian-copula", data: await copulaData() };
  const at = (simulations) => engine.evaluate({ ...job, loss: { lengthScale: 1, simulations } }, { theta: 0.8 });
  const [exact, few, many] = [await at(undefined), await at(100), await at(2500)];
  assert.equal(exact.standardError, undefined);
  assert.ok(many.standardError < few.standardError / 3);
  for (const { loss, standardError } of [few, many]) assert.ok(Math.abs(loss - exact.loss) < 4.5 * standardError);
});
