import * as Plot from "@observablehq/plot";
import type { Result, SummaryRow } from "../api.js";
import { shorten, whole } from "../format.js";
import {
  baseline,
  canvasMark,
  colour,
  curveHeight,
  type Figure,
  grey,
  type Key,
  keysOf,
  labelRoom,
  plot,
  type Run,
} from "./figure.js";
import { density, extent, type Interval, type Point, pooled, quantile, sorted, thinned } from "./statistics.js";

export interface DensityOptions {
  title?: string;
  note?: string;
  prior?: number[];
  truth?: number;
  /** A fixed x range, for plots that are compared or that move. */
  range?: Interval;
  smoothing?: number;
}

export function densityFigure(runs: Run[], name: string, options: DensityOptions = {}): Figure {
  const { prior, truth, smoothing } = options;
  const keys: Key[] = keysOf(runs);
  if (prior) keys.push({ label: "Prior", colour: grey, shape: "dash" });
  if (truth !== undefined) keys.push({ label: "Truth", colour: grey, shape: "dash" });
  return {
    title: options.title ?? name,
    note: options.note,
    keys,
    draw(width) {
      const samples = runs.map((run) => sorted(pooled(run.result, name)));
      const ends = samples.flatMap((sample) => [quantile(sample, 0.002), quantile(sample, 0.998)]);
      const range = options.range ?? extent([...ends, truth ?? Number.NaN], 0.1);
      const curves = samples.map((sample) => density(sample, range, smoothing));
      const peak = Math.max(0, ...curves.flat().map(([, height]) => height)) || 1;
      const marks = runs.flatMap(({ colour }, i): Plot.Markish[] => {
        const curve = curves[i] ?? [];
        // A quantity that never varies has no density; a rule shows where it is.
        if (curve.length === 0)
          return [Plot.ruleX(samples[i]?.slice(0, 1), { stroke: colour, strokeWidth: 2, clip: true })];
        return [
          Plot.areaY(curve, { x: "0", y: "1", fill: colour, fillOpacity: 0.13 }),
          Plot.line(curve, { stroke: colour, strokeWidth: 2 }),
        ];
      });
      return plot(width, {
        height: curveHeight(width),
        x: { domain: range },
        y: { axis: null, grid: false, domain: [0, peak * 1.04] },
        marks: [
          baseline(),
          prior && Plot.line(density(sorted(prior), range), { stroke: grey, strokeDasharray: "4 3", clip: true }),
          truth === undefined ? null : Plot.ruleX([truth], { stroke: grey, strokeDasharray: "4 3", strokeWidth: 1.5 }),
          ...marks,
        ],
      });
    },
  };
}

/** `reach` holds values that the axis must take in. */
export function intervalFigure(
  runs: Run[],
  rows: SummaryRow[],
  title = "Posterior intervals",
  reach: number[] = [],
): Figure {
  return {
    title,
    note: "The dot is the median, the thick line the central 50% and the thin line the central 95%.",
    keys: runs.length > 1 ? keysOf(runs) : [],
    wide: true,
    draw(width) {
      const intervals = runs.flatMap((run, r) =>
        rows.flatMap((row, i) => {
          const sample = sorted(pooled(run.result, row.name));
          const [low, lowerQuartile, median, upperQuartile, high] = [0.025, 0.25, 0.5, 0.75, 0.975].map((p) =>
            quantile(sample, p),
          );
          const y = i + (0.7 * (r - (runs.length - 1) / 2)) / runs.length;
          return sample.length ? [{ y, low, lowerQuartile, median, upperQuartile, high, colour: run.colour }] : [];
        }),
      );
      const labels = rows.map((row) => shorten(row.label, width < 480 ? 18 : 32));
      const range = extent([...reach, ...intervals.flatMap(({ low, high }) => [low, high] as number[])], 0.04);
      return plot(width, {
        height: 40 + rows.length * (14 + 9 * runs.length),
        marginLeft: labelRoom(labels),
        x: { domain: range, grid: true },
        y: {
          domain: [rows.length - 0.5, -0.5],
          ticks: rows.map((_, i) => i),
          tickFormat: (i: number) => labels[i],
          grid: false,
        },
        color: { type: "identity" },
        marks: [
          range[0] < 0 && range[1] > 0 ? Plot.ruleX([0], { strokeOpacity: 0.45 }) : null,
          Plot.ruleY(intervals, { y: "y", x1: "low", x2: "high", stroke: "colour", strokeWidth: 1.5 }),
          Plot.ruleY(intervals, { y: "y", x1: "lowerQuartile", x2: "upperQuartile", stroke: "colour", strokeWidth: 4 }),
          Plot.dot(intervals, {
            y: "y",
            x: "median",
            r: 3.5,
            fill: "var(--plot-background)",
            stroke: "colour",
            strokeWidth: 2,
          }),
        ],
      });
    },
  };
}

