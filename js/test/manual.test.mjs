// Runs the code of the README and the manual. UPDATE_MANUAL=1 rewrites their outputs in place of checking them.
import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, delimiter, join } from "node:path";
import { after, test } from "node:test";
import { promisify } from "node:util";
import { createEngine } from "../../dist/node.js";
import { onPath } from "../../tools/build/browser.ts";
import { furnish, isRun, pages, printed, root, runElsewhere } from "./manual/blocks.mjs";
import { assertOutput, rewriteOutput } from "./manual/outputs.mjs";

const folder = mkdtempSync(join(tmpdir(), "genbayes-manual-"));
furnish(folder);
mkdirSync(join(folder, "bin"));
writeFileSync(join(folder, "bin/genbayes"), `#!/bin/sh\nexec node '${join(root, "dist/cli.js")}' "$@"\n`, {
  mode: 0o755,
});
const env = { ...process.env, PATH: join(folder, "bin") + delimiter + process.env.PATH, SLURM_ARRAY_TASK_ID: "1" };
const run = (command, args, cwd = folder) => promisify(execFile)(command, args, { cwd, env, maxBuffer: 2 ** 26 });

const engine = await createEngine({ workers: 1 });
after(async () => {
  await engine.close();
  rmSync(folder, { recursive: true });
});

/** What a page's code may take as given, if it doesn't create an engine itself. */
const given = `const engine = await (await import("genbayes")).createEngine();
const data = { text: (await import("node:fs")).readFileSync("counts.csv", "utf8") };
const job = { model: "com-poisson", data, loss: { kind: "likelihood" } };
const result = await engine.fit(job);`;

/** Each block sees the names of those above it, back to the last that closed its engine. */
function scriptOf(blocks) {
  const imports = /^import .*$/gm;
  let [body, open] = ["", 0];
  for (const [i, { text }] of blocks.entries()) {
    if (open === 0 && !text.includes("createEngine(")) {
      body += `{\n${given}\n`;
      open++;
    }
    // A study of the size that is worth printing takes minutes.
    body += `{\nblock = ${i};\n${text.replace(imports, "").replace(/datasets: \d+/, "datasets: 2")}\n`;
    open++;
    if (text.includes("engine.close()") || i === blocks.length - 1) {
      body += "}".repeat(open);
      open = 0;
    }
  }
  return `${[...new Set(blocks.flatMap(({ text }) => text.match(imports) ?? []))].join("\n")}
let block;
const printed = [];
console.table = (rows) => { printed[block] = rows; };
${body}
(await import("node:fs")).writeFileSync(process.argv[1] + ".json", JSON.stringify(printed));`;
}

async function runJavaScript(blocks, path) {
  const script = join(folder, `${basename(path)}.mjs`);
  writeFileSync(script, scriptOf(blocks));
  await run("node", [script]);
  const tables = JSON.parse(readFileSync(`${script}.json`, "utf8"));
  for (const [index, block] of blocks.filter(({ output }) => output).entries()) {
    const rows = tables[blocks.indexOf(block)];
    if (process.env.UPDATE_MANUAL) rewriteOutput(join(root, path), index, block.output, rows);
    else assertOutput(block.output, rows);
  }
}

const line = { y: [1.2, 2.8, 5.3, 6.9, 9.4, 10.7, 13.1, 15.2, 17.2, 18.6], x: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9] };
const people = { ...line, age: line.x, dose: [3, 1, 4, 1, 5, 9, 2, 6, 5, 3], sex: [..."mfmffmmfmf"] };

/** A block is a job, or a part of one: its settings, or its model. */
async function runJob({ text }) {
  const part = JSON.parse(text);
  const job = part.formula
    ? { model: part, data: { table: people } }
    : { model: "normal-location", data: { table: { x: line.y } }, ...part };
  const { path, ...reading } = job.data;
  const data = path ? { ...reading, bytes: readFileSync(join(folder, path)) } : reading;
  const { summary } = await engine.fit({ ...job, data });
  assert.ok(summary.length > 0 && summary.every(({ mean }) => Number.isFinite(mean)));
}

/** Two blocks of geometry.md show only the lines that differ between two ways to write one model. */
const eightSchools = `data y : real\ngiven school : int(1, 8)\ngiven se : positive
param mu ~ normal(0, 5)\nparam tau : positive ~ normal(0, 5)\n`;

async function compileModel({ text }, path) {
  const source = path.endsWith("geometry.md") && !/^data /m.test(text) ? eightSchools + text : text;
  assert.ok((await engine.inspect({ model: { source } })).losses.length > 0);
}

/** The site is built already, and any free port will do. */
async function runMake({ text }, t) {
  const make = spawn("sh", ["-c", `exec ${text.replace("make", "make -s -o build PORT=0")}`], {
    cwd: root,
    detached: true,
  });
  t.after(() => process.kill(-make.pid));
  const [url] = String(await once(make.stdout, "data")).match(/http:\S+/);
  assert.match(await (await fetch(url)).text(), /<title>.*genbayes/);
}

function runShell(block, _, t) {
  const { text } = block;
  if (text.startsWith("make ")) return runMake(block, t);
  if (text.startsWith("parallel ") && !onPath("parallel")) return t.skip("parallel isn't installed");
  return run("sh", ["-ec", text]);
}

/** The page's lines of `go mod` make the module that its Go runs in. */
function runGo({ text }, path) {
  const setUp = printed(path, /^go mod /).replace("path/to/checkout", `'${root}'`);
  const [imports, statements] = text.split(/\n\n(.*)/s);
  const main = `func main() {\nctx := context.Background()\n${statements}\nif err != nil || len(result.Summary) == 0 { panic(err) }\n}`;
  const module = join(folder, "reader");
  mkdirSync(module);
  writeFileSync(join(module, "main.go"), `package main\nimport "context"\n${imports}\n${main}\n`);
  return run("sh", ["-ec", `go mod init reader\n${setUp}\ngo run .`], module);
}

const runners = { json: runJob, gb: compileModel, sh: runShell, go: runGo };
/** An equation is typeset by the site's build, which fails on a mistake. The packages' tests run Python and R. */
const elsewhere = ["math", "python", "r"];

/** A shell block is judged line by line, and any other as a whole. */
function partToRun({ language, text }, path) {
  const parts = language === "sh" ? text.split("\n") : [text];
  return elsewhere.includes(language) ? "" : parts.filter((part) => isRun(path, part)).join("\n");
}

for (const { path, blocks } of pages) {
  const wanted = blocks.map((block) => ({ ...block, text: partToRun(block, path) })).filter(({ text }) => text);
  if (wanted.length === 0) continue;
  test(`the code of ${path} runs`, async (t) => {
    const scripts = wanted.filter(({ language }) => language === "js");
    if (scripts.length > 0) await t.test("JavaScript", () => runJavaScript(scripts, path));
    for (const block of wanted.filter(({ language }) => language !== "js")) {
      await t.test(`${block.language}: ${block.text.replace(/\s+/g, " ").slice(0, 50)}`, async (t) => {
        assert.ok(block.language in runners, "Nothing runs this language. Add a runner, or a test to runElsewhere.");
        await runners[block.language](block, path, t);
      });
    }
  });
}

test("each block that is left to another test exists, and so does that test", () => {
  for (const [page, code, runner] of runElsewhere) {
    const blocks = pages.filter(({ path }) => page.test(path)).flatMap(({ blocks }) => blocks);
    const lines = blocks.flatMap(({ text }) => text.split("\n"));
    assert.ok(lines.some((line) => code.test(line)) && existsSync(join(root, runner)), runner);
  }
});
