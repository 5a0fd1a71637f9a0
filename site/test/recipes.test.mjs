// Builds each recipe of the embedding guide, as it is printed, with the tool that it is for.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import { onPath } from "../../tools/build/browser.ts";
import {
  button,
  copied,
  editor,
  embeddingGuide,
  firstExample,
  folderOf,
  newPage,
  openWorkbench,
  played,
  serveFor,
  serveSite,
  summary,
} from "./harness.mjs";

/** The code blocks under one of the guide's headings. */
function blocksOf(heading, site) {
  const [section] = embeddingGuide.split(`\n### ${heading}\n`)[1].split("\n### ");
  return Array.from(section.matchAll(/^(`{3,})\w+\n(.*?)^\1$/gms), (match) =>
    match[2].replaceAll("https://example.org/genbayes/", site),
  );
}

const mkdocsSite = (theme, page, settings = "") => ({
  "mkdocs.yml": `site_name: Host\ntheme: { name: ${theme}, font: false, highlightjs: false }\n${settings}`,
  "docs/index.md": `# First\n\n${page}`,
  "docs/next.md": "# Next\n",
});

const sphinxSite = (theme, [settings, page]) => ({
  "conf.py": `html_theme = "${theme}"\nhtml_theme_options = {"navigation_with_keys": True}\n${settings}`,
  "index.rst": `First\n=====\n\n${page}\n.. toctree::\n\n   next\n`,
  "next.rst": "Next\n====\n",
});

const mkdocs = { heading: "MkDocs", command: "mkdocs build --site-dir out" };
const sphinx = { heading: "Sphinx", command: "sphinx-build . out" };
const quarto = { heading: "Quarto", command: "quarto render" };
const quartoProject = (type) => `project: { type: ${type}, output-dir: out }\n`;

const recipes = {
  MkDocs: { ...mkdocs, files: ([page]) => mkdocsSite("mkdocs", page) },
  "MkDocs Material": { ...mkdocs, files: ([page]) => mkdocsSite("material", page) },
  "MkDocs, from its settings": {
    ...mkdocs,
    since: 1.5,
    files: ([page, settings]) => mkdocsSite("mkdocs", page.replace(/<script.*\n/, ""), settings),
  },
  "Sphinx Alabaster": { ...sphinx, files: (blocks) => sphinxSite("alabaster", blocks) },
  "Sphinx Furo": { ...sphinx, files: (blocks) => sphinxSite("furo", blocks) },
  "Sphinx Read the Docs": { ...sphinx, files: (blocks) => sphinxSite("sphinx_rtd_theme", blocks) },
  "a Quarto website": {
    ...quarto,
    files: ([page]) => ({ "_quarto.yml": quartoProject("website"), "index.qmd": page }),
  },
  "a self-contained Quarto page": {
    ...quarto,
    files: ([page]) => ({ "_quarto.yml": `${quartoProject("default")}embed-resources: true\n`, "index.qmd": page }),
  },
  "a self-contained Pandoc page, from the Quarto recipe": {
    heading: "Quarto",
    command: "pandoc index.md --self-contained --include-in-header head.html --metadata title=Host -o out/index.html",
    files: ([page]) => ({ "index.md": page, "head.html": page.match(/<script.*<\/script>/s)[0], "out/index.html": "" }),
  },
};

const execute = promisify(execFile);

async function whyNot(program, since) {
  if (!onPath(program)) return `${program} isn't installed`;
  const version = since && (await execute(program, ["--version"])).stdout.match(/\d+\.\d+/)[0];
  return since && version.localeCompare(String(since), "en", { numeric: true }) < 0 && `${program} is before ${since}`;
}

/** Builds a site from its source files, serves it, and returns its address. Without the theme, it skips the test. */
async function hosted(t, command, files) {
  const [[program, ...args], folder] = [command.split(" "), folderOf(t, files)];
  try {
    await execute(program, args, { cwd: folder });
  } catch (error) {
    if (/Unrecognised theme name|no theme named|no longer a hard dependency/.test(error.message))
      return t.skip("the theme isn't installed");
    throw error;
  }
  return (await serveFor(t, join(folder, "out"))).url;
}

for (const [name, { heading, command, since, files }] of Object.entries(recipes)) {
  test(`a demo runs, and can be typed in, in ${name}`, async (t) => {
    const reason = await whyNot(command.split(" ")[0], since);
    if (reason) return t.skip(reason);
    const site = await serveSite(t);
    // A theme may throw by itself, as Debian 12's Furo does.
    const page = await newPage(t, {}, ({ stack }) => stack.includes(site));
    const url = await hosted(t, command, files(blocksOf(heading, site)));
    if (!url) return;
    await page.goto(url);
    const demo = page.locator("genbayes-demo");
    await played(demo);

    // These tools search on s, f and /, and turn the page on n, p and the arrows.
    await demo.evaluate((element) => element.toggleAttribute("editable"));
    await editor(page).press("ControlOrMeta+Home");
    await page.keyboard.type("# spans / fits?\n");
    await page.keyboard.press("ArrowRight");
    await page.waitForFunction(() => window.results.at(-1)?.job.model.source?.startsWith("# spans / fits?\n"), null, {
      timeout: 10_000,
    });
    assert.equal(page.url(), url);
  });
}

test("the workbench's embed snippet can be pasted into MkDocs as it is", async (t) => {
  const reason = await whyNot("mkdocs");
  if (reason) return t.skip(reason);
  const { page } = await openWorkbench(t, firstExample, { permissions: ["clipboard-read", "clipboard-write"] });
  const { nu } = await summary(page);
  await button(page, "Share").click();
  await page.goto(await hosted(t, mkdocs.command, mkdocsSite("mkdocs", await copied(page, "Copy embed snippet"))));
  await played(page.locator("genbayes-demo"));
  assert.deepEqual((await summary(page)).nu, nu.slice(0, 5));
});
