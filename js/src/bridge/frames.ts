// The messages between Python and Node. python/src/genbayes/_frames.py is the other end, and describes the format.

const HEADER_BYTES = 16;
const ALIGNMENT = 8;
/** The key of an object that stands for what JSON can't hold. No name from a table holds a NUL. */
const MARK = "\0";
/** A shorter list of numbers costs less as text. */
const SHORTEST_BINARY_LIST = 64;

const TYPES = { f8: Float64Array, i4: Int32Array, u1: Uint8Array };
type Marked =
  | { [MARK]: "number"; text: string }
  | { [MARK]: "array" | "list"; type: keyof typeof TYPES; at: number; length: number }
  | { [MARK]: "labels"; codes: Int32Array; labels: unknown[] };

const isNumbers = (value: unknown): value is number[] =>
  Array.isArray(value) && value.length >= SHORTEST_BINARY_LIST && value.every((item) => typeof item === "number");

/** The pieces of one frame, in order. */
export function encodeFrame(message: unknown): Uint8Array[] {
  const blocks: Uint8Array[] = [];
  let size = 0;
  const block = (kind: "array" | "list", array: Float64Array | Int32Array | Uint8Array): Marked => {
    const type = array instanceof Float64Array ? "f8" : array instanceof Int32Array ? "i4" : "u1";
    const at = size;
    const padding = -array.byteLength & (ALIGNMENT - 1);
    blocks.push(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), new Uint8Array(padding));
    size += array.byteLength + padding;
    return { [MARK]: kind, type, at, length: array.length };
  };
  const json = JSON.stringify(message, (_, value) => {
    if (typeof value === "number" && !Number.isFinite(value)) return { [MARK]: "number", text: String(value) };
    if (value instanceof Uint8Array) return block("array", value);
    if (ArrayBuffer.isView(value)) {
      return block("array", value instanceof Float64Array ? value : Float64Array.from(value as Int32Array));
    }
    if (!isNumbers(value)) return value;
    return block("list", value.every((x) => Object.is(x, x | 0)) ? Int32Array.from(value) : Float64Array.from(value));
  });
  const text = Buffer.from(json);
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeBigUInt64LE(BigInt(size), 0);
  header.writeBigUInt64LE(BigInt(text.length), 8);
  return [header, ...blocks, text];
}

function decode(body: Buffer, blockBytes: number): unknown {
  return JSON.parse(body.toString("utf8", blockBytes), (_, value) => {
    const marked = value as Marked | null;
    switch (marked?.[MARK]) {
      case "number":
        return Number(marked.text);
      case "array":
        return new TYPES[marked.type](body.buffer as ArrayBuffer, marked.at, marked.length);
      case "labels":
        return Array.from(marked.codes, (code) => (code < 0 ? null : marked.labels[code]));
      default:
        return value;
    }
  });
}

/** Returns what takes a stream's chunks, cut anywhere. */
export function frameReader(receive: (message: unknown) => void): (chunk: Buffer) => void {
  const header = Buffer.alloc(HEADER_BYTES);
  let [target, filled] = [header, 0];
  return (chunk) => {
    for (let at = 0; at < chunk.length; ) {
      const copied = chunk.copy(target, filled, at);
      at += copied;
      filled += copied;
      if (filled < target.length) return;
      const blockBytes = Number(header.readBigUInt64LE(0));
      const body = target === header ? undefined : target;
      // Not from Node's shared pool, so that the blocks are aligned.
      target = body ? header : Buffer.allocUnsafeSlow(blockBytes + Number(header.readBigUInt64LE(8)));
      filled = 0;
      if (body) receive(decode(body, blockBytes));
    }
  };
}
