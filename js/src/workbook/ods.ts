// The sheets of an .ods workbook (OpenDocument 1.3, part 3, chapter 9).
import type { Cell } from "../job.js";
import type { Archive, Visitor } from "./archive.js";
import { UNCALCULATED } from "./cells.js";
import type { Sheet } from "./choose.js";
import { Grid } from "./grid.js";

type Attribute = Parameters<NonNullable<Visitor["open"]>>[1];

/** A block of equal cells. Files repeat one out to the sheet's edge, so a block is laid out only if its sheet is read. */
interface Block {
  row: number;
  column: number;
  rows: number;
  columns: number;
  spannedRows: number;
  spannedColumns: number;
  value: Cell;
}

export function isOds(archive: Archive): boolean {
  return archive.read("mimetype")?.includes("opendocument.spreadsheet") ?? false;
}

export function odsSheets(archive: Archive): Sheet[] {
  const sheets: Sheet[] = [];
  const hiddenStyles = new Set<string | undefined>();
  let style: string | undefined;
  let blocks: Block[] = [];
  let [row, column, rows, nested] = [1, 1, 1, 0];
  let cell: (Block & { lines: string[]; isFormula: boolean }) | undefined;
  let inParagraph = false;
  const count = (attribute: Attribute, name: string) => Math.max(1, Number(attribute(name)) || 1);
  const append = (text: string) => {
    if (cell && inParagraph && nested === 0) cell.lines[cell.lines.length - 1] += text;
  };
  // Comments and drawings hold paragraphs that are not the cell's.
  const isAside = (name: string) => ["annotation", "frame", "custom-shape"].includes(name);

  archive.visit("content.xml", {
    open(name, attribute) {
      if (isAside(name)) nested++;
      if (nested > 0) return;
      if (name === "style") style = attribute("name");
      if (name === "table-properties" && attribute("display") === "false") hiddenStyles.add(style);
      if (name === "table") {
        const own: Block[] = [];
        const hidden = hiddenStyles.has(attribute("style-name"));
        sheets.push({ name: attribute("name") ?? "", hidden, read: () => layOut(own) });
        [blocks, row] = [own, 1];
      }
      if (name === "table-row") [column, rows] = [1, count(attribute, "number-rows-repeated")];
      if (name === "table-cell" || name === "covered-table-cell") {
        const columns = count(attribute, "number-columns-repeated");
        const spannedRows = count(attribute, "number-rows-spanned");
        const spannedColumns = count(attribute, "number-columns-spanned");
        const isFormula = attribute("formula") !== undefined && attribute("value-type") === undefined;
        const value = typedValue(attribute);
        cell = { row, column, rows, columns, spannedRows, spannedColumns, value, lines: [], isFormula };
        column += columns;
      }
      if (name === "p" && cell) {
        inParagraph = true;
        cell.lines.push("");
      }
      if (name === "s" || name === "tab" || name === "line-break") append(" ");
    },
    text: append,
    close(name) {
      if (isAside(name)) nested--;
      if (nested > 0) return;
      if (name === "p") inParagraph = false;
      if (name === "table-row") row += rows;
      if (name === "covered-table-cell") cell = undefined;
      if (name !== "table-cell" || !cell) return;
      const { lines, isFormula, ...block } = cell;
      // LibreOffice writes some errors by number, as Err:502.
      block.value ??= lines.join("\n").replace(/^Err:\d+$/, "#VALUE!");
      if (isFormula && lines.length === 0) block.value = UNCALCULATED;
      if (block.value !== "") blocks.push(block);
      cell = undefined;
    },
  });
  return sheets;
}

/** A cell's value, or null where its text is its value. */
function typedValue(attribute: Attribute): Cell {
  if (attribute("calcext:value-type") === "error") return null;
  switch (attribute("value-type")) {
    case "float":
    case "percentage":
    case "currency": {
      const number = Number(attribute("value"));
      return Number.isFinite(number) ? number : null;
    }
    case "boolean":
      return attribute("boolean-value")?.toLowerCase() === "true";
    case "date":
      return (
        attribute("date-value")
          ?.replace(/T00:00:00$/, "")
          .replace("T", " ") ?? null
      );
    default:
      return attribute("string-value") || null;
  }
}

function layOut(blocks: Block[]): Cell[][] {
  const grid = new Grid();
  for (const { row, column, rows, columns, spannedRows, spannedColumns, value } of blocks) {
    grid.put(row + rows - 1, column + columns - 1, value); // the far corner first, which checks the limit
    for (let i = row; i < row + rows; i++) for (let j = column; j < column + columns; j++) grid.put(i, j, value);
    if (spannedRows === 1) continue;
    for (let j = column; j < column + columns; j++) grid.merge(row, j, row + spannedRows - 1, j + spannedColumns - 1);
  }
  return grid.finish();
}
