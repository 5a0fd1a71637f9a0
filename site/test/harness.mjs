import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { after } from "node:test";
import { gzipSync } from "node:zlib";
import { serve } from "../../js/src/cli/serve.ts";
import { findLightChromium, launchChromium } from "../../tools/build/browser.ts";
import { root } from "../../tools/build/files.ts";

export const built = join(root, "build/site");

export const embeddingGuide = readFileSync(join(root, "docs/embedding.md"), "utf8");

/** The policies that the docs give, read from the docs, so that the tests hold them to their word. */
export const [sitePolicy, hostPolicy] = Array.from(
  embeddingGuide.matchAll(/^Content-Security-Policy: (.+)$/gm),
  (match) => match[1],
);

export const browser = await launchChromium(findLightChromium());
after(() => browser.close());

/** Serves a folder as a static host would. */
export async function serveFor(t, folder, policy) {
  const headers = () => (policy ? { "content-security-policy": policy } : {});
  const server = await serve(folder, { offline: true, headers });
  t.after(() => server.close());
  return server;
}

/** Serves the site under a subpath and the strict policy, and returns its address. */
export async function serveSite(t, policy = sitePolicy) {
  return `${(await serveFor(t, dirname(built), policy)).url}site/`;
}

/** A temporary folder that holds the given files. */
export function folderOf(t, files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "genbayes-site-"));
  t.after(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  for (const [path, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), contents);
  }
  return folder;
}

/**
 * A page in a fresh profile. The test fails if any page of the profile throws or breaks its content security policy.
 * `page.requests` lists the addresses that it asks for. Where others' scripts run too, `isOurs` picks the errors that count.
 */
export async function newPage(t, options = {}, isOurs = () => true) {
  const context = await browser.newContext({
    viewport: { width: 1280, height: 900 },
    serviceWorkers: "block",
    ...options,
  });
  context.setDefaultTimeout(120_000);
  const [faults, requests] = [[], []];
  context.on("weberror", (event) => isOurs(event.error()) && faults.push(event.error().stack || event.error().message));
  context.on("console", (message) => /Content Security Policy/i.test(message.text()) && faults.push(message.text()));
  context.on("request", (request) => request.url().startsWith("http") && requests.push(request.url()));
  await context.addInitScript(() => {
    window.results = [];
    document.addEventListener("genbayes-result", (event) => window.results.push(event.detail));
  });
  t.after(async () => {
    await context.close();
    // A hook that throws skips the hooks after it, which close the servers. So this one goes last.
    t.after(() => assert.deepEqual(faults, []));
  });
  return Object.assign(await context.newPage(), { requests });
}

export const button = (page, name) => page.getByRole("button", { name, exact: true });
export const tab = (page, name) => page.getByRole("tab", { name, exact: true });
export const select = (page, name) => page.getByRole("combobox", { name, exact: true });
export const editor = (page) => page.getByRole("textbox", { name: "Model source" });

/** Waits for the workbench's fit to end, and fails with its error if it has one. */
export async function finished(page) {
  await page
    .locator(".run-bar", { hasText: /Finished|failed/ })
    .or(page.locator(".notices .error"))
    .first()
    .waitFor();
  assert.deepEqual(await page.locator(".results > .error, .notices .error").allTextContents(), []);
}

export async function run(page) {
  await button(page, "Run").click();
  await finished(page);
}

export const firstExample = "#example=com-poisson";

export async function openWorkbench(t, fragment = firstExample, options = {}) {
  const [page, site] = [await newPage(t, options), await serveSite(t)];
  await page.goto(site + fragment);
  await finished(page);
  return { page, site };
}

/** The summary table as text: label → cells. */
export async function summary(page) {
  const rows = page.getByRole("group", { name: "Posterior summary" }).locator("tbody tr");
  await rows.first().waitFor();
  const cells = await rows.evaluateAll((all) =>
    all.map((row) => Array.from(row.cells, (cell) => cell.textContent.trim())),
  );
  return Object.fromEntries(cells.map(([label, ...rest]) => [label, rest]));
}

export async function dropFile(page, name, text) {
  const dataTransfer = await page.evaluateHandle(
    ([name, text]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], name));
      return transfer;
    },
    [name, text],
  );
  await page.dispatchEvent("body", "drop", { dataTransfer });
}

export async function downloaded(page, control) {
  const [download] = await Promise.all([page.waitForEvent("download"), control.click()]);
  return readFileSync(await download.path());
}

export async function copied(page, name) {
  await button(page, name).click();
  await page.getByText("Copied.").waitFor();
  return page.evaluate(() => navigator.clipboard.readText());
}

/** A link's fragment, made as the docs describe it and not by the page's own code. */
export const fragmentOf = (job) => `#job=1.${gzipSync(JSON.stringify(job)).toString("base64url")}`;

/** Scrolls to a demo, waits until it has played, and fails with its error if it has one. */
export async function played(demo) {
  await demo.scrollIntoViewIfNeeded();
  await demo.locator('.demo[aria-busy="false"]').waitFor({ timeout: 180_000 });
  assert.deepEqual(await demo.locator(".error").allTextContents(), []);
  await demo.locator(".drawing svg").first().waitFor();
}

/** Five counts under a gamma(2, 0.1) prior, whose posterior is gamma(22, 5.1). */
export const countsJob = {
  model: "poisson",
  data: { text: "n\n3\n5\n2\n6\n4\n" },
  loss: { kind: "likelihood" },
  learningRate: 1,
};

/** Yes/no answers in which only the first two columns go together. */
export function answersCsv(header, rows = 300) {
  let state = 1;
  const chance = (p) => {
    state = (state * 48271) % 2147483647;
    return Number(state / 2147483647 < p);
  };
  const row = () => {
    const first = chance(0.5);
    return [first, chance(first ? 0.85 : 0.15), ...header.slice(2).map(() => chance(0.5))];
  };
  const quoted = header.map((name) => `"${name.replaceAll('"', '""')}"`);
  return [quoted, ...Array.from({ length: rows }, row)].join("\n");
}

/** Replaces the model as a reader would, by selecting all of it and typing. */
export async function typeModel(page, source) {
  await editor(page).press("ControlOrMeta+a");
  await page.keyboard.insertText(source);
}
