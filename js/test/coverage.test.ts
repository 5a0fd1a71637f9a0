// A small seeded version of `make coverage`.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { createEngine } from "genbayes";
import { settings } from "../../tools/coverage/settings.js";

const engine = await createEngine({ workers: 2 });
after(() => engine.close());

const datasets = 600;
/** The target's 2.5 points, and two standard errors: 90.7%. A true coverage of 87% is nearly three of its own errors below. */
const lowest = 0.925 - 2 * Math.sqrt((0.95 * 0.05) / datasets);

function study(name: string, method: "auto" | "asymptotic", datasets: number) {
  const { job, params, rows, generator } = settings.find((setting) => setting.name === name) ?? assert.fail(name);
  return engine.study({ ...job, sampler: { draws: 500 } }, params, { rows, generator, datasets, methods: [method] });
}

for (const name of ["cmp-sales", "outliers", "laplace"]) {
  test(`the default intervals hold the truth in the ${name} setting`, async () => {
    const [auto] = (await study(name, "auto", datasets)).methods;
    assert.equal(auto.failed, 0);
    for (const row of auto.parameters) assert.ok(row.coverage > lowest && row.coverage < 0.99, JSON.stringify(row));
  });
}

test("one rate is far too high on tables like the sales, and its fits say so", async () => {
  const [single] = (await study("cmp-sales", "asymptotic", 150)).methods;
  for (const row of single.parameters) assert.ok(row.coverage < 0.75, JSON.stringify(row));
  assert.ok(single.warned > 0.9 * 150, `${single.warned} warned`);
});
