// The sheets of an .xls workbook, as Excel has written them since 1997 ([MS-XLS]).
//
// npm's xlsx stopped at a release with known vulnerabilities, and xls-reader knows nothing of merged cells.
import { GenbayesError } from "../errors.js";
import type { Cell } from "../job.js";
import { type Body, RECORD, records, shortNumber } from "./biff.js";
import { dateText, EPOCH_1900, EPOCH_1904, isDateFormat } from "./cells.js";
import type { Sheet } from "./choose.js";
import { streamsOf } from "./compound.js";
import { Grid } from "./grid.js";
import type { Lookups } from "./sheet.js";

const BIFF8 = 0x600;
const ERRORS: Record<number, string> = { 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!" };

const refusal = (what: string) => new GenbayesError("data", `The file ${what}. Save the table as .xlsx or CSV.`);
const locked = () => new GenbayesError("data", "The workbook has a password. Save a copy without one.");

export function xlsSheets(file: Uint8Array): Sheet[] {
  const streams = streamsOf(file);
  if (streams.has("encryptedpackage")) throw locked();
  const stream = (streams.get("workbook") ?? streams.get("book"))?.();
  if (!stream) throw refusal("is an Office document, but not a workbook");

  const sheets: Sheet[] = [];
  const lookups: Lookups = { strings: [], dateStyles: [], epoch: EPOCH_1900, uncalculated: false };
  const formats = new Map<number, string>();
  const styles: number[] = [];
  for (const [type, body] of records(stream, 0)) {
    const { cursor } = body;
    if (type === RECORD.begin && cursor.u16() !== BIFF8) throw refusal("is from Excel 95 or earlier");
    if (type === RECORD.password) throw locked();
    if (type === RECORD.date1904 && cursor.u16() === 1) lookups.epoch = EPOCH_1904;
    if (type === RECORD.format) formats.set(cursor.u16(), body.text(cursor.u16()));
    if (type === RECORD.style) styles.push(cursor.skip(2).u16());
    if (type === RECORD.strings) {
      cursor.skip(8);
      while (body.more()) lookups.strings.push(body.text(body.cursor.u16()));
    }
    if (type === RECORD.sheet) {
      const [start, hidden, isWorksheet] = [cursor.u32(), (cursor.u8() & 3) !== 0, cursor.u8() === 0];
      const name = body.text(cursor.u8());
      if (isWorksheet) sheets.push({ name, hidden, read: () => readSheet(stream, start, lookups) });
    }
  }
  lookups.dateStyles = styles.map((id) => isDateFormat(id, formats.get(id)));
  return sheets;
}

function readSheet(stream: Uint8Array, start: number, { strings, dateStyles, epoch }: Lookups): Cell[][] {
  const grid = new Grid();
  let [row, column] = [0, 0];
  const putNumber = (style: number, value: number) => {
    if (!Number.isFinite(value)) grid.put(row, column, "#NUM!");
    else grid.put(row, column, dateStyles[style] ? dateText(value, epoch) : value);
  };
  const putFlag = (value: number, isError: boolean) =>
    grid.put(row, column, isError ? (ERRORS[value] ?? "#N/A") : value !== 0);
  const label = (body: Body) => grid.put(row, column, body.text(body.cursor.skip(2).u16()));

  /** What to do with each kind of cell, once its row and column have been read. */
  const cells: Record<number, (body: Body) => void> = {
    [RECORD.number]: ({ cursor }) => putNumber(cursor.u16(), cursor.f64()),
    [RECORD.shortNumber]: ({ cursor }) => putNumber(cursor.u16(), shortNumber(cursor.i32())),
    [RECORD.shortNumbers]({ cursor }) {
      for (; cursor.left >= 6; column++) putNumber(cursor.u16(), shortNumber(cursor.i32()));
    },
    [RECORD.sharedLabel]: ({ cursor }) => grid.put(row, column, strings[cursor.skip(2).u32()] ?? "#REF!"),
    [RECORD.label]: label,
    [RECORD.richLabel]: label,
    [RECORD.flagOrError]: ({ cursor }) => putFlag(cursor.skip(2).u8(), cursor.u8() !== 0),
    [RECORD.formula]({ cursor }) {
      // A result that is no number is marked by its last two bytes. Its first says: text to follow, flag, error or empty.
      const [style, result] = [cursor.u16(), cursor.bytes(8)];
      const isNumber = result[6] !== 0xff || result[7] !== 0xff;
      if (isNumber) putNumber(style, cursor.skip(-8).f64());
      else if (result[0] === 1 || result[0] === 2) putFlag(result[2], result[0] === 2);
      grid.noteFormula(row, column, !isNumber && result[0] === 3); // xlwt leaves every result empty
    },
  };

  for (const [type, body] of records(stream, start)) {
    const { cursor } = body;
    if (type in cells) {
      [row, column] = [cursor.u16() + 1, cursor.u16() + 1];
      cells[type](body);
    }
    if (type === RECORD.formulaText) grid.put(row, column, body.text(cursor.u16()));
    if (type !== RECORD.merges) continue;
    for (let left = cursor.u16(); left > 0; left--) {
      const [top, bottom, first, last] = [cursor.u16(), cursor.u16(), cursor.u16(), cursor.u16()];
      grid.merge(top + 1, first + 1, bottom + 1, last + 1);
    }
  }
  return grid.finish();
}
