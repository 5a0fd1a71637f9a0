import type { Result } from "../result.js";
import { range, shapeOf } from "./variables.js";

/** Quotes text where CSV needs it, and marks with an apostrophe what a spreadsheet would run as a formula. */
export function textField(text: string): string {
  const inert = /^\s*[=+\-@]|^[\t\r]/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** R and pandas both read these spellings as numbers. */
export function numberField(value: number): string {
  return Number.isFinite(value) ? String(value) : String(value).replace("Infinity", "Inf");
}

/** The draws as a table that R's `posterior::as_draws_df` takes: a column for each scalar, and a row for each draw. */
export function drawsCsv(result: Result): string {
  const names = result.summary.map((row) => row.name);
  const { chains, draws } = shapeOf(result);
  const lines = [[".chain", ".iteration", ".draw", ...names].map(textField).join(",")];
  for (const chain of range(chains)) {
    const columns = names.map((name) => result.draws[name][chain]);
    for (const i of range(draws)) {
      lines.push(
        [chain + 1, i + 1, chain * draws + i + 1, ...columns.map((column) => numberField(column[i]))].join(","),
      );
    }
  }
  return `${lines.join("\n")}\n`;
}

const FIGURES = ["mean", "sd", "mcse", "q025", "q50", "q975", "essBulk", "essTail", "rhat", "sandwichSd"] as const;
const SELECTION = ["inclusion", "inclusionMcse", "bayesFactor", "evidence"] as const;

/** The summary, a row for each scalar. A figure that doesn't exist is an empty cell. */
export function summaryCsv(result: Result): string {
  const keys = result.summary.some((row) => row.evidence) ? [...FIGURES, ...SELECTION] : FIGURES;
  const cell = (value: number | string = Number.NaN) => {
    if (typeof value === "string") return textField(value);
    return Number.isNaN(value) ? "" : numberField(value);
  };
  const lines = result.summary.map((row) =>
    [textField(row.name), textField(row.label), ...keys.map((key) => cell(row[key]))].join(","),
  );
  const text = `${[["name", "label", ...keys].join(","), ...lines].join("\n")}\n`;
  // Without the byte-order mark, Excel reads UTF-8 in the system's code page.
  return /[\u0080-\uffff]/.test(text) ? `\ufeff${text}` : text;
}
