import { html } from "lit";
import type { CallOptions, Engine, PredictiveCheck, Result } from "../../api.js";
import { significant, toSpread, whole } from "../../format.js";
import { table, warningNotes } from "../../parts.js";
import {
  correlationFigure,
  fittedDensityFigure,
  influenceCurveFigure,
  marginalFigure,
  rankRows,
  rowInfluenceFigures,
} from "../../plots/checks.js";
import { evenly, extent } from "../../plots/statistics.js";
import type { View } from "./view.js";

/** Checks are on the model's scale, so a column's name says how it was transformed. */
function scaledName({ job, data }: Result, column: string): string {
  const [, steps] =
    Object.entries(job.data.transform ?? {}).find(([name]) => data.variables[name]?.includes(column)) ?? [];
  return steps?.length ? `${column} (${steps.join(", ")})` : column;
}

export const predictiveView: View = {
  name: "Predictive",
  render(screen) {
    const show = ({ marginals, correlations, density, warnings, replicates }: PredictiveCheck) => {
      const { items, key, controls } = screen.page("checks", marginals, 6, (marginal) => marginal.name);
      const figures = () =>
        items.map((band) =>
          marginalFigure(
            [{ band, label: "Model, with 95% band", colour: screen.alone.colour }],
            scaledName(screen.result, band.name),
          ),
        );
      const joint = () => [
        ...(density && !marginals[0]?.discrete ? [fittedDensityFigure(density)] : []),
        ...(correlations.length ? [correlationFigure(correlations)] : []),
      ];
      return html`${warningNotes(warnings)} ${controls} ${screen.figures([key], figures)} ${screen.figures([], joint)}
        <p class="hint">The bands come from ${whole(replicates)} data sets, each simulated at a draw from the posterior.</p>`;
    };
    return screen.awaiting("predictive", (engine, options) => engine.predictive(screen.result, options), show);
  },
};

/** For data of one unbounded column: how the posterior means move as a new row goes well beyond the data. */
async function influenceCurves(engine: Engine, result: Result, options: CallOptions) {
  const { variables } = await engine.inspect(result.job, options);
  const { domain } = variables[0];
  if (
    Object.values(result.data.variables).flat().length !== 1 ||
    !["real", "positive", "count", "integer"].includes(domain)
  )
    return undefined;
  const [marginal] = (await engine.predictive(result, { ...options, replicates: 20 })).marginals;
  const [low, high] = extent(marginal.at, 1);
  const from = domain === "count" ? 0 : domain === "positive" ? high / 200 : low;
  const grid = evenly([from, high], 81);
  const at = marginal.discrete ? [...new Set(grid.map(Math.round))] : grid;
  const { meanShift } = await engine.influence(
    result,
    at.map((x) => [x]),
    options,
  );
  return { column: scaledName(result, marginal.name), at, meanShift };
}

export const influenceView: View = {
  name: "Influence",
  render(screen) {
    const { result, alone: run } = screen;
    const curves = screen.task<Awaited<ReturnType<typeof influenceCurves>>>("curves")?.value;
    const rank = async (engine: Engine, options: CallOptions) => {
      const ranked = rankRows(await engine.rowInfluence(result, options));
      // The curves are an extra: a model that can't be simulated still has its rows' influence.
      screen.start("curves", (_, own) => influenceCurves(engine, result, own));
      return ranked;
    };
    const curveFigures = () =>
      result.summary.slice(0, 4).flatMap(({ name, label }) => {
        const band = curves?.meanShift[name];
        return band
          ? [influenceCurveFigure(`What one more row does to ${label}`, curves.column, curves.at, [{ ...run, band }])]
          : [];
      });
    return screen.awaiting("influence", rank, (ranked) => {
      const top = ranked
        .slice(0, 8)
        .map(({ line, size, loss }) => [`Line ${line}`, toSpread(size, ranked[0].size / 10), significant(loss)]);
      return html`${screen.figures([curves], () => [...rowInfluenceFigures(ranked), ...curveFigures()])}
        ${table("The most influential rows", ["Most influential rows", "Shift, in posterior sds", "Loss"], top)}`;
    });
  },
};
