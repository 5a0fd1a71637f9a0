// The streams of a compound file, which is the container of an .xls workbook ([MS-CFB]).
//
// The cfb package follows a damaged file's loop of sectors until memory runs out, so this one counts them.
import { Cursor, concatenate } from "../formats/cursor.js";

/** Sector numbers from here on mark the end of a chain, or a free sector. */
const FIRST_MARK = 0xfffffffa;
const HEADER_SECTORS = 109;
const MINI_SECTOR_BYTES = 64;
const ENTRY_BYTES = 128;

function numbersIn(bytes: Uint8Array): number[] {
  const cursor = new Cursor(bytes);
  return Array.from({ length: bytes.length >> 2 }, () => cursor.u32());
}

/** Joins a chain of sectors. `next` gives each sector's successor. */
function follow(first: number, next: (sector: number) => number, area: Uint8Array, size: number): Uint8Array[] {
  const sectors: Uint8Array[] = [];
  for (let at = first; !(at >= FIRST_MARK); at = next(at)) {
    if (!(at * size < area.length) || sectors.length * size > area.length) throw new RangeError("broken chain");
    sectors.push(area.subarray(at * size, (at + 1) * size));
  }
  return sectors;
}

/** Maps the name of each stream at the file's root, in small letters, to a function that reads it. */
export function streamsOf(file: Uint8Array): Map<string, () => Uint8Array> {
  const header = new Cursor(file);
  const size = 2 ** header.seek(30).u16();
  if (size !== 512 && size !== 4096) throw new RangeError("bad sector size");
  const [directoryStart, miniCutoff] = [header.seek(48).u32(), header.seek(56).u32()];
  const [miniTableStart, indexStart] = [header.u32(), header.seek(68).u32()];
  const area = file.subarray(size);

  // The allocation table's own sectors are listed in the header, and then in a chain linked by each sector's last number.
  const lastNumber = (sector: number) => new Cursor(area).seek((sector + 1) * size - 4).u32();
  const index = follow(indexStart, lastNumber, area, size).map((sector) => sector.subarray(0, size - 4));
  const tableSectors = numbersIn(concatenate([header.seek(76).bytes(4 * HEADER_SECTORS), ...index]));
  const perSector = size / 4;
  const table = new Cursor(area);
  const next = (at: number) => table.seek(tableSectors[Math.floor(at / perSector)] * size + 4 * (at % perSector)).u32();
  const read = (first: number) => concatenate(follow(first, next, area, size));

  const directory = new Cursor(read(directoryStart));
  const entry = (number: number) => {
    const at = number * ENTRY_BYTES;
    const nameBytes = Math.max(directory.seek(at + 64).u16() - 2, 0);
    const name = new TextDecoder("utf-16le").decode(directory.seek(at).bytes(Math.min(nameBytes, 64)));
    const [left, right, child] = [directory.seek(at + 68).u32(), directory.u32(), directory.u32()];
    return { name, left, right, child, first: directory.seek(at + 116).u32(), length: directory.u32() };
  };
  const root = entry(0);
  const readMini = (first: number) => {
    const miniTable = numbersIn(read(miniTableStart));
    return concatenate(follow(first, (at) => miniTable[at], read(root.first), MINI_SECTOR_BYTES));
  };

  const streams = new Map<string, () => Uint8Array>();
  const siblings = new Set([root.child]);
  for (const number of siblings) {
    if (number >= FIRST_MARK) continue;
    const { name, left, right, first, length } = entry(number);
    streams.set(name.toLowerCase(), () => (length < miniCutoff ? readMini(first) : read(first)).subarray(0, length));
    siblings.add(left).add(right);
  }
  return streams;
}
