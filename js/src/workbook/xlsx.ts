// The sheets of an .xlsx workbook.
//
// Ready-made readers pad a sheet out to its farthest cell with no limit, and can't tell a formula's placeholder
// from its value, so this one is built on a zip library and an XML parser.
import { GenbayesError } from "../errors.js";
import type { Archive } from "./archive.js";
import { EPOCH_1900, EPOCH_1904 } from "./cells.js";
import type { Sheet } from "./choose.js";
import { readDateStyles, readSheet, readStrings } from "./sheet.js";

export function xlsxSheets(archive: Archive): Sheet[] {
  const main = relationships(archive, "").find((r) => r.type === "officeDocument")?.path ?? "xl/workbook.xml";
  const parts = main.endsWith(".xml") ? relationships(archive, main) : [];
  const worksheets = new Map(parts.filter((r) => r.type === "worksheet").map((r) => [r.id, r.path]));
  const sheets: { name: string; path: string; hidden: boolean }[] = [];
  let epoch = EPOCH_1900;
  let uncalculated = false;
  if (worksheets.size > 0) {
    archive.visit(main, {
      open(name, attribute) {
        const is = (key: string, ...values: string[]) => values.includes(attribute(key) ?? "");
        if (name === "workbookPr" && is("date1904", "1", "true")) epoch = EPOCH_1904;
        if (name === "calcPr") uncalculated = is("fullCalcOnLoad", "1", "true") || is("calcOnSave", "0", "false");
        const path = name === "sheet" && worksheets.get(attribute("id"));
        if (path)
          sheets.push({ name: attribute("name") ?? "", path, hidden: /hidden/i.test(attribute("state") ?? "") });
      },
    });
  }
  if (sheets.length === 0) {
    throw new GenbayesError(
      "data",
      "The file is a zip archive, but not an .xlsx or .ods workbook. Unpack it, or save it as CSV.",
    );
  }
  const pathOf = (type: string) => parts.find((r) => r.type === type)?.path ?? `xl/${type}.xml`;
  const lookups = {
    strings: readStrings(archive, pathOf("sharedStrings")),
    dateStyles: readDateStyles(archive, pathOf("styles")),
    epoch,
    uncalculated,
  };
  return sheets.map(({ name, path, hidden }) => ({ name, hidden, read: () => readSheet(archive, path, lookups) }));
}

/** The parts that a part refers to. The empty path stands for the archive itself. */
function relationships(archive: Archive, part: string): { id?: string; type?: string; path: string }[] {
  const folder = part.slice(0, part.lastIndexOf("/") + 1);
  const found: ReturnType<typeof relationships> = [];
  archive.visit(`${folder}_rels/${part.slice(folder.length)}.rels`, {
    open(name, attribute) {
      if (name !== "Relationship") return;
      const target = attribute("Target") ?? "";
      const path = target.startsWith("/") ? target.slice(1) : folder + target.replace(/^\.\//, "");
      found.push({ id: attribute("Id"), type: attribute("Type")?.split("/").pop(), path });
    },
  });
  return found;
}
