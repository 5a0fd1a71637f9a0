/** The files that are unpacked in JavaScript. A zip archive may be either kind of workbook. */
export type FileKind = "zip" | "xls" | "gzip" | "parquet" | "sav" | "dta";

const SIGNATURES: [FileKind, string[]][] = [
  ["zip", ["PK\x03\x04"]],
  ["xls", ["\xd0\xcf\x11\xe0"]],
  ["gzip", ["\x1f\x8b"]],
  ["parquet", ["PAR1\x15", "PAR1\0"]],
  ["sav", ["$FL2", "$FL3"]],
  // Before Stata 13, a file starts with its format's number, its byte order and a 1.
  ["dta", ["<stata_dta>", ...[..."hilnoqrs"].flatMap((format) => [`${format}\x01\x01`, `${format}\x02\x01`])]],
];

/** Tells a file by its first bytes, whatever it is called. Text has no kind. */
export function fileKind(bytes: Uint8Array): FileKind | undefined {
  const start = String.fromCharCode(...bytes.subarray(0, 16));
  return SIGNATURES.find(([, signatures]) => signatures.some((signature) => start.startsWith(signature)))?.[0];
}
