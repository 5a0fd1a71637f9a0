import { GenbayesError } from "./errors.js";

/** The table reader's limit, checked here too so that a huge file is refused before it is copied or fetched. */
export const MAX_FILE_BYTES = 512 * 2 ** 20;

export function checkFileSize(bytes: number): void {
  if (bytes <= MAX_FILE_BYTES) return;
  throw new GenbayesError("limit", `The data are larger than the limit of ${MAX_FILE_BYTES / 2 ** 20} MB.`);
}
