// The pool and the Go bridge, on an engine that misbehaves to order.
import assert from "node:assert/strict";
import { getEventListeners } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { goWasm, publish, root } from "../../tools/build/files.ts";
import { tighten } from "../../tools/build/tighten/index.ts";
import { nodePlatform } from "../src/pool/node.ts";
import { Pool } from "../src/pool/pool.ts";

const at = (path) => pathToFileURL(join(root, path));
goWasm("build", "-o", "build/faulty.wasm", "./wasm/testdata/faulty");
publish(join(root, "build/faulty-tight.wasm"), tighten(readFileSync(at("build/faulty.wasm"))));
const platform = nodePlatform(at("build/faulty-tight.wasm"), at("dist/worker.cjs"));

async function startPool(t, size, on = platform) {
  const pool = new Pool(on, size, true);
  t.after(() => pool.close());
  await pool.start();
  const run = async (order, { job = "job", ...options } = {}) =>
    JSON.parse((await pool.run({ job, method: "", args: JSON.stringify(order) }, options)).json);
  return { pool, run };
}

const range = (length) => Array.from({ length }, (_, index) => index);
const indices = ({ tasks }) => tasks.map((task) => task.index);

/** Starts a call that never ends, and waits until it is at work. */
async function hang(run, options = {}) {
  let outcome;
  await new Promise((working) => {
    outcome = run({ do: "hang" }, { ...options, onProgress: working }).catch((error) => error);
  });
  return { outcome };
}

test("tasks come back in order, from as many workers as the pool may have", async (t) => {
  const { run } = await startPool(t, 3);
  const workers = new Set();
  while (workers.size < 3) {
    const reply = await run({ tasks: 60, milliseconds: 2 });
    assert.deepEqual(indices(reply), range(60));
    for (const task of reply.tasks) workers.add(task.worker);
  }
  for (const task of (await run({ tasks: 60, milliseconds: 2 })).tasks) assert.ok(workers.has(task.worker));
});

test("quick tasks travel in batches", async (t) => {
  let batches = 0;
  const spawn = (receive) =>
    platform.spawn((message) => {
      if (message.type === "outputs") batches += 1;
      receive(message);
    });
  const { run } = await startPool(t, 2, { ...platform, spawn });
  assert.deepEqual(indices(await run({ tasks: 5000 })), range(5000));
  assert.ok(batches < 1000, `${batches} batches`);
});

test("overlapping calls keep their own jobs, and leave no session open", async (t) => {
  const { run } = await startPool(t, 3);
  const replies = await Promise.all(range(12).map((i) => run({ tasks: 5 + 3 * i, milliseconds: 2 }, { job: `j${i}` })));
  for (const [i, reply] of replies.entries()) {
    assert.deepEqual(indices(reply), range(5 + 3 * i));
    assert.deepEqual(new Set(reply.tasks.map((task) => task.job)), new Set([`j${i}`]));
    assert.equal(reply.openSessions, 1);
  }
});

test("a task may spread tasks of its own", async (t) => {
  const { run } = await startPool(t, 2);
  assert.deepEqual(indices(await run({ tasks: 4, do: "nest" })), range(4));
});

test("bytes and draws reach Go and come back", async (t) => {
  const { pool } = await startPool(t, 1);
  const draws = Float64Array.of(9, 1.5, Number.NaN, -0).subarray(1);
  const reply = await pool.run({ job: "é", data: Uint8Array.of(65), method: "", args: '{"tasks":1}', draws }, {});
  assert.equal(JSON.parse(reply.json).tasks[0].job, "éA");
  assert.deepEqual(reply.draws, draws);
});

test("progress rises from 0 to 1, and no trace value is lost by thinning", async (t) => {
  const { run } = await startPool(t, 2);
  const seen = [];
  await run({ tasks: 4, milliseconds: 100, do: "trace" }, { onProgress: (progress) => seen.push(progress) });
  assert.equal(seen[0].phase, "prepare");
  const fractions = seen.filter(({ phase }) => phase === "sample").map(({ fraction }) => fraction);
  assert.deepEqual(
    fractions,
    fractions.toSorted((a, b) => a - b),
  );
  assert.deepEqual([fractions[0], fractions.at(-1)], [0, 1]);
  assert.ok(seen.length < 400, `${seen.length} reports`);
  for (const chain of range(4)) {
    assert.deepEqual(
      seen.flatMap(({ trace }) => (trace?.chain === chain ? trace.values.a : [])),
      range(1000),
    );
  }
});