/** Draws a chain as a line. A long one becomes the range of each half pixel, so no excursion is lost. */
export function strokeChain(
  context: CanvasRenderingContext2D,
  chain: ArrayLike<number>,
  x: (i: number) => number,
  y: (value: number) => number,
) {
  const stride = Math.max(1, Math.floor(chain.length / (2 * (x(chain.length) - x(0)))));
  context.beginPath();
  for (let from = 0; from < chain.length; from += stride) {
    let [low, high] = [Infinity, -Infinity];
    for (let i = from; i < Math.min(from + stride, chain.length); i++) {
      [low, high] = [Math.min(low, chain[i] as number), Math.max(high, chain[i] as number)];
    }
    context.lineTo(x(from), y(low));
    if (high > low) context.lineTo(x(from), y(high));
  }
  context.stroke();
}

export function traceFigure(result: Result, row: SummaryRow): Figure {
  const chains = result.draws[row.name] ?? [];
  const rhat = Number.isFinite(row.rhat) ? row.rhat.toFixed(3) : "–";
  return {
    title: row.label,
    note: `R-hat ${rhat} · bulk ESS ${whole(row.essBulk)} · tail ESS ${whole(row.essTail)}`,
    keys: chains.slice(0, 8).map((_, i) => ({ label: `Chain ${i + 1}`, colour: colour(i) })),
    draw: (width) =>
      plot(width, {
        height: 170,
        marginRight: 20,
        x: { domain: [0, chains[0]?.length ?? 1] },
        y: { domain: extent(pooled(result, row.name), 0.03) },
        marks: [
          canvasMark((context, x, y) => {
            Object.assign(context, {
              globalAlpha: 0.6,
              lineWidth: (chains[0]?.length ?? 0) < 300 ? 1.3 : 0.7,
              lineJoin: "round",
            });
            chains.forEach((chain, i) => {
              context.strokeStyle = colour(i);
              strokeChain(context, chain, x, y);
            });
          }),
        ],
      }),
  };
}

type Named = Pick<SummaryRow, "name" | "label">;

function pointsOf(xs: ArrayLike<number>, ys: ArrayLike<number>, most: number): Point[] {
  const heights = thinned(ys, most);
  return Array.from(thinned(xs, most), (x, i) => [x, heights[i] ?? Number.NaN]);
}

