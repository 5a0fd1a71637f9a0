import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { PlotOptions } from "@observablehq/plot";
import { root } from "../../../tools/build/files.js";

/** A mark of Observable Plot: its function's name, its rows and its options. It is plain data, to cross into a page. */
export type Mark = [kind: string, rows: unknown[], options: Record<string, unknown>];

export interface Picture {
  options: PlotOptions;
  marks: Mark[];
}

export const [blue, orange, green, grey] = ["#2362b8", "#b8560f", "#14735a", "#c2c7cd"];

export const label = (text: string, x: number, y: number, fill: string): Mark => [
  "text",
  [text],
  { x: [x], y: [y], fill, textAnchor: "start", fontWeight: 600 },
];

export const curve = (xs: number[], f: (x: number) => number, stroke: string): Mark => [
  "line",
  xs.map((x) => [x, f(x)]),
  { stroke, strokeWidth: 2 },
];

export const steps = (from: number, to: number, count = 150): number[] =>
  Array.from({ length: count + 1 }, (_, i) => from + ((to - from) * i) / count);

export const normalDensity = (mean: number, sd: number) => (x: number) =>
  Math.exp(-(((x - mean) / sd) ** 2) / 2) / (sd * Math.sqrt(2 * Math.PI));

export const tableOf = (name: string): { text: string } => ({
  text: readFileSync(join(root, `site/data/${name}.csv`), "utf8"),
});

/** The model that a tutorial prints. */
export function modelOf(page: string): { source: string } {
  const markdown = readFileSync(join(root, `docs/${page}.md`), "utf8");
  return { source: markdown.split(/^```gb .+\n/m)[1].split("```")[0] };
}
