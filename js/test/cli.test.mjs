import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, parse } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";
import { createEngine, parseResult } from "genbayes";
import { serve, serveNear } from "../src/cli/serve.ts";
import { COUNTS, conjugateJob, countsJob, endlessJob } from "./jobs.mjs";

const cli = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));
const cwd = mkdtempSync(join(tmpdir(), "genbayes-"));
after(() => rmSync(cwd, { recursive: true }));

mkdirSync(join(cwd, "study"));
for (const [name, content] of Object.entries({
  "study/counts.csv": COUNTS,
  "study/rate.gb": conjugateJob.model.source,
  "study/job.json": JSON.stringify({ ...countsJob, data: { path: "counts.csv", frequency: "stores" } }),
  "endless.json": JSON.stringify(endlessJob),
  "x.csv": conjugateJob.data.text,
  "gaps.csv": "x\n1\nNA\n3\n2\n0\n4\n",
  "bad.csv": "x\n1\n-2\n",
  "bad.gb": "data x : count\nlogp = x * lamda\n",
  "bad.json": '{\n"model": "poisson",,\n}',
})) {
  writeFileSync(join(cwd, name), content);
}

const genbayes = (line, input) =>
  spawnSync(process.execPath, [cli, ...line.split(" ").filter(Boolean)], {
    cwd,
    input,
    encoding: "utf8",
    timeout: 60e3,
  });

function resultOf(line, input) {
  const { status, stdout, stderr } = genbayes(`${line} --json`, input);
  assert.equal(status, 0, stderr);
  return parseResult(stdout);
}

test("a job file, with paths relative to itself, gives the API's draws", async () => {
  const result = resultOf("fit study/job.json");
  assert.equal(result.kernel, "simd");
  assert.deepEqual(result.draws, (await (await createEngine()).fit(countsJob)).draws);
});

test("options take the place of the job's settings", () => {
  const options = "--seed 3 --chains 2 --draws 50 --warmup 60 --sampler mh --loss likelihood --learning-rate 0.5";
  const { job, kernel } = resultOf(
    `fit study/job.json --model study/rate.gb ${options} --set sampler.spacing=2 --kernel portable`,
  );
  const { kind, chains, draws, warmup, spacing } = job.sampler;
  assert.deepEqual([job.seed, job.loss.kind, job.learningRate, kernel], [3, "likelihood", 0.5, "portable"]);
  assert.deepEqual([kind, chains, draws, warmup, spacing], ["mh", 2, 50, 60, 2]);
  assert.equal(job.model.source, conjugateJob.model.source);
});

test("the job or the data may come from standard input", () => {
  assert.equal(resultOf("fit study/job.json --data -", "sold,stores\n0,5\n1,9\n2,7\n3,4\n5,1\n").data.observations, 26);
  assert.equal(
    resultOf("fit - --data x.csv", JSON.stringify(countsJob).replace(',"frequency":"stores"', "").replace("com-", ""))
      .data.rows,
    5,
  );
});

test("the summary goes to standard output, and warnings to standard error", () => {
  const { status, stdout, stderr } = genbayes("fit --model poisson --data gaps.csv --learning-rate 1");
  assert.equal(status, 0);
  assert.match(stdout, /^ +mean +sd +2\.5%.*R-hat\nlambda +\d\.\d+ /m);
  assert.match(stderr, /^Warning: .*missing/m);
  assert.doesNotMatch(stdout + stderr, /\r|░/);
});

test("--out writes every format, and replaces an earlier run's files but no others", () => {
  const listing = () => readdirSync(join(cwd, "runs/a")).sort();
  const always = ["arviz.json", "draws.csv", "result.json", "summary.csv", "stan-1.csv"];
  assert.equal(genbayes("fit study/job.json --out runs/a --chains 3").status, 0);
  assert.deepEqual(listing(), [...always, "stan-2.csv", "stan-3.csv"].sort());
  writeFileSync(join(cwd, "runs/a/notes.txt"), "mine");
  assert.equal(genbayes("fit study/job.json --out runs/a --chains 1").status, 0);
  assert.deepEqual(listing(), [...always, "notes.txt"].sort());
  assert.deepEqual(readdirSync(join(cwd, "runs")), ["a"]);
  assert.equal(parseResult(readFileSync(join(cwd, "runs/a/result.json"), "utf8")).draws.nu.length, 1);
});

