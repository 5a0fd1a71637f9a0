// One table, as other programs write it. fixtures/formats.py makes the files.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";
import { createEngine, parseResult, resultJson } from "genbayes";
import { openFile } from "../src/workbook.ts";

const engine = await createEngine({ workers: 1 });
after(() => engine.close());

const folder = new URL("fixtures/formats/", import.meta.url);
const file = (name) => readFileSync(new URL(name, folder));
const tables = readdirSync(folder).filter((name) => name !== "placeholders.xlsx");
const quick = { learningRate: 1, sampler: { chains: 1, draws: 20 } };

for (const name of tables) {
  test(`${name} has the table's values`, async () => {
    const { head, columns, format } = await engine.readTable({ bytes: file(name) });
    assert.equal(format, name.split(".")[1].replace("zsav", "sav"));
    assert.deepEqual(head, [
      ["high", "1.5", "2024-02-29", name === "114.dta" ? "café end" : `${"café ".repeat(120)}end`],
      ["high", "-2", "1959-12-31", ""],
      ["none", "", "", "b"],
      ["low", "10000000000", "2001-01-01", "c"],
    ]);
    assert.equal(columns[1].name, /11[47]/.test(name) ? "size" : "Größe_in_metres");
    assert.equal(columns[2].type, "date");
  });
}

test("value labels are categories in their codes' order, and the codes where numbers are wanted", async () => {
  const source =
    "given z[p] : real\ndata y : real\nparam b[p] ~ normal(0, 1)\ny ~ normal(sum(j in 1:p, b[j] * z[j]), 1)";
  for (const name of ["rows.sav", "118.dta", "zstd.parquet"]) {
    const data = { bytes: file(name), columns: { z: ["dose"], y: ["visit"] } };
    assert.deepEqual((await engine.inspect({ model: { source }, data })).data.variables.z, ["dose=low", "dose=high"]);
  }
  const fit = (data) => engine.fit({ model: "normal-location", data, ...quick });
  const byCode = await fit({ bytes: file("rows.sav"), columns: { x: ["dose"] } });
  assert.deepEqual(byCode.draws, (await fit({ text: "x\n5\n5\n1\n2" })).draws);
});

test("formulas that were never calculated are an error only where they are used", async () => {
  const fit = (data) => engine.fit({ model: "normal-location", data, ...quick });
  const bytes = file("placeholders.xlsx");
  await assert.rejects(fit({ bytes, columns: { x: ["left"] } }), { line: 2, message: /never calculated/ });
  assert.equal((await fit({ bytes, columns: { x: ["given"] } })).data.observations, 3);
  await assert.rejects(fit({ bytes: file("merged.xls"), sheet: "Formulas" }), { message: /never calculated/ });
});

test("a string may run over several records of an .xls file", async () => {
  assert.deepEqual((await openFile(file("merged.xls"), "Long")).rows, [["x".repeat(8000) + "λ".repeat(300)]]);
});

test("gzip holds any other format, in one member or several", async () => {
  const members = Buffer.concat([gzipSync("x;y\n1;2\n"), gzipSync("3;4\n")]);
  assert.deepEqual((await engine.readTable({ bytes: members })).head.flat(), ["1", "2", "3", "4"]);
  assert.equal((await engine.readTable({ bytes: gzipSync(file("118.dta")) })).format, "dta");
  await assert.rejects(engine.readTable({ bytes: gzipSync("x\n1\n".repeat(99)).subarray(0, 20) }), /cut short/);
});

test("a size past the limits is refused before anything is built", async () => {
  const [sav, dta] = [file("rows.sav"), file("114.dta")];
  sav.writeInt32LE(2e7, 80);
  dta.writeInt32BE(2e7, 6);
  for (const bytes of [sav, dta]) await assert.rejects(openFile(bytes), { code: "limit", message: /rows/ });
  const swelling = Buffer.concat(Array(64).fill(gzipSync(Buffer.alloc(2 ** 23))));
  await assert.rejects(openFile(swelling), { code: "limit", message: /unpacks to more than 500 MB/ });
});

test("a file that is cut short is refused, and a damaged one is read or refused", async () => {
  let state = 1;
  const below = (n) => {
    state = (state * 48271) % 2147483647;
    return state % n;
  };
  for (const name of tables) {
    const whole = file(name);
    await assert.rejects(openFile(whole.subarray(0, whole.length >> 1)), { code: "data" }, name);
    if (name.endsWith(".parquet")) continue; // hyparquet trusts the lengths of runs inside a page
    for (let trial = 0; trial < 20; trial++) {
      const damaged = Buffer.from(whole);
      damaged[below(whole.length)] = below(256);
      await engine.readTable({ bytes: damaged }).catch((error) => assert.match(error.code, /^(data|limit)$/, name));
    }
  }
});

test("columns are read as their JSON would be, and a saved result runs again", async () => {
  const table = {
    x: Float32Array.of(1.5, Number.NaN, -2, 4),
    whole: BigInt64Array.of(1n, 2n, 3n, 4n),
    mixed: [1, " 2,5 ", null, Number.POSITIVE_INFINITY],
    flags: [true, false, undefined, "yes"],
    words: ["a", "NA", "", "e\u0301"],
  };
  const result = await engine.fit({ model: "normal-location", data: { table }, ...quick });
  const { job } = parseResult(resultJson(result));
  assert.deepEqual(job.data.table.x, [1.5, null, -2, 4]);
  assert.deepEqual(await engine.readTable({ table }), await engine.readTable({ text: JSON.stringify(job.data.table) }));
  assert.deepEqual((await engine.fit(job)).draws, result.draws);
  await assert.rejects(engine.readTable({ table: { a: [1, 2], b: [1] } }), /"b" has 1 value/);
});
