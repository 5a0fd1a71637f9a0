import { GenbayesError } from "./errors.js";
import type { Result, SummaryRow } from "./result.js";

export interface RankedEdge extends SummaryRow {
  /** The two nodes' names. */
  from: string;
  to: string;
  /** |mean| / sd: how many posterior sds the edge is from zero. */
  score: number;
}

/**
 * A network's edges, the surest first: by Bayes factor under a sparse prior, and then by `score`.
 * `name` picks the network; the default is the result's first.
 */
export function rankEdges(result: Result, { top, name }: { top?: number; name?: string } = {}): RankedEdge[] {
  const network = result.networks.find((candidate) => name === undefined || candidate.name === name);
  if (!network) {
    const names = result.networks.map((other) => other.name).join(", ");
    const reason = names ? `named "${name}". It has: ${names}` : "since no parameter is indexed by pairs";
    throw new GenbayesError("job", `The result has no network ${reason}.`);
  }
  const rows = new Map(result.summary.map((row) => [row.name, row]));
  const ranked = network.edges.flatMap((edge) => {
    const row = rows.get(edge.name);
    if (!row) return [];
    return { ...row, from: network.nodes[edge.from], to: network.nodes[edge.to], score: Math.abs(row.mean) / row.sd };
  });
  // An edge that is always 0 has no score, and goes last.
  ranked.sort((a, b) => (b.bayesFactor ?? 0) - (a.bayesFactor ?? 0) || (b.score || 0) - (a.score || 0));
  return ranked.slice(0, top);
}
