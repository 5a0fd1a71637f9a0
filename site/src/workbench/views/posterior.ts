import { html, type TemplateResult } from "lit";
import type { Result } from "../../api.js";
import { duration, significant, toSpread, whole } from "../../format.js";
import { summaryTable, table } from "../../parts.js";
import { swatch } from "../../plots/figure-element.js";
import { densityFigure, intervalFigure, pairFigure, traceFigure } from "../../plots/posterior.js";
import { nameOf, samplers } from "../../words.js";
import { readingInWords } from "../data-panel.js";
import { type Option, selectField } from "../fields.js";
import { inFormWords } from "../form-words.js";
import { crossValidation } from "./cross-validation.js";
import { facts, pairsOf, type Screen, type View } from "./view.js";

/** The prior's draws, when they come. An improper prior has none, and the densities are drawn without it. */
function priorOf(screen: Screen) {
  const { job, summary } = screen.result;
  const draws = Math.max(200, Math.min(8000, Math.floor(400_000 / summary.length)));
  type Prior = Record<string, number[]>;
  return (
    screen.task<Prior>("prior") ?? screen.start("prior", (engine, { signal }) => engine.prior(job, { draws, signal }))
  ).value;
}

export const summaryView: View = {
  name: "Summary",
  render(screen) {
    const { data } = screen.result;
    const prior = priorOf(screen);
    const plotted = screen.pageOfRows("densities", 6);
    const listed = screen.pageOfRows("table", 25);
    const densities = () =>
      plotted.items.map(({ name, label }) => densityFigure(screen.runs, name, { title: label, prior: prior?.[name] }));
    return html`${plotted.controls} ${screen.figures([plotted.key, prior], densities)} ${listed.controls} ${summaryTable(listed.items)}
      <p class="hint">${[readingInWords(data), ...data.notes.map(inFormWords)].join(" ")}</p>`;
  },
};

export const intervalsView: View = {
  name: "Intervals",
  render(screen) {
    const { summary } = screen.result;
    // Different parameters rarely share a scale, so each has an axis of its own.
    const { items, key, controls } = screen.pageOfRows("intervals", 40, summary);
    const stem = (name: string) => name.replace(/\[.*/, "");
    const stems = [...new Set(items.map((row) => stem(row.name)))];
    const figures = () =>
      stems.map((name, i) => {
        const figure = intervalFigure(
          screen.runs,
          items.filter((row) => stem(row.name) === name),
          `Intervals of ${name}`,
        );
        return i === stems.length - 1 ? figure : { ...figure, note: undefined };
      });
    return html`${controls} ${screen.figures([key], figures)}`;
  },
};

export const tracesView: View = {
  name: "Traces",
  render(screen) {
    const { sampler, kernel } = screen.result;
    const { items, key, controls } = screen.pageOfRows("traces", 6);
    const given = (value: number | undefined, show: (value: number) => string) =>
      value === undefined ? undefined : show(value);
    return html`${controls} ${screen.figures([key], () => items.map((row) => traceFigure(screen.result, row)))}
      <p class="hint">Chains that have mixed lie over each other. R-hat should be below 1.01, and each effective sample size (ESS) above 400.</p>
      ${facts([
        ["Sampler", nameOf(samplers, sampler.kind)],
        ["Gradients", whole(sampler.gradients)],
        ["Divergences", given(sampler.divergences, whole)],
        ["Step size", given(sampler.stepSize, significant)],
        ["Metric", sampler.metric],
        ["Acceptance", given(sampler.acceptance, significant)],
        ["Proposals", given(sampler.proposals, whole)],
        ["Violated bounds", given(sampler.boundViolations, whole)],
        ["Kernel", kernel === "simd" ? "SIMD" : "Portable"],
      ])}`;
  },
};

export const pairsView: View = {
  name: "Pairs",
  suits: (result) => result.summary.length > 1,
  render(screen) {
    const { summary } = screen.result;
    if (summary.length <= 4)
      return screen.figures([], () => pairsOf(summary).map(([a, b]) => pairFigure(screen.runs, a, b)));
    const against = summary.find((row) => row.name === screen.choices.values.against) ?? summary[0];
    const { items, key, controls } = screen.pageOfRows(
      "pairs",
      6,
      summary.filter((row) => row !== against),
    );
    const offered = summary.length > 200 ? [against, ...items] : summary;
    const options = offered.map((row): Option => [row.name, row.label]);
    return html`<div class="fields">${selectField("Plot against", against.name, options, (name) => screen.choose("against", name))}</div>
      ${controls} ${screen.figures([key, against], () => items.map((row) => pairFigure(screen.runs, against, row)))}`;
  },
};

const lowestEss = ({ summary }: Result) =>
  summary.reduce((low, row) => Math.min(low, row.essBulk || Infinity), Infinity);

export const compareView: View = {
  name: "Compare",
  suits: (_, store) => store.runs.length > 1,
  render(screen) {
    const { runs } = screen;
    const { items, controls } = screen.pageOfRows("comparison", 25);
    const line = (label: string, cell: (result: Result) => string | TemplateResult) => [
      label,
      ...runs.map((run) => cell(run.result)),
    ];
    const estimate = (name: string) => (result: Result) => {
      const row = result.summary.find((candidate) => candidate.name === name);
      if (!row) return "–";
      const [mean, low, high] = [row.mean, row.q025, row.q975].map((value) => toSpread(value, row.sd));
      return html`${mean} <small class="hint">${low} to ${high}</small>`;
    };
    const rows = [
      ...items.map((row) => line(row.label, estimate(row.name))),
      line("Observations", (result) => whole(result.data.observations)),
      line("Lowest bulk ESS", (result) => whole(lowestEss(result))),
      line("Time", (result) => duration(result.seconds)),
      line("Warnings", (result) => result.warnings.map((warning) => warning.code).join(", ") || "None"),
    ];
    const head = ["Run", ...runs.map((run) => html`${swatch(run)} ${run.label}`)];
    return html`${controls} ${table("The runs side by side", head, rows, "numbers comparison")}
      <p class="hint">Each estimate is the posterior mean, over its central 95% interval. Pinned runs are also drawn over each other under Summary, Intervals and Pairs.</p>
      ${crossValidation(screen)}`;
  },
};
