import { significant } from "../format.js";
import { colour, type Drawing, type Figure, grey, type Key, svgElement } from "../plots/figure.js";
import { alone, type Communities } from "./communities.js";
import { makeMovable } from "./dragging.js";
import type { Link } from "./graph.js";
import type { Layout } from "./layout.js";

/** Blue and orange stay apart under every common kind of colour blindness. */
const [positive, negative] = [colour(0), colour(1)];
/** Paul Tol's light scheme, which is made for labelled cells and for the colour-blind. Those most like the edges come last. */
const fills = ["#eedd88", "#99ddff", "#44bb99", "#ffaabb", "#dddddd", "#bbcc33", "#77aadd", "#ee8866", "#aaaa00"];
const [plainFill, ink] = ["#ffffff", "#1c2128"];
/** Names this short go inside their nodes, and those too long to go beneath are numbered. */
const [longestInside, longestBeneath] = [4, 16];

export interface Picture {
  title: string;
  note: string;
  nodes: string[];
  links: Link[];
  layout: Layout;
  communities: Communities;
  /** The weight of the thickest line. Pictures that are compared share it. */
  largest: number;
  /** What the legend calls a positive edge, a negative one and a dashed one. */
  words: [string, string, string];
}

function fillsOf(communities: Communities): Map<string, string> {
  const names = [...new Set(communities)].filter((name) => name !== alone);
  return new Map(names.slice(0, fills.length).map((name, i) => [name, fills[i]]));
}

function keysOf({ links, communities, words }: Picture): Key[] {
  const ofEdges: [boolean, Key][] = [
    [links.some(({ row }) => row.mean >= 0), { label: words[0], colour: positive }],
    [links.some(({ row }) => row.mean < 0), { label: words[1], colour: negative }],
    [links.some(({ verdict }) => verdict === "undecided"), { label: words[2], colour: grey, shape: "dash" }],
  ];
  return [
    ...ofEdges.flatMap(([used, key]) => (used ? [key] : [])),
    ...Array.from(fillsOf(communities), ([label, fill]): Key => ({ label, colour: fill, shape: "dot" })),
  ];
}

function labelsOf(nodes: string[]) {
  const longest = Math.max(...nodes.map((name) => name.length));
  const numbered = longest > longestBeneath;
  const texts = numbered ? nodes.map((_, node) => String(node + 1)) : nodes;
  return {
    texts,
    numbered,
    beneath: !numbered && longest > longestInside,
    length: Math.max(...texts.map((text) => text.length)),
  };
}

function edgeLine({ from, to, row, verdict }: Link, { nodes, largest }: Picture, thickest: number): SVGElement {
  const share = Math.abs(row.mean) / largest;
  const line = svgElement("line", {
    stroke: row.mean < 0 ? negative : positive,
    "stroke-width": (0.9 + (thickest - 0.9) * share).toFixed(2),
    "stroke-opacity": Math.min(1, (verdict === "undecided" ? 0.25 : 0.45) + 1.2 * share).toFixed(2),
    ...(verdict === "undecided" && { "stroke-dasharray": "5 4" }),
  });
  const evidence = row.bayesFactor === undefined ? "" : `, Bayes factor ${significant(row.bayesFactor, 2)}`;
  line.append(svgElement("title", {}, `${nodes[from]} – ${nodes[to]}: ${significant(row.mean)}${evidence}`));
  return line;
}

