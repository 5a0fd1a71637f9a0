/** Reads a binary file from front to back. Reading past its end throws a RangeError. */
export class Cursor {
  at = 0;
  littleEndian: boolean;
  readonly #bytes: Uint8Array;
  readonly #view: DataView;

  constructor(bytes: Uint8Array, littleEndian = true) {
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.littleEndian = littleEndian;
  }

  get left(): number {
    return this.#bytes.length - this.at;
  }

  seek(at: number): this {
    if (!(at >= 0 && at <= this.#bytes.length)) throw new RangeError("outside the file");
    this.at = at;
    return this;
  }

  skip(length: number): this {
    return this.seek(this.at + length);
  }

  /** Moves past the next bytes, and returns where they start. */
  #take(length: number): number {
    if (length < 0) throw new RangeError("negative length");
    return this.skip(length).at - length;
  }

  bytes(length: number): Uint8Array {
    return this.#bytes.subarray(this.#take(length), this.at);
  }

  ascii(length: number): string {
    return String.fromCharCode(...this.bytes(length));
  }

  u8(): number {
    return this.#view.getUint8(this.#take(1));
  }

  i8(): number {
    return this.#view.getInt8(this.#take(1));
  }

  u16(): number {
    return this.#view.getUint16(this.#take(2), this.littleEndian);
  }

  i16(): number {
    return this.#view.getInt16(this.#take(2), this.littleEndian);
  }

  u32(): number {
    return this.#view.getUint32(this.#take(4), this.littleEndian);
  }

  i32(): number {
    return this.#view.getInt32(this.#take(4), this.littleEndian);
  }

  u64(): number {
    return Number(this.#view.getBigUint64(this.#take(8), this.littleEndian));
  }

  f32(): number {
    return this.#view.getFloat32(this.#take(4), this.littleEndian);
  }

  f64(): number {
    return this.#view.getFloat64(this.#take(8), this.littleEndian);
  }
}

export function concatenate(parts: Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

export type Decode = (bytes: Uint8Array) => string;

/** Decodes text up to its first zero byte. Where no encoding is known, what isn't UTF-8 is taken for Windows-1252. */
export function decoderFor(encoding?: string): Decode {
  const known = (label?: string) => {
    try {
      return label === undefined ? undefined : new TextDecoder(label);
    } catch {
      return undefined;
    }
  };
  const declared = known(encoding);
  const [first, second] = [declared ?? new TextDecoder(), declared ?? new TextDecoder("windows-1252")];
  return (padded) => {
    const end = padded.indexOf(0);
    const bytes = end < 0 ? padded : padded.subarray(0, end);
    const text = first.decode(bytes);
    // Streaming keeps some releases of Node from reading Windows-1252 as Latin-1.
    const isSound = first.encoding === "utf-8" && !text.includes("\ufffd");
    return isSound ? text : second.decode(bytes, { stream: true }) + second.decode();
  };
}
