import * as Plot from "@observablehq/plot";
import type { Centrality, CentralityMeasures } from "../api.js";
import { shorten } from "../format.js";
import { colour, type Figure, labelRoom, plot } from "../plots/figure.js";

const titles: Record<keyof CentralityMeasures, string> = {
  strength: "Strength",
  expectedInfluence: "Expected influence",
  bridgeStrength: "Bridge strength",
  predictability: "Predictability",
};

interface Series {
  label: string;
  colour: string;
  of(node: Centrality): CentralityMeasures | undefined;
}

/** Groups get neither of the colours that mean an edge's sign. */
function seriesOf({ groups }: Centrality, difference: boolean): Series[] {
  if (!groups) return [{ label: "", colour: colour(0), of: (node) => node }];
  if (difference)
    return [{ label: `${groups[1].group} less ${groups[0].group}`, colour: colour(0), of: (node) => node.difference }];
  return groups.map(({ group }, g) => ({ label: group, colour: colour([4, 5][g]), of: (node) => node.groups?.[g] }));
}

/** A figure for each measure that exists, with the nodes in the order given. */
export function centralityFigures(nodes: Centrality[], difference = false): Figure[] {
  if (nodes.length === 0) return [];
  const series = seriesOf(nodes[0], difference);
  const labels = nodes.map(({ node }) => shorten(node, 16));
  return (Object.keys(titles) as (keyof CentralityMeasures)[]).flatMap((measure) => {
    const intervals = series.flatMap(({ colour, of }, s) =>
      nodes.flatMap((node, i) => {
        const interval = of(node)?.[measure];
        const y = i + 0.36 * (s - (series.length - 1) / 2);
        return interval && Number.isFinite(interval.mean) ? [{ ...interval, y, colour }] : [];
      }),
    );
    if (intervals.length === 0) return [];
    const draw = (width: number) =>
      plot(width, {
        height: 40 + nodes.length * (9 + 7 * series.length),
        marginLeft: labelRoom(labels),
        x: { grid: true, nice: true },
        y: {
          domain: [nodes.length - 0.5, -0.5],
          ticks: nodes.map((_, i) => i),
          tickFormat: (i: number) => labels[i],
          grid: false,
        },
        color: { type: "identity" },
        marks: [
          Plot.ruleX([0], { strokeOpacity: 0.45 }),
          Plot.ruleY(intervals, { y: "y", x1: "q025", x2: "q975", stroke: "colour", strokeWidth: 1.5 }),
          Plot.dot(intervals, { y: "y", x: "mean", r: 2.8, fill: "colour" }),
        ],
      });
    const keys = series.flatMap(({ label, colour }) => (label ? [{ label, colour }] : []));
    return [{ title: `${titles[measure]}, with 95% intervals`, keys, draw }];
  });
}
