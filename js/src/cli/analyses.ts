// The commands that follow a fit: predict, effects, compare and centrality.
import { statSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { type Job, parseResult, type Result } from "../node.js";
import { centralityText, comparisonText, effectsCsv, predictionsCsv } from "./answers.js";
import { UsageError } from "./help.js";
import { assembleJob, decode, isFormula, read } from "./job-file.js";
import { JOB_ARGUMENTS, RUN_ARGUMENTS, run, runSettings, say, text, wholeNumber } from "./run.js";

function print<T>(answer: T, asJson: boolean | undefined, asText: (answer: T) => string): void {
  process.stdout.write(asJson ? `${JSON.stringify(answer)}\n` : asText(answer));
}

async function readResult(path: string): Promise<Result> {
  const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
  return parseResult(decode(await read(isFolder ? join(path, "result.json") : path, "result")));
}

function oneResult(command: string, positionals: string[]): Promise<Result> {
  if (positionals.length !== 1) throw new UsageError(`${command} takes one result, as \`fit --out\` wrote it.`);
  return readResult(positionals[0]);
}

export async function predict(args: string[]): Promise<void> {
  const options = { ...RUN_ARGUMENTS, kind: text, data: text };
  const { values, positionals } = parseArgs({ args, allowPositionals: true, options });
  const { kind = "mean", data: file = positionals.splice(1, 1)[0] } = values;
  if (kind !== "mean" && kind !== "response") throw new UsageError("--kind takes mean or response.");
  if (file === "-" && positionals[0] === "-") {
    throw new UsageError("The result and the data can't both be standard input.");
  }
  const settings = runSettings(values);
  const result = await oneResult("predict", positionals);
  const data = file === undefined ? undefined : { bytes: await read(file, "data") };
  const rows = await run(settings, { data: file }, (engine, call) => engine.predict(result, data, { ...call, kind }));
  print(rows, values.json, predictionsCsv);
}

export async function effects(args: string[]): Promise<void> {
  const options = { ...RUN_ARGUMENTS, points: text };
  const { values, positionals } = parseArgs({ args, allowPositionals: true, options });
  const [settings, points] = [runSettings(values), wholeNumber("points", values.points)];
  const result = await oneResult("effects", positionals);
  const found = await run(settings, {}, (engine, call) => engine.effects(result, { ...call, points }));
  const held = Object.entries(Object.assign({}, ...found.map((effect) => effect.held)));
  if (held.length > 0)
    say(`Note: The other predictors are held at: ${held.map((pair) => pair.join(" = ")).join(", ")}.`);
  print(found, values.json, effectsCsv);
}

export async function centrality(args: string[]): Promise<void> {
  const options = { ...RUN_ARGUMENTS, network: text, community: { ...text, multiple: true } as const };
  const { values, positionals } = parseArgs({ args, allowPositionals: true, options });
  const [settings, { network }] = [runSettings(values), values];
  const communities = values.community && readCommunities(values.community);
  const result = await oneResult("centrality", positionals);
  const nodes = await run(settings, {}, (engine, call) => engine.centrality(result, { ...call, communities, network }));
  print(nodes, values.json, centralityText);
}

function readCommunities(settings: string[]): Record<string, string[]> {
  const communities = new Map<string, string[]>();
  for (const setting of settings) {
    const [, name, nodes] = /^([^=]+)=(.+)$/s.exec(setting) ?? [];
    if (!name) throw new UsageError(`--community takes NAME=NODE,NODE, not "${setting}".`);
    communities.set(name, [...(communities.get(name) ?? []), ...nodes.split(",").map((node) => node.trim())]);
  }
  return Object.fromEntries(communities);
}

const isJobFile = (argument: string) => argument.endsWith(".json") && !isFormula(argument);

/** The last argument may be the table, as it is after a formula in `fit`. */
const isTable = (argument = "") => /\.\w+$/.test(argument) && !isFormula(argument) && !/\.(json|gb)$/.test(argument);

export async function compare(args: string[]): Promise<void> {
  const options = { ...JOB_ARGUMENTS, ...RUN_ARGUMENTS, folds: text };
  const { values, positionals } = parseArgs({ args, allowPositionals: true, options });
  if (values.data === undefined && isTable(positionals.at(-1))) values.data = positionals.pop();
  if (positionals.length < 2) throw new UsageError("compare needs two or more formulas, models or job files.");
  if (values.data === undefined && !positionals.every(isJobFile)) {
    throw new UsageError("A formula or a model needs a table. Give it as --data FILE.");
  }
  if (values.data === "-") throw new UsageError("compare reads its table once for each job, so it needs a file.");
  const [settings, folds] = [runSettings(values), wholeNumber("folds", values.folds)];
  const jobs: Job[] = [];
  for (const argument of positionals) {
    const [file, model] = isJobFile(argument) ? [argument, undefined] : [undefined, argument];
    jobs.push((await assembleJob(file, { ...values, model })).job);
  }
  const scores = await run(settings, {}, (engine, call) => engine.compare(jobs, { ...call, folds }));
  for (const { label, warnings } of scores) for (const { message } of warnings) say(`Warning: ${label}: ${message}`);
  print(scores, values.json, comparisonText);
}
