import type { Job } from "../api.js";
import { correlatedPair, credits, publicColumns, publicText, rounded } from "../examples/data.js";
import { densityFigure, intervalFigure } from "../plots/posterior.js";
import { type Entry, slider } from "./entry.js";
import { regressionFigure } from "./figures.js";

const copulaSamplers: Entry = {
  title: "Zig-zag against pseudo-marginal",
  text: "The correlation of a Gaussian copula is fitted to 200 pairs by MMD, estimated from a few simulations at each step. This model also has the loss in closed form, which gives the exact posterior. Zig-zag matches it however few the simulations. The pseudo-marginal sampler settles on another distribution, and only nears the right one as they grow.",
  sliders: [slider("simulations", "Simulations a step", [2, 30, 1], 5)],
  async play(stage) {
    const { simulations } = stage.values;
    const loss = { kind: "mmd", lengthScale: 0.5 } as const;
    const job: Job = {
      model: "gaussian-copula",
      data: { table: correlatedPair(200, 0.5), transform: { x: ["normal-scores"] } },
      loss,
      learningRate: 0.63662,
    };
    const estimated = { ...job, loss: { ...loss, simulations } };
    const runs = await stage.fit({
      "Closed form": job,
      "Zig-zag": { ...estimated, sampler: { kind: "zigzag" } },
      "Pseudo-marginal": { ...estimated, sampler: { kind: "pseudo-marginal" } },
    });
    return {
      runs,
      figures: [
        { ...densityFigure(runs, "rho", { title: "The correlation", truth: 0.5, range: [-1, 1] }), wide: true },
      ],
    };
  },
};

const phoneCalls: Entry = {
  title: "Robust linear regression",
  text: "Phone calls from Belgium grew steadily from 1950 to 1973, but six years in the 1960s stand far above the trend. The same regression is fitted to the logarithm of the calls by standard Bayes and by MMD. The first tilts towards those years; the second follows the rest.",
  credit: credits.phones,
  async play(stage) {
    const { year, calls } = await publicColumns("phones");
    const table = { calls, decade: year.map((value) => rounded((value - 1960) / 10)) };
    const job: Job = {
      model: "linear-regression",
      data: { table, columns: { y: ["calls"], z: ["decade"] }, transform: { y: ["log"] }, intercept: true },
    };
    const runs = await stage.fit({
      "Standard Bayes": { ...job, loss: { kind: "likelihood" }, learningRate: 1 },
      "MMD-Bayes": { ...job, loss: { kind: "mmd", lengthScale: 0.5 }, learningRate: 10 },
    });
    return {
      runs,
      figures: [
        regressionFigure(runs, year, table.decade, calls),
        densityFigure(runs, "beta[2]", { title: "Growth of the log calls in a decade" }),
      ],
    };
  },
};

const schoolAbsence: Entry = {
  title: "Robust Poisson regression",
  text: "Days absent from school, for 146 children in New South Wales. The counts vary far more than a Poisson model allows, so standard Bayes is much too sure, and a few long absences steer it. The β-divergence describes the typical child instead, and its calibrated intervals are wider. A higher power discounts unusual rows more.",
  credit: credits.quine,
  sliders: [slider("power", "Power of the divergence", [0.1, 0.6, 0.1], 0.2)],
  async play(stage) {
    const job: Job = {
      model: "poisson-regression",
      data: { text: await publicText("quine"), columns: { y: ["Days"], z: ["Sex", "Age", "Lrn"] }, intercept: true },
    };
    const runs = await stage.fit({
      "Standard Bayes": { ...job, loss: { kind: "likelihood" }, learningRate: 1 },
      "β-divergence": { ...job, loss: { kind: "beta", power: stage.values.power } },
    });
    return { runs, figures: [intervalFigure(runs, runs[0].result.summary, "Effects on the log of the mean")] };
  },
};

export const estimated = {
  "copula-samplers": copulaSamplers,
  "phone-calls": phoneCalls,
  "school-absence": schoolAbsence,
};
