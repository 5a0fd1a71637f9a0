import { existsSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { Job } from "../../../js/src/job.js";
import { root } from "../../build/files.js";
import { STAND_INS, simulatedTable } from "./simulated.js";

/** The reference cases and their data aren't in the repository. GENBAYES_REFERENCE names their folder. */
const folder = resolve(root, process.env.GENBAYES_REFERENCE ?? "../shared", "cases");
const read = (path: string) => readFileSync(resolve(folder, path), "utf8");

/** Without the reference cases, the benchmarks run on simulated tables. */
export const hasReference = existsSync(folder);

export const caseNames = (pattern: RegExp): string[] => Object.keys(STAND_INS).filter((name) => pattern.test(name));

export const tableText = (name: string): string => (hasReference ? read(`../data/${name}.csv`) : simulatedTable(name));

/** A case's bands: for each scalar, the range of each figure. It needs the reference cases. */
export const caseBands = (name: string): Record<string, Record<string, [number, number]>> =>
  JSON.parse(read(`${name}.json`)).expect.bands;

function standIn(name: string): Job {
  const { model, table, data, loss, learningRate = 1 } = STAND_INS[name];
  const source = readFileSync(join(root, `internal/model/builtin/${model}.gb`), "utf8");
  return { model: { source }, data: { ...data, text: simulatedTable(table) }, loss, learningRate, seed: 1 };
}

/** A case's job, with its model and data inside it. */
export function caseJob(name: string): Job {
  if (!hasReference) return standIn(name);
  const { job } = JSON.parse(read(`${name}.json`));
  const { path, ...data } = job.data;
  const beside = (file: string) => read(join(dirname(name), file));
  return { ...job, model: { source: beside(job.model.path) }, data: { ...data, text: beside(path) } };
}

/** The job as zig-zag takes it, with 2 simulations. */
export function byZigzag(job: Job): Job {
  return { ...job, loss: { ...job.loss, simulations: 2 }, sampler: { kind: "zigzag" } };
}
