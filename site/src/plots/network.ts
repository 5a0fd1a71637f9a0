import * as Plot from "@observablehq/plot";
import { type Network, type Result, rankEdges } from "../api.js";
import { shorten, significant } from "../format.js";
import { canvasMark, colour, type Figure, type Key, labelRoom, plot } from "./figure.js";

export interface Edge {
  from: number;
  to: number;
  label: string;
  mean: number;
}

const [positive, negative] = [colour(0), colour(1)];

function signKeys(edges: Edge[], shape: Key["shape"]): Key[] {
  if (!edges.some((edge) => edge.mean < 0)) return [];
  return [
    { label: "Positive", colour: positive, shape },
    { label: "Negative", colour: negative, shape },
  ];
}

const largestOf = (edges: Edge[]) => edges.reduce((most, edge) => Math.max(most, Math.abs(edge.mean)), 0) || 1;

export function edgesOf(result: Result, edges: Network["edges"]): Edge[] {
  const rows = new Map(result.summary.map((row) => [row.name, row]));
  return edges.map(({ name, from, to }) => ({
    from,
    to,
    label: rows.get(name)?.label ?? name,
    mean: rows.get(name)?.mean ?? 0,
  }));
}

/** A network's edges, the surest first. Columns may share a name, so the nodes are kept as numbers. */
export function strongestEdges(result: Result, network: Network): Network["edges"] {
  const byName = new Map(network.edges.map((edge) => [edge.name, edge]));
  return rankEdges(result, { name: network.name }).flatMap(({ name }) => byName.get(name) ?? []);
}

/** Nodes sit on a circle in the order of the columns, so that two fits can be compared by eye. */
export function networkFigure(title: string, nodes: string[], edges: Edge[], note?: string): Figure {
  const angle = (node: number) => (2 * Math.PI * node) / nodes.length;
  const [x, y] = [(node: number) => Math.sin(angle(node)), (node: number) => Math.cos(angle(node))];
  const largest = largestOf(edges);
  const linked = new Set(edges.flatMap((edge) => [edge.from, edge.to]));
  const crowded = nodes.length > 24;
  const labelled = nodes.map((_, node) => node).filter((node) => !crowded || linked.has(node));
  const labels = nodes.map((name) => shorten(name, 12));
  // In a crowd the edges bow inwards, or those between neighbours would be hidden by their nodes.
  const middle = crowded ? 0.3 : 0.5;
  const bends = edges.flatMap((edge) => [
    { edge, x: x(edge.from), y: y(edge.from) },
    { edge, x: middle * (x(edge.from) + x(edge.to)), y: middle * (y(edge.from) + y(edge.to)) },
    { edge, x: x(edge.to), y: y(edge.to) },
  ]);
  const side = (node: number) => (!crowded && Math.abs(x(node)) < 0.15 ? "middle" : x(node) >= 0 ? "start" : "end");
  return {
    title,
    note,
    keys: signKeys(edges, "line"),
    draw(width) {
      const room = labelRoom(labels);
      // A long label near the top or the bottom takes little from the circle.
      const fitting = labels.map((label, node) => (width - 2 * labelRoom([label])) / Math.max(0.01, Math.abs(x(node))));
      const diameter = Math.max(80, Math.min(...fitting, crowded ? 460 : 120 + 18 * nodes.length));
      const [across, down] = [(width - diameter) / 2, crowded ? room : 30];
      const out = 1 + 26 / diameter;
      return plot(width, {
        height: diameter + 2 * down,
        marginLeft: across,
        marginRight: across,
        marginTop: down,
        marginBottom: down,
        x: { axis: null, domain: [-1, 1] },
        y: { axis: null, grid: false, domain: [-1, 1] },
        color: { type: "identity" },
        marks: [
          Plot.line(bends, {
            x: "x",
            y: "y",
            z: (_, i) => Math.floor(i / 3),
            curve: "basis",
            stroke: ({ edge }) => (edge.mean < 0 ? negative : positive),
            strokeWidth: ({ edge }) => 0.8 + ((crowded ? 2 : 4) * Math.abs(edge.mean)) / largest,
            strokeOpacity: 0.8,
            title: ({ edge }) => `${edge.label}: ${significant(edge.mean)}`,
          }),
          Plot.dot(nodes, {
            x: (_, i) => x(i),
            y: (_, i) => y(i),
            r: crowded ? 2 : 5,
            fill: "var(--plot-background)",
            stroke: "currentColor",
          }),
          ...(["start", "middle", "end"] as const).map((textAnchor) =>
            Plot.text(
              labelled.filter((node) => side(node) === textAnchor),
              {
                x: (node) => out * x(node),
                y: (node) => out * y(node),
                text: (node) => labels[node],
                rotate: (node) => (crowded ? (angle(node) * 180) / Math.PI + (textAnchor === "start" ? -90 : 90) : 0),
                textAnchor,
                fontSize: nodes.length > 60 ? 9 : undefined,
              },
            ),
          ),
        ],
      });
    },
  };
}

export function heatMapFigure(title: string, nodes: string[], edges: Edge[]): Figure {
  const largest = largestOf(edges);
  const labels = nodes.map((name) => shorten(name, 12));
  return {
    title,
    note: `The deepest colour is a posterior mean of size ${significant(largest)}.`,
    keys: signKeys(edges, "area"),
    draw(width) {
      const room = labelRoom(labels);
      const size = Math.min(width - room - 4, Math.max(260, Math.min(560, 26 * nodes.length)));
      const every = Math.ceil((14 * nodes.length) / size);
      const axis = {
        ticks: nodes.map((_, i) => i).filter((i) => i % every === 0),
        tickFormat: (i: number) => labels[i],
        tickSize: 0,
      };
      const cells = canvasMark((context, x, y) => {
        const cell = size / nodes.length;
        const drawn = cell > 8 ? cell - 1 : cell;
        for (const { from, to, mean } of edges) {
          context.fillStyle = mean < 0 ? negative : positive;
          context.globalAlpha = 0.04 + (0.96 * Math.abs(mean)) / largest;
          context.fillRect(x(from - 0.5), y(to - 0.5), drawn, drawn);
          context.fillRect(x(to - 0.5), y(from - 0.5), drawn, drawn);
        }
      });
      return plot(size + room + 4, {
        height: size + room + 4,
        marginLeft: room,
        marginBottom: room,
        marginTop: 4,
        marginRight: 4,
        x: { ...axis, domain: [-0.5, nodes.length - 0.5], tickRotate: -90 },
        y: { ...axis, domain: [nodes.length - 0.5, -0.5], grid: false },
        marks: [cells],
      });
    },
  };
}
