import type { Engine, Job, ModelJob, Result } from "../api.js";
import { allExamples, jobOfExample } from "../doors/examples.js";
import { credits } from "../examples/data.js";
import { entries } from "../gallery/entries.js";
import { type Entry, type Scene, type Slider, slider } from "../gallery/entry.js";
import { asJob, fetchBytes, inlineData, modelSpec, withConstants } from "../jobs.js";
import type { Figure, Run } from "../plots/figure.js";
import { edgesOf, heatMapFigure, networkFigure, strongestEdges } from "../plots/network.js";
import { densityFigure, intervalFigure } from "../plots/posterior.js";

/** What a demo plays: a gallery entry, or one job. `source` is there if the reader may edit the model. */
export interface Programme extends Pick<Entry, "credit" | "sliders" | "play"> {
  source?: string;
  /** Present if `source` is a formula: the columns that it may name. */
  columns?: string[];
}

function parseJob(text: string, from: string): ModelJob {
  try {
    return asJob(JSON.parse(text));
  } catch (error) {
    throw new Error(`${from} can't be read. ${(error as Error).message}`);
  }
}

async function jobOf(host: HTMLElement, engine: Engine): Promise<ModelJob> {
  const [example, src] = [host.getAttribute("example"), host.getAttribute("src")];
  if (example !== null) return jobOfExample(example, engine);
  if (src !== null) {
    const url = new URL(src, document.baseURI);
    return inlineData(parseJob(new TextDecoder().decode(await fetchBytes(url)), src), url);
  }
  const text = host.querySelector('script[type="application/json"]')?.textContent;
  if (!text)
    throw new Error(
      'Give <genbayes-demo> an example, a src, or a job in a <script type="application/json"> inside it.',
    );
  return inlineData(parseJob(text, "The job"), document.baseURI);
}

/** Reads `name min max [step], …`. */
function parseSliders(text: string, constants: Record<string, number>): Slider[] {
  return text.split(",").map((part) => {
    const [name, ...numbers] = part.trim().split(/\s+/);
    const [min, max, step = (max - min) / 100] = numbers.map(Number);
    if (!(min < max && step > 0))
      throw new Error(
        `A slider is a constant's name, its least and greatest values, and perhaps a step, as in "scale 0.5 5 0.1". Found "${part.trim()}".`,
      );
    if (!Object.hasOwn(constants, name)) throw new Error(`The model has no const called "${name}" for a slider.`);
    return slider(name, name, [min, max, step], Math.min(max, Math.max(min, constants[name])));
  });
}

async function figuresOf(run: Run): Promise<Figure[]> {
  const { summary, networks } = run.result;
  if (networks.length > 0 && summary.some((row) => row.evidence))
    return (await import("../network/figures.js")).usualPictures(run.result);
  if (summary.length <= 6)
    return summary.map(({ name, label }) => ({ ...densityFigure([run], name, { title: label }), keys: [] }));
  if (networks.length === 0)
    return [intervalFigure([run], summary.slice(0, 30), summary.length > 30 ? "The first 30 parameters" : undefined)];
  const [network] = networks;
  const strongest = strongestEdges(run.result, network).slice(0, Math.min(40, network.nodes.length));
  return [
    networkFigure(`Strongest edges of ${network.name}`, network.nodes, edgesOf(run.result, strongest)),
    heatMapFigure(`Posterior means of ${network.name}`, network.nodes, edgesOf(run.result, network.edges)),
  ];
}

async function regressionFigures(run: Run, engine: Engine): Promise<Figure[]> {
  const [{ coefficientFigures, effectFigures }, effects] = await Promise.all([
    import("../plots/regression.js"),
    engine.effects(run.result),
  ]);
  if (effects.length === 0) return figuresOf(run);
  return [...effectFigures(effects.slice(0, 4), run), ...(effects.length > 4 ? coefficientFigures([run]) : [])];
}

const summaryOf = ({ summary }: Result): Scene["summary"] => (summary.length <= 8 ? summary : undefined);

/** Reads a <genbayes-demo>'s attributes and content. */
export async function programmeOf(host: HTMLElement, engine: Engine): Promise<Programme> {
  const example = host.getAttribute("example") ?? "";
  const entry = entries.get(example);
  if (entry) return entry;

  const job = (await jobOf(host, engine)) as Job;
  const spec = modelSpec(job);
  const { name, source, formula, constants } = spec;
  const editable = host.hasAttribute("editable");
  const wanted = host.getAttribute("sliders")?.trim();
  const programme: Programme = {
    credit: Object.values(credits).find((credit) => credit === allExamples[example]?.dataName),
    sliders: wanted ? parseSliders(wanted, { ...(await engine.inspect(job)).constants, ...constants }) : [],
    source: editable
      ? (formula ?? source ?? (await engine.models()).find((model) => model.name === name)?.source)
      : undefined,
    columns:
      editable && formula !== undefined
        ? (await engine.readTable(job.data)).columns.map(({ name }) => name)
        : undefined,
    async play(stage) {
      const model =
        formula === undefined ? { source: programme.source, constants } : { ...spec, formula: programme.source };
      const edited = programme.source === undefined ? job : { ...job, model };
      const runs = await stage.fit({ Posterior: wanted ? withConstants(edited, stage.values) : edited });
      const figures = await (formula === undefined ? figuresOf(runs[0]) : regressionFigures(runs[0], engine));
      return { runs, figures, summary: summaryOf(runs[0].result) };
    },
  };
  return programme;
}
