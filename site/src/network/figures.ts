import type { Result } from "../api.js";
import { whole } from "../format.js";
import type { Figure } from "../plots/figure.js";
import { type Communities, communitiesByEdges, communitiesByName } from "./communities.js";
import { countOf, type Graph, graphOf, hasTwoGroups, heaviest, ofGroups, shownLinks } from "./graph.js";
import { forceLayout, type Layout } from "./layout.js";
import { pictureFigure } from "./picture.js";

/** What the reader can choose about a result's pictures. */
export interface Look {
  layout: Layout;
  communities: Communities;
  /** The edges to draw where there is no selection. */
  count: number;
  undecided: boolean;
  /** The names of two groups. */
  groups: string[];
}

export const unnamedGroups = ["the first group", "the second group"];

/** With no selection a picture can hold this many edges. */
export const mostDrawn = 200;

/** Every edge whose interval excludes 0, and at least about one for each node. */
export function usualCount(graph: Graph): number {
  const wanted = Math.max(countOf(graph, "present"), Math.min(graph.nodes.length, 40));
  return Math.min(wanted, graph.links.length, mostDrawn);
}

/** The edges that shape a layout and its communities. They don't follow the reader's choices, so the nodes stay put. */
export const shapingLinks = (graph: Graph) => shownLinks(graph, usualCount(graph));

function noteOf(graph: Graph, { undecided }: Look, noun: string): string {
  if (!graph.selected) return `The ${noun} whose means are furthest from zero, in posterior sds.`;
  const [present, open, absent] = (["present", "undecided", "absent"] as const).map((v) => whole(countOf(graph, v)));
  return `Of the ${whole(graph.links.length)} possible ${noun}: ${present} present, ${open} undecided (${undecided ? "dashed" : "left out"}) and ${absent} absent (left out).`;
}

/** The picture of one network. For a model of two groups: each group's and their differences, on one layout and one scale. */
export function networkPictures(result: Result, graph: Graph, look: Look): Figure[] {
  const { layout, communities, count, undecided, groups } = look;
  const grouped = hasTwoGroups(result);
  const graphs = grouped ? [...ofGroups.each, ofGroups.difference].map((name) => graphOf(result, name)) : [graph];
  const shown = graphs.map((one) => shownLinks(one, count, undecided));
  const own = graph.selected
    ? `Network${result.networks.length > 1 ? `: ${graph.name}` : ""}`
    : `Strongest edges of ${graph.name}`;
  const titles = grouped ? [...groups.map((group) => `Network: ${group}`), "Differences"] : [own];
  return graphs.map((one, i) => {
    const differences = grouped && one.name === ofGroups.difference;
    const signs = differences ? [`Higher in ${groups[1]}`, `Higher in ${groups[0]}`] : ["Positive", "Negative"];
    return pictureFigure({
      title: titles[i],
      note: noteOf(one, look, differences ? "differences" : "edges"),
      nodes: one.nodes,
      links: shown[i],
      layout,
      communities,
      largest: heaviest(shown.flat()),
      words: [signs[0], signs[1], one.selected ? "Undecided" : "The 95% interval holds 0"],
    });
  });
}

/** A result's pictures where the reader has chosen nothing. */
export function usualPictures(result: Result): Figure[] {
  const graph = graphOf(result);
  const [size, links] = [graph.nodes.length, shapingLinks(graph)];
  return networkPictures(result, graph, {
    layout: forceLayout(size, links, result.job.seed ?? 1),
    communities: communitiesByName(graph.nodes) ?? communitiesByEdges(size, links),
    count: usualCount(graph),
    undecided: true,
    groups: unnamedGroups,
  });
}
