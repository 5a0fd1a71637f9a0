import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { strToU8, unzipSync, zipSync } from "fflate";
import { openFile } from "../src/workbook.ts";

async function readWorkbook(bytes, sheet) {
  const { rows, reading } = await openFile(bytes, sheet);
  return { rows, ...reading };
}

const fixture = (name) => new Uint8Array(readFileSync(new URL(`fixtures/${name}.xlsx`, import.meta.url)));

/** A real workbook with other rows in its only sheet. */
function withRows(xml) {
  const sheet = `<x:worksheet xmlns:x="urn:x"><x:sheetData>${xml}</x:sheetData></x:worksheet>`;
  return zipSync({ ...unzipSync(fixture("uncalculated")), "xl/worksheets/sheet1.xml": strToU8(sheet) });
}

test("the default sheet is the first with a table, and rows keep their numbers", async () => {
  const { rows, sheet, sheets } = await readWorkbook(fixture("answers"));
  assert.deepEqual([sheet, sheets], ["Wave 1", ["Notes", "Wave 1", "Pilot"]]);
  assert.deepEqual(rows.slice(1, 4), [
    [null, null, null, null, null],
    [null, null, "sleep", "worry", "tired"],
    [null, 0, true, false, false],
  ]);
});

test("a sheet is chosen by name or by number", async () => {
  for (const wanted of ["Pilot", " pilot", 3, "3"]) {
    assert.equal((await readWorkbook(fixture("answers"), wanted)).rows.length, 6);
  }
  for (const wanted of ["Wave 2", 0, 4]) {
    await assert.rejects(readWorkbook(fixture("answers"), wanted), { code: "data", message: /"Notes", "Wave 1"/ });
  }
});

test("dates, errors and formulas are never taken for plain numbers or for gaps", async () => {
  const { rows, sheet } = await readWorkbook(fixture("cells"));
  assert.equal(sheet, "Q&A");
  assert.deepEqual(rows, [
    ["Länge <cm>", "=1+1"],
    ["2024-02-29", 0.1],
    [null, null],
    ["#DIV/0!", 3],
  ]);
  assert.deepEqual((await readWorkbook(fixture("uncalculated"))).rows, [["#UNCALCULATED!"]]);
});

test("cells need no addresses, and tags may have prefixes", async () => {
  const xml = `<x:row><x:c t="inlineStr"><x:is><x:t>a</x:t></x:is></x:c><x:c/><x:c><x:v>2</x:v></x:c></x:row>`;
  assert.deepEqual((await readWorkbook(withRows(xml))).rows, [["a", null, 2]]);
});

test("what is too large is refused before it is built", async () => {
  const corner = withRows(`<x:row r="1048576"><x:c r="XFD1048576"><x:v>1</x:v></x:c></x:row>`);
  await assert.rejects(readWorkbook(corner), { code: "limit", message: /row 1048576 and column 16384/ });

  const swollen = Buffer.from(withRows(randomBytes(2 ** 20).toString("hex")));
  const entry = swollen.lastIndexOf("xl/worksheets/sheet1.xml") - 46; // its record in the central directory
  swollen.writeUInt32LE(2 ** 29, entry + 24);
  await assert.rejects(readWorkbook(swollen), { code: "limit", message: /unpacks to more than/ });
});

test("other files get a message", async () => {
  await assert.rejects(readWorkbook(fixture("answers").slice(0, 2000)), { code: "data", message: /damaged/ });
  await assert.rejects(readWorkbook(zipSync({ "a.csv": strToU8("x") })), { code: "data", message: /not an .xlsx/ });
  await assert.rejects(readWorkbook(withRows("")), { code: "data", message: /is empty/ });
});
