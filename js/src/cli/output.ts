// Writes a result's files, all or none.
import {
  accessSync,
  constants,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { GenbayesError, messageOf } from "../errors.js";
import { arvizJson, drawsCsv, type Result, resultJson, stanCsv, summaryCsv } from "../node.js";

const STAN_FILE = /^stan-\d+\.csv$/;

function unwritable(folder: string, error: unknown): Error {
  if (error instanceof RangeError) {
    return new GenbayesError("limit", "The result is too large to write as text. Ask for fewer draws.");
  }
  return new GenbayesError("file", `The result can't be written to ${folder}: ${messageOf(error)}.`);
}

/** Fails before the fit, not after it. */
export function checkWritable(folder: string): void {
  let existing = resolve(folder);
  // A root is its own parent, and on Windows it may be a drive or a share that isn't there.
  while (!existsSync(existing) && existing !== dirname(existing)) existing = dirname(existing);
  try {
    if (!existsSync(existing)) throw new Error(`${existing} doesn't exist`);
    if (!statSync(existing).isDirectory()) throw new Error(`${existing} is not a folder`);
    accessSync(existing, constants.W_OK);
  } catch (error) {
    throw unwritable(folder, error);
  }
}

export function resultText(result: Result): string {
  try {
    return `${resultJson(result)}\n`;
  } catch (error) {
    throw unwritable("standard output", error);
  }
}

/** result.json comes last, so that it marks a whole set. */
function* filesOf(result: Result): Generator<[name: string, text: string]> {
  yield ["summary.csv", summaryCsv(result)];
  yield ["draws.csv", drawsCsv(result)];
  yield ["arviz.json", arvizJson(result)];
  for (const [chain, text] of stanCsv(result).entries()) yield [`stan-${chain + 1}.csv`, text];
  yield ["result.json", resultText(result)];
}

/** The files are written in a hidden folder, and moved into place once every one is whole. */
export function writeResult(folder: string, result: Result): void {
  const target = resolve(folder);
  const isNew = !existsSync(target);
  let hidden: string | undefined;
  try {
    mkdirSync(dirname(target), { recursive: true });
    hidden = mkdtempSync(join(isNew ? dirname(target) : target, `.${basename(target)}-`));
    const draft = join(hidden, "draft"); // unlike the hidden folder, it gets the usual permissions
    mkdirSync(draft);
    const names = [];
    for (const [name, text] of filesOf(result)) {
      writeFileSync(join(draft, name), text);
      names.push(name);
    }
    if (isNew) {
      renameSync(draft, target);
      return;
    }
    // An earlier run may have had more chains, and they would be read as this run's.
    const stale = readdirSync(target).filter((name) => name === "result.json" || STAN_FILE.test(name));
    for (const name of stale) rmSync(join(target, name));
    for (const name of names) renameSync(join(draft, name), join(target, name));
  } catch (error) {
    throw unwritable(folder, error);
  } finally {
    if (hidden) rmSync(hidden, { recursive: true, force: true });
  }
}
