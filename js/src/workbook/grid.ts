import { GenbayesError } from "../errors.js";
import type { Cell } from "../job.js";
import { UNCALCULATED } from "./cells.js";

/** The most cells in the rectangle from A1 to a sheet's last value. */
const MAX_SHEET_CELLS = 20_000_000;

/** A sheet's cells, from A1 to the last value, so that rows keep the numbers that the spreadsheet shows. They count from 1. */
export class Grid {
  #rows: Cell[][] = [];
  #width = 0;
  #merges: { top: number; bottom: number; column: number }[] = [];
  /** For each column, the rows of formulas that may be placeholders, or null once one is seen to be none. */
  #placeholders = new Map<number, number[] | null>();

  put(row: number, column: number, value: Cell): void {
    if (value === null || value === "") return;
    this.#width = Math.max(this.#width, column);
    const height = Math.max(this.#rows.length, row);
    if (height * this.#width > MAX_SHEET_CELLS) {
      const message = `The sheet has values as far as row ${height} and column ${this.#width}`;
      throw new GenbayesError("limit", `${message}, which is more than the limit of ${MAX_SHEET_CELLS} cells.`);
    }
    while (this.#rows.length < row) this.#rows.push([]);
    const cells = this.#rows[row - 1];
    while (cells.length < column - 1) cells.push(null);
    cells[column - 1] = value;
  }

  /** A cell that is merged down a column holds for all its rows. One merged across columns is a title or a note. */
  merge(top: number, left: number, bottom: number, right: number): void {
    if (left === right) this.#merges.push({ top, bottom, column: left });
  }

  /** One formula that gives 0 proves nothing. A column whose formulas all look like placeholders was never calculated. */
  noteFormula(row: number, column: number, likePlaceholder: boolean): void {
    if (!likePlaceholder) this.#placeholders.set(column, null);
    else if (!this.#placeholders.has(column)) this.#placeholders.set(column, [row]);
    else this.#placeholders.get(column)?.push(row);
  }

  finish(): Cell[][] {
    for (const [column, rows] of this.#placeholders) for (const row of rows ?? []) this.put(row, column, UNCALCULATED);
    let filled = 0;
    for (const { top, bottom, column } of this.#merges) {
      const value = this.#rows[top - 1]?.[column - 1] ?? null;
      for (let row = top + 1; row <= Math.min(bottom, this.#rows.length); row++) this.put(row, column, value);
      filled += Math.min(bottom, this.#rows.length) - Math.min(top, bottom, this.#rows.length);
      if (filled > MAX_SHEET_CELLS) throw new RangeError("merged cells overlap");
    }
    for (const cells of this.#rows) while (cells.length < this.#width) cells.push(null);
    return this.#rows;
  }
}
