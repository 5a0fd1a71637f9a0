import type { Link } from "./graph.js";

/** Each node's community, or undefined where they are all one or all apart. */
export type Communities = string[] | undefined;

function ifUseful(communities: string[]): Communities {
  const count = new Set(communities).size;
  return count > 1 && count < communities.length ? communities : undefined;
}

/** Questionnaires name their items by scale and number, as in A1 or worry_2. */
export function communitiesByName(nodes: string[]): Communities {
  const scales = nodes.map((name) => name.match(/^(.*?\p{L})[\s._-]*\d+[a-z]?$/iu)?.[1] ?? "");
  return scales.includes("") ? undefined : ifUseful(scales);
}

/** Greedy modularity (Clauset, Newman and Moore 2004) on the sizes of the edges: it joins communities while that gains. */
export function communitiesByEdges(count: number, links: Link[]): Communities {
  const between = Array.from({ length: count }, () => new Float64Array(count));
  const total = 2 * links.reduce((sum, { row }) => sum + Math.abs(row.mean), 0);
  for (const { from, to, row } of links) {
    between[from][to] = Math.abs(row.mean) / total;
    between[to][from] = between[from][to];
  }
  const shares = between.map((row) => row.reduce((sum, share) => sum + share, 0));
  let member = shares.map((_, node) => node);
  for (;;) {
    const open = [...new Set(member)];
    let best = { gain: 0, into: -1, from: -1 };
    for (const into of open) {
      for (const from of open) {
        const gain = between[into][from] - shares[into] * shares[from];
        if (into < from && gain > best.gain) best = { gain, into, from };
      }
    }
    const { into, from } = best;
    if (into < 0) return ifUseful(numbered(member));
    for (const other of open) {
      between[into][other] += between[from][other];
      between[other][into] = between[into][other];
    }
    shares[into] += shares[from];
    member = member.map((community) => (community === from ? into : community));
  }
}

export const alone = "None";

/** Nodes that joined no other share one name, so that they don't use up the colours. */
function numbered(member: number[]): string[] {
  const joined = [...new Set(member)].filter((one) => member.indexOf(one) !== member.lastIndexOf(one));
  return member.map((one) => (joined.includes(one) ? `Community ${joined.indexOf(one) + 1}` : alone));
}
