import {
  type BuiltinModel,
  type CallOptions,
  createEngine,
  type DataSpec,
  type Engine,
  type ModelJob,
  type Result,
} from "../api.js";
import { type Door, doorOf } from "../doors/doors.js";
import { type Problem, sharedEngine, toProblem } from "../engine.js";
import { hasData, modelSpec } from "../jobs.js";
import { colour, type Run } from "../plots/figure.js";
import { Follower, Task } from "../task.js";
import { runName } from "../words.js";
import { check, type Findings } from "./checker.js";
import { patched } from "./fields.js";
import { Keeper } from "./keeper.js";
import { Live } from "./progress.js";
import type { Work } from "./saved.js";

export const mostPins = 7;
const typingPause = 200;

/** The workbench's state, and everything that changes it. Views only read it. */
export class Store {
  work: Work = { title: "", job: { model: "com-poisson" }, dataName: "", pins: [] };
  /** Whether any work has been opened yet. */
  opened = false;
  /** Whether the three doors are shown, in place of any work. */
  home = false;
  /** Which form the setup has. */
  door: Door = "model";
  /** The job that each other door last had for this work, so that a look through one loses nothing. */
  behindDoors: Partial<Record<Door, ModelJob>> = {};
  models: BuiltinModel[] = [];
  findings: Findings = {};
  fit: Task<Result> | undefined;
  live = new Live();
  /** A failure that belongs to no panel, such as a damaged link. */
  problem: Problem | undefined;
  /** Data on another origin, which wait for the reader's consent. */
  ask: { url: URL; agree(): Promise<void> } | undefined;
  /** The half of the page that a narrow screen shows. */
  pane: "setup" | "results" = "results";
  readonly keeper: Keeper;
  readonly changed: () => void;

  #tasks = new Set<Task<unknown>>();
  #modelsAsked: Promise<unknown> = Promise.resolve();
  #spare: Promise<Engine> | undefined;
  #checker = new Follower(
    (options) => this.#check(options),
    () => this.changed(),
  );
  #checkTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(changed: () => void) {
    this.changed = changed;
    this.keeper = new Keeper(changed);
  }

  get source(): string {
    return this.sourceOf(this.work.job);
  }

  sourceOf(job: ModelJob): string {
    const { name, source } = modelSpec(job);
    return source ?? this.models.find((model) => model.name === name)?.source ?? "";
  }

  /** The current run, then the pinned ones. */
  get runs(): Run[] {
    const { current, pins } = this.work;
    if (!current || this.pinned) return pins;
    return [pins.length ? current : { ...current, label: "Posterior" }, ...pins];
  }

  get pinned(): boolean {
    return this.work.pins.some((pin) => pin.result === this.work.current?.result);
  }

  async loadModels(): Promise<void> {
    const models = sharedEngine().then((engine) => engine.models());
    this.#modelsAsked = models.catch(() => {});
    this.models = await models;
    this.changed();
  }

  /** Starts a call on the page's engine. */
  start<T>(call: (engine: Engine, options: Required<CallOptions>) => Promise<T>): Task<T> {
    // Two calls at once would start a second worker while the first is still starting.
    const engine = this.#modelsAsked.then(sharedEngine);
    const task = new Task<T>(async (options) => call(await engine, options), this.changed);
    this.#tasks.add(task);
    task.finished.then(() => this.#tasks.delete(task));
    return task;
  }

  /** Runs something that the reader asked for, and shows its failure. */
  async attempt(act: () => unknown): Promise<void> {
    try {
      this.problem = undefined;
      await act();
    } catch (error) {
      this.problem = toProblem(error);
    }
    this.changed();
  }

  /** Shows other work. It is saved, in a place of its own, once the reader changes it. */
  open(work: Work, restored = false): void {
    for (const task of this.#tasks) task.stop();
    if (!restored) this.keeper.startAfresh();
    Object.assign(this, { work, opened: true, home: false, findings: {}, fit: undefined });
    Object.assign(this, { door: doorOf(work.job), behindDoors: {} });
    this.pane = work.job.data && (work.current || !restored) ? "results" : "setup";
    this.#checkSoon();
    this.changed();
  }

  /** Shows the doors, or goes back from them to the work that was open. */
  showHome(home = true): void {
    this.home = home;
    this.changed();
  }

  update(change: Partial<Work>): void {
    this.work = { ...this.work, ...change };
    this.leaveLink();
    this.keeper.save(this.work);
    this.changed();
  }

  /** From here on a reload must bring back the reader's work, and not the link or example that it began from. */
  leaveLink(): void {
    if (location.hash) history.replaceState(null, "", location.pathname + location.search);
  }

  editJob(change: Partial<ModelJob>, also: Partial<Work> = {}): void {
    if (this.fit?.state === "failed") this.fit = undefined;
    this.update({ ...also, job: { ...this.work.job, ...change }, stale: true });
    this.#checkSoon();
  }

  editData(change: Partial<DataSpec>): void {
    this.editJob({ data: patched(this.work.job.data, change) });
  }

  async run(): Promise<void> {
    const { job } = this.work;
    if (this.home || !hasData(job)) return;
    for (const task of this.#tasks) task.stop();
    const live = new Live();
    const fit = this.start((engine, { signal, onProgress }) =>
      engine.fit(job, {
        signal,
        onProgress(progress) {
          live.hear(progress);
          onProgress(progress);
        },
      }),
    );
    Object.assign(this, { fit, live, pane: "results" });
    this.changed();
    await fit.finished;
    if (this.fit === fit && fit.value) this.show(fit.value, this.work.job !== job);
  }

  show(result: Result, stale = false): void {
    const taken = new Set(this.work.pins.map((pin) => pin.colour));
    const free = Array.from({ length: mostPins + 1 }, (_, i) => colour(i)).find((candidate) => !taken.has(candidate));
    let label = runName(result);
    for (let n = 2; this.work.pins.some((pin) => pin.label === label); n++) label = `${runName(result)} (${n})`;
    this.work = { ...this.work, current: { label, colour: free ?? colour(0), result }, stale };
    if (this.keeper.state !== "untouched") this.keeper.save(this.work);
    this.changed();
  }

  togglePin(): void {
    const { current, pins } = this.work;
    if (current)
      this.update({ pins: this.pinned ? pins.filter((pin) => pin.result !== current.result) : [...pins, current] });
  }

  #checkSoon(): void {
    clearTimeout(this.#checkTimer);
    this.#checkTimer = setTimeout(() => this.#checker.refresh(), typingPause);
  }

  async #check({ signal }: CallOptions): Promise<void> {
    const { job } = this.work;
    const findings = await check(await this.#freeEngine(), job, this.findings, { signal });
    if (this.work.job === job) this.findings = findings;
  }

  /** The editor must answer while a long fit holds every worker, so it then has an engine of its own. */
  async #freeEngine(): Promise<Engine> {
    const idle = Promise.all([...this.#tasks].map((task) => task.finished));
    const busy = await Promise.race([
      idle.then(() => false),
      new Promise((wake) => setTimeout(wake, this.#spare ? 0 : 400, true)),
    ]);
    if (busy) this.#spare ??= createEngine({ workers: 1 });
    return this.#spare ?? sharedEngine();
  }
}
