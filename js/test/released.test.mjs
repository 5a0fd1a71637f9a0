// Results that the first release stored, one of each kind. Never write them again with a later build.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { createEngine, parseResult, resultJson } from "genbayes";

const engine = await createEngine({ workers: 1 });
after(() => engine.close());

const KINDS = {
  sandwich: { point: [30], holds: (result) => result.summary[0].sandwichSd > 0 },
  bootstrap: { point: [30], holds: (result) => result.calibration.minimisers.lambda.length === 29 },
  zigzag: { point: [3, 1, 2], holds: (result) => result.sampler.skeleton.time.length > 1 },
  network: { point: [1, 0, 1], holds: (result) => result.networks[0].edges.length === 3 },
};

for (const [kind, { point, holds }] of Object.entries(KINDS)) {
  test(`a stored ${kind} result opens whole, is checked, and fits again`, async () => {
    const text = readFileSync(new URL(`fixtures/released/${kind}.json`, import.meta.url), "utf8");
    const result = parseResult(text);
    assert.ok(holds(result));
    assert.deepEqual(JSON.parse(resultJson(result)), JSON.parse(text));

    const { marginals } = await engine.predictive(result, { replicates: 10 });
    assert.ok(marginals[0].median.some((share) => share > 0));
    assert.ok((await engine.influence(result, [point])).size[0] > 0);
    assert.equal((await engine.rowInfluence(result)).lines.length, result.data.rows);

    const again = await engine.fit({ ...result.job, sampler: { ...result.job.sampler, draws: 200 } });
    assert.deepEqual([again.job.loss, again.sampler.kind], [result.job.loss, result.sampler.kind]);
    assert.equal(again.calibration.method, result.calibration.method);
    for (const [i, { name, mean, sd, mcse }] of again.summary.entries()) {
      const stored = result.summary[i];
      assert.equal(name, stored.name);
      // So few stored draws can't estimate their own error, so it is taken from an effective size of only 5.
      assert.ok(Math.abs(mean - stored.mean) < 4 * Math.hypot(mcse, sd / Math.sqrt(5)), name);
    }
  });
}
