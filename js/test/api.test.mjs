import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { after, test } from "node:test";
import Ajv from "ajv";
import { createEngine, GenbayesError, rankEdges } from "genbayes";
import { conjugateJob, conjugateMean, countsJob, endlessJob } from "./jobs.mjs";

const engine = await createEngine({ workers: 3 });
after(() => engine.close());

async function withEngine(options, use) {
  const other = await createEngine(options);
  return use(other).finally(() => other.close());
}

for (const kernel of ["simd", "portable"]) {
  test(`the ${kernel} kernel finds a known posterior`, async () => {
    const result = await withEngine({ kernel }, (other) => other.fit(conjugateJob));
    assert.equal(result.kernel, kernel);
    const [rate, twice] = result.summary;
    assert.ok(Math.abs(rate.mean - conjugateMean) < 4 * rate.mcse, `mean ${rate.mean} ± ${rate.mcse}`);
    assert.deepEqual([rate.derived, twice.derived, result.draws.rate.length], [false, true, 4]);
    for (const [chain, draws] of result.draws.rate.entries()) {
      assert.ok(draws instanceof Float64Array && draws.length === 1000);
      assert.deepEqual(
        result.draws.twice[chain],
        draws.map((draw) => 2 * draw),
      );
    }
  });
}

test("each parameter gets its own bootstrap minimisers", async () => {
  // Under the likelihood they are resamples' means, so they lie within their own column's range.
  const job = {
    model: {
      source:
        "data x[2] : real\nparam z ~ normal(0, 99)\nparam a ~ normal(0, 99)\nx[1] ~ normal(z, 1)\nx[2] ~ normal(a, 1)",
    },
    data: { text: "u,v\n1,21\n2,23\n4,22\n3,25\n5,24\n" },
    loss: { kind: "likelihood" },
    learningRate: { method: "bootstrap", replicates: 40 },
  };
  for (const { minimisers } of [await engine.calibrate(job), (await engine.fit(job)).calibration]) {
    const within = (name, low, high) => minimisers[name].filter((x) => x > low - 0.1 && x < high + 0.1).length;
    assert.deepEqual([within("z", 1, 5), within("a", 21, 25)], [40, 40]);
  }
});

test("draws depend on the seed, and not on the number of workers", async () => {
  const alone = await withEngine({ workers: 1 }, (other) => other.fit(countsJob));
  // Overlapping calls start every worker, so that the last fit is really shared.
  await Promise.all([1, 2, 3].map(() => engine.fit(countsJob)));
  const shared = await engine.fit(countsJob);
  assert.deepEqual({ ...shared, seconds: 0 }, { ...alone, seconds: 0 });
  assert.notDeepEqual((await engine.fit({ ...countsJob, seed: 0 })).draws, alone.draws);
});

test("a result's job fits the schema, and runs again to the same draws", async () => {
  const result = await engine.fit({ model: "com-poisson", data: countsJob.data });
  const schema = JSON.parse(readFileSync(new URL("../../dist/job.schema.json", import.meta.url)));
  const valid = new Ajv({ strict: false }).compile(schema);
  assert.ok(valid(result.job), JSON.stringify(valid.errors));
  assert.ok(valid({ model: "poisson", data: { table: { x: [1, null] } } }));
  assert.ok(!valid({ ...result.job, sead: 1 }) && !valid({ model: "poisson", data: {} }));
  assert.deepEqual((await engine.fit(JSON.parse(JSON.stringify(result.job)))).draws, result.draws);
});

test("every way of giving data gives the same loss", async (t) => {
  const { text } = conjugateJob.data;
  const server = createServer((request, response) => response.writeHead(request.url === "/x" ? 200 : 404).end(text));
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  t.after(() => server.close());
  const origin = `http://127.0.0.1:${server.address().port}`;
  const x = [1, 4, 0, 5, 2];
  const evaluate = (data) => engine.evaluate({ ...conjugateJob, data }, { rate: 2 });
  const expected = await evaluate({ text });
  assert.ok(Math.abs(expected.gradient.rate - (5 - 12 / 2)) < 1e-12);
  for (const data of [
    { bytes: Buffer.from(`..${text}`).subarray(2) },
    { bytes: new TextEncoder().encode(text).buffer },
    { bytes: btoa(text) },
    { url: `${origin}/x` },
    { table: { x } },
    { table: { x: Float64Array.of(...x, Number.NaN) } },
    { table: { x: BigInt64Array.from(x, BigInt) } },
    { table: x.map((value) => ({ x: value })) },
    { table: x.map((value) => Int32Array.of(value)) },
  ]) {
    assert.deepEqual(await evaluate(data), expected, Object.keys(data)[0]);
  }
  await assert.rejects(evaluate({ url: `${origin}/none` }), { code: "data", message: /404/ });
  await assert.rejects(evaluate({ table: { x: [1, Number.POSITIVE_INFINITY] } }), { code: /^data/ });
});

