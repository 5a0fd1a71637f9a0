import * as Plot from "@observablehq/plot";
import type { Result } from "../api.js";

/** Each has a contrast of at least 3 on both the light and the dark page, so a plot never depends on the theme. */
const palette = ["#3b7dd8", "#d9742b", "#229c78", "#c4569c", "#8a6fd6", "#a38a14", "#2b98b3", "#d65454"];
export const grey = "#858c96";

export function colour(index: number): string {
  return palette[index % palette.length] as string;
}

/** A fit with the name and colour that it has in plots. */
export interface Run {
  label: string;
  colour: string;
  result: Result;
}

export interface Key {
  label: string;
  colour: string;
  shape?: "line" | "dash" | "dot" | "cross" | "area";
}

/** A plot that can be drawn at any width. */
export interface Figure {
  title: string;
  note?: string;
  keys?: Key[];
  /** Takes a whole row of a grid of figures. */
  wide?: boolean;
  draw(width: number): Drawing;
  /** Hears where the pointer is on the x scale, while the reader drags. */
  onDrag?(x: number): void;
}

export type Drawing = SVGSVGElement & Plot.Plot;

export function keysOf(runs: Run[]): Key[] {
  return runs.map(({ label, colour }) => ({ label, colour }));
}

/** Plot.plot with the site's defaults. */
export function plot(width: number, options: Plot.PlotOptions): Drawing {
  const draw = (tickSpacing: number) =>
    Plot.plot({
      width,
      height: Math.round(Math.min(300, Math.max(180, width * 0.52))),
      marginTop: options.y?.label ? 26 : 10,
      marginBottom: options.x?.label ? 40 : 26,
      marginLeft: options.y?.axis === null ? 14 : 46,
      marginRight: 14,
      ...options,
      x: { label: null, tickSize: 4, tickSpacing, labelAnchor: "center", labelArrow: "none", ...options.x },
      y: { label: null, tickSize: 0, tickPadding: 6, tickSpacing: 42, grid: true, labelArrow: "none", ...options.y },
    }) as Drawing;
  let svg = draw(70);
  // One tick gives an axis no scale.
  if (svg.querySelectorAll('[aria-label="x-axis tick label"] text').length === 1) svg = draw(45);
  // A strict content security policy forbids Plot's inline style sheet; figure.css does its work.
  svg.querySelector("style")?.remove();
  // The figure is announced as one image, and Plot's labels on plain groups are not valid ARIA.
  for (const group of svg.querySelectorAll("[aria-label]")) group.removeAttribute("aria-label");
  svg.setAttribute("font-size", "11.5");
  return svg;
}

export const curveHeight = (width: number) => Math.round(Math.min(230, Math.max(140, width * 0.5)));

export const baseline = () => Plot.ruleY([0], { strokeOpacity: 0.35 });

type Scale = (value: number) => number;

/** A mark painted on a canvas, for more points than SVG can hold. Both scales need explicit domains. */
export function canvasMark(
  paint: (context: CanvasRenderingContext2D, x: Scale, y: Scale) => void,
): Plot.RenderFunction {
  return (_index, scales, _values, { width, height }) => {
    const density = 2;
    const canvas = Object.assign(document.createElement("canvas"), {
      width: width * density,
      height: height * density,
    });
    const context = canvas.getContext("2d", { willReadFrequently: true }) as CanvasRenderingContext2D;
    context.scale(density, density);
    paint(context, scales.x as Scale, scales.y as Scale);
    return svgElement("image", { width, height, href: canvas.toDataURL() });
  };
}

export function svgElement(tag: string, attributes: Record<string, string | number>, text?: string): SVGElement {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  if (text !== undefined) element.textContent = text;
  return element;
}

/** The room that the longest of some axis labels needs. */
export function labelRoom(labels: string[]): number {
  return 16 + 6.6 * Math.max(2, ...labels.map((label) => label.length));
}
