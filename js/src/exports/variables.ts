import type { Result } from "../result.js";

/** One scalar of a parameter or a report. */
export interface Element {
  /** Empty for a scalar variable. */
  indices: number[];
  /** What stands between the label's brackets, such as `sleep,worry`. */
  label: string;
  chains: Float64Array[];
}

/** The scalars by the name that the model declares, in the summary's order. */
export function variablesOf(result: Result): Map<string, Element[]> {
  const variables = new Map<string, Element[]>();
  for (const { name, label } of result.summary) {
    const [base, inside] = name.replace(/\]$/, "").split("[");
    const elements = variables.get(base) ?? [];
    elements.push({
      indices: inside?.split(",").map(Number) ?? [],
      label: label.slice(base.length + 1, -1),
      chains: result.draws[name],
    });
    variables.set(base, elements);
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
