import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { root } from "../../tools/build/files.ts";

const read = (path) => readFileSync(join(root, path), "utf8");
const matches = (text, pattern) => Array.from(text.matchAll(pattern), (match) => match[1]);

function sources(folder, ending) {
  const files = readdirSync(join(root, folder), { recursive: true });
  return files.filter((file) => file.endsWith(ending) && !file.endsWith("_test.go")).map((f) => read(join(folder, f)));
}

/** A Go code is a string or a named constant, as the first argument of a call that makes a message. */
function goCodes() {
  const text = ["internal", "core", "wasm"].flatMap((folder) => sources(folder, ".go")).join("\n");
  const named = matches(text, /(?:fault\.(?:Warn|New)|\.warn)\(\s*(?:fault\.|calibrate\.)?([A-Z]\w*),/g);
  const valuesOf = (name) => {
    const values = matches(text, new RegExp(`^(?:const |\\t)${name} += "([a-z-]+)"`, "gm"));
    assert.ok(values.length > 0, `The constant ${name} wasn't found.`);
    return values;
  };
  return [
    ...matches(text, /(?:fault\.(?:Warn|New)|\.warn)\(\s*"([a-z-]+)"/g),
    ...matches(read("internal/fault/fault.go"), /^\t[A-Z]\w* += "([a-z-]+)"/gm),
    ...[...new Set(named)].flatMap(valuesOf),
  ];
}

function hostCodes() {
  const text = [...sources("js/src", ".ts"), ...sources("python/src", ".py"), ...sources("r/R", ".R")].join("\n");
  return matches(text, /(?:GenbayesError\(\s*|\bcode: |\bfail\(\s*)"([a-z-]+)"/g);
}

test("the manual has one entry for each code of an error or a warning, and no others", () => {
  const codes = new Set([...goCodes(), ...hostCodes()]);
  const entries = matches(read("docs/messages.md"), /^### `(.+)`\n\n\S/gm);
  assert.deepEqual(entries.sort(), [...codes].sort());
});
