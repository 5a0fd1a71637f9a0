// The built API in a real browser, on hosts of several kinds.
import assert from "node:assert/strict";
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { createEngine } from "genbayes";
import { launchChromium } from "../../tools/build/browser.ts";
import { root } from "../../tools/build/files.ts";
import { serve } from "../src/cli/serve.ts";
import { countsJob, endlessJob, workbook } from "./jobs.mjs";

const folder = mkdtempSync(join(tmpdir(), "genbayes-"));
for (const file of ["genbayes.js", "genbayes.wasm", "genbayes-worker.js", "genbayes-workbook.js"]) {
  cpSync(join(root, "build/site", file), join(folder, "deep/path", file));
}
writeFileSync(join(folder, "index.html"), "<!doctype html><title>Test</title>");

const browser = await launchChromium();
const inNode = await createEngine({ workers: 1 });
const expected = [...(await inNode.fit(countsJob)).draws.nu[3]];
after(async () => {
  await Promise.all([browser.close(), inNode.close()]);
  rmSync(folder, { recursive: true });
});

async function host(t, headers) {
  const server = await serve(folder, { headers });
  t.after(() => server.close());
  return server.url;
}

/** A page at one address with an engine from another, as `window.engine`. */
async function openPage(t, pageUrl, engineUrl = pageUrl, options = { workers: 3 }) {
  const page = await browser.newPage();
  t.after(() => page.close());
  await page.goto(pageUrl);
  await page.evaluate(
    async ([url, options]) => {
      window.api = await import(url);
      window.engine = await api.createEngine(options);
    },
    [`${engineUrl}deep/path/genbayes.js`, options],
  );
  return page;
}

const lastChain = (page) => page.evaluate(async (job) => [...(await engine.fit(job)).draws.nu[3]], countsJob);

test("a SIMD fit leaves the page free", async (t) => {
  const page = await openPage(t, await host(t));
  const { kernel, frames } = await page.evaluate(
    async (job) => {
      let frames = 0;
      let sampling = false;
      const count = () => {
        if (sampling) frames += 1;
        requestAnimationFrame(count);
      };
      count();
      const onProgress = ({ phase, fraction }) => {
        sampling = phase === "sample" && fraction < 1;
      };
      return { kernel: (await engine.fit(job, { onProgress })).kernel, frames };
    },
    { ...countsJob, sampler: { chains: 1, warmup: 200_000 } },
  );
  assert.equal(kernel, "simd");
  // One chain is one unbroken run of Go, so on the page's own thread no frame could be drawn during it.
  assert.ok(frames >= 5, `${frames} frames were drawn while sampling`);
});

test("one worker, three workers and overlapping calls all give Node's draws", async (t) => {
  const url = await host(t);
  assert.deepEqual(await lastChain(await openPage(t, url, url, { workers: 1 })), expected);
  const page = await openPage(t, url);
  const chains = await page.evaluate(async (job) => {
    const results = await Promise.all([7, 1, 7, 2, 7].map((seed) => engine.fit({ ...job, seed })));
    return results.map((result) => [...result.draws.nu[3]]);
  }, countsJob);
  for (const i of [0, 2, 4]) assert.deepEqual(chains[i], expected);
  assert.notDeepEqual(chains[1], chains[3]);
  assert.deepEqual(await lastChain(page), expected);
});

test("the engine works on after an abort, an error and a worker's death, with no network", async (t) => {
  const page = await openPage(t, await host(t));
  await page.context().setOffline(true);
  const aborted = await page.evaluate((job) => {
    return engine.fit(job, { signal: AbortSignal.timeout(300) }).catch((error) => error.name);
  }, endlessJob);
  assert.equal(aborted, "AbortError");
  const failed = await page.evaluate(async () => {
    const error = await engine.inspect({ model: { source: "data x : count\nlogp = +" } }).catch((caught) => caught);
    return [error instanceof api.GenbayesError, error.code, error.line];
  });
  assert.deepEqual(failed, [true, "model-syntax", 2]);
  assert.deepEqual(await lastChain(page), expected);

  for (const worker of page.workers()) {
    const sabotage = () => addEventListener("message", () => WebAssembly.noSuchThing());
    await worker.evaluate(sabotage).catch(() => {}); // it may be one that the abort ended
  }
  assert.equal(await page.evaluate((job) => engine.fit(job).catch((error) => error.code), endlessJob), "worker");
  await page.evaluate(() => Promise.allSettled([engine.models(), engine.models(), engine.models()]));
  assert.deepEqual(await lastChain(page), expected);
});

test("it works from another origin that gives the engine a wrong MIME type", async (t) => {
  const cdn = await host(t, (path) => (path.endsWith(".wasm") ? { "content-type": "text/plain" } : {}));
  assert.deepEqual(await lastChain(await openPage(t, await host(t), cdn)), expected);
});

for (const workers of ["blob:", "'self'"]) {
  test(`it works under a strict policy with worker-src ${workers}`, async (t) => {
    const policy = `default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; connect-src 'self'; worker-src ${workers}`;
    const page = await openPage(t, await host(t, () => ({ "content-security-policy": policy })));
    assert.deepEqual(await lastChain(page), expected);
  });
}

test("a policy that allows no worker gives an error that says so", async (t) => {
  const page = await openPage(t, await host(t, () => ({ "content-security-policy": "worker-src 'none'" })));
  assert.match(await page.evaluate(() => engine.models().catch((error) => error.message)), /worker-src/);
});

test("the workbook reader is fetched only for a workbook", async (t) => {
  const page = await openPage(t, await host(t));
  const fetched = () => page.evaluate(() => performance.getEntries().some(({ name }) => name.includes("workbook")));
  await lastChain(page);
  assert.equal(await fetched(), false);
  const cells = '<row r="1"><c r="A1"><v>3</v></c></row><row r="2"><c r="A2"><v>5</v></c></row>';
  const bytes = Buffer.from(workbook(Buffer.from(`<worksheet><sheetData>${cells}</sheetData></worksheet>`))).toString(
    "base64",
  );
  const { format, sheet, rows } = await page.evaluate((bytes) => engine.readTable({ bytes }), bytes);
  assert.deepEqual([format, sheet, rows, await fetched()], ["xlsx", "Counts", 2, true]);
  const wrongSheet = (bytes) => engine.readTable({ bytes, sheet: 9 }).catch((e) => e instanceof api.GenbayesError);
  assert.equal(await page.evaluate(wrongSheet, bytes), true);
});
