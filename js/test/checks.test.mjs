// Simulation and predictive checks on the SIMD kernels. Their distributions are tested in internal/predict.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { createEngine } from "genbayes";

const engine = await createEngine({ workers: 2 });
after(() => engine.close());

const mean = (values) => values.reduce((sum, x) => sum + x) / values.length;
const quick = { learningRate: 1, sampler: { chains: 1, draws: 100 } };
const NETWORK = { "a[1]": 1, "a[2]": 1.5, "a[3]": 0, "b[1,2]": 0.4, "b[1,3]": 0, "b[2,3]": 0 };

test("a long chain of spins has the exact correlation between neighbours", async () => {
  const source = "data x[40] : spin\nparam b ~ normal(0, 1)\nlogp = b * sum(j in 2:40, x[j - 1] * x[j])";
  const columns = Object.values(await engine.simulate({ model: { source } }, { b: 0.8 }, { rows: 3000 }));
  // With free ends, the products of neighbours are independent.
  const products = columns.slice(1).flatMap((column, j) => column.map((x, i) => x * columns[j][i]));
  const exact = Math.tanh(0.8);
  assert.ok(Math.abs(mean(products) - exact) < 4 * Math.sqrt((1 - exact ** 2) / products.length), `${mean(products)}`);
});

test("sizes come from the parameters, and the seed fixes the rows", async () => {
  const draw = (seed) => engine.simulate({ model: "poisson-graphical", seed }, NETWORK, { rows: 4000 });
  const rows = await draw(1);
  assert.deepEqual(Object.keys(rows), ["x1", "x2", "x3"]);
  assert.ok(Math.abs(mean(rows.x3) - 1) < 4 / Math.sqrt(4000), "the third count is Poisson with mean 1");
  assert.deepEqual(await draw(1), rows);
  assert.notDeepEqual(await draw(2), rows);
});

test("covariates come from the data, with or without the response", async () => {
  const params = { "beta[1]": 10, "beta[2]": -10 };
  const covariates = { age: [0.5, 1.5, 0.5], dose: [3, 1, 3] };
  for (const table of [covariates, { y: [1, 2, 3], ...covariates }]) {
    const rows = await engine.simulate({ model: "poisson-regression", data: { table } }, params, { rows: 4 });
    assert.deepEqual(
      [rows.dose, rows.y.map((y) => y > 0)],
      [
        [3, 1, 3, 3],
        [false, true, false, false],
      ],
    );
  }
});

test("what can't be simulated is refused", async () => {
  for (const [model, params, options, expected] of [
    ["com-poisson", { lambda: 2, nu: 0 }, {}, { code: "simulation", message: /can't be normalised/ }],
    ["com-poisson", { lambda: 2, nu: 1 }, { rows: 1e9 }, { code: "limit" }],
    ["com-poisson", { lambda: 2, nu: 1 }, { rows: 0 }, { code: "job" }],
    ["poisson-regression", { "beta[1]": 1 }, {}, { code: "job", message: /covariates/ }],
    ["ising-network", { ...NETWORK, gamma: 1 }, {}, { code: "job", message: /"gamma"/ }],
    ["ising-network", NETWORK, { sizes: { p: 3 } }, { code: "job", message: /no open size/ }],
  ]) {
    await assert.rejects(engine.simulate({ model }, params, options), expected);
  }
});

test("a predictive check passes the true model, and fails a wrong one", async () => {
  const table = await engine.simulate({ model: "com-poisson" }, { lambda: 2, nu: 0.4 }, { rows: 3000 });
  const shareOutside = async (model) => {
    const result = await engine.fit({ model, data: { table }, loss: { kind: "likelihood" }, ...quick });
    const [{ observed, lower, upper }] = (await engine.predictive(result)).marginals;
    return mean(observed.map((share, i) => Number(share < lower[i] || share > upper[i])));
  };
  assert.ok((await shareOutside("com-poisson")) < 0.2);
  assert.ok((await shareOutside("poisson")) > 0.5);
});

test("a predictive check doesn't depend on the number of workers", async () => {
  const table = await engine.simulate({ model: "poisson-graphical" }, NETWORK, { rows: 300 });
  const result = await engine.fit({ model: "poisson-graphical", data: { table }, ...quick });
  const alone = await createEngine({ workers: 1 });
  const expected = await alone.predictive(result, { replicates: 12 }).finally(() => alone.close());
  assert.deepEqual(await engine.predictive(result, { replicates: 12 }), expected);
  assert.deepEqual([expected.replicates, expected.correlations.length], [12, 3]);
});
