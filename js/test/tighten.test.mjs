// The build's rewriting of Go's module. `make test-wasm` and the pool's tests run rewritten code.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { root } from "../../tools/build/files.ts";
import { tighten } from "../../tools/build/tighten/index.ts";

const linked = readFileSync(join(root, "build/linked.wasm"));

async function initialMemory(bytes) {
  const module = await WebAssembly.compile(bytes);
  const imports = {};
  for (const { module: from, name } of WebAssembly.Module.imports(module)) {
    imports[from] = { ...imports[from], [name]: () => assert.fail("nothing is run") };
  }
  return Buffer.from((await WebAssembly.instantiate(module, imports)).exports.mem.buffer);
}

test("the engine starts with the very memory that Go linked", async () => {
  const engine = await initialMemory(readFileSync(join(root, "build/site/genbayes.wasm")));
  assert.ok(engine.equals(await initialMemory(linked)));
});

test("a module from an unknown Go is left as it is, with a warning", (t) => {
  const warn = t.mock.method(console, "warn", () => {});
  const future = Buffer.from(linked.toString("latin1").replaceAll(/go1\.\d\d/g, "go1.99"), "latin1");
  assert.equal(tighten(future), future);
  assert.match(warn.mock.calls[0].arguments[0], /built by go1\.99.*slower/);
});
