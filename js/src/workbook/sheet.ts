// A worksheet's cells, and the shared tables that give them meaning (ECMA-376, part 1, chapter 18).
import { GenbayesError } from "../errors.js";
import type { Cell } from "../job.js";
import type { Archive } from "./archive.js";

/** The most cells in the rectangle from A1 to a sheet's last value. */
export const MAX_SHEET_CELLS = 20_000_000;

export interface Lookups {
  strings: string[];
  /** Whether each cell style shows its number as a date or a time. */
  dateStyles: boolean[];
  /** The day, counted from 1970, that the workbook calls 0. */
  epoch: number;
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
  const custom = new Map<number, boolean>();
  const styles: boolean[] = [];
  let inCellStyles = false;
  archive.visit(path, {
    open(name, attribute) {
      const id = Number(attribute("numFmtId"));
      if (name === "cellXfs") inCellStyles = true;
      if (name === "numFmt") {
        const withoutLiterals = (attribute("formatCode") ?? "")
          .slice(0, 255)
          .replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, "");
        custom.set(id, /[ymdhs]/i.test(withoutLiterals));
      }
      if (name === "xf" && inCellStyles) {
        const builtIn =
          (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) || (id >= 50 && id <= 58);
        styles.push(custom.get(id) ?? builtIn);
      }
    },
    close(name) {
      if (name === "cellXfs") inCellStyles = false;
    },
  });
  return styles;
}

/** A date stays text, so that its serial number is never mistaken for a measurement. */
function dateText(days: number, epoch: number): string {
  const date = new Date(Math.round((days + epoch) * 86_400) * 1000);
  if (Number.isNaN(date.getTime())) return "#NUM!";
  const [day, time] = date.toISOString().replace(".000Z", "").split("T");
  if (days < 1) return time;
  return time === "00:00:00" ? day : `${day} ${time}`;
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

/** The rectangle from A1 to the last value, so that rows keep the numbers that the spreadsheet shows. */
export function readSheet(archive: Archive, path: string, lookups: Lookups): Cell[][] {
  const rows: Cell[][] = [];
  let [row, column, width, style] = [0, 0, 0, 0];
  let [type, text] = ["n", ""];
  let [inValue, inPhonetic, isFormula] = [false, false, false];
  const put = (value: Cell) => {
    width = Math.max(width, column);
    if (Math.max(rows.length, row) * width > MAX_SHEET_CELLS) {
      const message = `The sheet has values as far as row ${Math.max(rows.length, row)} and column ${width}`;
      throw new GenbayesError("limit", `${message}, which is more than the limit of ${MAX_SHEET_CELLS} cells.`);
    }
    while (rows.length < row) rows.push([]);
    const cells = rows[row - 1];
    while (cells.length < column - 1) cells.push(null);
    cells[column - 1] = value;
  };
  archive.visit(path, {
    open(name, attribute) {
      inValue = (name === "v" || name === "t") && !inPhonetic;
      inPhonetic ||= name === "rPh";
      isFormula ||= name === "f";
      if (name === "row") [row, column] = [Number(attribute("r")) || row + 1, 0];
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
      // Programs that write formulas without working them out leave no value. That is not a missing one.
      const value = isFormula && type === "n" && text === "" ? "#UNCALCULATED!" : cellValue(type, style, text, lookups);
      if (value !== null && value !== "") put(value);
    },
  });
  for (const cells of rows) while (cells.length < width) cells.push(null);
  return rows;
}
