// Playwright drives only its own builds of Firefox and WebKit. Here a page reports to the test by itself instead.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, symlinkSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { onPath } from "../../tools/build/browser.ts";
import { built, folderOf, newPage, serveFor } from "./harness.mjs";

const patience = { timeout: 240_000 };

async function listen(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server.address().port;
}

/** Has `open` show the smoke page, and returns what the page reports. */
async function smoke(t, open) {
  const folder = folderOf(t, { "index.html": readFileSync(new URL("fixtures/smoke.html", import.meta.url)) });
  symlinkSync(built, join(folder, "site"));
  const inbox = createServer();
  t.after(() => inbox.close().closeAllConnections());
  const report = once(inbox, "request").then(async ([request, response]) =>
    json(request).finally(() => response.end()),
  );
  await open(`${(await serveFor(t, folder)).url}?report=${await listen(inbox)}`);
  return report;
}

/** Starts a program in a process group of its own, and returns what ends the group. */
function start(command, args) {
  const child = spawn(command, args, { stdio: "ignore", detached: true });
  return async () => {
    if (child.exitCode === null) await Promise.all([once(child, "exit"), process.kill(-child.pid)]);
  };
}

async function expectSameAsChromium(t, open) {
  const page = await newPage(t);
  const expected = await smoke(t, (url) => page.goto(url));
  assert.equal(expected.error, undefined);
  assert.deepEqual(
    expected.fits.map(({ kernel }) => kernel),
    ["simd", "simd", "simd"],
  );
  await page.goto("about:blank");
  const stops = [];
  // Registered before the browser's profile is made, so that the browser ends before the profile is removed.
  t.after(() => Promise.all(stops.map((stop) => stop())));
  assert.deepEqual(await smoke(t, (url) => open(url, (command, args) => stops.push(start(command, args)))), expected);
}

const firefox = onPath("firefox-esr", "firefox");

test("Firefox gives the same draws as Chromium", { ...patience, skip: !firefox && "Firefox isn't installed" }, (t) =>
  expectSameAsChromium(t, (url, launch) => {
    // Without these, a new profile calls home.
    const off = [
      "network.captive-portal-service.enabled",
      "network.connectivity-service.enabled",
      "datareporting.policy.dataSubmissionEnabled",
      "app.normandy.enabled",
    ];
    const preferences = [...off.map((name) => [name, false]), ["network.dns.disabled", true]];
    const lines = preferences.map(([name, value]) => `user_pref("${name}", ${value});`);
    launch(firefox, ["--headless", "--no-remote", "--profile", folderOf(t, { "user.js": lines.join("\n") }), url]);
  }),
);

const webkit = onPath("WebKitWebDriver") && onPath("xvfb-run");

test(
  "WebKit gives the same draws as Chromium",
  { ...patience, skip: !webkit && "WebKitWebDriver and xvfb-run aren't both installed" },
  (t) =>
    expectSameAsChromium(t, async (url, launch) => {
      const probe = createServer();
      const port = await listen(probe);
      await once(probe.close(), "close");
      launch("xvfb-run", ["--auto-servernum", "WebKitWebDriver", `--port=${port}`]);
      const driver = `http://127.0.0.1:${port}`;
      while (!(await fetch(`${driver}/status`, { signal: t.signal }).catch(() => t.signal.throwIfAborted())))
        await sleep(100);
      const post = async (path, body) =>
        (await (await fetch(driver + path, { method: "POST", body: JSON.stringify(body) })).json()).value;
      const session = await post("/session", { capabilities: {} });
      assert.ok(session.sessionId, session.message);
      await post(`/session/${session.sessionId}/url`, { url });
    }),
);
