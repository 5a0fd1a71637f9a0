import { strToU8, zipSync } from "fflate";

export function zip(files: [name: string, text: string][]): Blob {
  // Digits compress hardly better at a slower level, and the page waits for this.
  const packed = zipSync(Object.fromEntries(files.map(([name, text]) => [name, strToU8(text)])), { level: 1 });
  return new Blob([packed as Uint8Array<ArrayBuffer>], { type: "application/zip" });
}
