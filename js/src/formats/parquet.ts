// Parquet files, through hyparquet.

import {
  type Compressors,
  type FileMetaData,
  parquetMetadata,
  parquetRead,
  parquetSchema,
  snappyUncompress,
} from "hyparquet";
import { decompressBrotli, decompressLz4, decompressLz4Raw, decompressZstd } from "hyparquet-compressors";
import type { Column } from "../columns.js";
import type { Cell } from "../job.js";
import { checkTableSize, checkUnpackedSize } from "../limits.js";
import { isoText } from "./dates.js";
import { gunzip } from "./gzip.js";

export async function readParquet(bytes: Uint8Array, notes: string[]): Promise<Column[]> {
  const file = new Uint8Array(bytes).buffer;
  const metadata = parquetMetadata(file);
  const fields = parquetSchema(metadata).children;
  const rows = metadata.row_groups.reduce((sum, group) => sum + Number(group.num_rows), 0);
  checkTableSize(rows, fields.length);
  const [compressors, categories] = [countingCompressors(), pandasCategories(metadata)];

  const columns: Column[] = [];
  for (const { element, children } of fields) {
    const { name } = element;
    if (children.length > 0 || element.repetition_type === "REPEATED") {
      notes.push(`Column ${JSON.stringify(name)} holds lists or records, and was left out.`);
      continue;
    }
    const cells = new Array<Cell>(rows).fill(null);
    // A categorical column's dictionary is decoded first, and is in its categories' order.
    const words = new Set<string>();
    const decoder = new TextDecoder();
    const stringFromBytes = (text?: Uint8Array) => {
      const word = text && decoder.decode(text);
      if (word && categories.has(name)) words.add(word);
      return word;
    };
    const chunks: { columnData: ArrayLike<unknown>; rowStart: number }[] = [];
    const parsers = { stringFromBytes };
    await parquetRead({
      file,
      metadata,
      compressors,
      parsers,
      columns: [name],
      onChunk: (chunk) => chunks.push(chunk),
    });
    if (chunks.reduce((sum, chunk) => sum + chunk.columnData.length, 0) !== rows)
      throw new RangeError("uneven columns");
    for (const { columnData, rowStart } of chunks) {
      for (let i = 0; i < columnData.length; i++) cells[rowStart + i] = toCell(columnData[i]);
    }
    // pandas' name for an index that had none; the Go side takes "_row" for row labels.
    const shownName = name === "__index_level_0__" ? "_row" : name;
    columns.push({ name: shownName, cells, levels: words.size > 0 ? [...words] : undefined });
  }
  return columns;
}

function toCell(value: unknown): Cell {
  if (value === null || value === undefined || value === "") return null;
  if (typeof value === "number" || typeof value === "string" || typeof value === "boolean") return value;
  if (typeof value === "bigint") return Number(value);
  return value instanceof Date ? isoText(value.getTime()) : JSON.stringify(value);
}

function pandasCategories({ key_value_metadata = [] }: FileMetaData): Set<string> {
  const described: { columns?: { field_name: string; pandas_type: string }[] } = JSON.parse(
    key_value_metadata.find(({ key }) => key === "pandas")?.value ?? "{}",
  );
  return new Set(described.columns?.filter((c) => c.pandas_type === "categorical").map((c) => c.field_name));
}

type Decompress = (input: Uint8Array, length: number) => Uint8Array;

/** Each page says what it unpacks to, and is counted before it is. */
function countingCompressors(): Compressors {
  let unpacked = 0;
  const counting = (decompress: Decompress): Decompress => {
    return (input, length) => {
      unpacked += Math.max(length, 0);
      checkUnpackedSize(unpacked);
      return decompress(input, length);
    };
  };
  return {
    SNAPPY: counting((input, length) => {
      const output = new Uint8Array(length);
      snappyUncompress(input, output);
      return output;
    }),
    GZIP: counting(gunzip),
    ZSTD: counting((input, length) => decompressZstd(input, new Uint8Array(length))),
    BROTLI: counting(decompressBrotli),
    LZ4: counting(decompressLz4),
    LZ4_RAW: counting(decompressLz4Raw),
  };
}