function nodeMarks({ nodes, communities }: Picture, radius: number): SVGElement[] {
  const [{ texts, beneath, length }, fillOf] = [labelsOf(nodes), fillsOf(communities)];
  const size = beneath ? Math.min(12, 5 + radius * 0.7) : Math.min(13, (2.9 * radius) / Math.max(2.6, length));
  const place = { y: (beneath ? radius + size + 1 : 0.35 * size).toFixed(1), "font-size": size.toFixed(1) };
  // A halo is a text of its own, because drawing programs differ on paint-order.
  const halo = { fill: "none", stroke: "var(--plot-background)", "stroke-width": 3.5, "stroke-linejoin": "round" };
  return nodes.map((name, node) => {
    const mark = svgElement("g", {
      role: "button",
      tabindex: 0,
      cursor: "grab",
      "aria-description": "The arrow keys move it.",
    });
    const fill = fillOf.get(communities?.[node] ?? alone) ?? plainFill;
    mark.append(
      svgElement("title", {}, communities ? `${name}, in ${communities[node]}` : name),
      svgElement("circle", { r: radius, fill, stroke: "#5c6470", "stroke-width": 1.2 }),
      ...(beneath ? [svgElement("text", { ...place, ...halo }, texts[node])] : []),
      svgElement("text", { ...place, fill: beneath ? "currentColor" : ink }, texts[node]),
    );
    return mark;
  });
}

function draw(picture: Picture, available: number): Drawing {
  const { nodes, links, layout } = picture;
  const { beneath, length } = labelsOf(nodes);
  const width = Math.min(available, 200 + 125 * Math.sqrt(nodes.length));
  const height = Math.round(Math.max(0.72 * width, Math.min(1.25 * width, 85 * Math.sqrt(nodes.length))));
  const room = Math.sqrt((width * height) / nodes.length);
  const radius = Math.round(beneath ? Math.min(11, 0.11 * room) : Math.min(18, 0.17 * room));
  const [side, top] = [Math.max(radius + 3, beneath ? 3.4 * length : 0), radius + 8];
  const size = { x: width - 2 * side, y: height - 2 * top - (beneath ? 12 : 0) };
  const svg = svgElement("svg", {
    width,
    height,
    viewBox: `0 0 ${width} ${height}`,
    role: "group",
    class: "network-picture",
    "text-anchor": "middle",
  });

  // The heaviest edges go on top.
  const ordered = links.toSorted((a, b) => Math.abs(a.row.mean) - Math.abs(b.row.mean));
  const lines = ordered.map((link) => edgeLine(link, picture, Math.min(9, Math.max(3, 0.075 * room))));
  const marks = nodeMarks(picture, radius);
  const place = () => {
    const at = layout.points.map(({ x, y }) => [(side + x * size.x).toFixed(1), (top + y * size.y).toFixed(1)]);
    for (const [node, mark] of marks.entries()) mark.setAttribute("transform", `translate(${at[node]})`);
    for (const [i, { from, to }] of ordered.entries()) {
      const ends = { x1: at[from][0], y1: at[from][1], x2: at[to][0], y2: at[to][1] };
      for (const [name, value] of Object.entries(ends)) lines[i].setAttribute(name, value);
    }
  };
  const highlight = (node?: number) => {
    for (const [i, { from, to }] of ordered.entries())
      lines[i].setAttribute("opacity", node === undefined || node === from || node === to ? "1" : "0.2");
  };
  for (const [node, mark] of marks.entries()) {
    makeMovable(mark as SVGGraphicsElement, layout, node, size);
    for (const type of ["pointerenter", "focus"]) mark.addEventListener(type, () => highlight(node));
    for (const type of ["pointerleave", "blur"]) mark.addEventListener(type, () => highlight());
  }
  svg.append(...lines, ...marks);
  place();
  layout.watch(svg, place);
  return svg as Drawing;
}

/** A network as nodes and edges. A saved file has the nodes where the reader left them. */
export function pictureFigure(picture: Picture): Figure {
  const { title, note, nodes, links, largest } = picture;
  const scale = links.length ? ` A line's width shows the size of its mean, up to ${significant(largest, 2)}.` : "";
  const names = labelsOf(nodes).numbered ? ` ${nodes.map((name, node) => `${node + 1}: ${name}`).join("; ")}.` : "";
  return { title, note: note + scale + names, keys: keysOf(picture), draw: (width) => draw(picture, width) };
}
