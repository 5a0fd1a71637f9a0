// What a page downloads before its first fit.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { root } from "../build/files.js";
import { report } from "./lib/measure.js";

const gzipped = (file: string) => gzipSync(readFileSync(join(root, "build/site", file))).length / 1e6;

report("The engine and its API, gzipped", gzipped("genbayes.wasm") + gzipped("genbayes.js"), "MB", { atMost: 2.4 });
