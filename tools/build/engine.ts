// Builds the engine and the API: the page's files in build/site, and Node's in dist.
import { createHash } from "node:crypto";
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { type BuildOptions, build, type Plugin } from "esbuild";
import { goWasm, publish, root, wasmExecPath } from "./files.js";
import { obstacle, tighten } from "./tighten/index.js";

const site = (file: string) => join(root, "build/site", file);
const dist = (file: string) => join(root, "dist", file);

/** Packages with no inner loops, which are much smaller without inlining. */
const NOT_INLINED = [
  ...["analysis", "calibrate", "calls", "fault", "fit", "formula", "geometry", "impute", "influence"]
    .concat("kernel/simd", "lang", "model", "problem", "sample", "spec", "tasks")
    .map((name) => `genbayes/internal/${name}`),
  ...["encoding/json", "fmt", "os", "reflect", "syscall", "syscall/js", "time"],
];

function link(): Buffer {
  const [linked, temporary] = [join(root, "build/linked.wasm"), join(root, `build/linked.${process.pid}.tmp`)];
  mkdirSync(join(root, "build"), { recursive: true });
  try {
    // Go doesn't link again when the file that it is to write is up to date.
    if (existsSync(linked)) copyFileSync(linked, temporary);
    goWasm(
      "build",
      "-trimpath",
      "-buildvcs=false",
      ...NOT_INLINED.map((name) => `-gcflags=${name}=-l`),
      "-o",
      temporary,
      "./wasm",
    );
    const module = readFileSync(temporary);
    publish(linked, module);
    return module;
  } finally {
    rmSync(temporary, { force: true });
  }
}

/** With DEBUG=1, profiles have names. */
function buildGo(): void {
  const [module, target, stamp] = [link(), site("genbayes.wasm"), join(root, "build/engine.stamp")];
  const debug = process.env.DEBUG === "1";
  const hash = createHash("sha256").update(module).update(String(debug));
  const folder = join(root, "tools/build/tighten");
  for (const file of readdirSync(folder)) hash.update(readFileSync(join(folder, file)));
  const inputs = hash.digest("hex");
  const isCurrent = existsSync(target) && existsSync(stamp) && readFileSync(stamp, "utf8") === inputs;
  // A module that can't be tightened is warned of at every build.
  if (isCurrent && !obstacle(module)) return;
  publish(target, tighten(module, { debug }));
  publish(stamp, inputs);
}

const alias = { "go:wasm_exec": wasmExecPath() };

async function bundle(entry: string, options: BuildOptions): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [join(root, "js/src", entry)],
    absWorkingDir: root,
    bundle: true,
    format: "esm",
    target: "es2022",
    minify: true,
    legalComments: "none",
    alias,
    ...options,
    write: false,
  });
  return outputFiles[0].text;
}

/** Points imports of one module at a file that is bundled apart. */
function apart(filter: RegExp, path: string): Plugin {
  return { name: path, setup: (plugin) => plugin.onResolve({ filter }, () => ({ path, external: true })) };
}

async function buildForPages(): Promise<void> {
  const worker = await bundle("worker/web.ts", { format: "iife" });
  publish(site("genbayes-worker.js"), worker);
  publish(site("genbayes-workbook.js"), await bundle("workbook.ts", {}));
  const plugins = [apart(/^\.\/workbook\.js$/, "./genbayes-workbook.js")];
  publish(
    site("genbayes.js"),
    await bundle("index.ts", { plugins, define: { WORKER_SOURCE: JSON.stringify(worker) } }),
  );
  publish(site("job.schema.json"), readFileSync(dist("job.schema.json")));
}

async function buildForNode(): Promise<void> {
  const node: BuildOptions = { platform: "node", minify: false };
  publish(dist("worker.cjs"), await bundle("worker/node.ts", { ...node, format: "cjs", minify: true }));
  publish(dist("node.js"), await bundle("node.ts", node));
  const plugins = [apart(/^\.\.\/node\.js$/, "./node.js")];
  publish(dist("cli.js"), await bundle("cli/main.ts", { ...node, plugins }), 0o755);
}

buildGo();
await Promise.all([buildForPages(), buildForNode()]);
