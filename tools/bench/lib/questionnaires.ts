// Real answers, for the networks' benchmark and their coverage.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../build/files.js";
import { hasReference, tableText } from "./cases.js";
import { parseCsv } from "./tables.js";

function completeRows(text: string, items: number): number[][] {
  const rows = parseCsv(text.replace(/(?<=^|,)(?=,|$)/gm, "NA")).map((row) => row.slice(0, items));
  return rows.filter((row) => row.every(Number.isFinite));
}

/** The first items and complete rows of the bfi questionnaire. */
export const personality = (items: number, rows: number): number[][] =>
  completeRows(readFileSync(join(root, "site/data/bfi.csv"), "utf8"), items).slice(0, rows);

/** Wenchuan's 344 complete rows of 17 items or, without the reference cases, as much of bfi. */
export const symptoms = (): number[][] =>
  hasReference ? completeRows(tableText("wenchuan"), 17) : personality(17, 344);
