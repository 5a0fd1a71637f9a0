// A small seeded version of `make coverage`.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { createEngine } from "genbayes";
import { settings } from "../../tools/coverage/settings.js";

const engine = await createEngine({ workers: 2 });
after(() => engine.close());

const datasets = 150;
/** The target's 2.5 points, and three standard errors. */
const lowest = 0.925 - 3 * Math.sqrt((0.95 * 0.05) / datasets);

for (const name of ["cmp-sales", "outliers", "laplace"]) {
  test(`the default intervals hold the truth in the ${name} setting`, async () => {
    const { job, params, rows, generator } = settings.find((setting) => setting.name === name) ?? assert.fail(name);
    const methods = name === "cmp-sales" ? (["auto", "asymptotic"] as const) : (["auto"] as const);
    const study = await engine.study(job, params, { rows, generator, datasets, methods: [...methods] });
    const [auto, single] = study.methods;
    assert.equal(auto.failed, 0);
    for (const row of auto.parameters) assert.ok(row.coverage > lowest && row.coverage < 1, JSON.stringify(row));
    if (!single) return;
    // One rate is far too high here, and its fits must say so.
    for (const row of single.parameters) assert.ok(row.coverage < 0.75, JSON.stringify(row));
    assert.ok(single.warned > 0.9 * datasets, `${single.warned} warned`);
  });
}
