import type { Job, SimulatedRows } from "../api.js";
import { column, competingSpecies, isingLattices, isingModel, poissonMixture, randomSource } from "../examples/data.js";
import { marginalFigure } from "../plots/checks.js";
import { edgesOf, networkFigure, strongestEdges } from "../plots/network.js";
import { densityFigure } from "../plots/posterior.js";
import { type Entry, slider, within } from "./entry.js";
import { histogramFigure, latticeFigure } from "./figures.js";

/** The same model and data under standard Bayes and the two discrepancies. */
function threeWays(model: Job["model"], table: SimulatedRows): Record<string, Job> {
  const job = { model, data: { table } };
  return {
    "Standard Bayes": { ...job, loss: { kind: "likelihood" }, learningRate: 1 },
    "DFD-Bayes": { ...job, loss: { kind: "dfd" } },
    "KSD-Bayes": { ...job, loss: { kind: "ksd" } },
  };
}

const dispersion: Entry = {
  title: "Over- and under-dispersed counts",
  text: "The Conway-Maxwell-Poisson distribution has no closed-form normalising constant, but in one dimension it can be summed, so standard Bayes is there to compare with. From 2,000 simulated counts, both discrepancies recover the dispersion nu without the constant, and give up little precision.",
  async play(stage) {
    const panel = async (title: string, nu: number) => {
      const table = await stage.engine.simulate(
        { model: "com-poisson" },
        { lambda: 4, nu },
        { ...stage.options, rows: 2000 },
      );
      const runs = await stage.fit(threeWays("com-poisson", table));
      return {
        figure: densityFigure(runs, "nu", { title: `${title}: nu = ${nu}`, truth: nu }),
        runs: within(title.toLowerCase(), runs),
      };
    };
    const panels = [await panel("Over-dispersed", 0.75), await panel("Under-dispersed", 1.25)];
    return { figures: panels.map(({ figure }) => figure), runs: panels.flatMap(({ runs }) => runs) };
  },
};

const isingLattice: Entry = {
  title: "The temperature of an Ising lattice",
  text: "A lattice of 10 by 10 spins has 2¹⁰⁰ states, so its likelihood is out of reach. Three losses that look only at single flips each estimate the temperature from 1,000 simulated lattices. The kernel Stein discrepancy compares every pair of lattices; the other two visit each lattice once.",
  sliders: [slider("side", "Side of the lattice", [4, 10, 2], 10)],
  async play(stage) {
    const { side } = stage.values;
    const table = await isingLattices(stage.engine, side, 1000, stage.options.signal);
    const job = { model: isingModel(side), data: { table } };
    const runs = await stage.fit({
      "Pseudo-likelihood": { ...job, loss: { kind: "pseudo-likelihood" } },
      "DFD-Bayes": { ...job, loss: { kind: "dfd" } },
      "KSD-Bayes": { ...job, loss: { kind: "ksd" } },
    });
    return {
      runs,
      figures: [latticeFigure(table, side), densityFigure(runs, "temperature", { title: "Temperature", truth: 5 })],
    };
  },
};

const countNetwork: Entry = {
  title: "Count networks, and how to check them",
  text: "Five simulated species compete, and their counts are over-dispersed. Two graphical models are fitted with the discrete Fisher divergence, and new data are simulated from each posterior. The Poisson model can't match the spread of the counts; the Conway-Maxwell-Poisson model can.",
  async play(stage) {
    const data = { table: await competingSpecies(stage.engine, stage.options.signal) };
    const job: Omit<Job, "model"> = {
      data,
      learningRate: { method: "bootstrap", replicates: 100 },
      sampler: { draws: 500 },
    };
    const runs = await stage.fit({
      "Conway-Maxwell-Poisson": { ...job, model: "cmp-graphical" },
      Poisson: { ...job, model: "poisson-graphical" },
    });
    const checks = await Promise.all(
      runs.map((run) => stage.engine.predictive(run.result, { ...stage.options, replicates: 40 })),
    );
    const [flexible, poisson] = runs.map((run, i) => ({ ...run, band: checks[i].marginals[1] }));
    const { result } = runs[0];
    const [network] = result.networks;
    const edges = edgesOf(result, strongestEdges(result, network).slice(0, 4));
    const note = "The data were made with alder–birch, alder–rowan, birch–oak and hazel–oak.";
    return {
      runs,
      figures: [
        marginalFigure([flexible, poisson], "Predicted counts of birch"),
        networkFigure("The four surest edges", network.nodes, edges, note),
      ],
    };
  },
};

const misspecification: Entry = {
  title: "When the model is wrong",
  text: "Some of 500 Poisson counts of mean 5 are replaced by 20. The discrete Fisher divergence is not a robust loss: a row's pull grows with the square of its count, so it is moved further than standard Bayes. Its calibration does notice the misfit, and widens the posterior.",
  sliders: [slider("share", "Outliers, in percent", [0, 20, 1], 10)],
  async play(stage) {
    const { poisson } = randomSource();
    const count = column(500, () => poisson(5)).map((value, row) => (row < 5 * stage.values.share ? 20 : value));
    const runs = await stage.fit(threeWays("poisson", { count }));
    return {
      runs,
      figures: [
        histogramFigure("The counts", count, [0, 21], 1),
        densityFigure(runs, "lambda", { title: "The rate", truth: 5, range: [4, 14] }),
      ],
    };
  },
};

const mixtureSource = `# Two Poisson groups whose rates are known. Only their shares are not.
const low = 5
const high = 60
data x : count
param weight : unit ~ beta(2, 2)
logp = log_sum_exp(log(weight) + x * log(low) - low,
                   log1p(-weight) + x * log(high) - high) - lgamma(x + 1)
`;

const mixtureWeights: Entry = {
  title: "Blind to the weights of a mixture",
  text: "Ratios of neighbouring probabilities say nothing about how much mass lies on each side of an empty gap. While the two groups overlap, the discrete Fisher divergence finds their shares. Move them apart, and its posterior falls back to the prior. Every loss built on scores has this blind spot.",
  sliders: [slider("high", "Rate of the second group", [10, 60, 1], 40)],
  async play(stage) {
    const { high } = stage.values;
    const table = poissonMixture(500, 0.7, 5, high);
    const job = { model: { source: mixtureSource, constants: { high } }, data: { table }, learningRate: 1 };
    const runs = await stage.fit({
      "Standard Bayes": { ...job, loss: { kind: "likelihood" } },
      "DFD-Bayes": { ...job, loss: { kind: "dfd" } },
    });
    const weight = densityFigure(runs, "weight", { title: "Share of the first group", truth: 0.7, range: [0, 1] });
    return { runs, figures: [histogramFigure("The counts", table.count, [0, 85], 1), weight] };
  },
};

export const discrete = {
  dispersion,
  "ising-lattice": isingLattice,
  "count-network": countNetwork,
  misspecification,
  "mixture-weights": mixtureWeights,
};
