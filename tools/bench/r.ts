// The R package beside one Node worker. It is installed into build/r.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { root } from "../build/files.js";
import { peers } from "./lib/peers.js";
import { secondFits } from "./lib/second-fit.js";

execFileSync("make", ["-s", "-o", "build", "install-r"], { cwd: root, stdio: "pipe" });
const rscript = ["-c", '. "$0" && exec Rscript "$@"', join(root, "build/r/env")];
const versions = 'cat(R.version.string, "with V8", V8::engine_info()$version)';
console.log(`${execFileSync("sh", [...rscript, "-e", versions])}; Node's V8 is ${process.versions.v8}`);

await secondFits({
  language: "R",
  command: (job, _, path) => ["sh", ...rscript, join(peers, "second_fit.R"), JSON.stringify(job), path],
  workers: 1,
  atMost: 1.5,
});
