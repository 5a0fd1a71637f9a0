// The XML parts of an .xlsx file.
import { unzipSync } from "fflate";
import { Parser } from "saxen";
import { GenbayesError } from "../errors.js";

/** The most that the parts which are read may unpack to, together. */
export const MAX_UNPACKED_BYTES = 500 * 2 ** 20;

export interface Visitor {
  /** Names of tags and attributes come without their namespace's prefix. */
  open?(name: string, attribute: (name: string) => string | undefined): void;
  close?(name: string): void;
  text?(text: string): void;
}

const local = (name: string) => name.slice(name.indexOf(":") + 1);

export class Archive {
  #bytes: Uint8Array;
  #unpacked = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  /** Walks one part, and returns whether it is there. */
  visit(path: string, visitor: Visitor): boolean {
    const xml = this.#read(path);
    if (xml === undefined) return false;
    const parser = new Parser();
    parser.on("openTag", (name, attributes, decode) => {
      visitor.open?.(local(name), (wanted) => {
        const all = attributes();
        for (const key in all) if (key === wanted || local(key) === wanted) return decode(all[key]);
        return undefined;
      });
    });
    parser.on("closeTag", (name) => visitor.close?.(local(name)));
    parser.on("text", (text, decode) => visitor.text?.(decode(text)));
    parser.on("cdata", (text) => visitor.text?.(text));
    parser.parse(xml);
    return true;
  }

  #read(path: string): string | undefined {
    // fflate never writes more than the size that the archive declares, so that size can be trusted as a bound.
    const [part] = Object.values(
      unzipSync(this.#bytes, {
        filter: ({ name, originalSize }) => {
          if (name.replaceAll("\\", "/").toLowerCase() !== path.toLowerCase()) return false;
          this.#unpacked += originalSize;
          if (this.#unpacked <= MAX_UNPACKED_BYTES) return true;
          const limit = `${MAX_UNPACKED_BYTES / 2 ** 20} MB`;
          throw new GenbayesError("limit", `The workbook unpacks to more than ${limit}. Save the sheet as CSV.`);
        },
      }),
    );
    return part && new TextDecoder().decode(part);
  }
}
