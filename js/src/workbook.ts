// Reads one sheet of an .xlsx workbook. It is loaded only when a workbook turns up.
//
// Ready-made readers pad a sheet out to its farthest cell with no limit, and read error cells as empty ones,
// so this one is built on a zip library and an XML parser.
import { GenbayesError } from "./errors.js";
import type { Cell } from "./job.js";
import { Archive } from "./workbook/archive.js";
import { readDateStyles, readSheet, readStrings } from "./workbook/sheet.js";

export interface Workbook {
  rows: Cell[][];
  sheet: string;
  sheets: string[];
}

/** `sheet` is a name, or a number from 1. The default is the first visible sheet that holds a table. */
export async function readWorkbook(bytes: Uint8Array, sheet?: string | number): Promise<Workbook> {
  try {
    return read(new Archive(bytes), sheet);
  } catch (error) {
    if (error instanceof GenbayesError) throw error;
    throw new GenbayesError("data", "The workbook is damaged, or was cut short. Save it again, or save it as CSV.");
  }
}

interface Sheet {
  name: string;
  path: string;
  hidden: boolean;
}

function read(archive: Archive, wanted?: string | number): Workbook {
  const main = relationships(archive, "").find((r) => r.type === "officeDocument")?.path ?? "xl/workbook.xml";
  const parts = main.endsWith(".xml") ? relationships(archive, main) : [];
  const worksheets = new Map(parts.filter((r) => r.type === "worksheet").map((r) => [r.id, r.path]));
  const sheets: Sheet[] = [];
  let epoch = -25_569; // 30 December 1899
  if (worksheets.size > 0) {
    archive.visit(main, {
      open(name, attribute) {
        if (name === "workbookPr" && ["1", "true"].includes(attribute("date1904") ?? "")) epoch = -24_107;
        const path = name === "sheet" && worksheets.get(attribute("id"));
        if (path)
          sheets.push({ name: attribute("name") ?? "", path, hidden: /hidden/i.test(attribute("state") ?? "") });
      },
    });
  }
  if (sheets.length === 0) {
    throw new GenbayesError("data", "The file is a zip archive, but not an .xlsx workbook. Save it as .xlsx or CSV.");
  }
  const pathOf = (type: string) => parts.find((r) => r.type === type)?.path ?? `xl/${type}.xml`;
  const lookups = {
    strings: readStrings(archive, pathOf("sharedStrings")),
    dateStyles: readDateStyles(archive, pathOf("styles")),
    epoch,
  };
  const names = sheets.map((s) => s.name);
  let fallback: Workbook | undefined;
  for (const { name, path } of wanted === undefined ? candidates(sheets) : [choose(sheets, wanted)]) {
    const workbook = { rows: readSheet(archive, path, lookups), sheet: name, sheets: names };
    if (holdsValues(workbook.rows)) return workbook;
    if (workbook.rows.length > 0) fallback ??= workbook;
  }
  if (fallback) return fallback;
  const what = wanted === undefined ? "The workbook" : `Sheet "${choose(sheets, wanted).name}"`;
  throw new GenbayesError("data", `${what} is empty.`);
}

/** Each look costs a pass over the archive's directory, so only the first few sheets are tried. */
function candidates(sheets: Sheet[]): Sheet[] {
  return sheets.filter((s) => !s.hidden).slice(0, 20);
}

/** Tells a table from a cover sheet of notes. */
function holdsValues(rows: Cell[][]): boolean {
  const isValue = (cell: Cell) => cell !== null && (typeof cell !== "string" || /^(yes|no|-?[\d.,]+)$/i.test(cell));
  let found = 0;
  return rows.some((row) => row.some(isValue) && ++found > 1);
}

function choose(sheets: Sheet[], wanted: string | number): Sheet {
  const fold = (name: string) => name.trim().toLowerCase();
  const named = typeof wanted === "string" ? sheets.find((s) => fold(s.name) === fold(wanted)) : undefined;
  const sheet = named ?? sheets[Number(wanted) - 1];
  if (sheet) return sheet;
  const names = sheets.map((s) => JSON.stringify(s.name)).join(", ");
  throw new GenbayesError("data", `The workbook has no sheet ${JSON.stringify(wanted)}. Its sheets are ${names}.`);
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
