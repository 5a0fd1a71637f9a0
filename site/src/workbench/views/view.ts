import { html, nothing } from "lit";
import { guard } from "lit/directives/guard.js";
import type { CallOptions, Engine, Result, SummaryRow } from "../../api.js";
import { valueIn } from "../../element.js";
import { whole } from "../../format.js";
import { problemNote, progressLine } from "../../parts.js";
import { colour, type Figure, type Run } from "../../plots/figure.js";
import { figureGrid } from "../../plots/figure-element.js";
import type { Task } from "../../task.js";
import type { Store } from "../store.js";

/** One tab of the results. */
export interface View {
  name: string;
  /** Left out, the view suits every result. */
  suits?(result: Result, store: Store): boolean;
  render(screen: Screen): unknown;
}

type Call<T> = (engine: Engine, options: Required<CallOptions>) => Promise<T>;

/** What the reader has chosen in the views, which outlasts any one result. */
export interface Choices {
  filter: string;
  pages: Record<string, number>;
  values: Record<string, string>;
}

/** What a view draws from. There is a new one whenever the runs change. */
export class Screen {
  readonly result: Result;
  /** The current run, for plots that show no other: always in the first colour, so the second is free for contrast. */
  readonly alone: Run;
  #tasks: Map<string, Task<unknown>>;
  static #tasksOf = new WeakMap<Result, Map<string, Task<unknown>>>();

  constructor(
    readonly store: Store,
    readonly run: Run,
    readonly runs: Run[],
    readonly choices: Choices,
  ) {
    this.result = run.result;
    this.alone = { ...run, colour: colour(0) };
    this.#tasks = Screen.#tasksOf.get(run.result) ?? new Map();
    Screen.#tasksOf.set(run.result, this.#tasks);
  }

  choose(name: string, value: string): void {
    this.choices.values[name] = value;
    this.store.changed();
  }

  /** A grid of figures, made again only when the runs or `inputs` change: the page renders at every keystroke. */
  figures(inputs: unknown[], make: () => Figure[]) {
    return guard([this, ...inputs], () => figureGrid(make()));
  }

  /** A call about this result that has been started, if any has. */
  task<T>(name: string): Task<T> | undefined {
    return this.#tasks.get(name) as Task<T> | undefined;
  }

  start<T>(name: string, call: Call<T>): Task<T> {
    const task = this.store.start(call);
    this.#tasks.set(name, task);
    return task;
  }

  /** Shows a call's progress, and then its answer. It is made once for each result. */
  awaiting<T>(name: string, call: Call<T>, show: (value: T) => unknown) {
    const task = this.task<T>(name) ?? this.start(name, call);
    if (task.value !== undefined) return show(task.value);
    const again = () => {
      this.start(name, call);
      this.store.changed();
    };
    return html`${problemNote(task.problem)}
      <div class="waiting">
        ${task.running ? progressLine(task.progress) : nothing}
        <button @click=${task.running ? () => task.stop() : again}>${task.running ? "Cancel" : "Try again"}</button>
      </div>`;
  }

  /** One page of a long list, with the controls that search it and turn it. Views never draw more than a page. */
  page<T>(name: string, all: T[], size: number, labelOf: (item: T) => string) {
    const { choices, store } = this;
    const searchable = all.length > Math.min(size, 12);
    const wanted = searchable ? choices.filter.trim().toLowerCase() : "";
    const found = wanted ? all.filter((item) => labelOf(item).toLowerCase().includes(wanted)) : all;
    const last = Math.max(0, Math.ceil(found.length / size) - 1);
    const at = Math.min(choices.pages[name] ?? 0, last);
    const items = found.slice(at * size, (at + 1) * size);
    const turn = (to: number) => {
      choices.pages[name] = Math.max(0, Math.min(last, to));
      store.changed();
    };
    const search = (event: Event) => {
      Object.assign(choices, { filter: valueIn(event), pages: {} });
      store.changed();
    };
    const controls = html`<div class="pager">
      <input type="search" placeholder="Find by name" aria-label="Find in the ${name}" .value=${choices.filter} @input=${search} />
      <span class="hint" role="status">${found.length ? `${whole(at * size + 1)}–${whole(at * size + items.length)} of ${whole(found.length)}` : "No match"}</span>
      <button aria-label="Previous page of the ${name}" aria-disabled=${at === 0} @click=${() => turn(at - 1)}>‹</button>
      <button aria-label="Next page of the ${name}" aria-disabled=${at === last} @click=${() => turn(at + 1)}>›</button>
    </div>`;
    return { items, key: `${at} ${wanted}`, controls: searchable ? controls : nothing };
  }

  pageOfRows(name: string, size: number, rows: SummaryRow[] = this.result.summary) {
    return this.page(name, rows, size, (row) => `${row.label} ${row.name}`);
  }
}

export function pairsOf<T>(items: T[]): [T, T][] {
  return items.flatMap((a, i) => items.slice(i + 1).map((b): [T, T] => [a, b]));
}

export function facts(entries: [string, unknown][]) {
  const known = entries.filter(([, value]) => value !== undefined && value !== "");
  return html`<dl class="facts">${known.map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>`;
}
