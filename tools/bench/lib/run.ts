// Runs each file of tools/bench in a process of its own, one after another.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { root } from "../../build/files.js";
import { hasReference } from "./cases.js";

const { values, positionals } = parseArgs({ allowPositionals: true, options: { slow: { type: "boolean" } } });
const folder = join(root, "tools/bench");
const sections = readdirSync(folder).flatMap((file) => (file.endsWith(".ts") ? [file.slice(0, -3)] : []));
const only = positionals.flatMap((names) => names.split(","));
const unknown = only.filter((name) => !sections.includes(name));
if (unknown.length > 0) {
  console.error(`There is no section ${unknown.join(", ")}. The sections are: ${sections.join(", ")}.`);
  process.exit(2);
}

console.log(`${cpus().length} × ${cpus()[0]?.model}, Node ${process.version}`);
if (!hasReference)
  console.log("No reference cases (GENBAYES_REFERENCE): the tables are simulated, in the same shapes.");
for (const name of only.length > 0 ? only : sections) {
  console.log(`\n## ${name}`);
  const args = [...process.execArgv, join(folder, `${name}.ts`), ...(values.slow ? ["--slow"] : [])];
  if (spawnSync(process.execPath, args, { cwd: root, stdio: "inherit" }).status !== 0) process.exitCode = 1;
}
