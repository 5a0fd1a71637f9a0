// The XML parts of an .xlsx or .ods file.
import { unzipSync } from "fflate";
import { Parser } from "saxen";
import { checkUnpackedSize } from "../limits.js";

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
    const xml = this.read(path);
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

  read(path: string): string | undefined {
    // fflate never writes more than the size that the archive declares, so that size can be trusted as a bound.
    const [part] = Object.values(
      unzipSync(this.#bytes, {
        filter: ({ name, originalSize }) => {
          if (name.replaceAll("\\", "/").toLowerCase() !== path.toLowerCase()) return false;
          this.#unpacked += originalSize;
          checkUnpackedSize(this.#unpacked, "workbook");
          return true;
        },
      }),
    );
    return part && new TextDecoder().decode(part);
  }
}
