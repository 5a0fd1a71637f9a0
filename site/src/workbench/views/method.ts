import { html, nothing } from "lit";
import type { CallOptions, Engine, Result } from "../../api.js";
import { significant, whole } from "../../format.js";
import { minimiserFigure, minimiserPairFigure, type Path, pathFigure } from "../../plots/posterior.js";
import { learningRates, nameOf } from "../../words.js";
import { facts, type View } from "./view.js";

export const calibrationView: View = {
  name: "Calibration",
  render(screen) {
    const { calibration, summary } = screen.result;
    const { method, learningRate, standardError, replicates, dropped, coverage, minimisers, reason } = calibration;
    const resampled = summary.filter((row) => minimisers?.[row.name]);
    const { items, key, controls } = screen.pageOfRows("minimisers", 5, resampled);
    const figures = () => [
      ...items.map((row) => minimiserFigure(screen.alone, row)),
      ...(items.length > 1 ? [minimiserPairFigure(screen.alone, items[0], items[1])] : []),
    ];
    const reading = minimisers
      ? "If the learning rate is right, the posterior spreads as widely as the minimisers of resampled data."
      : "Choose the bootstrap as the learning rate to see the minimisers of resampled data over the posterior.";
    return html`${facts([
      ["Method", nameOf(learningRates, method)],
      ["Learning rate", significant(learningRate)],
      ["Monte Carlo error", standardError ? significant(standardError, 2) : undefined],
      ["Resamples", replicates ? whole(replicates) : undefined],
      ["Resamples left out", dropped ? whole(dropped) : undefined],
      ["Coverage", coverage ? `${significant(100 * coverage)}%` : undefined],
    ])}
      <p>${learningRates[method]?.about} ${reason}</p>
      ${minimisers ? html`${controls} ${screen.figures([key], figures)}` : nothing}
      <p class="hint">${reading}</p>`;
  },
};

/** A fit keeps its path only when its job asks, so this follows the first chain again for a short way. */
async function pathOf(engine: Engine, { job, sampler }: Result, options: CallOptions) {
  const short = { ...job.sampler, chains: 1, draws: 100, skeleton: 120 };
  return sampler.skeleton ?? (await engine.fit({ ...job, sampler: short }, options)).sampler.skeleton ?? null;
}

export const pathView: View = {
  name: "Zig-zag path",
  suits: (result) => result.sampler.kind === "zigzag",
  render(screen) {
    const { alone: run, result } = screen;
    const show = (path: Path | null) => {
      if (!path) return nothing;
      const { items, key, controls } = screen.pageOfRows(
        "paths",
        3,
        result.summary.filter((row) => path.values[row.name]),
      );
      const figures = () => [
        ...(items.length > 1 ? [pathFigure(run, path, items[0], items[1])] : []),
        ...items.map((row) => pathFigure(run, path, row)),
      ];
      return html`${controls} ${screen.figures([key], figures)}
        <p class="hint">A chain moves steadily, and turns at random times. The draws are taken along its path.</p>`;
    };
    return screen.awaiting("path", (engine, options) => pathOf(engine, result, options), show);
  },
};
