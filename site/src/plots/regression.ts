import * as Plot from "@observablehq/plot";
import type { Effect, Prediction, Result, SummaryRow } from "../api.js";
import { shorten } from "../format.js";
import { colour, type Figure, grey, type Key, labelRoom, plot, type Run } from "./figure.js";
import { intervalFigure } from "./posterior.js";
import { extent } from "./statistics.js";

const rowKey: Key = { label: "Rows", colour: grey, shape: "dot" };
const asideKey: Key = { label: "Set aside", colour: colour(1), shape: "cross" };
const fitKey = (run: Run): Key => ({ label: "Expected, with 95% band", colour: run.colour });

const mostDots = 2000;
const dayLength = 86_400_000;

interface Dot {
  x: number;
  y: number;
  line: number;
}

const keysFor = (run: Run) => [rowKey, ...(run.result.setAside?.length ? [asideKey] : []), fitKey(run)];

/** The rows, thinned if they are many. Those that were set aside differ in shape as well as in colour. */
function dotMarks(dots: Dot[], { setAside = [] }: Result): Plot.Markish[] {
  const aside = new Set(setAside.map(({ line }) => line));
  const some = (all: Dot[]) => all.filter((_, i) => i % Math.ceil(all.length / mostDots) === 0);
  const channels = { x: "x", y: "y", title: ({ line }: Dot) => `Line ${line}` };
  const [r, fillOpacity] = dots.length > 300 ? [1.8, 0.35] : [dots.length > 80 ? 2.3 : 3.2, 0.6];
  return [
    Plot.dot(some(dots.filter(({ line }) => !aside.has(line))), { ...channels, r, fill: grey, fillOpacity }),
    Plot.dot(some(dots.filter(({ line }) => aside.has(line))), {
      ...channels,
      r: r + 1,
      symbol: "times",
      stroke: asideKey.colour,
      strokeWidth: 2,
    }),
  ];
}

/** A repeatable offset from −0.5 to 0.5, which spreads out the rows of one category. */
const jitter = (i: number) => ((i * 0.618034) % 1) - 0.5;

/** Years take no comma between thousands. */
const numberAxis = ([low, high]: number[]) => (low > 1000 && high < 2500 && high - low > 5 ? { tickFormat: "d" } : {});

/** An ordinal response's words count as 1, 2, …, so its axis can show them. */
function categoriesOf({ job }: Result, response: string): string[] {
  const { levels = {} } = job.data;
  const isOrdinal = typeof job.model !== "string" && job.model.family === "ordinal";
  const words = isOrdinal && Object.hasOwn(levels, response) ? levels[response].map(String) : [];
  return words.some((word) => Number.isNaN(Number(word))) ? words.map((word) => shorten(word, 12)) : [];
}

function responseAxis(width: number, response: string, values: number[], result: Result): Plot.PlotOptions {
  const words = categoriesOf(result, response);
  const domain = extent(words.length ? [1, words.length] : values, 0.04);
  const widest = Math.round(Math.max(-domain[0], domain[1])).toLocaleString("en");
  const ticks = words.length ? { ticks: words.map((_, i) => i + 1), tickFormat: (at: number) => words[at - 1] } : {};
  return {
    height: Math.round(Math.min(330, Math.max(240, width * 0.6))),
    marginLeft: Math.max(44, labelRoom([widest, ...words])),
    y: { label: shorten(response, 36), domain, ...ticks },
  };
}

