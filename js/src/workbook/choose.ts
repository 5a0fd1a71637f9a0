// Which of a workbook's sheets to read.
import { GenbayesError } from "../errors.js";
import type { Cell } from "../job.js";

export interface Sheet {
  name: string;
  hidden: boolean;
  read(): Cell[][];
}

interface Chosen {
  rows: Cell[][];
  sheet: string;
  sheets: string[];
}

export function chooseSheet(sheets: Sheet[], wanted?: string | number): Chosen {
  const names = sheets.map((s) => s.name);
  let fallback: Chosen | undefined;
  for (const { name, read } of wanted === undefined ? candidates(sheets) : [choose(sheets, wanted)]) {
    const workbook = { rows: read(), sheet: name, sheets: names };
    if (holdsValues(workbook.rows)) return workbook;
    if (workbook.rows.length > 0) fallback ??= workbook;
  }
  if (fallback) return fallback;
  const what = wanted === undefined ? "The workbook" : `Sheet "${choose(sheets, wanted).name}"`;
  throw new GenbayesError("data", `${what} is empty.`);
}

/** Each look costs a pass over a sheet, so only the first few sheets are tried. */
function candidates(sheets: Sheet[]): Sheet[] {
  return sheets.filter((s) => !s.hidden).slice(0, 20);
}

/** Tells a table from a cover sheet of notes. */
function holdsValues(rows: Cell[][]): boolean {
  const isValue = (cell: Cell) => cell !== null && (typeof cell !== "string" || /^(yes|no|-?[\d.,]+)$/i.test(cell));
  let found = 0;
  return rows.some((row) => row.some(isValue) && ++found > 1);
}

function choose(sheets: Sheet[], wanted: string | number): Sheet {
  const fold = (name: string) => name.trim().toLowerCase();
  const named = typeof wanted === "string" ? sheets.find((s) => fold(s.name) === fold(wanted)) : undefined;
  const sheet = named ?? sheets[Number(wanted) - 1];
  if (sheet) return sheet;
  const names = sheets.map((s) => JSON.stringify(s.name)).join(", ");
  throw new GenbayesError("data", `The workbook has no sheet ${JSON.stringify(wanted)}. Its sheets are ${names}.`);
}
