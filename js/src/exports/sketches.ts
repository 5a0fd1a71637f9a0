// Small plots as SVG text. They need no script and no DOM, so a notebook keeps them wherever it is shown.
import type { Network, SummaryRow } from "../result.js";
import { range } from "./variables.js";

const COLOURS = ["#3b7dd8", "#d9742b", "#229c78", "#c4569c"];
const [WIDTH, HEIGHT] = [120, 26];
const BINS = 30;
/** One point for each pixel of a trace. */
const TRACE_POINTS = WIDTH;
/** Beyond this many nodes a heat map's cells are too small to name. */
const MOST_NODES = 40;
const CELL = 16;

export function escapeHtml(text: string): string {
  // A notebook would typeset what stands between two dollar signs.
  return text.replace(/[&<>"'$]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

function svg(label: string, width: number, height: number, marks: string[]): string {
  const size = `width="${width}" height="${height}" viewBox="0 0 ${width} ${height}"`;
  return `<svg role="img" aria-label="${escapeHtml(label)}" ${size}>${marks.join("")}</svg>`;
}

/** Maps the 95% interval, widened by half, to 0 to 1, so that one far draw doesn't flatten the rest. */
function scaleOf({ q025, q975 }: SummaryRow): (value: number) => number {
  const width = q975 - q025 || 1;
  const middle = (q025 + q975) / 2;
  return (value) => 0.5 + (value - middle) / (1.5 * width);
}

export function histogram(row: SummaryRow, chains: Float64Array[]): string {
  const scale = scaleOf(row);
  const counts = new Array<number>(BINS).fill(0);
  for (const chain of chains) {
    for (const draw of chain) {
      const bin = Math.floor(BINS * scale(draw));
      if (bin >= 0 && bin < BINS) counts[bin] += 1;
    }
  }
  const peak = Math.max(1, ...counts);
  const steps = counts.map((count) => `V${(HEIGHT * (1 - count / peak)).toFixed(1)}h${WIDTH / BINS}`);
  const marks = [`<path d="M0 ${HEIGHT}${steps.join("")}V${HEIGHT}z" fill="${COLOURS[0]}" fill-opacity=".7"/>`];
  const zero = WIDTH * scale(0);
  if (zero >= 0 && zero <= WIDTH) marks.push(`<path d="M${zero.toFixed(1)} 0V${HEIGHT}" stroke="currentColor"/>`);
  return svg(`Posterior of ${row.label}`, WIDTH, HEIGHT, marks);
}

export function traces(row: SummaryRow, chains: Float64Array[]): string {
  const scale = scaleOf(row);
  const lines = chains.slice(0, COLOURS.length).map((chain, c) => {
    const points = range(TRACE_POINTS).flatMap((x) => {
      const height = scale(chain[Math.floor((x * chain.length) / TRACE_POINTS)]);
      return Number.isFinite(height) ? `${x},${Math.round(HEIGHT * (1 - height))}` : [];
    });
    return `<polyline points="${points.join(" ")}" fill="none" stroke="${COLOURS[c]}" stroke-width=".6"/>`;
  });
  return svg(`Chains of ${row.label}`, WIDTH, HEIGHT, lines);
}

/** The edges' posterior means, or nothing for a network that is too large. */
export function heatMap({ name, nodes, edges }: Network, summary: SummaryRow[]): string {
  if (nodes.length > MOST_NODES) return "";
  const means = new Map(summary.map((row) => [row.name, row.mean]));
  const drawn = edges.map((edge) => ({ ...edge, mean: means.get(edge.name) || 0 }));
  const largest = Math.max(...drawn.map(({ mean }) => Math.abs(mean)), Number.MIN_VALUE);
  const labels = nodes.map((node) => (node.length > 18 ? `${node.slice(0, 17)}…` : node));
  const margin = 8 + 7 * Math.max(...labels.map((label) => label.length));
  const cell = (column: number, row: number, mean: number) =>
    `<rect x="${margin + CELL * column}" y="${CELL * row}" width="${CELL - 1}" height="${CELL - 1}" ` +
    `fill="${COLOURS[mean < 0 ? 1 : 0]}" fill-opacity="${(Math.abs(mean) / largest).toFixed(2)}"/>`;
  const side = CELL * nodes.length;
  const text = (label: string, transform: string) =>
    `<text transform="${transform}" text-anchor="end" font-size="11" fill="currentColor">${escapeHtml(label)}</text>`;
  const marks = [
    `<rect x="${margin}" width="${side}" height="${side}" fill="#888" fill-opacity=".08"/>`,
    ...drawn.flatMap(({ from, to, mean }) => [cell(from, to, mean), cell(to, from, mean)]),
    ...labels.map((label, i) => text(label, `translate(${margin - 4} ${CELL * i + 11})`)),
    ...labels.map((label, i) => text(label, `translate(${margin + CELL * i + 11} ${side + 4})rotate(-90)`)),
  ];
  const title = `Posterior means of ${name}`;
  const note = `${title}. Blue is positive, orange negative, and full colour ${largest.toPrecision(2)}.`;
  return `<p>${escapeHtml(note)}</p>${svg(title, margin + side, margin + side, marks)}`;
}