test("the caller may change the job as soon as the call returns", async () => {
  const job = { ...conjugateJob, data: { table: { x: [1, 4, 0, 5, 2] } }, sampler: { draws: 50 } };
  const fitting = engine.fit(job);
  job.data.table.x.fill(9);
  job.sampler.draws = 60;
  const result = await fitting;
  assert.deepEqual([result.job.data.table.x, result.draws.rate[0].length], [[1, 4, 0, 5, 2], 50]);
});

test("bad jobs get a code and a cause", async () => {
  for (const [job, code, message] of [
    [null, "job", /must be an object/],
    [{ data: countsJob.data }, "job", /model/],
    [{ model: "poisson" }, "job", /data/],
    [{ model: "poisson", data: "x\n1" }, "job", /data must be an object/],
    [{ model: "poisson", data: { path: "x.csv" } }, "job", /Only the command line/],
    [{ model: { path: "m.gb" }, data: countsJob.data }, "job", /Only the command line/],
    [{ model: "poisson", data: { text: "x\n1", url: "x" } }, "job", /only one/],
    [{ model: "poisson", data: { bytes: "x,y" } }, "job", /base64/],
    [{ model: "poisson", data: { txt: "x\n1" } }, "job", /Did you mean "data.text"/],
    [{ ...countsJob, sampler: { chain: 2 } }, "job", /Did you mean "sampler.chains"/],
  ]) {
    await assert.rejects(engine.fit(job), { code, message });
  }
  const error = await engine.fit({ model: "poisson", data: { text: "x\n3\n-1\n" } }).catch((caught) => caught);
  assert.ok(error instanceof GenbayesError);
  assert.deepEqual([error.code, error.source, error.line, error.column], ["data-domain", "data", 3, 1]);
  await assert.rejects(createEngine({ workers: 0 }), { code: "job" });
  await assert.rejects(engine.predictive({}), { code: "job" });
});

test("a figure that doesn't exist is NaN", async () => {
  const model = { source: `${conjugateJob.model.source}\nreport one = 1` };
  assert.ok(Number.isNaN((await engine.fit({ ...conjugateJob, model })).summary[2].rhat));
});

test("a fit reports its phases, and can be stopped", async () => {
  const phases = new Set();
  await engine.fit(countsJob, { onProgress: ({ phase }) => phases.add(phase) });
  assert.ok(phases.has("calibrate") && phases.has("sample"), [...phases].join());
  const controller = new AbortController();
  const onProgress = ({ phase, fraction }) => phase === "sample" && fraction > 0 && controller.abort();
  await assert.rejects(engine.fit(endlessJob, { onProgress, signal: controller.signal }), { name: "AbortError" });
  assert.equal((await engine.fit(countsJob)).summary.length, 2);
});

test("overlapping fits give what they give alone", async () => {
  const jobs = [1, 2, 3, 4, 5, 6, 7].map((seed) => ({ ...(seed % 2 ? countsJob : conjugateJob), seed }));
  const together = await Promise.all(jobs.map((job) => engine.fit(job)));
  for (const [i, job] of jobs.entries()) assert.deepEqual(together[i].draws, (await engine.fit(job)).draws);
});

test("the calls that take a result use its draws", async () => {
  const result = await engine.fit({ ...conjugateJob, data: { text: "x\n1\n2\n1\n2\n19\n1\n" } });
  const { lines, size } = await engine.rowInfluence(result);
  assert.equal(lines[size.indexOf(Math.max(...size))], 6);
  assert.equal((await engine.predictive(result, { replicates: 20 })).replicates, 20);
});

test("edges are ranked by how sure they are", async () => {
  const text = "a,b,c,n\n0,0,0,40\n0,0,1,40\n1,1,0,40\n1,1,1,40\n0,1,0,9\n0,1,1,9\n1,0,0,9\n1,0,1,9\n";
  const result = await engine.fit({ model: "ising-network", data: { text, frequency: "n" }, learningRate: 1 });
  const edges = rankEdges(result);
  assert.deepEqual([edges.length, edges[0].from, edges[0].to], [3, "a", "b"]);
  assert.equal(edges[0].score, Math.abs(edges[0].mean) / edges[0].sd);
  assert.deepEqual(rankEdges(result, { top: 1, name: "b" }), edges.slice(0, 1));
  assert.throws(() => rankEdges(result, { name: "z" }), { code: "job", message: /It has: b/ });
});

test("an engine that is left open doesn't keep Node alive", () => {
  const script = `
    import { createEngine } from "genbayes";
    await createEngine();
    const engine = await createEngine();
    console.log((await engine.fit(${JSON.stringify(countsJob)})).summary.length);`;
  const options = { encoding: "utf8", timeout: 60_000 };
  assert.equal(execFileSync(process.execPath, ["--input-type=module", "-e", script], options).trim(), "2");
});
