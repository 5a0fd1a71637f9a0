import { Gunzip, Unzlib } from "fflate";
import { checkUnpackedSize } from "../limits.js";
import { concatenate } from "./cursor.js";

/** Deflate swells at most 1,032 times, so the limit is passed by at most 17 MB before it is noticed. */
const STEP_BYTES = 2 ** 14;

/** Unpacks streams one after the other, and counts as it goes: the size that a file declares may be false. */
function inflate(Stream: typeof Gunzip | typeof Unzlib, streams: Uint8Array[]): Uint8Array {
  const parts: Uint8Array[] = [];
  let size = 0;
  for (const bytes of streams) {
    const stream = new Stream((part: Uint8Array) => {
      size += part.length;
      checkUnpackedSize(size);
      parts.push(part);
    });
    for (let at = 0; at < bytes.length; at += STEP_BYTES) {
      stream.push(bytes.subarray(at, at + STEP_BYTES), at + STEP_BYTES >= bytes.length);
    }
  }
  return concatenate(parts);
}

export const gunzip = (bytes: Uint8Array): Uint8Array => inflate(Gunzip, [bytes]);
export const unzlib = (blocks: Uint8Array[]): Uint8Array => inflate(Unzlib, blocks);
