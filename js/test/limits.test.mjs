// Each refusal runs in a process of its own, under a cap on time and on WebAssembly's memory.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { REFUSALS } from "./refusals.mjs";

const script = fileURLToPath(new URL("refusals.mjs", import.meta.url));
const PAGES_PER_MB = 16;

for (const [name, { says, megabytes = 128 }] of Object.entries(REFUSALS)) {
  test(`${name}: refused within ${megabytes} MB`, () => {
    const caps = [`--wasm-max-mem-pages=${megabytes * PAGES_PER_MB}`, "--max-old-space-size=512"];
    const output = execFileSync(process.execPath, [...caps, script, name], { encoding: "utf8", timeout: 60_000 });
    const { code, message, worksOn } = JSON.parse(output);
    assert.equal(code, "limit", message);
    assert.match(message, says);
    assert.ok(worksOn);
  });
}
