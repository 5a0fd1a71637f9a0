import * as Plot from "@observablehq/plot";
import type { Band, PredictiveCheck, RowInfluence, Study, SummaryRow } from "../api.js";
import { shorten } from "../format.js";
import { baseline, colour, type Figure, grey, type Key, labelRoom, plot } from "./figure.js";
import { extent } from "./statistics.js";

type Marginal = PredictiveCheck["marginals"][number];

/** A model's band, with the name and colour that it has in a plot. */
export interface Fitted<B> {
  label: string;
  colour: string;
  band: B;
}

const observed: Key = { label: "Data", colour: grey, shape: "area" };

export function bandMarks({ band, colour }: Fitted<{ at: number[] } & Band>): Plot.Markish[] {
  return [
    Plot.areaY(band.at, { x: band.at, y1: band.lower, y2: band.upper, fill: colour, fillOpacity: 0.2, clip: true }),
    Plot.line(band.at, { x: band.at, y: band.median, stroke: colour, strokeWidth: 2, clip: true }),
  ];
}

/** One column of the data as bars, under what each model predicts for it. */
export function marginalFigure(fits: [Fitted<Marginal>, ...Fitted<Marginal>[]], title?: string): Figure {
  const data = fits[0].band;
  const half = 0.45 * data.binWidth;
  const fewStates = data.discrete && data.at.length <= 6;
  const intervals = ({ band, colour }: Fitted<Marginal>, i: number): Plot.Markish[] => {
    const dx = 8 * (i - (fits.length - 1) / 2);
    return [
      Plot.ruleX(band.at, { x: band.at, y1: band.lower, y2: band.upper, stroke: colour, strokeWidth: 2, dx }),
      Plot.dot(band.at, { x: band.at, y: band.median, fill: colour, r: 3, dx }),
    ];
  };
  return {
    title: title ?? data.name,
    keys: [observed, ...fits.map(({ label, colour }) => ({ label, colour }))],
    draw: (width) =>
      plot(width, {
        x: { ...(fewStates && { ticks: data.at, tickFormat: "d" }) },
        y: { label: "Share of rows", tickFormat: "~%" },
        marks: [
          Plot.rectY(data.at, {
            x1: (x) => x - half,
            x2: (x) => x + half,
            y: data.observed,
            fill: grey,
            fillOpacity: 0.35,
          }),
          baseline(),
          ...fits.flatMap(fewStates ? intervals : bandMarks),
        ],
      }),
  };
}

export function fittedDensityFigure(band: NonNullable<PredictiveCheck["density"]>): Figure {
  return {
    title: "Fitted distribution",
    note: "The median and 95% band of the model's own density, over the posterior.",
    draw: (width) => plot(width, { marks: [baseline(), ...bandMarks({ band, colour: colour(0), label: "" })] }),
  };
}

export function correlationFigure(correlations: PredictiveCheck["correlations"]): Figure {
  const shown = correlations.slice(0, 2000);
  const range = extent(
    shown.flatMap((pair) => [pair.observed, pair.lower, pair.upper]),
    0.06,
  );
  return {
    title: "Correlations between columns",
    note: "One line for each pair: the model's 95% interval. A line that misses the diagonal is a correlation that the model doesn't reproduce.",
    draw: (width) =>
      plot(width, {
        x: { label: "In the data", domain: range },
        y: { label: "Predicted", domain: range },
        marks: [
          Plot.line(range, { x: range, y: range, stroke: grey, strokeDasharray: "4 3" }),
          Plot.ruleX(shown, { x: "observed", y1: "lower", y2: "upper", stroke: colour(0), strokeOpacity: 0.6 }),
          Plot.dot(shown, {
            x: "observed",
            y: "median",
            r: 2.5,
            fill: colour(0),
            title: (pair) => `${pair.a} and ${pair.b}`,
          }),
        ],
      }),
  };
}

/** The rows of a file, most influential first. */
export function rankRows({ lines, size, loss }: RowInfluence) {
  return lines.map((line, i) => ({ line, size: size[i] ?? 0, loss: loss[i] ?? 0 })).sort((a, b) => b.size - a.size);
}

