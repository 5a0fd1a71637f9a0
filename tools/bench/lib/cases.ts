import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Job } from "../../../js/src/job.js";
import { root } from "../../build/files.js";

/** The reference cases and their data aren't in the repository. GENBAYES_REFERENCE names their folder. */
export const reference = resolve(root, process.env.GENBAYES_REFERENCE ?? "../shared");
const folder = join(reference, "cases");

/** Ends a section that can't run without the reference cases. */
export function requireCases(): void {
  if (existsSync(folder)) return;
  console.log("Skipped: set GENBAYES_REFERENCE to the folder of the reference cases.");
  process.exit(0);
}

export function caseNames(pattern: RegExp): string[] {
  requireCases();
  const names = readdirSync(folder).flatMap((file) => (file.endsWith(".json") ? [file.slice(0, -5)] : []));
  return names.filter((name) => pattern.test(name));
}

/** A reference case's job, with its model and data inside it. */
export function caseJob(name: string): Job {
  requireCases();
  const read = (path: string) => readFileSync(resolve(folder, path), "utf8");
  const { job } = JSON.parse(read(`${name}.json`));
  const { path, ...data } = job.data;
  return { ...job, model: { source: read(job.model.path) }, data: { ...data, text: read(path) } };
}
