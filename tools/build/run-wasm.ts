// The program for `go test -exec`: runs a Go test binary with the same kernel machine as the engine has.
// Give --tightened before a program that has been rewritten already.
import fs from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import path from "node:path";
import { instantiateGo } from "../../js/src/worker/go.js";
import { wasmExecPath } from "./files.js";
import { tighten } from "./tighten/index.js";

Object.assign(globalThis, { fs, path });
createRequire(import.meta.url)(wasmExecPath());

const go = new Go();
const tightened = process.argv[2] === "--tightened";
go.argv = process.argv.slice(tightened ? 3 : 2);
// Go has room for only 8 kB of arguments and environment.
const wanted = Object.entries(process.env).filter(([name]) => /^(GO|GENBAYES|RAPID|PATH$|HOME$)/.test(name));
go.env = { TMPDIR: tmpdir(), ...Object.fromEntries(wanted) };
go.exit = process.exit;
process.on("beforeExit", () => {
  console.error("The Go program is waiting for something that can't happen.");
  process.exit(1);
});
// Tests run on code that is rewritten as the engine's is.
const linked = fs.readFileSync(go.argv[0]);
const program = tightened ? linked : tighten(linked, { debug: true });
await go.run(await instantiateGo(go, await WebAssembly.compile(new Uint8Array(program))));
