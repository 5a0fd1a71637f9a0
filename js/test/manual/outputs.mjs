// Holds the output that a page prints to what its code gives.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";

// Another release gives other draws. With 400 effective draws, two runs' 2.5% quantiles differ by about 0.2 sds.
const SDS = 0.6;
// For a figure that comes with no sd, such as a count of edges or a cross-validated score.
const SHARE = 0.25;
const INCLUSION = 0.05;

function toleranceOf(row, column) {
  if (column === "inclusion") return INCLUSION;
  if (column === "line") return 0;
  const sd = row.sd ?? row.standardError ?? (row.q975 - row.q025) / 4;
  return sd > 0 ? SDS * sd : SHARE * Math.abs(row[column]);
}

const written = (value) => (typeof value === "number" ? String(Number(value.toPrecision(3))) : String(value));

export function assertOutput(table, rows) {
  assert.equal(table.rows.length, rows.length, "The output has another number of rows.");
  for (const [i, cells] of table.rows.entries()) {
    for (const [j, { text }] of cells.entries()) {
      const [column, value] = [table.header[j].text, rows[i][table.header[j].text]];
      const isNear = typeof value === "number" && Math.abs(Number(text) - value) <= toleranceOf(rows[i], column);
      assert.ok(
        text === written(value) || isNear,
        `Row ${i + 1} has ${text} for ${column}, and the code gives ${value}.`,
      );
    }
  }
}

/** Replaces the page's `index`th output. */
export function rewriteOutput(file, index, table, rows) {
  const lines = rows.map((row) => `| ${table.header.map(({ text }) => written(row[text])).join(" | ")} |\n`);
  const parts = readFileSync(file, "utf8").split("<!-- output -->\n");
  parts[index + 1] = parts[index + 1].replace(/^(\n.+\n.+\n)(\|.*\n)*/, (_, header) => header + lines.join(""));
  writeFileSync(file, parts.join("<!-- output -->\n"));
}
