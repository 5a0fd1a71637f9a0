import { GenbayesError } from "./errors.js";

// The table reader's limits, checked here too so that what is too large is refused before it is copied, fetched or unpacked.
export const MAX_FILE_BYTES = 512 * 2 ** 20;
const MAX_ROWS = 10_000_000;
const MAX_COLUMNS = 20_000;
const MAX_CELLS = 50_000_000;

/** The most that the parts of a file which are read may unpack to, together. */
const MAX_UNPACKED_BYTES = 500 * 2 ** 20;

export function checkFileSize(bytes: number): void {
  if (bytes <= MAX_FILE_BYTES) return;
  throw new GenbayesError("limit", `The data are larger than the limit of ${MAX_FILE_BYTES / 2 ** 20} MB.`);
}

export function checkUnpackedSize(bytes: number, what = "file"): void {
  if (bytes <= MAX_UNPACKED_BYTES) return;
  const limit = `${MAX_UNPACKED_BYTES / 2 ** 20} MB`;
  throw new GenbayesError("limit", `The ${what} unpacks to more than ${limit}. Save only the columns that you need.`);
}

export function checkTableSize(rows: number, columns: number): void {
  const sizes = { rows: [rows, MAX_ROWS], columns: [columns, MAX_COLUMNS], cells: [rows * columns, MAX_CELLS] };
  for (const [what, [size, limit]] of Object.entries(sizes)) {
    if (size > limit) throw new GenbayesError("limit", `The table has more than ${limit} ${what}, which is the limit.`);
  }
}