/** The draws of two quantities, with other marks over them. `reach` holds points that the axes must take in. */
function cloud(width: number, runs: Run[], a: Named, b: Named, over: Plot.Markish[] = [], reach: Point[] = []) {
  const clouds = runs.map((run) => pointsOf(pooled(run.result, a.name), pooled(run.result, b.name), 3000));
  const all = [...clouds.flat(), ...reach];
  const axis = (side: 0 | 1, { label }: Named) => ({
    label: shorten(label, 36),
    domain: extent(
      all.map((point) => point[side]),
      0.04,
    ),
  });
  const dots = canvasMark((context, x, y) => {
    context.globalAlpha = Math.min(0.8, Math.max(0.25, 400 / all.length));
    // The runs take turns, or the last would hide the others.
    const turn = 50;
    for (let from = 0; clouds.some((points) => from < points.length); from += turn) {
      clouds.forEach((points, i) => {
        context.fillStyle = runs[i]?.colour ?? grey;
        for (const point of points.slice(from, from + turn)) {
          context.beginPath();
          context.arc(x(point[0]), y(point[1]), 1.5, 0, 2 * Math.PI);
          context.fill();
        }
      });
    }
  });
  return plot(width, {
    height: Math.round(Math.min(380, width * 0.8)),
    x: { ...axis(0, a), grid: true },
    y: axis(1, b),
    marks: [dots, ...over],
  });
}

export function pairFigure(runs: Run[], a: Named, b: Named): Figure {
  return {
    title: `${b.label} against ${a.label}`,
    keys: runs.length > 1 ? keysOf(runs).map((key) => ({ ...key, shape: "dot" })) : [],
    draw: (width) => cloud(width, runs, a, b),
  };
}

const resampled: Key = { label: "Minimisers of resampled data", colour: colour(1), shape: "dot" };

export function minimiserPairFigure(run: Run, a: Named, b: Named): Figure {
  const { minimisers = {} } = run.result.calibration;
  const points = pointsOf(minimisers[a.name] ?? [], minimisers[b.name] ?? [], 500);
  return {
    title: `${b.label} against ${a.label}`,
    keys: [{ label: "Posterior", colour: run.colour, shape: "area" }, resampled],
    draw: (width) =>
      cloud(width, [run], a, b, [Plot.dot(points, { r: 1.8, fill: resampled.colour, fillOpacity: 0.85 })], points),
  };
}

export function minimiserFigure(run: Run, row: SummaryRow): Figure {
  return {
    title: row.label,
    keys: [{ label: "Posterior", colour: run.colour, shape: "area" }, resampled],
    draw(width) {
      const draws = sorted(pooled(run.result, row.name));
      const minimisers = sorted(run.result.calibration.minimisers?.[row.name] ?? []);
      const range = extent(
        [draws, minimisers].flatMap((sample) => [quantile(sample, 0.004), quantile(sample, 0.996)]),
        0.1,
      );
      const posterior = density(draws, range);
      return plot(width, {
        x: { domain: range },
        y: { axis: null, grid: false, insetBottom: 8 },
        marks: [
          baseline(),
          Plot.areaY(posterior, { x: "0", y: "1", fill: run.colour, fillOpacity: 0.3 }),
          Plot.line(density(minimisers, range), { stroke: resampled.colour, strokeWidth: 2 }),
          Plot.dotX(thinned(minimisers, 300), {
            frameAnchor: "bottom",
            dy: -2,
            r: 1.6,
            fill: resampled.colour,
            fillOpacity: 0.5,
            clip: true,
          }),
        ],
      });
    },
  };
}

export type Path = NonNullable<Result["sampler"]["skeleton"]>;

/** A zig-zag path: through time for one quantity, or in the plane of two. */
export function pathFigure(run: Run, { time, values }: Path, a: Named, b?: Named): Figure {
  const line = { stroke: colour(1), strokeWidth: 1.2 };
  if (b) {
    const turns = pointsOf(values[a.name] ?? [], values[b.name] ?? [], Infinity);
    return {
      title: `Path of ${a.label} and ${b.label}`,
      keys: [
        { label: "Draws", colour: run.colour, shape: "dot" },
        { label: "Path", colour: line.stroke },
      ],
      wide: true,
      draw: (width) => cloud(width, [run], a, b, [Plot.line(turns, line)], turns),
    };
  }
  const turns = pointsOf(time, values[a.name] ?? [], Infinity);
  return {
    title: `Path of ${a.label}`,
    draw: (width) => plot(width, { x: { label: "Time" }, marks: [Plot.line(turns, line)] }),
  };
}
