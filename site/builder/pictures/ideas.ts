import { randomGamma, randomLcg, randomNormal, randomPoisson } from "d3-random";
import type { Engine } from "../../../js/src/node.js";
import { blue, curve, grey, label, type Mark, normalDensity, orange, type Picture, steps } from "./picture.js";

/** Both losses are scaled to start at 0 with the same curvature. The β-divergence has the default power of 0.5. */
async function loss(): Promise<Picture> {
  return {
    options: { x: { label: "A row's distance from the fit, in sds" }, y: { label: "Its loss" } },
    marks: [
      curve(steps(-4.5, 4.5), (z) => z ** 2 / 2, orange),
      curve(steps(-8, 8), (z) => 2 * (1 - Math.exp(-(z ** 2) / 4)), blue),
      label("Likelihood", 4.5, 8, orange),
      label("Beta loss", 5.5, 2.7, blue),
    ],
  };
}

async function width(engine: Engine): Promise<Picture> {
  const [source, truth, sets] = [randomLcg(1), 5, 40];
  const [gamma, poisson] = [randomGamma.source(source)(1, truth), randomPoisson.source(source)];
  const intervals: { set: number; method: string; low: number; high: number; colour: string }[] = [];
  for (let set = 1; set <= sets; set++) {
    const data = { table: { x: Array.from({ length: 100 }, () => poisson(gamma())()) } };
    const job = { model: { formula: "x ~ 1", family: "poisson" }, data, sampler: { chains: 1 } } as const;
    const fits = { "Ordinary Bayes": await engine.fit({ ...job, learningRate: 1 }), Calibrated: await engine.fit(job) };
    for (const [method, { summary }] of Object.entries(fits)) {
      const [low, high] = [Math.exp(summary[0].q025), Math.exp(summary[0].q975)];
      intervals.push({ set, method, low, high, colour: low < truth && truth < high ? blue : orange });
    }
  }
  const titleOf = (method: string) =>
    `${method}: ${intervals.filter((row) => row.method === method && row.colour === orange).length} of ${sets} miss`;
  const rows = intervals.map((row) => ({ ...row, title: titleOf(row.method) }));
  return {
    options: {
      x: { axis: null },
      y: { label: "The rate" },
      fx: { label: null, domain: [rows[0].title, rows[1].title], axis: "bottom" },
    },
    marks: [
      ["ruleY", [truth], {}],
      ["ruleX", rows, { fx: "title", x: "set", y1: "low", y2: "high", stroke: "colour", strokeWidth: 2.5 }],
    ],
  };
}

async function target(engine: Engine): Promise<Picture> {
  const normal = randomNormal.source(randomLcg(1))();
  const x = Array.from({ length: 1000 }, (_, i) => normal() + (i < 100 ? 9 : 0));
  const fitted = async (kind: "likelihood" | "robust", colour: string): Promise<Mark> => {
    const { summary } = await engine.fit({ model: "x ~ 1", data: { table: { x } }, loss: { kind } });
    return curve(steps(-6, 13), normalDensity(summary[0].mean, summary[1].mean), colour);
  };
  const bins = steps(-6, 13, 38).map((from) => ({
    from,
    to: from + 0.5,
    density: x.filter((value) => from <= value && value < from + 0.5).length / (0.5 * x.length),
  }));
  return {
    options: { x: { label: "Value" }, y: { label: "Density" } },
    marks: [
      ["rectY", bins, { x1: "from", x2: "to", y: "density", fill: grey, inset: 0.5 }],
      await fitted("likelihood", orange),
      await fitted("robust", blue),
      label("Beta loss", 1.2, 0.3, blue),
      label("Likelihood", 3.6, 0.11, orange),
    ],
  };
}

export const ideas = { "ideas-loss": loss, "ideas-width": width, "ideas-target": target };
