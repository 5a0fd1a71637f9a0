import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));

/** Replaces a file in one step, so that a reader or another build never sees half of it. */
export function publish(path: string, contents: string | Uint8Array, mode = 0o644): void {
  if (existsSync(path) && readFileSync(path).equals(Buffer.from(contents))) return;
  mkdirSync(dirname(path), { recursive: true });
  const temporary = `${path}.${process.pid}.tmp`;
  writeFileSync(temporary, contents, { mode });
  renameSync(temporary, path);
}

/** Runs the go command for WebAssembly, and returns what it prints. */
export function goWasm(...args: string[]): string {
  const env = { ...process.env, GOOS: "js", GOARCH: "wasm" };
  const go = spawnSync("go", args, { cwd: root, env, encoding: "utf8" });
  if (go.status !== 0) throw new Error(`go ${args[0]} failed:\n${go.error?.message ?? go.stderr}`);
  return go.stdout.trim();
}

/** The JavaScript half of Go's runtime. It must come from the Go that built the module. */
export function wasmExecPath(): string {
  return join(goWasm("env", "GOROOT"), "lib/wasm/wasm_exec.js");
}
