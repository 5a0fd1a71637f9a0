import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from "d3-force";
import { randomLcg } from "d3-random";
import type { Link } from "./graph.js";

export interface Point {
  x: number;
  y: number;
}

/** Where the nodes are, in the unit square. Pictures that share one move together. */
export class Layout {
  #watchers = new Map<Element, () => void>();

  constructor(readonly points: Point[]) {}

  /** `update` is called at each move, for as long as the element is in the page. */
  watch(element: Element, update: () => void): void {
    this.#watchers.set(element, update);
  }

  move(node: number, { x, y }: Point): void {
    const inside = (value: number) => Math.min(1, Math.max(0, value));
    this.points[node] = { x: inside(x), y: inside(y) };
    for (const [element, update] of this.#watchers) {
      if (element.isConnected) update();
      else this.#watchers.delete(element);
    }
  }
}

/** The length of an edge of middling weight, in the simulation's units. */
const spacing = 40;

const lengthOf = ({ x, y }: Point) => Math.sqrt(x * x + y * y);

/** The way to a point from the nearest place on the edge between a and b. */
function offsetFromEdge(point: Point, a: Point, b: Point): Point {
  const [dx, dy] = [b.x - a.x, b.y - a.y];
  const along = Math.min(1, Math.max(0, ((point.x - a.x) * dx + (point.y - a.y) * dy) / (dx * dx + dy * dy)));
  return { x: point.x - a.x - along * dx, y: point.y - a.y - along * dy };
}

/** A force that pushes nodes off the edges that would pass under them, and the heavier edges harder. */
function forceOffEdges(nodes: Point[], springs: { from: number; to: number; pull: number }[]) {
  const clearance = 0.45 * spacing;
  return () => {
    for (const { from, to, pull } of springs) {
      for (const [j, node] of nodes.entries()) {
        const offset = offsetFromEdge(node, nodes[from], nodes[to]);
        const distance = lengthOf(offset);
        if (j === from || j === to || !(distance > 0 && distance < clearance)) continue;
        const push = (0.3 * pull ** 2 * (clearance - distance)) / distance;
        node.x += push * offset.x;
        node.y += push * offset.y;
      }
    }
  };
}

function settle(count: number, links: Link[], random: () => number): Point[] {
  // One outstanding edge mustn't slacken the rest, so as many pull in full as would pair the nodes off.
  const sizes = links.map(({ row }) => Math.abs(row.mean)).sort((a, b) => b - a);
  const full = sizes[Math.floor(Math.min(count, sizes.length) / 2)] || 1;
  const side = spacing * Math.sqrt(count);
  const nodes = Array.from({ length: count }, () => ({ x: side * (random() - 0.5), y: side * (random() - 0.5) }));
  const springs = links.map(({ from, to, row }) => ({
    from,
    to,
    source: from,
    target: to,
    pull: Math.min(1, Math.abs(row.mean) / full),
  }));
  forceSimulation(nodes)
    .stop()
    .randomSource(random)
    .force(
      "edges",
      forceLink(springs)
        .distance(spacing)
        .strength(({ pull }) => 0.3 * pull ** 2),
    )
    .force("apart", forceManyBody().strength(-4 * spacing))
    .force("room", forceCollide(0.65 * spacing))
    .force("x", forceX().strength(0.06))
    .force("y", forceY().strength(0.06))
    .tick(220)
    .force("clear", forceOffEdges(nodes, springs))
    .tick(80);
  return nodes;
}

/** Turns the points so that their longest way lies across the page, and stretches them over the unit square. */
function fitted(points: Point[]): Point[] {
  const mean = (of: (point: Point) => number) => points.reduce((sum, point) => sum + of(point), 0) / points.length;
  const centred = points.map(({ x, y }) => ({ x: x - mean((p) => p.x), y: y - mean((p) => p.y) }));
  const moment = (of: (point: Point) => number) => centred.reduce((sum, point) => sum + of(point), 0);
  const angle =
    Math.atan2(
      moment(({ x, y }) => 2 * x * y),
      moment(({ x, y }) => x * x - y * y),
    ) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const turned = [centred.map(({ x, y }) => x * cos + y * sin), centred.map(({ x, y }) => y * cos - x * sin)];
  const [xs, ys] = turned.map((values) => {
    const [low, high] = [Math.min(...values), Math.max(...values)];
    // Nodes in a line stay in one.
    return values.map((value) => 0.5 + (value - (low + high) / 2) / Math.max(high - low, spacing));
  });
  return xs.map((x, node) => ({ x, y: ys[node] }));
}

/** Long heavy edges are hard to follow, and one that passes under a node seems to end there. */
function clutter(points: Point[], links: Link[]): number {
  const near = 0.2 / Math.sqrt(points.length);
  let total = 0;
  for (const { from, to, row } of links) {
    const [a, b] = [points[from], points[to]];
    const hidden = points.filter(
      (point) => point !== a && point !== b && lengthOf(offsetFromEdge(point, a, b)) < near,
    ).length;
    total += Math.abs(row.mean) * (Math.hypot(a.x - b.x, a.y - b.y) + 0.5 * hidden);
  }
  return total;
}

/** The clearest of several force layouts. It depends on nothing but its arguments. */
export function forceLayout(count: number, links: Link[], seed: number): Layout {
  const nodesToSettle = 250; // about a fifth of a second
  const random = randomLcg(seed);
  const tries = Array.from({ length: Math.min(12, Math.ceil(nodesToSettle / count)) }, () => {
    const points = fitted(settle(count, links, random));
    return { points, clutter: clutter(points, links) };
  });
  return new Layout(tries.reduce((best, next) => (next.clutter < best.clutter ? next : best)).points);
}
