// Runs the programs that the engine is timed beside, and the engine's own loss alone.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Job, Params } from "../../../js/src/job.js";
import { goWasm, root } from "../../build/files.js";
import { tighten } from "../../build/tighten/index.js";

export const peers = join(root, "tools/bench/peers");
const folder = join(root, "build/bench");
mkdirSync(folder, { recursive: true });

/** The path of a scratch file, which is written if there are contents. */
export function scratch(name: string, contents?: string): string {
  if (contents !== undefined) writeFileSync(join(folder, name), contents);
  return join(folder, name);
}

/** One value and gradient. `slope` is the gradient's last element. */
export interface Timing {
  seconds: number;
  value: number;
  slope: number;
}

function timing(program: string, args: string[]): Timing {
  const [seconds, value, slope] = execFileSync(program, args, { cwd: root, encoding: "utf8" }).split(" ").map(Number);
  return { seconds, value, slope };
}

/** The vectors and instructions that WebAssembly has on x86-64: 128 bits, and no fused multiply-add. */
const LIKE_WEBASSEMBLY = ["-mavx", "-mprefer-vector-width=128", "-ffp-contract=off"];

/** The widest vectors that the machine has, with fused multiply-add. */
export const FULL_WIDTH = ["-DFULL_WIDTH", "-march=native", "-ffp-contract=fast"];

/** Compiles a C peer, and returns what times it on a table. */
export function cPeer(name: string, flags = LIKE_WEBASSEMBLY): (table: string) => Timing {
  const program = scratch(name + flags[0]);
  execFileSync("cc", ["-O3", "-fno-math-errno", ...flags, "-o", program, join(peers, `${name}.c`), "-lm"]);
  return (table) => timing(program, [scratch("table.csv", table)]);
}

let stopwatch: string | undefined;

export function timeLoss(job: Job, params: Params, options: { portable?: boolean; reweight?: boolean } = {}): Timing {
  if (!stopwatch) {
    stopwatch = scratch("stopwatch.wasm");
    rmSync(stopwatch, { force: true });
    goWasm("build", "-o", stopwatch, "./wasm/internal/stopwatch");
    writeFileSync(stopwatch, tighten(readFileSync(stopwatch)));
  }
  const { text, ...data } = job.data;
  const order = scratch("order.json", JSON.stringify({ job: { ...job, data }, data: text, params, ...options }));
  return timing(process.execPath, ["--import", "tsx", "tools/build/run-wasm.ts", "--tightened", stopwatch, order]);
}

/** Times two programs in turn, and throws unless they computed the same thing. */
export function sideBySide(first: () => Timing, second: () => Timing, tolerance = 1e-9): [Timing, Timing][] {
  return Array.from({ length: 5 }, () => {
    const pair: [Timing, Timing] = [first(), second()];
    const differ = (key: keyof Timing, slack: number) => !(Math.abs(pair[0][key] - pair[1][key]) <= slack);
    const size = Math.abs(pair[0].value);
    if (differ("value", tolerance * size) || differ("slope", tolerance * (size + Math.abs(pair[0].slope)))) {
      throw new Error(`The two programs disagree: ${JSON.stringify(pair)}`);
    }
    return pair;
  });
}
