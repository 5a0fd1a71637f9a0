import * as Plot from "@observablehq/plot";
import type { PredictiveCheck, SimulatedRows } from "../api.js";
import { bandMarks } from "../plots/checks.js";
import { baseline, colour, curveHeight, type Figure, grey, keysOf, plot, type Run } from "../plots/figure.js";
import { type Interval, pooled, quantile, sorted } from "../plots/statistics.js";

/** Bars centred on the multiples of `step`, with a total area of 1. */
function histogram(values: number[], step: number) {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(Math.round(value / step), (counts.get(Math.round(value / step)) ?? 0) + 1);
  const bars = Array.from(counts, ([bin, count]) => ({
    x1: (bin - 0.45) * step,
    x2: (bin + 0.45) * step,
    y: count / values.length / step,
  }));
  return Plot.rectY(bars, { x1: "x1", x2: "x2", y: "y", fill: grey, fillOpacity: 0.45, clip: true });
}

export function histogramFigure(title: string, values: number[], [low, high]: Interval, step: number): Figure {
  return {
    title,
    keys: [{ label: "Data", colour: grey, shape: "area" }],
    draw: (width) =>
      plot(width, {
        height: curveHeight(width),
        x: { domain: [low - step, high] },
        y: { axis: null, grid: false },
        marks: [histogram(values, step), baseline()],
      }),
  };
}

export function densityOverDataFigure(
  run: Run,
  band: PredictiveCheck["density"],
  values: number[],
  label: string,
): Figure {
  return {
    title: run.label,
    keys: [
      { label: "Data", colour: grey, shape: "area" },
      { label: "Fitted density, with 95% band", colour: run.colour },
    ],
    draw: (width) =>
      plot(width, {
        x: { label, domain: [-4, 6] },
        y: { domain: [0, 1.2] },
        marks: [histogram(values, 0.25), baseline(), band && bandMarks({ ...run, band })],
      }),
  };
}

export function outlierFigure(values: number[], outliers: number, place: number, onDrag: (x: number) => void): Figure {
  const moved = colour(7);
  // The golden ratio spreads the dots evenly up the strip.
  const dots = values.map((x, row) => ({ x, y: ((row * 0.618) % 1) - 0.5 }));
  return {
    title: "The data",
    wide: true,
    onDrag,
    draw: (width) =>
      plot(width, {
        height: 104,
        x: { domain: [-12, 22] },
        y: { axis: null, grid: false, domain: [-1.25, 1.25] },
        marks: [
          Plot.dot(dots.slice(outliers), { x: "x", y: "y", r: 2.5, fill: grey, fillOpacity: 0.7 }),
          Plot.dot([place], { x: (x) => x, y: () => 0, r: 25, fill: moved, fillOpacity: 0.1, stroke: moved }),
          Plot.dot(dots.slice(0, outliers), { x: "x", y: "y", r: 2.5, fill: moved }),
          Plot.text([place], { x: (x) => x, y: () => 0, text: () => "‹ drag ›", dy: -34 }),
        ],
      }),
  };
}

export function latticeFigure(table: SimulatedRows, side: number): Figure {
  const shown = 6;
  const cells = Object.values(table).flatMap((spins, site) =>
    spins.slice(0, shown).map((spin, lattice) => ({
      x: (lattice % 3) * (side + 1) + (site % side),
      y: Math.floor(lattice / 3) * (side + 1) + Math.floor(site / side),
      spin,
    })),
  );
  return {
    title: "The first six lattices",
    draw(width) {
      const cell = Math.min(width, 360) / (3 * side + 2);
      return plot(cell * (3 * side + 2), {
        height: cell * (2 * side + 1) + 10,
        marginLeft: 0,
        marginRight: 0,
        marginBottom: 0,
        x: { axis: null },
        y: { axis: null, grid: false, reverse: true },
        marks: [
          Plot.rect(cells, {
            x1: "x",
            x2: (c) => c.x + 1,
            y1: "y",
            y2: (c) => c.y + 1,
            fill: grey,
            fillOpacity: (c) => (c.spin > 0 ? 1 : 0.2),
            inset: 0.4,
          }),
        ],
        opacity: { type: "identity" },
      });
    },
  };
}

/** A regression of log(y) on an intercept and z, drawn against x. */
export function regressionFigure(runs: Run[], x: number[], z: number[], y: number[]): Figure {
  const fitted = runs.map((run) => {
    const [intercepts, slopes] = [pooled(run.result, "beta[1]"), pooled(run.result, "beta[2]")];
    const lines = z.map((at) => sorted(intercepts.map((intercept, i) => intercept + slopes[i] * at)));
    const [lower, median, upper] = [0.025, 0.5, 0.975].map((p) => lines.map((line) => Math.exp(quantile(line, p))));
    return { ...run, band: { at: x, lower, median, upper } };
  });
  return {
    title: "Millions of calls, with 95% bands",
    keys: keysOf(runs),
    draw: (width) =>
      plot(width, {
        height: curveHeight(width),
        x: { tickFormat: "d", inset: 4 },
        y: { type: "log", domain: [2, 300], ticks: [3, 10, 30, 100, 300], tickFormat: "d" },
        marks: [...fitted.flatMap(bandMarks), Plot.dot(x, { x, y, r: 2.5, fill: "currentColor" })],
      }),
  };
}
