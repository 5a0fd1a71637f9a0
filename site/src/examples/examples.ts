import type { Engine, Job } from "../api.js";
import {
  bfiItems,
  column,
  competingSpecies,
  correlatedPair,
  credits,
  isingLattices,
  isingModel,
  normalSample,
  type PublicTable,
  poissonMixture,
  publicText,
  randomSource,
  symptoms,
  untiltedNormals,
} from "./data.js";

/** A job that shows what a built-in model is for. */
export interface Example {
  title: string;
  dataName: string;
  /** The job, whose model is the example's own name unless it says otherwise. */
  job(engine: Engine): Promise<Settings & Pick<Job, "data">>;
}

type Settings = Partial<Job>;

function real(title: string, name: PublicTable, { data, ...settings }: Settings = {}): Example {
  return {
    title,
    dataName: credits[name],
    job: async () => ({ data: { text: await publicText(name), ...data }, ...settings }),
  };
}

type Table = Record<string, number[]>;

function simulated(
  title: string,
  make: (engine: Engine) => Table | Promise<Table>,
  { data, ...settings }: Settings = {},
): Example {
  return {
    title,
    dataName: "Simulated data",
    job: async (engine) => ({ data: { table: await make(engine), ...data }, ...settings }),
  };
}

function oneColumn(name: string, rows: number, draw: (random: ReturnType<typeof randomSource>) => number): () => Table {
  return () => {
    const random = randomSource();
    return { [name]: column(rows, () => draw(random)) };
  };
}

const absence: Settings["data"] = { columns: { y: ["Days"], z: ["Sex", "Age", "Lrn"] }, intercept: true };

const gAndK = (z: number) => 3 + (1 + 0.8 * Math.tanh(z / 2)) * (1 + z * z) ** 0.3 * z;

export const examples: Record<string, Example> = {
  "com-poisson": real("Articles by doctoral students", "biochemists", { data: { columns: { x: ["articles"] } } }),
  bernoulli: simulated(
    "The chance of a yes",
    oneColumn("yes", 120, ({ uniform }) => Number(uniform() < 0.3)),
  ),
  poisson: simulated(
    "A rate of events",
    oneColumn("count", 200, ({ poisson }) => poisson(5)),
  ),
  "poisson-mixture": simulated("Two groups of counts", () => poissonMixture(600, 0.6, 3, 10), {
    loss: { kind: "likelihood" },
    learningRate: 1,
  }),
  "poisson-regression": real("Days absent from school", "quine", {
    data: absence,
    loss: { kind: "beta", power: 0.2 },
  }),
  "cmp-regression": real("Articles, explained", "biochemists", {
    data: { columns: { y: ["articles"], z: ["gender", "children", "mentor"] }, intercept: true },
  }),
  "ising-grid": simulated("The temperature of a lattice", (engine) => isingLattices(engine, 6, 500), {
    model: isingModel(6),
  }),
  "ising-network": simulated("A network of symptoms", symptoms, { loss: { kind: "pseudo-likelihood" } }),
  "ordinal-network": real("Extraversion and neuroticism", "bfi", { data: { columns: { x: bfiItems("EN") } } }),
  "ordinal-network-difference": real("Neuroticism in women and men", "bfi", {
    data: { columns: { x: bfiItems("N"), group: ["gender"] } },
  }),
  "gaussian-network": real("Partial correlations of proteins", "sachs", { data: { transform: { x: ["log"] } } }),
  "gaussian-network-difference": real("Extraversion in women and men", "bfi", {
    data: { columns: { x: bfiItems("E"), group: ["gender"] } },
  }),
  "poisson-graphical": simulated("Competing species", competingSpecies),
  "cmp-graphical": simulated("Competing species, over-dispersed", competingSpecies),
  "normal-location": simulated(
    "A mean among outliers",
    () => ({ x: normalSample(100, 1).map((x, row) => (row < 10 ? Number((x + 9).toFixed(3)) : x)) }),
    {
      loss: { kind: "ksd", weight: "robust" },
    },
  ),
  "tanh-tilt": simulated("Tilted normals", (engine) => untiltedNormals(engine, 500)),
  "kernel-density": real("Velocities of galaxies", "galaxies", {
    data: { transform: { x: ["standardise"] } },
    learningRate: 1,
  }),
  "exponential-graphical": real("Protein signalling", "sachs", {
    data: { transform: { x: ["log"] } },
    learningRate: 1,
  }),
  "gaussian-mixture": simulated(
    "Two overlapping groups",
    oneColumn("x", 400, ({ uniform, normal }) => (uniform() < 0.4 ? 0 : 3) + normal()),
  ),
  "gaussian-copula": simulated("Dependence between two columns", () => correlatedPair(300, 0.5), {
    data: { transform: { x: ["normal-scores"] } },
  }),
  "linear-regression": real("Belgian phone calls", "phones", {
    data: { columns: { y: ["calls"], z: ["year"] }, transform: { y: ["log"], z: ["standardise"] }, intercept: true },
    loss: { kind: "mmd", lengthScale: 0.5 },
    learningRate: 10,
  }),
  "g-and-k": simulated(
    "A simulator with no density",
    oneColumn("x", 100, ({ normal }) => gAndK(normal())),
    { loss: { kind: "energy" }, learningRate: 1, sampler: { kind: "nuts" } },
  ),
};

export async function exampleJob(name: string, engine: Engine): Promise<Job> {
  if (!Object.hasOwn(examples, name))
    throw new Error(`There is no example called "${name}". These exist: ${Object.keys(examples).join(", ")}.`);
  return { model: name, ...(await examples[name].job(engine)) };
}
