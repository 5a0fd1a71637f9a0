import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../tools/build/files.js";
import { bundleAlone, bundleAssets } from "./bundles.js";
import { galleryPage } from "./gallery.js";
import { type Page, renderPage } from "./layout.js";
import { manualPages, readManual, sectionsOf } from "./manual.js";
import type { Files } from "./offline.js";

function copies(folder: string, to: string, wanted: RegExp): [string, Uint8Array][] {
  const names = readdirSync(join(root, folder)).filter((name) => wanted.test(name));
  return names.sort().map((name) => [to + name, readFileSync(join(root, folder, name))]);
}

/** Every file of the site by its path, the engine's included. */
export async function siteFiles(): Promise<Files> {
  const { files, filesOf } = await bundleAssets();
  const [workbench, ...imports] = filesOf("workbench");
  const [early, ...earlyImports] = filesOf("early");
  const reading = [filesOf("shell")[0], "embed.js"];
  const manual = readManual(join(root, "docs"));
  const pages: Page[] = [
    {
      path: "index.html",
      title: "Workbench",
      section: "Workbench",
      early,
      scripts: [workbench],
      // Not the engine: preloaded, it reaches the compiler in one piece, and holds up the page while it is copied.
      preloads: [...new Set(["genbayes.js", ...earlyImports, workbench, ...imports])],
      body: `<main id="main"><h1 class="unseen">Workbench</h1>
<genbayes-workbench><p class="empty">The workbench is loading. It needs JavaScript and WebAssembly.</p></genbayes-workbench></main>`,
    },
    { path: "frame.html", title: "Demo", scripts: [filesOf("frame")[0], "embed.js"], body: "<main></main>" },
    galleryPage(reading),
    ...manualPages(manual, [...reading, filesOf("manual")[0]]),
  ];
  const common = { style: filesOf("style")[0], theme: "theme.js" };
  return new Map<string, string | Uint8Array>([
    ...copies("build/site", "", /^(genbayes.*\.(js|wasm)|job\.schema\.json|licences\.txt)$/),
    ...copies("site/static", "", /./),
    ...copies("site/data", "data/", /./),
    ...copies("docs", "manual/", /\.(png|svg)$/),
    ["manual/search.json", JSON.stringify(sectionsOf(manual))],
    ...files,
    ["embed.js", await bundleAlone("embed.ts", "esm", { DEMO_BUNDLE: `./${filesOf("demo")[0]}` })],
    [common.theme, await bundleAlone("pages/theme.ts", "iife")],
    ...pages.map((page): [string, string] => [page.path, renderPage(page, common)]),
  ]);
}