test("an error keeps its code and place, and its worker", async (t) => {
  const { run } = await startPool(t, 1);
  const { worker } = await run({});
  await assert.rejects(run({}, { job: "refuse" }), { code: "model-syntax", message: "refused", line: 2, column: 3 });
  await assert.rejects(run({ do: "fail" }), { name: "GenbayesError", code: "sampler" });
  assert.equal((await run({})).worker, worker);
});

test("the earliest failing task gives the error", async (t) => {
  const { run } = await startPool(t, 3);
  for (const from of [0, 17, 39]) {
    await assert.rejects(run({ tasks: 40, milliseconds: 5, do: "fail", from }), { message: `task ${from} failed` });
  }
});

for (const [what, code, message] of [
  ["panic", "internal", /on purpose/],
  ["overflow", "internal", /stack/],
  ["exhaust", "out-of-memory", /memory/],
]) {
  test(`after "${what}" in a call or a task, the next call works`, async (t) => {
    const { run } = await startPool(t, 2);
    await assert.rejects(run({ do: what }), { code, message });
    await assert.rejects(run({ tasks: 8, milliseconds: 20, do: what, from: 7 }), { code, message });
    assert.deepEqual(indices(await run({ tasks: 3 })), range(3));
  });
}

test("a worker that is killed fails its call, and the next call works", async (t) => {
  const started = new Promise((resolve) => process.once("worker", resolve));
  const { run } = await startPool(t, 1);
  const { outcome } = await hang(run);
  const queued = run({ tasks: 2 });
  await (await started).terminate();
  assert.equal((await outcome).code, "worker");
  assert.deepEqual(indices(await queued), range(2));
});

test("an abort ends only its own call", async (t) => {
  const { run } = await startPool(t, 2);
  const controller = new AbortController();
  const { outcome } = await hang(run, { signal: controller.signal });
  const { worker } = await run({});
  const other = run({ tasks: 10, milliseconds: 10 });
  controller.abort("enough");
  assert.deepEqual([(await outcome).name, (await outcome).cause], ["AbortError", "enough"]);
  assert.equal((await other).worker, worker);
});

test("a call can be aborted before it starts, while it waits, and while it spreads", async (t) => {
  const { run } = await startPool(t, 1);
  await assert.rejects(run({}, { signal: AbortSignal.abort() }), { name: "AbortError" });
  const [first, second] = [new AbortController(), new AbortController()];
  const spreading = run({ tasks: 2, do: "hang" }, { signal: first.signal });
  const waiting = run({}, { signal: second.signal });
  second.abort();
  await assert.rejects(waiting, { name: "AbortError" });
  setTimeout(() => first.abort(), 300);
  await assert.rejects(spreading, { name: "AbortError" });
  const { signal } = new AbortController();
  await run({}, { signal });
  assert.equal(getEventListeners(signal, "abort").length, 0);
});

test("an error in onProgress fails the call", async (t) => {
  const { run } = await startPool(t, 1);
  const onProgress = () => assert.fail("mine");
  await assert.rejects(run({ do: "hang" }, { onProgress }), { message: "mine" });
  await run({});
});

test("a worker whose memory has grown large is replaced", async (t) => {
  const { run } = await startPool(t, 1);
  assert.notEqual((await run({ do: "bloat" })).worker, (await run({})).worker);
});

test("closing rejects running and later calls", async (t) => {
  const { pool, run } = await startPool(t, 1);
  const { outcome } = await hang(run);
  await pool.close();
  assert.equal((await outcome).code, "closed");
  await assert.rejects(run({}), { code: "closed" });
});

test("missing engine files give errors", async (t) => {
  await assert.rejects(startPool(t, 1, nodePlatform(at("none.wasm"), at("dist/worker.cjs"))), { code: "load" });
  const { run } = await startPool(t, 2, nodePlatform(at("build/faulty.wasm"), at("none.cjs")));
  await assert.rejects(run({}), { code: "worker" });
});
