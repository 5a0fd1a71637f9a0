import type { Engine, Result } from "../../../js/src/node.js";
import {
  blue,
  curve,
  green,
  grey,
  label,
  type Mark,
  modelOf,
  normalDensity,
  orange,
  type Picture,
  steps,
  tableOf,
} from "./picture.js";

async function outliers(engine: Engine): Promise<Picture> {
  const band = async (kind: "auto" | "robust", colour: string): Promise<Mark[]> => {
    const result = await engine.fit({ model: "calls ~ year", data: tableOf("phones"), loss: { kind } });
    const [{ at, mean, q025, q975, observed }] = await engine.effects(result);
    return [
      ["areaY", at, { x: at, y1: q025, y2: q975, fill: colour, fillOpacity: 0.15 }],
      ["line", at, { x: at, y: mean, stroke: colour, strokeWidth: 2 }],
      ["dot", observed.at, { x: observed.at, y: observed.response, fill: "currentColor", r: 3 }],
    ];
  };
  return {
    options: { x: { label: "Year", tickFormat: "d" }, y: { label: "Calls, in millions" } },
    marks: [
      ...(await band("auto", orange)),
      ...(await band("robust", blue)),
      label("Ordinary", 1957, 85, orange),
      label("Robust", 1967, 5, blue),
    ],
  };
}

async function counts(engine: Engine): Promise<Picture> {
  const formula = "Days ~ Eth + Sex + Age + Lrn";
  const fit = (family: "poisson" | "negative-binomial", learningRate?: number) =>
    engine.fit({ model: { formula, family }, data: tableOf("quine"), learningRate });
  const fits: [string, string, Result][] = [
    ["Ordinary Poisson", orange, await fit("poisson", 1)],
    ["Calibrated Poisson", blue, await fit("poisson")],
    ["Negative binomial", green, await fit("negative-binomial")],
  ];
  const slopes = (result: Result) => result.summary.slice(1, 7);
  const domain = slopes(fits[0][2]).map(({ name }) => name);
  return {
    options: { height: 330, marginLeft: 64, x: { label: "Effect on the log of the mean" }, y: { label: null, domain } },
    marks: [
      ["ruleX", [0], { stroke: grey }],
      ...fits.flatMap(([name, colour, result], i): Mark[] => [
        ["ruleY", slopes(result), { y: "name", x1: "q025", x2: "q975", stroke: colour, strokeWidth: 2, dy: 9 * i - 9 }],
        ["dot", slopes(result), { y: "name", x: "mean", fill: colour, dy: 9 * i - 9 }],
        ["text", [name], { frameAnchor: "top-right", fill: colour, fontWeight: 600, dy: 17 * i }],
      ]),
    ],
  };
}

async function questionnaire(engine: Engine): Promise<Picture> {
  const items = ["E1", "E2", "E3", "E4", "E5", "N1", "N2", "N3", "N4", "N5"];
  const data = { ...tableOf("bfi"), columns: { x: items } };
  const { summary, networks } = await engine.fit({ model: "ordinal-network", data });
  const angleOf = (i: number) => (2 * Math.PI * (i + 0.5)) / items.length;
  const places = items.map((_, i) => [-Math.sin(angleOf(i)), Math.cos(angleOf(i))]);
  const lines = networks[0].edges.flatMap(({ name, from, to }): Mark[] => {
    const row = summary.find((candidate) => candidate.name === name);
    if (row?.evidence !== "present") return [];
    const style = { stroke: row.mean > 0 ? blue : orange, strokeWidth: 22 * Math.abs(row.mean) };
    return [["line", [places[from], places[to]], style]];
  });
  return {
    options: { height: 380, x: { axis: null, domain: [-1.8, 1.8] }, y: { axis: null, domain: [-1.1, 1.1] } },
    marks: [
      ...lines,
      ["dot", places, { r: 18, fill: "white", stroke: "currentColor" }],
      ["text", places, { text: items }],
      label("Positive", 1.25, 1, blue),
      label("Negative", 1.25, 0.87, orange),
    ],
  };
}

async function unnormalised(engine: Engine): Promise<Picture> {
  const data = { ...tableOf("biochemists"), columns: { articles: ["articles"] } };
  const result = await engine.fit({ model: modelOf("unnormalised"), data, loss: { kind: "dfd" } });
  const [{ at, observed, lower, upper }] = (await engine.predictive(result)).marginals;
  return {
    options: { x: { label: "Articles" }, y: { label: "Share of the students" } },
    marks: [
      curve(at, (x) => 6 / (Math.PI * (x + 1)) ** 2, orange),
      ["ruleX", at, { x: at, y1: lower, y2: upper, stroke: blue, strokeWidth: 12, strokeOpacity: 0.35 }],
      ["dot", at, { x: at, y: observed, fill: "currentColor", r: 3 }],
      label("Lotka's law", 0.7, 0.5, orange),
      label("The model's 95% bands", 2.7, 0.19, blue),
    ],
  };
}

async function simulator(engine: Engine): Promise<Picture> {
  const data = tableOf("sachs");
  const result = await engine.fit({ model: modelOf("simulator"), data, loss: { kind: "mmd" } });
  const [{ at, observed, lower, upper, binWidth }] = (await engine.predictive(result)).marginals;
  const [mean, sd] = (await engine.fit({ model: "pka ~ 1", data })).summary;
  const density = (shares: number[]) => shares.map((share) => share / binWidth);
  const [x1, x2] = [-0.5, 0.5].map((side) => at.map((x) => x + side * binWidth));
  return {
    options: { x: { label: "Protein kinase A" }, y: { label: "Density" } },
    marks: [
      ["rectY", at, { x1, x2, y: density(observed), fill: grey, inset: 0.5 }],
      ["areaY", at, { x: at, y1: density(lower), y2: density(upper), fill: blue, fillOpacity: 0.35 }],
      curve(steps(at[0], at[at.length - 1]), normalDensity(mean.mean, sd.mean), orange),
      label("The simulator's 95% band", 2.4, 0.65, blue),
      label("Normal", 3.1, 0.27, orange),
    ],
  };
}

export const tutorials = { outliers, counts, questionnaire, unnormalised, simulator };
