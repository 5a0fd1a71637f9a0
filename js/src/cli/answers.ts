// The answers of predict, effects, compare and centrality, as text.
import { numberField } from "../exports/csv.js";
import type { Centrality, CentralityMeasures, Comparison, Effect, Interval, Prediction } from "../node.js";
import { figure, printable, tableLines } from "./terminal.js";

const text = (lines: string[]) => printable(`${lines.join("\n")}\n`);

function csvText(rows: (string | number)[][]): string {
  // A category's name comes from a file, and a spreadsheet would run one that starts like a formula.
  const quoted = (name: string) => `"${name.replace(/^(?=\s*[=+\-@])(?!-[\d.]+$)/, "'").replaceAll('"', '""')}"`;
  const field = (cell: string | number) => (typeof cell === "number" ? numberField(cell) : quoted(cell));
  return text(rows.map((row) => row.map(field).join(",")));
}

export function predictionsCsv(rows: Prediction[]): string {
  const categories = Object.keys(rows.find((row) => row.probabilities)?.probabilities ?? {});
  const fields = (["line", "mean", "sd", "q025", "q975", "observed"] as const).filter((field) => field in rows[0]);
  return csvText([
    [...fields, ...categories.map((category) => `P(${category})`)],
    ...rows.map((row) => [
      ...fields.map((field) => row[field] ?? Number.NaN),
      ...categories.map((category) => row.probabilities?.[category] ?? Number.NaN),
    ]),
  ]);
}

export function effectsCsv(effects: Effect[]): string {
  const rows = effects.flatMap(({ predictor, at, labels, mean, q025, q975 }) =>
    at.map((value, i) => [predictor, labels?.[i] ?? value, mean[i], q025[i], q975[i]]),
  );
  return csvText([["predictor", "at", "mean", "q025", "q975"], ...rows]);
}

export function comparisonText(scores: Comparison[]): string {
  const [{ rule, rows, units, folds }] = scores;
  const columns: Record<string, (row: Comparison) => string> = {
    "": (row) => row.label,
    score: (row) => figure(row.score),
    difference: (row) => figure(row.difference),
    "standard error": (row) => figure(row.standardError),
  };
  return text([
    `Score  ${rule === "crps" ? "continuous ranked probability score" : "energy score"}; lower is better`,
    `Data   ${rows} observations${units === rows ? "" : ` in ${units} clusters or blocks`}, ${folds} folds`,
    "",
    ...tableLines(
      columns,
      [...scores].sort((a, b) => a.score - b.score),
    ),
  ]);
}

const MEASURES = {
  strength: "strength",
  expectedInfluence: "expected influence",
  bridgeStrength: "bridge strength",
  predictability: "predictability",
} as const;

const interval = ({ mean, q025, q975 }: Interval) => `${figure(mean, 3)} (${figure(q025, 3)}, ${figure(q975, 3)})`;

function measureLines(nodes: Centrality[], measuresOf: (node: Centrality) => CentralityMeasures | undefined): string[] {
  const columns: Record<string, (node: Centrality) => string> = { "": (node) => node.node };
  for (const key of Object.keys(MEASURES) as (keyof CentralityMeasures)[]) {
    if (nodes.every((node) => Number.isNaN(node[key].mean))) continue;
    columns[MEASURES[key]] = (node) => interval((measuresOf(node) ?? node)[key]);
  }
  return tableLines(columns, nodes);
}

export function centralityText(nodes: Centrality[]): string {
  const lines = ["Posterior means, with 95% intervals", ...measureLines(nodes, (node) => node)];
  const groups = nodes[0].groups?.map(({ group }) => group) ?? [];
  for (const [i, group] of groups.entries()) {
    lines.push("", `Group ${group}`, ...measureLines(nodes, (node) => node.groups?.[i]));
  }
  if (groups.length > 0) {
    lines.push("", `${groups[1]} less ${groups[0]}`, ...measureLines(nodes, (node) => node.difference));
  }
  return text(lines);
}