test("a write that fails midway leaves nothing", { skip: process.platform === "win32" }, () => {
  const capped = 'ulimit -f 8; exec "$0" "$1" fit study/job.json --out full/a';
  const { status, stderr } = spawnSync("sh", ["-c", capped, process.execPath, cli], { cwd, encoding: "utf8" });
  assert.deepEqual([status, readdirSync(join(cwd, "full"))], [1, []]);
  assert.match(stderr, /can't be written/);
});

test("--out under a root that doesn't exist, as a missing drive is on Windows, fails at once", () => {
  const noRoot = `import fs from "node:fs"; import { syncBuiltinESMExports } from "node:module";
    const { existsSync } = fs;
    fs.existsSync = (path) => path !== ${JSON.stringify(parse(cwd).root)} && existsSync(path);
    syncBuiltinESMExports();`;
  const args = ["--import", `data:text/javascript,${encodeURIComponent(noRoot)}`, cli];
  const { status, stderr } = spawnSync(process.execPath, [...args, "fit", "study/job.json", "--out", "/no/such"], {
    cwd,
    encoding: "utf8",
    timeout: 20e3,
    killSignal: "SIGKILL",
  });
  assert.equal(status, 1);
  assert.match(stderr, /can't be written to \/no\/such: \S+ doesn't exist/);
});

test("failures exit with 1, misuse with 2, and neither prints a result", () => {
  for (const [line, status, says] of [
    ["fit --model poisson --data bad.csv --out never", 1, /^Error: bad\.csv: Line 3, column /],
    ["fit --model bad.gb --data x.csv", 1, /^Error: bad\.gb: Line 2, column 12/],
    ["fit --model poison --data x.csv", 1, /"poisson"/],
    ["fit --model poisson --data none.csv", 1, /none\.csv: there is no such file/],
    ["fit bad.json", 1, /bad\.json, line 2/],
    ["fit x.csv", 1, /after --data/],
    ["fit study/job.json --set sampler.chain=2", 1, /Did you mean "sampler\.chains"/],
    ["fit endless.json --out x.csv/a", 1, /not a folder/],
    ["", 2, /Give a command/],
    ["fot", 2, /no command "fot"/],
    ["fit --model poisson", 2, /--data/],
    ["fit study/job.json --sead 1", 2, /--sead/],
    ["fit study/job.json --workers none", 2, /--workers/],
    ["models none", 2, /no built-in/],
  ]) {
    const outcome = genbayes(line);
    assert.deepEqual([outcome.status, outcome.stdout], [status, ""], line);
    assert.match(outcome.stderr, says);
  }
  assert.ok(!existsSync(join(cwd, "never")));
});

test("Ctrl-C stops a fit, and writes nothing", { skip: process.platform === "win32" }, async () => {
  const child = spawn(process.execPath, [cli, "fit", "-", "--out", "stopped"], { cwd });
  // More than a pipe holds, so that the write ends only once the program is running.
  await new Promise((read) => child.stdin.end(JSON.stringify(endlessJob) + " ".repeat(2 ** 20), read));
  setTimeout(() => child.kill("SIGINT"), 500);
  assert.deepEqual(await once(child, "exit"), [130, null]);
  assert.ok(!existsSync(join(cwd, "stopped")));
});

test("a terminal gets a progress bar", { skip: spawnSync("script", ["-V"]).status !== 0 }, () => {
  const onTerminal = (flags) =>
    spawnSync("script", ["-qec", `"${process.execPath}" "${cli}" fit study/job.json ${flags}`, "/dev/null"], { cwd })
      .stdout;
  assert.match(String(onTerminal("")), /sample +█+ 100%/);
  assert.doesNotMatch(String(onTerminal("--quiet")), /█|░/);
});

test("help, the version and the models are printed", () => {
  assert.match(genbayes("fit --help").stdout, /genbayes fit JOB\.json/);
  assert.match(genbayes("--version").stdout, /^\d+\.\d+\.\d+\n$/);
  assert.match(genbayes("models").stdout, /^com-poisson +Conway/m);
  assert.match(genbayes("models poisson").stdout, /^data x : count$/m);
});

test("serve gives the site's files, and no others", async (t) => {
  const child = spawn(process.execPath, [cli, "serve", "--port", "0"], { cwd });
  t.after(() => child.kill());
  const [url] = String(await once(child.stdout, "data")).match(/http:\/\/127\.0\.0\.1:\d+\//);
  assert.equal(
    (await fetch(`${url}genbayes.wasm`, { method: "HEAD" })).headers.get("content-type"),
    "application/wasm",
  );
  for (const path of ["none", "..%2f..%2fpackage.json", "%"]) assert.equal((await fetch(url + path)).status, 404);
  assert.match(genbayes(`serve --port ${new URL(url).port}`).stderr, /in use/);
});

test("when the usual port is taken, serve takes the same next one each time, and says where the saved work is", async (t) => {
  const taken = await serve(cwd);
  t.after(() => taken.close());
  const usual = Number(new URL(taken.url).port);
  const startAndStop = async () => {
    const server = await serveNear(cwd, usual);
    await server.close();
    return { port: Number(new URL(server.url).port), note: server.note };
  };
  const first = await startAndStop();
  assert.match(first.note, new RegExp(`saved on ${usual} .*--port ${first.port}`));
  assert.deepEqual(await startAndStop(), first);
  await taken.close();
  assert.deepEqual(await startAndStop(), { port: usual, note: undefined });
});
