// Builds what the Python and R packages carry beside the engine.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type BuildOptions, build, type Plugin } from "esbuild";
import { publish, root, wasmExecPath } from "./files.js";

async function bundle(entry: string, options: BuildOptions): Promise<string> {
  const common = { absWorkingDir: root, bundle: true, target: "es2022", legalComments: "none" } as const;
  return (await build({ ...common, entryPoints: [entry], ...options, write: false })).outputFiles[0].text;
}

const engineInPage: Plugin = {
  name: "engine in the page",
  setup: (plugin) =>
    plugin.onResolve({ filter: /\/js\/src\/index\.js$/ }, () => ({ path: join(root, "site/src/standalone/api.ts") })),
};

const script = await bundle("site/src/standalone/page.ts", {
  format: "iife",
  minify: true,
  plugins: [engineInPage],
  define: {
    WORKER_SOURCE: JSON.stringify(readFileSync(join(root, "build/site/genbayes-worker.js"), "utf8")),
    // Nothing is loaded from it, but relative addresses need a base, and a notebook's frame may have none.
    "import.meta.url": '"file:///"',
  },
});
// esbuild escapes "</script". An HTML comment's opening can also hide a script element's end.
publish(join(root, "dist/standalone.js"), script.replaceAll("<!--", "\\x3C!--"));

const apiApart: Plugin = {
  name: "API apart",
  setup: (plugin) => plugin.onResolve({ filter: /^\.\.\/node\.js$/ }, () => ({ path: "./node.js", external: true })),
};
const bridge = await bundle("js/src/bridge/main.ts", { format: "esm", platform: "node", plugins: [apiApart] });
publish(join(root, "dist/bridge.js"), bridge);

const forR = await bundle("js/src/v8/main.ts", {
  format: "iife",
  minify: true,
  alias: { "go:wasm_exec": wasmExecPath() },
});
publish(join(root, "dist/v8.js"), forR);