function effectFigure(effect: Effect, run: Run, alone: boolean, withRows: boolean): Figure {
  const { result, colour: stroke } = run;
  const { predictor, response, kind, labels = [], mean, q025, q975, observed } = effect;
  const scale = kind === "date" ? dayLength : 1;
  const at = effect.at.map((x) => x * scale);
  const dots = (withRows ? observed.lines : []).map((line, i) => ({
    line,
    x: observed.at[i] * scale + (kind === "category" ? 0.5 * jitter(i) : 0),
    y: observed.response[i],
  }));
  const across = { x1: (x: number) => x - 0.34, x2: (x: number) => x + 0.34 };
  const fit =
    kind === "category"
      ? [
          Plot.rect(at, { ...across, y1: q025, y2: q975, fill: stroke, fillOpacity: 0.3 }),
          Plot.ruleY(at, { ...across, y: mean, stroke, strokeWidth: 2.5 }),
        ]
      : [
          Plot.areaY(at, { x: at, y1: q025, y2: q975, fill: stroke, fillOpacity: 0.22 }),
          Plot.line(at, { x: at, y: mean, stroke, strokeWidth: 2 }),
        ];
  const xAxis = (width: number): Plot.ScaleOptions => {
    if (kind !== "category")
      return kind === "date" ? { type: "utc", inset: 8 } : { inset: 8, ...numberAxis(extent(at)) };
    // Labels that would collide are shortened, and then only some are shown.
    const stride = Math.ceil((at.length * 28) / (width - 60));
    const letters = Math.floor(((width - 60) * stride) / at.length / 6.6);
    const ticks = at.filter((_, i) => i % stride === 0);
    return { domain: [-0.5, at.length - 0.5], ticks, tickFormat: (i: number) => shorten(labels[i] ?? "", letters) };
  };
  return {
    title: `${response} by ${predictor}`,
    keys: withRows ? keysFor(run) : [fitKey(run)],
    wide: alone,
    draw: (width) =>
      plot(width, {
        x: { label: shorten(predictor, 36), ...xAxis(width) },
        ...responseAxis(width, response, [...dots.map(({ y }) => y), ...q025, ...q975], result),
        marks: [...dotMarks(dots, result), ...fit],
      }),
  };
}

/** The expected response along each predictor, over the rows. */
export function effectFigures(effects: Effect[], run: Run, withRows = true): Figure[] {
  return effects.map((effect) => effectFigure(effect, run, effects.length === 1, withRows));
}

/** Every row against what all the predictors together expect of it. */
export function fittedFigure(fitted: Prediction[], response: string, run: Run): Figure {
  const { result, colour: stroke } = run;
  const dots = fitted.map(({ line, mean, observed = Number.NaN }) => ({ line, x: mean, y: observed }));
  const range = extent(dots.map(({ x }) => x));
  return {
    title: "All the predictors",
    keys: keysFor(run),
    draw: (width) =>
      plot(width, {
        x: { label: `Expected ${shorten(response, 28)}`, inset: 8 },
        ...responseAxis(width, response, [...range, ...dots.map(({ y }) => y)], result),
        marks: [...dotMarks(dots, result), Plot.line(range, { x: range, y: range, stroke, strokeWidth: 2 })],
      }),
  };
}

/** The coefficients of the mean's predictors: no intercept, cut, spread or group. */
export function slopesOf({ summary }: Result): SummaryRow[] {
  const groups = summary.flatMap(({ name }) => name.match(/^sd\((.+)\)$/)?.[1] ?? []);
  const other = /^(\(Intercept\)|\(?(sigma|shape|nu)\)?(:.*)?|cut\[\d+\]|sd\(.+\))$/;
  // A predictor may be called `shape`, and then the family's parameter has brackets.
  const isPredictor = (name: string) => summary.some((row) => row.name === `(${name})`);
  return summary.filter(
    ({ name, derived }) =>
      !derived && (!other.test(name) || isPredictor(name)) && !groups.some((group) => name.startsWith(`${group}[`)),
  );
}

/** An interval this many times shorter than its axis is a dot, so it gets another axis. */
const widestRatio = 25;
const mostSlopes = 40;

export function coefficientFigures(runs: Run[]): Figure[] {
  const all = slopesOf(runs[0].result);
  const reach = ({ q025, q975 }: SummaryRow) => Math.max(Math.abs(q025), Math.abs(q975));
  const groups: SummaryRow[][] = [];
  for (let rest = all.slice(0, mostSlopes); rest.length > 0; ) {
    const largest = Math.max(...rest.map(reach));
    const isSmall = (row: SummaryRow) => reach(row) * widestRatio < largest;
    groups.push(rest.filter((row) => !isSmall(row)));
    rest = rest.filter(isSmall);
  }
  const title = all.length > mostSlopes ? `The first ${mostSlopes} coefficients` : "Coefficients";
  return groups.map((rows, i) => {
    const figure = intervalFigure(runs, rows, i === 0 ? title : "Smaller coefficients", [0]);
    return i === groups.length - 1 ? figure : { ...figure, note: undefined };
  });
}
