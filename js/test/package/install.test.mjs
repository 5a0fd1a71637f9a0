// Installs the package outside the checkout, as users do.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { build, createServer } from "vite";
import { launchChromium } from "../../../tools/build/browser.ts";
import { root } from "../../../tools/build/files.ts";
import { serve } from "../../src/cli/serve.ts";
import { conjugateJob, conjugateMean } from "../jobs.mjs";

const scratch = mkdtempSync(join(tmpdir(), "genbayes-"));
after(() => rmSync(scratch, { recursive: true }));

const run = (cwd, command, args, env = {}) =>
  execFileSync(command, args, { cwd, encoding: "utf8", env: { ...process.env, MAKEFLAGS: "", ...env } });
const near = (mean) => assert.ok(Math.abs(Number(mean) - conjugateMean) < 0.1, `the mean is ${mean}`);
const FIT = `
  import { createEngine } from "genbayes";
  const result = await (await createEngine()).fit(${JSON.stringify(conjugateJob)});
  const [{ mean }] = result.summary;`;

function install(name, source, flags = []) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "type": "module", "private": true }');
  run(folder, "npm", ["install", "--no-audit", "--no-fund", ...flags, source]);
  return folder;
}

function checkApiAndCommand(folder) {
  const noTools = { PATH: join(scratch, "nothing") };
  writeFileSync(join(folder, "fit.js"), `${FIT} console.log(String(mean));`);
  near(run(folder, process.execPath, ["fit.js"], noTools));
  writeFileSync(join(folder, "job.json"), JSON.stringify(conjugateJob));
  const onlyNode = { PATH: dirname(process.execPath) };
  const result = JSON.parse(run(folder, "node_modules/.bin/genbayes", ["fit", "job.json", "--json"], onlyNode));
  assert.equal(result.kernel, "simd");
  near(result.summary[0].mean);
}

const tarball = run(root, "npm", ["pack", "--silent", "--pack-destination", scratch]).trim().split("\n").at(-1);
const packed = install("packed", join(scratch, tarball), ["--ignore-scripts", "--offline"]);

test("the tarball fits a model with no Go, no scripts and no other package", () => checkApiAndCommand(packed));

test("the tarball has the workbench, the schema and the licences", () => {
  const read = (path) => readFileSync(join(packed, "node_modules/genbayes", path), "utf8");
  assert.match(read("build/site/index.html"), /<html/);
  assert.match(read("dist/job.schema.json"), /learningRate/);
  assert.match(read("LICENSE"), /MIT/);
  for (const name of [/The Go Authors/, /^fflate$/m, /^lit$/m, /^@codemirror\/view$/m, /^d3$/m]) {
    assert.match(read("build/site/licences.txt"), name);
  }
});

test("its types accept a job and refuse a wrong one", () => {
  const wrong = '// @ts-expect-error\nawait (await createEngine()).fit({ model: "poisson", data: { txt: "" } });';
  writeFileSync(join(packed, "typed.ts"), `${FIT}\nmean satisfies number;\n${wrong}\n`);
  for (const module of ["nodenext", "preserve"]) {
    const flags = ["--noEmit", "--strict", "--target", "es2022", "--module", module];
    run(packed, join(root, "node_modules/.bin/tsc"), [...flags, "typed.ts"]);
  }
});

test("it works in a Vite app, in development and built", async (t) => {
  writeFileSync(join(packed, "index.html"), '<!doctype html><script type="module" src="main.js"></script>');
  writeFileSync(join(packed, "main.js"), `${FIT} document.title = [result.kernel, mean].join();`);
  const config = { root: packed, configFile: false, logLevel: "warn" };
  await build(config);
  const built = await serve(join(packed, "dist"));
  const development = await (await createServer({ ...config, server: { host: "127.0.0.1" } })).listen();
  const browser = await launchChromium();
  t.after(() => Promise.all([browser.close(), built.close(), development.close()]));
  for (const url of [built.url, development.resolvedUrls.local[0]]) {
    const page = await browser.newPage();
    page.on("pageerror", (error) => t.diagnostic(error.message));
    await page.goto(url);
    await page.waitForFunction(() => document.title);
    const [kernel, mean] = (await page.title()).split(",");
    assert.equal(kernel, "simd");
    near(mean);
  }
});

test("the last commit installs from a git URL", () => {
  checkApiAndCommand(install("cloned", `git+${pathToFileURL(root)}`));
});
