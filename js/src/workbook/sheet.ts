// A worksheet's cells, and the shared tables that give them meaning (ECMA-376, part 1, chapter 18).
import type { Cell } from "../job.js";
import type { Archive } from "./archive.js";
import { dateText, isDateFormat, UNCALCULATED } from "./cells.js";
import { Grid } from "./grid.js";

export interface Lookups {
  strings: string[];
  /** Whether each cell style shows its number as a date or a time. */
  dateStyles: boolean[];
  /** The day, counted from 1970, that the workbook calls 0. */
  epoch: number;
  /** Whether the workbook says that its formulas' saved values are not to be trusted. */
  uncalculated: boolean;
}

/** Workbooks write control characters as `_x000D_`. */
function unescapeText(text: string): string {
  return text.replace(/_x([0-9a-f]{4})_/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
}

export function readStrings(archive: Archive, path: string): string[] {
  const strings: string[] = [];
  let text = "";
  let inText = false;
  let inPhonetic = false;
  archive.visit(path, {
    open(name) {
      inText = name === "t" && !inPhonetic;
      inPhonetic ||= name === "rPh";
    },
    text(piece) {
      if (inText) text += piece;
    },
    close(name) {
      inText = false;
      if (name === "rPh") inPhonetic = false;
      if (name !== "si") return;
      strings.push(unescapeText(text));
      text = "";
    },
  });
  return strings;
}

export function readDateStyles(archive: Archive, path: string): boolean[] {
  const custom = new Map<number, string>();
  const styles: boolean[] = [];
  let inCellStyles = false;
  archive.visit(path, {
    open(name, attribute) {
      const id = Number(attribute("numFmtId"));
      if (name === "cellXfs") inCellStyles = true;
      if (name === "numFmt") custom.set(id, attribute("formatCode") ?? "");
      if (name === "xf" && inCellStyles) styles.push(isDateFormat(id, custom.get(id)));
    },
    close(name) {
      if (name === "cellXfs") inCellStyles = false;
    },
  });
  return styles;
}

function cellValue(type: string, style: number, text: string, lookups: Lookups): Cell {
  if (text === "") return null;
  if (type === "s") return lookups.strings[Number(text)] ?? "#REF!";
  if (type === "b") return text === "1" || text === "true";
  const number = Number(text);
  if (type !== "n" || !Number.isFinite(number)) return unescapeText(text);
  return lookups.dateStyles[style] ? dateText(number, lookups.epoch) : number;
}

function columnOf(reference: string): number {
  let column = 0;
  for (let i = 0; reference.charCodeAt(i) >= 65; i++) column = column * 26 + (reference.charCodeAt(i) & 31);
  return column;
}

const rowOf = (reference: string) => Number(reference.replace(/^\D+/, ""));

export function readSheet(archive: Archive, path: string, lookups: Lookups): Cell[][] {
  const grid = new Grid();
  let [row, column, style] = [0, 0, 0];
  let [type, text] = ["n", ""];
  let [inValue, inPhonetic, isFormula] = [false, false, false];
  archive.visit(path, {
    open(name, attribute) {
      inValue = (name === "v" || name === "t") && !inPhonetic;
      inPhonetic ||= name === "rPh";
      isFormula ||= name === "f";
      if (name === "row") [row, column] = [Number(attribute("r")) || row + 1, 0];
      if (name === "mergeCell") {
        const [first, last = first] = (attribute("ref") ?? "").split(":");
        grid.merge(rowOf(first), columnOf(first), rowOf(last), columnOf(last));
      }
      if (name !== "c") return;
      column = columnOf(attribute("r") ?? "") || column + 1;
      [type, style, text, isFormula] = [attribute("t") ?? "n", Number(attribute("s") ?? 0), "", false];
    },
    text(piece) {
      if (inValue) text += piece;
    },
    close(name) {
      inValue = false;
      if (name === "rPh") inPhonetic = false;
      if (name !== "c") return;
      // Programs that write formulas without working them out leave no value, or a zero.
      const value = isFormula && type === "n" && text === "" ? UNCALCULATED : cellValue(type, style, text, lookups);
      grid.put(row, column, value);
      if (isFormula && lookups.uncalculated) grid.noteFormula(row, column, Number(text) === 0);
    },
  });
  return grid.finish();
}