export function rowInfluenceFigures(ranked: ReturnType<typeof rankRows>): Figure[] {
  const stride = Math.ceil(ranked.length / 1500);
  const rows = ranked.filter((_, i) => i < 500 || i % stride === 0);
  const scatter = (x: "line" | "loss", label: string) => (width: number) =>
    plot(width, {
      x: { label, inset: 6 },
      y: { label: "Shift, in posterior sds", zero: true, insetTop: 6 },
      marks: [
        baseline(),
        Plot.dot(rows, {
          x,
          y: "size",
          r: 2.5,
          fill: colour(0),
          fillOpacity: 0.55,
          title: (row) => `Line ${row.line}`,
        }),
      ],
    });
  return [
    {
      title: "How far each row moves the posterior",
      note: stride > 1 ? "The 500 most influential rows, and an even sample of the rest." : undefined,
      draw: scatter("line", "Line of the file"),
    },
    {
      title: "Influence against misfit",
      note: "Outliers are on the right. Under a robust loss, their shift doesn't grow with their loss.",
      draw: scatter("loss", "The row's loss"),
    },
  ];
}

export function influenceCurveFigure(title: string, column: string, at: number[], curves: Fitted<number[]>[]): Figure {
  return {
    title,
    keys: curves.length > 1 ? curves.map(({ label, colour }) => ({ label, colour })) : [],
    draw: (width) =>
      plot(width, {
        marginLeft: 54,
        x: { label: `A new row's ${shorten(column, 30)}` },
        y: { label: "Shift of the posterior mean" },
        marks: [
          baseline(),
          ...curves.map(({ band, colour }) => Plot.line(at, { x: at, y: band, stroke: colour, strokeWidth: 2 })),
        ],
      }),
  };
}

/** Wilson's 95% interval for a share. Unlike two standard errors, it keeps a width at 100%. */
function wilson(share: number, trials: number) {
  const k = 1.96 ** 2 / trials;
  const reach = Math.sqrt(k * share * (1 - share) + (k * k) / 4);
  return { low: (share + k / 2 - reach) / (1 + k), high: (share + k / 2 + reach) / (1 + k) };
}

export function coverageFigure(study: Study, parameters: SummaryRow[]): Figure {
  const { methods } = study;
  const names = parameters.map(({ name }) => name);
  const rows = methods.flatMap((method, m) =>
    method.parameters
      .filter(({ name }) => names.includes(name))
      .map(({ name, coverage }) => ({
        y: names.indexOf(name) + (0.7 * (m - (methods.length - 1) / 2)) / methods.length,
        coverage,
        ...wilson(coverage, study.datasets - method.failed),
        colour: colour(m),
      })),
  );
  const labels = parameters.map(({ label }) => shorten(label, 20));
  return {
    title: "Coverage of 95% intervals",
    note: "Each line is a 95% interval for the coverage. A calibrated method's line crosses 95%.",
    keys: methods.map(({ method }, m) => ({ label: method, colour: colour(m), shape: "dot" })),
    wide: true,
    draw: (width) =>
      plot(width, {
        height: 50 + names.length * (18 + 12 * methods.length),
        marginLeft: labelRoom(labels),
        marginRight: 22,
        x: { domain: [Math.min(0.8, extent(rows.map((row) => row.low))[0]), 1], tickFormat: "~%", grid: true },
        y: {
          domain: [names.length - 0.5, -0.5],
          ticks: names.map((_, i) => i),
          tickFormat: (i: number) => labels[i],
          grid: false,
        },
        color: { type: "identity" },
        marks: [
          Plot.ruleX([0.95], { stroke: grey, strokeDasharray: "4 3", strokeWidth: 1.5 }),
          Plot.ruleY(rows, { y: "y", x1: "low", x2: "high", stroke: "colour", strokeWidth: 2 }),
          Plot.dot(rows, { y: "y", x: "coverage", r: 4, fill: "colour" }),
        ],
      }),
  };
}
