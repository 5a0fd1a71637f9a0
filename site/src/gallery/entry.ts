import type { CallOptions, Engine, Job, SummaryRow } from "../api.js";
import { colour, type Figure, type Run } from "../plots/figure.js";

export interface Slider {
  name: string;
  label: string;
  min: number;
  max: number;
  step: number;
  value: number;
}

/** What a demo shows once its fits are done. */
export interface Scene {
  figures: Figure[];
  runs: Run[];
  summary?: SummaryRow[];
  /** The chains are kept short on purpose, for speed, so their warnings are left out. */
  rough?: boolean;
}

/** What an entry has to work with. */
export class Stage {
  constructor(
    readonly engine: Engine,
    readonly options: CallOptions,
    /** The sliders' values. */
    readonly values: Record<string, number>,
    /** Moves a slider. */
    readonly move: (name: string, value: number) => void,
  ) {}

  /** Fits jobs by label, side by side. Each has the colour of its place in the list. */
  fit(jobs: Record<string, Job>): Promise<Run[]> {
    const fitOne = async ([label, job]: [string, Job], i: number) => ({
      label,
      colour: colour(i),
      result: await this.engine.fit(job, this.options),
    });
    return Promise.all(Object.entries(jobs).map(fitOne));
  }
}

/** A live experiment: some jobs, a few sentences and their plots. */
export interface Entry {
  title: string;
  text: string;
  credit?: string;
  sliders?: Slider[];
  play(stage: Stage): Promise<Scene>;
}

export function slider(name: string, label: string, [min, max, step]: number[], value: number): Slider {
  return { name, label, min, max, step, value };
}

/** Tells apart runs that share a label in different panels. */
export function within(panel: string, runs: Run[]): Run[] {
  return runs.map((run) => ({ ...run, label: `${run.label}: ${panel}` }));
}
