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

const fenced = /^(`{3,})\w+\n(.*?)^\1$/gms;
const sections = Object.fromEntries(
  embeddingGuide
    .split(/^#{1,3} (?=[A-Z])/m)
    .map((section) => [section.split("\n")[0], Array.from(section.matchAll(fenced), (match) => match[2])]),
);

/** The code blocks under one of the guide's headings. */
const blocksOf = (heading, site) =>
  sections[heading].map((block) => block.replaceAll("https://example.org/genbayes/", site));

test("the guide has no code but what is run here, and the policies that the harness serves", () => {
  const counts = Object.entries(sections).flatMap(([heading, { length }]) => (length ? `${heading}: ${length}` : []));
  assert.deepEqual(counts, [
    "Embedding and hosting: 1",
    "The element: 2",
    "The iframe: 1",
    "MkDocs: 2",
    "Sphinx: 3",
    "Quarto: 1",
    "Content security policy: 2",
  ]);
});

test("the two lines, the element with its listener, and the iframe run in plain HTML", async (t) => {
  const [site, page] = [await serveSite(t), await newPage(t)];
  const [[twoLines], [element, listener], [iframe]] = ["Embedding and hosting", "The element", "The iframe"].map(
    (heading) => blocksOf(heading, site),
  );
  const html = `<!doctype html><script>${listener}</script>${twoLines}${element}${iframe}`;
  let tables = 0;
  page.on("console", (message) => message.type() === "table" && tables++);
  await page.goto((await serveFor(t, folderOf(t, { "index.html": html }))).url);
  for (const demo of await page.locator("genbayes-demo").all()) await played(demo);
  await page.getByRole("slider", { name: "scale", exact: true }).waitFor();
  await page.locator("iframe").scrollIntoViewIfNeeded();
  await played(page.frameLocator("iframe").locator("genbayes-demo"));
  assert.equal(tables, 2);
});

const mkdocsSite = (theme, page, settings = "") => ({
  "mkdocs.yml": `site_name: Host\ntheme: { name: ${theme}, font: false, highlightjs: false }\n${settings}`,
  "docs/index.md": `# First\n\n${page}`,
  "docs/next.md": "# Next\n",
});

const sphinxSite = (theme, [settings, page, styles]) => ({
  "static/demos.css": styles,
  "conf.py": `html_theme = "${theme}"\nhtml_static_path = ["static"]\nhtml_css_files = ["demos.css"]\nhtml_theme_options = {"navigation_with_keys": True}\n${settings}`,
  "index.rst": `First\n=====\n\n${page}\n.. toctree::\n\n   next\n`,
  "next.rst": "Next\n====\n",
});

const mkdocs = { heading: "MkDocs", command: "mkdocs build --site-dir out" };
const sphinx = { heading: "Sphinx", command: "sphinx-build . out" };
const quarto = { heading: "Quarto", command: "quarto render" };
const quartoProject = (type) => `project: { type: ${type}, output-dir: out }\n`;

async function followsThemeSwitch(page, demo) {
  for (const theme of ["dark", "light"]) {
    await page.evaluate((theme) => document.body.setAttribute("data-theme", theme), theme);
    assert.equal(await demo.locator(".demo").evaluate((inner) => getComputedStyle(inner).colorScheme), theme);
  }
}

const recipes = {
  MkDocs: { ...mkdocs, files: ([page]) => mkdocsSite("mkdocs", page) },
  "MkDocs Material": { ...mkdocs, files: ([page]) => mkdocsSite("material", page) },
  "MkDocs, from its settings": {
    ...mkdocs,
    since: 1.5,
    files: ([page, settings]) => mkdocsSite("mkdocs", page.replace(/<script.*\n/, ""), settings),
  },
  "Sphinx Alabaster": { ...sphinx, files: (blocks) => sphinxSite("alabaster", blocks) },
  "Sphinx Furo": { ...sphinx, files: (blocks) => sphinxSite("furo", blocks), alsoCheck: followsThemeSwitch },
  "Sphinx Read the Docs": { ...sphinx, files: (blocks) => sphinxSite("sphinx_rtd_theme", blocks) },
  "a Quarto website": {
    ...quarto,
    files: ([page]) => ({ "_quarto.yml": quartoProject("website"), "index.qmd": page }),
  },
  "a self-contained Quarto page": {
    ...quarto,
    files: ([page]) => ({ "_quarto.yml": `${quartoProject("default")}embed-resources: true\n`, "index.qmd": page }),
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

for (const [name, { heading, command, since, files, alsoCheck }] of Object.entries(recipes)) {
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
    await alsoCheck?.(page, demo);

    // These tools search on s, f and /, and turn the page on n, p and the arrows.
    await demo.evaluate((element) => element.toggleAttribute("editable"));
    await editor(page).press("ControlOrMeta+Home");
    await page.keyboard.type("# spans / fits?\n");
    await page.keyboard.press("ArrowRight");
    await page.waitForFunction(() => window.results.at(-1)?.job.model.source?.startsWith("# spans / fits?\n"));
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
