// Reads every file that isn't text: workbooks, SPSS, Stata, Parquet and gzip. It is loaded only when one turns up.
import { type Column, packColumns } from "./columns.js";
import { GenbayesError } from "./errors.js";
import { type FileKind, fileKind } from "./file-kind.js";
import { readDta } from "./formats/dta.js";
import { gunzip } from "./formats/gzip.js";
import { readParquet } from "./formats/parquet.js";
import { readSav } from "./formats/sav.js";
import type { Cell } from "./job.js";
import type { Reading } from "./result.js";
import { Archive } from "./workbook/archive.js";
import { chooseSheet, type Sheet } from "./workbook/choose.js";
import { isOds, odsSheets } from "./workbook/ods.js";
import { xlsSheets } from "./workbook/xls.js";
import { xlsxSheets } from "./workbook/xlsx.js";

/** A sheet's rows, among which the table is still to be found, or bytes that the Go side reads. */
export type Opened = ({ rows: Cell[][] } | { bytes: Uint8Array }) & { reading?: Partial<Reading> };

const NAMES: Record<FileKind, string> = {
  zip: "workbook",
  xls: "workbook",
  gzip: "compressed file",
  parquet: "Parquet file",
  sav: "SPSS file",
  dta: "Stata file",
};

/** `sheet` is a name, or a number from 1. The default is the first visible sheet that holds a table. */
export async function openFile(file: Uint8Array, sheet?: string | number): Promise<Opened> {
  const bytes = fileKind(file) === "gzip" ? await explaining("gzip", () => gunzip(file)) : file;
  const kind = fileKind(bytes);
  return kind ? explaining(kind, () => read(kind, bytes, sheet)) : { bytes };
}

async function explaining<T>(kind: FileKind, attempt: () => T | Promise<T>): Promise<T> {
  try {
    return await attempt();
  } catch (error) {
    if (error instanceof GenbayesError) throw error;
    const message = `The ${NAMES[kind]} is damaged, or was cut short. Save it again, or save it as CSV.`;
    throw new GenbayesError("data", message);
  }
}

async function read(kind: FileKind, bytes: Uint8Array, wanted?: string | number): Promise<Opened> {
  const notes: string[] = [];
  const packed = (format: Reading["format"], columns: Column[]) => {
    return { bytes: packColumns(columns, notes), reading: { format } };
  };
  const chosen = (format: Reading["format"], sheets: Sheet[]) => {
    const { rows, ...names } = chooseSheet(sheets, wanted);
    return { rows, reading: { format, ...names } };
  };
  switch (kind) {
    case "zip": {
      const archive = new Archive(bytes);
      return isOds(archive) ? chosen("ods", odsSheets(archive)) : chosen("xlsx", xlsxSheets(archive));
    }
    case "xls":
      return chosen(kind, xlsSheets(bytes));
    case "parquet":
      return packed(kind, await readParquet(bytes, notes));
    case "sav":
      return packed(kind, readSav(bytes, notes));
    case "dta":
      return packed(kind, readDta(bytes, notes));
    case "gzip":
      throw new GenbayesError("data", "The file was compressed twice. Unpack it, and try again.");
  }
}
