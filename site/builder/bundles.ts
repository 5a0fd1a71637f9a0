import { join, relative } from "node:path";
import { type BuildOptions, build, type Plugin } from "esbuild";
import { root } from "../../tools/build/files.js";

const source = (path: string) => join(root, "site/src", path);
const outdir = "build/site/assets";

const common = {
  absWorkingDir: root,
  bundle: true,
  minify: true,
  target: "es2022",
  legalComments: "none",
  write: false,
} satisfies BuildOptions;

const engineApart: Plugin = {
  name: "engine apart",
  setup: (plugin) =>
    plugin.onResolve({ filter: /\/js\/src\/index\.js$/ }, () => ({ path: "../genbayes.js", external: true })),
};

const entryPoints = {
  early: "pages/early.ts",
  workbench: "pages/workbench.ts",
  shell: "pages/shell.ts",
  manual: "pages/manual.ts",
  frame: "pages/frame.ts",
  demo: "demo/view.ts",
  style: "styles/site.css",
};

/** The hashed files of assets/, and for each entry point its file and then all that it imports at once. */
export async function bundleAssets() {
  const { outputFiles, metafile } = await build({
    ...common,
    entryPoints: Object.entries(entryPoints).map(([out, path]) => ({ in: source(path), out })),
    outdir,
    format: "esm",
    splitting: true,
    metafile: true,
    entryNames: "[name]-[hash]",
    loader: { ".woff2": "file" },
    plugins: [engineApart],
  });
  const inSite = (path: string) => relative(join(root, "build/site"), path).replaceAll("\\", "/");
  const withImports = (path: string): string[] => [
    inSite(join(root, path)),
    ...metafile.outputs[path].imports
      .filter((used) => used.kind === "import-statement" && !used.external)
      .flatMap((used) => withImports(used.path)),
  ];
  const filesOf = (name: keyof typeof entryPoints) => {
    const output = Object.keys(metafile.outputs).find(
      (path) => metafile.outputs[path].entryPoint === `site/src/${entryPoints[name]}`,
    );
    return [...new Set(withImports(output as string))];
  };
  return { files: outputFiles.map((file): [string, Uint8Array] => [inSite(file.path), file.contents]), filesOf };
}

/** A script that stands alone under a fixed name, with constants put in. */
export async function bundleAlone(
  path: string,
  format: "esm" | "iife",
  constants: Record<string, unknown> = {},
): Promise<string> {
  const define = Object.fromEntries(Object.entries(constants).map(([name, value]) => [name, JSON.stringify(value)]));
  return (await build({ ...common, entryPoints: [source(path)], format, define })).outputFiles[0].text;
}
