import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { test } from "node:test";
import { serve } from "../../js/src/cli/serve.ts";
import { launchChromium } from "../../tools/build/browser.ts";
import { root } from "../../tools/build/files.ts";
import { buildMark } from "../builder/layout.ts";
import { seal } from "../builder/offline.ts";
import {
  built,
  button,
  finished,
  firstExample,
  folderOf,
  newPage,
  played,
  run,
  select,
  serveFor,
  serveSite,
  sitePolicy,
} from "./harness.mjs";

const paths = readdirSync(built, { recursive: true, withFileTypes: true })
  .filter((entry) => entry.isFile())
  .map((entry) => relative(built, join(entry.parentPath ?? entry.path, entry.name)));
const kept = (page) => page.locator("html[data-offline=ready]").waitFor();

async function visit(t) {
  const folder = folderOf(t, Object.fromEntries(paths.map((path) => [`a/b/${path}`, readFileSync(join(built, path))])));
  const [server, page] = [await serveFor(t, folder, sitePolicy), await newPage(t, { serviceWorkers: "allow" })];
  const site = `${server.url}a/b/`;
  await page.goto(site + firstExample);
  await finished(page);
  await kept(page);
  return { server, page, site, folder: join(folder, "a/b") };
}

/** The site as a later build would leave it, with a mark in the engine's script. */
function nextBuild() {
  const files = new Map(
    paths.filter((path) => path !== "service-worker.js").map((path) => [path, readFileSync(join(built, path))]),
  );
  for (const [path, contents] of files) {
    if (path.endsWith(".html"))
      files.set(path, String(contents).replace(/data-build="\w+"/, `data-build="${buildMark}"`));
  }
  return seal(files.set("genbayes.js", `${files.get("genbayes.js")};globalThis.newEngine = true;`));
}

/** Has the browser look for an update, and returns the state that the new worker ends in. */
function update(page) {
  return page.evaluate(async () => {
    const registration = await navigator.serviceWorker.getRegistration();
    await registration.update();
    const worker = registration.installing ?? registration.waiting;
    while (worker?.state === "installing") await new Promise((wake) => setTimeout(wake, 20));
    return worker?.state ?? "redundant";
  });
}

test("the site can be installed as an app", async (t) => {
  // Only the whole browser judges that.
  const browser = await launchChromium();
  t.after(() => browser.close());
  const page = await browser.newPage();
  await page.goto(await serveSite(t));
  await kept(page);
  const devtools = await page.context().newCDPSession(page);
  const { installabilityErrors } = await devtools.send("Page.getInstallabilityErrors");
  assert.deepEqual(
    installabilityErrors.filter(({ errorId }) => errorId !== "in-incognito"),
    [],
  );
});

test("after one visit, everything works with the server stopped", async (t) => {
  const { server, page, site } = await visit(t);
  await server.close();
  await assert.rejects(fetch(site));

  await page.reload();
  await finished(page);
  await select(page, "Loss").selectOption("likelihood");
  await run(page);
  await page.getByRole("link", { name: "Manual" }).click();
  await page.getByRole("link", { name: "Embedding and hosting" }).click();
  await played(page.locator("genbayes-demo").first());
  await page.goto(`${site}gallery.html#phone-calls`);
  await played(page.locator("[example=phone-calls]"));

  const missing = await page.evaluate(
    async (urls) =>
      (
        await Promise.all(
          urls.map((url) =>
            fetch(url).then(
              (response) => (response.ok ? [] : url),
              () => url,
            ),
          ),
        )
      ).flat(),
    paths.filter((path) => path !== "service-worker.js").map((path) => site + path),
  );
  assert.deepEqual(missing, []);
});

test("an update never mixes old and new files", async (t) => {
  const { page, site, folder } = await visit(t);
  const versions = (tab) => tab.evaluate(() => [document.documentElement.dataset.build, globalThis.newEngine === true]);
  const [oldBuild] = await versions(page);
  const files = await nextBuild();
  const upload = (wanted) => {
    for (const [path, contents] of files) if (wanted(path)) writeFileSync(join(folder, path), contents);
  };
  const reloaded = async () => {
    await page.reload();
    await finished(page);
    return versions(page);
  };

  upload((path) => path !== "genbayes.js");
  assert.equal(await update(page), "redundant", "a half-uploaded build is refused");
  assert.deepEqual(await reloaded(), [oldBuild, false]);

  upload(() => true);
  // The browser's own check, begun by the reload, may still be failing on the half-uploaded files.
  if ((await update(page)) !== "installed") assert.equal(await update(page), "installed");
  assert.deepEqual(await reloaded(), [oldBuild, false]);

  const second = await page.context().newPage();
  await second.goto(site + firstExample);
  await finished(second);
  await Promise.all([page.waitForEvent("load"), second.waitForEvent("load"), button(page, "Reload").click()]);
  for (const tab of [page, second]) {
    await finished(tab);
    const [build, newEngine] = await versions(tab);
    assert.ok(build !== oldBuild && newEngine);
  }
});

/** Runs `genbayes serve`, and returns its address and what stops it. */
async function command(t, port) {
  const child = spawn(process.execPath, [join(root, "dist/cli.js"), "serve", "--port", port]);
  t.after(() => child.kill());
  const [url] = String(await once(child.stdout, "data")).match(/http:\S+/);
  return { url, stop: () => Promise.all([once(child, "exit"), child.kill()]) };
}

async function nothingIsKept(page) {
  const count = async () => (await navigator.serviceWorker.getRegistrations()).length + (await caches.keys()).length;
  for (let tries = 0; tries < 200; tries++) {
    // The page may be reloading.
    if ((await page.evaluate(count).catch(() => 1)) === 0) return;
    await page.waitForTimeout(100);
  }
  assert.fail("a service worker or its cache is still there");
}

async function nextProgramIsSeen(t, page, url) {
  const next = await serve(folderOf(t, { "index.html": "<title>Next</title>" }), { port: Number(new URL(url).port) });
  t.after(() => next.close());
  await page.goto(url);
  assert.equal(await page.title(), "Next");
}

test("once genbayes serve has stopped, the next program on its port is seen", async (t) => {
  const [page, { url, stop }] = [await newPage(t, { serviceWorkers: "allow" }), await command(t, "0")];
  await Promise.all([page.context().waitForEvent("serviceworker"), page.goto(url + firstExample)]);
  await finished(page);
  await nothingIsKept(page);
  assert.ok(await page.locator("#update").isHidden());
  await stop();
  await nextProgramIsSeen(t, page, url);
});

test("genbayes serve clears an offline copy that holds its port, and keeps the saved work", async (t) => {
  const [page, earlier] = [await newPage(t, { serviceWorkers: "allow" }), await serveFor(t, built)];
  await page.goto(earlier.url + firstExample);
  await finished(page);
  await select(page, "Loss").selectOption("likelihood");
  await run(page);
  await kept(page);
  await earlier.close();

  const { url, stop } = await command(t, new URL(earlier.url).port);
  await page.goto(url);
  await nothingIsKept(page);
  await page.waitForFunction(() => !navigator.serviceWorker.controller);
  assert.equal(await select(page, "Loss").inputValue(), "likelihood");
  await stop();
  await nextProgramIsSeen(t, page, url);
});
