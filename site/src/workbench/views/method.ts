import { html, nothing } from "lit";
import { significant, whole } from "../../format.js";
import { minimiserFigure, minimiserPairFigure, pathFigure } from "../../plots/posterior.js";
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
      ...items.map((row) => minimiserFigure(screen.run, row)),
      ...(items.length > 1 ? [minimiserPairFigure(screen.run, items[0], items[1])] : []),
    ];
    const reading = minimisers
      ? "If the learning rate is right, the posterior spreads as widely as the minimisers of resampled data."
      : "Choose the bootstrap as the learning rate to see the minimisers of resampled data over the posterior.";
    return html`${facts([
      ["Method", nameOf(learningRates, method)],
      ["Learning rate", significant(learningRate)],
      ["Monte Carlo error", standardError ? significant(standardError, 2) : undefined],
      ["Resamples", replicates ? whole(replicates) : undefined],
      ["With no minimum", dropped ? whole(dropped) : undefined],
      ["Coverage", coverage ? `${significant(100 * coverage)}%` : undefined],
    ])}
      <p>${learningRates[method]?.about} ${reason}</p>
      ${minimisers ? html`${controls} ${screen.figures([key], figures)}` : nothing}
      <p class="hint">${reading}</p>`;
  },
};

export const pathView: View = {
  name: "Zig-zag path",
  suits: (result) => result.sampler.skeleton !== undefined,
  render(screen) {
    const { summary, sampler } = screen.result;
    const { items, key, controls } = screen.pageOfRows(
      "paths",
      3,
      summary.filter((row) => sampler.skeleton?.values[row.name]),
    );
    const figures = () => [
      ...(items.length > 1 ? [pathFigure(screen.run, items[0], items[1])] : []),
      ...items.map((row) => pathFigure(screen.run, row)),
    ];
    return html`${controls} ${screen.figures([key], figures)}
      <p class="hint">The first chain moves steadily, and turns at random times. The draws are taken along this path.</p>`;
  },
};
