import type { Job } from "../api.js";
import { credits, mapColumns, normalSample, publicColumns, rounded, untiltedNormals } from "../examples/data.js";
import type { Run } from "../plots/figure.js";
import { edgesOf, networkFigure, strongestEdges } from "../plots/network.js";
import { densityFigure } from "../plots/posterior.js";
import { type Entry, slider } from "./entry.js";
import { densityOverDataFigure, outlierFigure } from "./figures.js";

const paperWeight = "1 / sqrt(1 + x^2)";
const paperRate = { method: "matsubara2022" } as const;

/** A hundred normal values of mean 1, of which some are moved to gather round another place. */
function contaminated(outliers: number, place: number): number[] {
  return normalSample(100, 1).map((x, row) => (row < outliers ? rounded(place + 0.3 * (x - 1)) : x));
}

/**
 * Holmes and Walker's rate, in the closed form that it has for this model and prior. The engine's `information` method
 * finds the same rate for any model, by a simulation that is too slow to drag.
 */
function informationRate(x: number[]): number {
  const mean = x.reduce((sum, value) => sum + value) / x.length;
  const meanSquare = x.reduce((sum, value) => sum + value ** 2, 0) / x.length;
  return rounded(Math.sqrt((2 + mean ** 2) / (1 + meanSquare)));
}

const draggedOutlier: Entry = {
  title: "Drag the outliers",
  text: "A hundred values come from a normal distribution of mean 1, except for a few that you can drag. All four posteriors are fitted afresh as you move them. Standard Bayes follows the outliers wherever they go, and the power posterior follows while growing less sure. MMD-Bayes and robust KSD-Bayes let them go.",
  sliders: [
    slider("place", "Place of the outliers", [-10, 20, 0.1], 10),
    slider("outliers", "Number of outliers", [1, 20, 1], 10),
  ],
  async play(stage) {
    const { place, outliers } = stage.values;
    const x = contaminated(outliers, place);
    const job: Job = {
      model: "normal-location",
      data: { table: { x } },
      sampler: { chains: 1, warmup: 100, draws: 500 },
    };
    const runs = await stage.fit({
      "Standard Bayes": { ...job, loss: { kind: "likelihood" }, learningRate: 1 },
      "Power posterior": { ...job, loss: { kind: "likelihood" }, learningRate: informationRate(x) },
      "MMD-Bayes": { ...job, loss: { kind: "mmd", lengthScale: 1 }, learningRate: 1 },
      "Robust KSD-Bayes": { ...job, loss: { kind: "ksd", weight: paperWeight }, learningRate: paperRate },
    });
    const posteriors = densityFigure(runs, "theta", { title: "The mean", truth: 1, range: [-1.5, 5], smoothing: 1.6 });
    return {
      runs,
      rough: true,
      figures: [outlierFigure(x, outliers, place, (to) => stage.move("place", to)), { ...posteriors, wide: true }],
    };
  },
};

const tanhContamination: Entry = {
  title: "An intractable model under contamination",
  text: "Five correlated normals are tilted by tanh, which leaves the normalising constant unknown. The 500 rows are simulated with no tilt, and some are then shifted by 10 in every coordinate. Plain KSD-Bayes is dragged away from the truth. A weight that fades with distance keeps it close.",
  sliders: [slider("share", "Shifted rows, in percent", [0, 20, 2], 10)],
  async play(stage) {
    const clean = await untiltedNormals(stage.engine, 500, stage.options.signal);
    const table = mapColumns(clean, (value, row) => (row < 5 * stage.values.share ? value + 10 : value));
    const job = { model: "tanh-tilt", data: { table }, learningRate: paperRate };
    const runs = await stage.fit({
      "KSD-Bayes": { ...job, loss: { kind: "ksd" } },
      "Robust KSD-Bayes": {
        ...job,
        loss: { kind: "ksd", weight: "1 / sqrt(1 + if(j == 1, dot(x, x), x[1]^2 + x[j]^2))" },
      },
    });
    return { runs, figures: ["theta[1]", "theta[2]"].map((name) => densityFigure(runs, name, { truth: 0 })) };
  },
};

