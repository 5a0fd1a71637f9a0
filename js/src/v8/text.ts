// The web's text codecs, which a bare V8 lacks.

/** Longer lists of arguments would overflow the stack. */
const CHUNK = 8192;
const LONE_SURROGATE = /[\ud800-\udfff]/gu;
const BASE64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/** One character for each byte. */
function binaryText(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += CHUNK) {
    text += Reflect.apply(String.fromCharCode, null, bytes.subarray(at, at + CHUNK));
  }
  return text;
}

export class Encoder {
  encode(text = ""): Uint8Array {
    const binary = unescape(encodeURIComponent(text.replace(LONE_SURROGATE, "\ufffd")));
    const bytes = new Uint8Array(binary.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
    return bytes;
  }
}

/** `convert` is given what isn't valid UTF-8, which only some files hold. */
export function decoderWith(convert: (bytes: number[], encoding: string) => string) {
  return class Decoder {
    constructor(readonly encoding = "utf-8") {}

    decode(view: ArrayBufferView = new Uint8Array()): string {
      const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
      const binary = binaryText(bytes);
      if (!this.encoding.startsWith("utf-16") && /^[\t\n\r -~]*$/.test(binary)) return binary;
      try {
        if (this.encoding === "utf-8") return decodeURIComponent(escape(binary)).replace(/^\ufeff/, "");
      } catch {
        // The converter marks the bad bytes.
      }
      return convert(Array.from(bytes), this.encoding);
    }
  };
}

export function btoa(binary: string): string {
  const digits = new Uint8Array(4 * Math.ceil(binary.length / 3)).fill("=".charCodeAt(0));
  for (let from = 0, to = 0; from < binary.length; from += 3, to += 4) {
    const group = (binary.charCodeAt(from) << 16) | (binary.charCodeAt(from + 1) << 8) | binary.charCodeAt(from + 2);
    const used = Math.min(binary.length - from + 1, 4);
    for (let k = 0; k < used; k++) digits[to + k] = BASE64.charCodeAt((group >> (18 - 6 * k)) & 63);
  }
  return binaryText(digits);
}

export function atob(text: string): string {
  const digits = text.replace(/\s/g, "").replace(/==?$/, "");
  if (digits.length % 4 === 1 || /[^A-Za-z0-9+/]/.test(digits)) throw new Error("The text isn't base64.");
  const bytes = new Uint8Array(Math.floor(0.75 * digits.length));
  for (let from = 0, to = 0; from < digits.length; from += 4, to += 3) {
    let group = 0;
    for (let k = 0; k < 4; k++) group = (group << 6) | BASE64.indexOf(digits[from + k] ?? "A");
    for (let k = 0; k < 3; k++) bytes[to + k] = group >> (16 - 8 * k);
  }
  return binaryText(bytes);
}
