import { numberField, textField } from "../../../js/src/exports/csv.js";
import type { Graph, Link } from "./graph.js";

const field = (cell: string | number | undefined) =>
  typeof cell === "number" ? numberField(cell) : textField(cell ?? "");

const csv = (rows: (string | number | undefined)[][]) => rows.map((row) => `${row.map(field).join(",")}\n`).join("");

/** Three columns and no more, which is all that qgraph takes for an edge list. */
export function edgeListCsv(nodes: string[], links: Link[]): string {
  return csv([["from", "to", "weight"], ...links.map(({ from, to, row }) => [nodes[from], nodes[to], row.mean])]);
}

/** A symmetric matrix with the nodes' names on both sides, and 0 for an edge that isn't listed. */
export function weightMatrixCsv(nodes: string[], links: Link[]): string {
  const weights = nodes.map(() => nodes.map(() => 0));
  for (const { from, to, row } of links) [weights[from][to], weights[to][from]] = [row.mean, row.mean];
  return csv([["", ...nodes], ...nodes.map((name, node) => [name, ...weights[node]])]);
}

/** Every possible edge. */
export function evidenceCsv({ nodes, links, selected }: Graph): string {
  const figures = ["mean", "sd", "q025", "q975", "inclusion", "inclusionMcse", "bayesFactor"] as const;
  const known = figures.filter((figure) => links.some(({ row }) => row[figure] !== undefined));
  const cells = ({ from, to, row, verdict }: Link) => [
    ...[nodes[from], nodes[to], ...known.map((figure) => row[figure])],
    ...(selected ? [verdict] : []),
  ];
  return csv([["from", "to", ...known, ...(selected ? ["evidence"] : [])], ...links.map(cells)]);
}
