import type { Column } from "../columns.js";

export type Code = number | string;

/**
 * A column whose values all have labels becomes those categories, in the order of their codes.
 * One with labels for only some, as at the two ends of a rating scale, keeps its values.
 */
export function labelled(name: string, cells: (Code | null)[], labels: Map<Code, string>, notes: string[]): Column {
  if (labels.size === 0) return { name, cells };
  if (!cells.every((cell) => cell === null || labels.get(cell)?.trim())) {
    if (cells.some((cell) => cell !== null && labels.has(cell))) {
      notes.push(`Column ${JSON.stringify(name)} has labels for only some of its values, so the labels were not used.`);
    }
    return { name, cells };
  }
  const codes = [...labels.keys()].sort((a, b) => (a < b ? -1 : 1));
  const texts = codes.map((code) => labels.get(code)?.trim().normalize() ?? "");
  const uses = new Map<string, number>();
  for (const text of texts) uses.set(text, (uses.get(text) ?? 0) + 1);
  const levels = texts.map((text, k) => (text !== "" && uses.get(text) === 1 ? text : `${text} (${codes[k]})`.trim()));
  const levelOf = new Map<Code | null, string>(codes.map((code, k) => [code, levels[k]]));
  return {
    name,
    cells: cells.map((cell) => levelOf.get(cell) ?? null),
    levels,
    codes: codes.every((code): code is number => Number.isFinite(code)) ? codes : undefined,
  };
}
