import { type Network, type Result, rankEdges, type SummaryRow } from "../api.js";

export type Verdict = NonNullable<SummaryRow["evidence"]>;

export interface Link {
  from: number;
  to: number;
  row: SummaryRow;
  verdict: Verdict;
}

/** One of a result's networks, with a verdict on each edge. */
export interface Graph {
  name: string;
  /** No two are the same. */
  nodes: string[];
  /** The surest first. */
  links: Link[];
  /** Whether the verdicts come from Bayes factors. Otherwise an edge is undecided if its 95% interval holds 0, and never absent. */
  selected: boolean;
}

/** What the built-in models of two groups call their networks. */
export const ofGroups = { shared: "b", difference: "delta", each: ["first", "second"] };

export function hasTwoGroups({ networks }: Result): boolean {
  const names = [ofGroups.shared, ofGroups.difference, ...ofGroups.each];
  return names.every((name) => networks.some((network) => network.name === name));
}

/** Columns may share a name, and other programs would take them for one node. */
function distinct(names: string[]): string[] {
  return names.map((name, j) => (names.indexOf(name) === names.lastIndexOf(name) ? name : `${name} (${j + 1})`));
}

function ownGraph(result: Result, network: Network): Graph {
  const edges = new Map(network.edges.map((edge) => [edge.name, edge]));
  const links = rankEdges(result, { name: network.name }).map((row): Link => {
    const { from, to } = edges.get(row.name) as Network["edges"][number];
    return { from, to, row, verdict: row.evidence ?? (row.q025 > 0 || row.q975 < 0 ? "present" : "undecided") };
  });
  return {
    name: network.name,
    nodes: distinct(network.nodes),
    links,
    selected: links.some(({ row }) => row.evidence),
  };
}

/**
 * A group's edge is the shared one less or plus half the difference. So it is absent if both are, and present if
 * either is, unless the two may cancel in this group.
 */
function groupVerdict({ row }: Link, shared: Verdict, difference: Verdict): Verdict {
  if (shared === "absent" && difference === "absent") return "absent";
  if (difference === "present") return row.q025 > 0 || row.q975 < 0 ? "present" : "undecided";
  return shared === "present" ? "present" : "undecided";
}

export function graphOf(result: Result, name = result.networks[0].name): Graph {
  const graph = ownGraph(result, result.networks.find((network) => network.name === name) ?? result.networks[0]);
  if (!hasTwoGroups(result) || !ofGroups.each.includes(graph.name)) return graph;
  const parts = [graphOf(result, ofGroups.shared), graphOf(result, ofGroups.difference)];
  if (!parts.every((part) => part.selected)) return graph;
  const pair = ({ from, to }: Link) => `${from} ${to}`;
  const [shared, difference] = parts.map(({ links }) => new Map(links.map((link) => [pair(link), link.verdict])));
  const links = graph.links.map((link) => ({
    ...link,
    verdict: groupVerdict(link, shared.get(pair(link)) as Verdict, difference.get(pair(link)) as Verdict),
  }));
  return { ...graph, links, selected: true };
}

export const countOf = ({ links }: Graph, verdict: Verdict) => links.filter((link) => link.verdict === verdict).length;

/** The edges that a picture shows: those that aren't absent, or with no selection the surest `count`. */
export function shownLinks({ links, selected }: Graph, count: number, undecided = true): Link[] {
  if (!selected) return links.slice(0, count);
  return links.filter(({ verdict }) => verdict === "present" || (undecided && verdict === "undecided"));
}

export const heaviest = (links: Link[]) => links.reduce((most, { row }) => Math.max(most, Math.abs(row.mean)), 0) || 1;
