import type { Engine, Job } from "../api.js";
import { credits, type PublicTable, publicText } from "../examples/data.js";
import { type Example, examples } from "../examples/examples.js";

function regression(title: string, table: PublicTable, job: Omit<Job, "data">): Example {
  return { title, dataName: credits[table], job: async () => ({ ...job, data: { text: await publicText(table) } }) };
}

/** Regressions, and then an example for each built-in model. */
export const allExamples: Record<string, Example> = {
  "robust-regression": regression("Phone calls, some misrecorded", "phones", {
    model: { formula: "calls ~ year", family: "gaussian" },
    loss: { kind: "robust" },
  }),
  "count-regression": regression("Absence from school, explained", "quine", {
    model: { formula: "Days ~ Eth + Sex + Age + Lrn", family: "negative-binomial" },
    loss: { kind: "auto" },
  }),
  ...examples,
};

export async function jobOfExample(name: string, engine: Engine): Promise<Job> {
  if (!Object.hasOwn(allExamples, name))
    throw new Error(`There is no example called "${name}". These exist: ${Object.keys(allExamples).join(", ")}.`);
  return { model: name, ...(await allExamples[name].job(engine)) };
}
