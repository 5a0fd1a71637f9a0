import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { root } from "../../tools/build/files.ts";
import { built, newPage, serveFor, serveSite, tab } from "./harness.mjs";

test("the search finds a section with the server stopped", async (t) => {
  const [server, page] = [await serveFor(t, built), await newPage(t, { serviceWorkers: "allow" })];
  await page.goto(`${server.url}manual/`);
  await page.locator("html[data-offline=ready]").waitFor();
  await server.close();

  const box = page.getByRole("searchbox");
  await box.fill("qqqqqq");
  await page.getByText("Sections that match: none").waitFor();
  await box.fill("tree-dept");
  await page.locator(".manual-search li").first().waitFor();
  await box.press("Enter");
  await page.waitForURL(/messages\.html#tree-depth$/);
  await page.locator("h3:target").waitFor();
});

test("every section that the search offers exists", () => {
  const read = (file) => readFileSync(join(built, "manual", file), "utf8");
  const addresses = JSON.parse(read("search.json")).map(({ id }) => id.split("#"));
  assert.ok(addresses.length > 100);
  assert.deepEqual(
    addresses.filter(([file, anchor]) => !read(file).includes(`id="${anchor}"`)),
    [],
  );
});

test("every link of the site leads to a page and an anchor that exist", () => {
  const read = (path) => readFileSync(path, "utf8");
  const manual = readdirSync(join(built, "manual")).filter((file) => file.endsWith(".html"));
  const broken = ["index.html", "gallery.html", ...manual.map((file) => `manual/${file}`)].flatMap((path) =>
    Array.from(
      read(join(built, path)).matchAll(/<(?:a|img) [^>]*?(?:href|src)="(?!https:)([^"]*)"/g),
      (match) => match[1],
    ).flatMap((href) => {
      const url = new URL(href, pathToFileURL(join(built, path)));
      const file = fileURLToPath(url) + (url.pathname.endsWith("/") ? "index.html" : "");
      const found =
        existsSync(file) && (!url.hash || read(file).includes(`id="${decodeURIComponent(url.hash.slice(1))}"`));
      return found ? [] : `${path}: ${href}`;
    }),
  );
  assert.deepEqual(broken, []);
});

test("one choice of language holds for every group of tabs and every page", async (t) => {
  const [site, page] = [await serveSite(t), await newPage(t)];
  await page.goto(`${site}manual/outliers.html`);
  await tab(page, "Page").first().press("ArrowRight");
  assert.equal(await page.getByRole("tabpanel", { name: "Python" }).count(), 3);
  assert.equal(await page.getByRole("tabpanel").count(), 3);
  await page.goto(`${site}manual/counts.html`);
  assert.match(await page.getByRole("tabpanel").first().textContent(), /import genbayes as gb/);
});

test("equations are typeset, and no page is wider than a phone", async (t) => {
  const [site, page] = [await serveSite(t), await newPage(t, { viewport: { width: 360, height: 200 } })];
  await page.goto(`${site}manual/ideas.html`);
  assert.ok((await page.locator(".equation math mfrac").count()) > 0);
  for (const file of readdirSync(join(built, "manual")).filter((name) => name.endsWith(".html"))) {
    await page.goto(`${site}manual/${file}`);
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), file);
  }
});

test("the page about the papers names source files that exist", () => {
  const text = readFileSync(join(root, "docs/papers.md"), "utf8");
  const files = readdirSync(join(root, "internal"), { recursive: true });
  const named = Array.from(text.matchAll(/`([\w/-]+(?:\.go|\.gb|\/))`/g), ([, name]) => name.replace(/\/$/, ""));
  assert.ok(named.length > 20);
  assert.deepEqual(
    named.filter((name) => !files.includes(name) && !files.includes(`model/builtin/${name}`)),
    [],
  );
});
