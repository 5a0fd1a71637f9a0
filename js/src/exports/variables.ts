import type { Result } from "../result.js";

/** One scalar of a parameter or a report. */
export interface Element {
  /** Its name in the summary and the draws. */
  name: string;
  /** Empty for a scalar variable. An element that is named by a level, as in `g[north]`, has its position. */
  indices: number[];
  /** What stands between the label's brackets, such as `sleep,worry`. */
  label: string;
}

/** The scalars by the name that the model declares, in the summary's order. */
export function variablesOf({ summary }: Pick<Result, "summary">): Map<string, Element[]> {
  const names = new Set(summary.map((row) => row.name));
  const groups = new Map<string, { name: string; inside?: string; label: string }[]>();
  for (const { name, label } of summary) {
    const [, stem, inside] = /^([^[]+)\[(.*)\]$/s.exec(name) ?? [];
    // A formula may have a slope g beside the levels g[1], g[2].
    const base = stem === undefined ? name : names.has(stem) ? `${stem}[]` : stem;
    const group = groups.get(base) ?? [];
    group.push({ name, inside, label: stem === undefined ? "" : label.slice(stem.length + 1, -1) });
    groups.set(base, group);
  }
  const variables = new Map<string, Element[]>();
  for (const [base, group] of groups) {
    const numbered = group.every(({ inside = "0" }) => /^-?(0|[1-9]\d*)(,-?(0|[1-9]\d*))*$/.test(inside));
    const indices = (inside: string | undefined, i: number) =>
      numbered ? (inside?.split(",").map(Number) ?? []) : [i + 1];
    variables.set(
      base,
      group.map(({ name, inside, label }, i) => ({ name, label, indices: indices(inside, i) })),
    );
  }
  return variables;
}

export function shapeOf(result: Result): { chains: number; draws: number } {
  const first = result.draws[result.summary[0]?.name] ?? [];
  return { chains: first.length, draws: first[0]?.length ?? 0 };
}

export function range(length: number): number[] {
  return Array.from({ length }, (_, i) => i);
}
