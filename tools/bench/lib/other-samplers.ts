// Runs nutpie, NumPyro and stanli, which are installed into build/peers.
import { execFileSync, spawn } from "node:child_process";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { root } from "../../build/files.js";
import { peers } from "./peers.js";

export const PEERS = ["nutpie", "numpyro", "stanli"] as const;

export interface Form {
  peer: (typeof PEERS)[number];
  /** Whether the metric is dense, or in nutpie low-rank, and not diagonal. */
  correlated: boolean;
}

export interface Marginal {
  mean: number;
  sd: number;
  essBulk: number;
}

export interface Run {
  seconds: number;
  summary: Marginal[];
}

export type Timed = Form & { compileSeconds: number; runs: Run[] };

export interface Order {
  program: string;
  settings: object;
  /** The path of a CSV file. */
  table: string;
  chains: number;
  centre: number[];
  forms: Form[];
}

export async function otherSamplers() {
  execFileSync("make", ["-s", "build/peers/installed.txt"], { cwd: root, stdio: "inherit" });
  const child = spawn(join(root, "build/peers/bin/python"), ["-B", "-W", "ignore", join(peers, "sample.py")], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  async function answer() {
    const { done, value } = await lines.next();
    if (done) throw new Error("The peers' process has ended.");
    return JSON.parse(value);
  }
  return {
    versions: (await answer()) as Record<string, string>,
    time(order: Order): Promise<Timed[]> {
      child.stdin.write(`${JSON.stringify(order)}\n`);
      return answer();
    },
    close: () => child.stdin.end(),
  };
}