const galaxies: Entry = {
  title: "The velocities of 82 galaxies",
  text: "A density with 25 basis functions is fitted without its normalising constant. The loss is quadratic in the parameters, so the posterior is drawn from exactly. The bands are wide away from the centre, because the loss can't weigh clusters that stand apart. For the same reason, a false cluster on the right gains little of either fit.",
  credit: credits.galaxies,
  sliders: [slider("replaced", "Galaxies replaced", [0, 16, 1], 0)],
  async play(stage) {
    const { velocity } = await publicColumns("galaxies");
    const mean = velocity.reduce((sum, v) => sum + v) / velocity.length;
    const sd = Math.sqrt(velocity.reduce((sum, v) => sum + (v - mean) ** 2, 0) / (velocity.length - 1));
    const noise = normalSample(velocity.length, 0);
    // The file is in order of velocity, so a stride that is prime to 82 spreads the replaced rows over it.
    const x = velocity.map((v, row) =>
      rounded((row * 37) % 82 < stage.values.replaced ? 5 + 0.1 * noise[row] : (v - mean) / sd),
    );
    const job = { model: "kernel-density", data: { table: { velocity: x } }, learningRate: 1 };
    const runs = await stage.fit({
      "KSD-Bayes": { ...job, loss: { kind: "ksd" } },
      "Robust KSD-Bayes": { ...job, loss: { kind: "ksd", weight: paperWeight } },
    });
    const figure = async (run: Run) => {
      const { density } = await stage.engine.predictive(run.result, { ...stage.options, replicates: 100 });
      return densityOverDataFigure(run, density, x, "Standardised velocity");
    };
    return { runs, figures: await Promise.all(runs.map(figure)) };
  },
};

const proteinNetwork: Entry = {
  title: "A protein network under contamination",
  text: "Eleven proteins were measured in human immune cells, and an exponential graphical model of them has 66 parameters and no known normalising constant. Some cells are then replaced by one that reads 50 standard deviations on every protein. Without a weight, the five surest edges change. With a weight that fades out cells whose total is implausible, they hold. The model allows only inhibition, so this tests the method and says nothing of the biology.",
  credit: `${credits.sachs}; every eighth cell, counted eight times`,
  sliders: [slider("share", "Cells replaced, in percent", [0, 10, 1], 5)],
  async play(stage) {
    const clean = mapColumns(await publicColumns("sachs"), Math.log);
    const spoiled = mapColumns(clean, (value, row) => (row % 100 < stage.values.share ? Math.log(50) : value));
    const job = (table: typeof clean, weight?: string): Job => ({
      model: "exponential-graphical",
      data: { table },
      loss: { kind: "ksd", weight },
      learningRate: 8,
      sampler: { chains: 2, draws: 500 },
    });
    const runs = await stage.fit({
      "Clean data": job(clean),
      "No weight": job(spoiled),
      Weighted: job(spoiled, "inv_logit(60 - sum(k in 1:d, exp(x[k])))"),
    });
    const surest = runs.map(({ result }) => strongestEdges(result, result.networks[0]).slice(0, 5));
    const figures = runs.map(({ label, result }, i) => {
      const kept = surest[i].filter((edge) => surest[0].some(({ name }) => name === edge.name));
      const title = i === 0 ? label : `${label}: ${kept.length} of 5 kept`;
      return networkFigure(title, result.networks[0].nodes, edgesOf(result, surest[i]));
    });
    return { runs, figures };
  },
};

const kernelSensitivity: Entry = {
  title: "Does the kernel matter? Does the weight?",
  text: "Robust KSD-Bayes for a normal mean, with outliers near 10. The kernel's length scale changes little. The weight a / √(a² + x²) matters more: a small a ignores the outliers and much of the good data with them, and a large a gives up the robustness.",
  sliders: [
    slider("outliers", "Number of outliers", [0, 20, 1], 10),
    slider("exponent", "Kernel exponent", [0.1, 0.9, 0.1], 0.5),
  ],
  async play(stage) {
    const { outliers, exponent } = stage.values;
    const data = { table: { x: contaminated(outliers, 10) } };
    const job = (loss: Job["loss"]): Job => ({
      model: "normal-location",
      data,
      learningRate: paperRate,
      loss: { kind: "ksd", weight: paperWeight, exponent, ...loss },
    });
    const scales = await stage.fit(
      Object.fromEntries([0.5, 1, 2].map((lengthScale) => [`Length scale ${lengthScale}`, job({ lengthScale })])),
    );
    const weights = await stage.fit(
      Object.fromEntries([0.1, 1, 10].map((a) => [`a = ${a}`, job({ weight: `${a} / sqrt(${a}^2 + x^2)` })])),
    );
    const figure = (title: string, runs: Run[]) =>
      densityFigure(runs, "theta", { title, truth: 1, range: [-0.5, 2.5] });
    return {
      runs: [...scales, ...weights],
      figures: [figure("Three kernels", scales), figure("Three weights", weights)],
    };
  },
};

export const stein = {
  "dragged-outlier": draggedOutlier,
  "tanh-contamination": tanhContamination,
  galaxies,
  "protein-network": proteinNetwork,
  "kernel-sensitivity": kernelSensitivity,
};
