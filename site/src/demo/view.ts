import { html, LitElement, nothing, unsafeCSS } from "lit";
import { guard } from "lit/directives/guard.js";
import { until } from "lit/directives/until.js";
import type { CallOptions } from "../api.js";
import { formulaEditor, loadEditor, modelEditor } from "../editor/lazy.js";
import { define, valueIn } from "../element.js";
import { sharedEngine } from "../engine.js";
import { duration, plural } from "../format.js";
import { type Scene, type Slider, Stage } from "../gallery/entry.js";
import { jobLink } from "../link.js";
import { problemNote, progressLine, summaryTable, warningNotes } from "../parts.js";
import type { Run } from "../plots/figure.js";
import { figureGrid } from "../plots/figure-element.js";
import controls from "../styles/controls.css" with { type: "text" };
import demo from "../styles/demo.css" with { type: "text" };
import figures from "../styles/figures.css" with { type: "text" };
import tokens from "../styles/tokens.css" with { type: "text" };
import { Follower } from "../task.js";
import { type Programme, programmeOf } from "./programme.js";

/**
 * A page turns off its shortcuts while a box has the focus, but can't see one inside a shadow root. So the keys of the
 * editor and the sliders stop at the demo, except the two that lead out of it.
 */
function keepKey(event: KeyboardEvent): void {
  const control = event.composedPath()[0] as HTMLElement;
  const takesKeys = control.isContentEditable || control instanceof HTMLInputElement;
  if (takesKeys && event.key !== "Tab" && event.key !== "Escape") event.stopPropagation();
}

/** The inside of a <genbayes-demo>. */
export class DemoView extends LitElement {
  static override styles = [tokens, controls, figures, demo].map(unsafeCSS);

  #host: HTMLElement | undefined;
  #loading: Promise<Programme> | undefined;
  #programme: Programme | undefined;
  #values: Record<string, number> = {};
  #scene: Scene | undefined;
  #seconds = 0;
  #typing: ReturnType<typeof setTimeout> | undefined;
  #linksOpen = false;
  #player = new Follower(
    (options) => this.#play(options),
    () => this.requestUpdate(),
  );

  constructor() {
    super();
    for (const type of ["keydown", "keypress", "keyup"] as const) this.addEventListener(type, keepKey);
  }

  /** Reads the element's attributes, and plays what they name. */
  load(host: HTMLElement): void {
    [this.#host, this.#loading] = [host, undefined];
    this.#player.refresh();
  }

  override connectedCallback() {
    super.connectedCallback();
    if (this.#player.task && this.#player.task.state !== "done") this.#player.refresh();
  }

  override disconnectedCallback() {
    super.disconnectedCallback();
    this.#player.stop();
  }

  async #play(options: CallOptions): Promise<void> {
    const engine = await sharedEngine();
    this.#loading ??= programmeOf(this.#host as HTMLElement, engine);
    const programme = await this.#loading.catch((error) => {
      this.#loading = undefined;
      throw error;
    });
    if (programme !== this.#programme) {
      this.#programme = programme;
      this.#values = Object.fromEntries(programme.sliders?.map(({ name, value }) => [name, value]) ?? []);
      if (programme.source !== undefined) loadEditor().then(() => this.requestUpdate());
    }
    const started = performance.now();
    this.#scene = await programme.play(
      new Stage(engine, options, this.#values, (name, value) => this.#move(name, value)),
    );
    this.#seconds = (performance.now() - started) / 1000;
    this.requestUpdate();
    // The event follows the drawing, so that a listener sees the plots that go with its result.
    await this.updateComplete;
    this.#host?.dispatchEvent(
      new CustomEvent("genbayes-result", { detail: this.#scene.runs[0].result, bubbles: true, composed: true }),
    );
  }

  #move(name: string, value: number) {
    const slider = this.#programme?.sliders?.find((candidate) => candidate.name === name);
    if (!slider) return;
    const { min, max, step } = slider;
    const snapped = Number(Math.min(max, Math.max(min, min + step * Math.round((value - min) / step))).toPrecision(10));
    if (snapped === this.#values[name]) return;
    this.#values = { ...this.#values, [name]: snapped };
    this.#player.refresh();
    this.requestUpdate();
  }

  #slider({ name, label, min, max, step }: Slider) {
    const value = String(this.#values[name]);
    return html`<label class="slider"><span>${label}</span>
      <input type="range" min=${min} max=${max} step=${step} .value=${value} @input=${(event: Event) => this.#move(name, Number(valueIn(event)))} /><span class="value" aria-hidden="true">${value}</span>
    </label>`;
  }

  #editor(programme: Programme, source: string) {
    const onEdit = (text: string) => {
      programme.source = text;
      clearTimeout(this.#typing);
      this.#typing = setTimeout(() => this.#player.refresh(), 400);
    };
    const props = { source, problem: this.#player.task?.problem, onEdit, onRun: () => this.#player.refresh() };
    return programme.columns ? formulaEditor(props, programme.columns) : modelEditor(props);
  }

  #links(runs: Run[]) {
    const link = (run: Run, text: string) =>
      guard([run], () =>
        until(
          jobLink(run.result.job).then(
            (href) => html`<a href=${href} target="_blank" rel="noopener">${text}</a>`,
            () => nothing,
          ),
        ),
      );
    if (runs.length === 1) return link(runs[0], "Open in the workbench");
    const toggle = (event: Event) => {
      this.#linksOpen = (event.target as HTMLDetailsElement).open;
      this.requestUpdate();
    };
    // Packing every job into a link at each move of a slider would slow the refit, so it waits until they are asked for.
    return html`<details @toggle=${toggle}>
      <summary>Open in the workbench</summary>
      ${this.#linksOpen ? html`<ul>${runs.map((run) => html`<li>${link(run, run.label)}</li>`)}</ul>` : nothing}
    </details>`;
  }

  #warnings({ runs, rough }: Scene) {
    if (runs.length === 1) return warningNotes(runs[0].result.warnings);
    const all = runs.flatMap(({ label, result }) =>
      result.warnings.map(({ code, message }) => ({ code, message: `${label}: ${message}` })),
    );
    return rough || all.length === 0
      ? nothing
      : html`<details><summary>${plural(all.length, "warning")}</summary>${warningNotes(all)}</details>`;
  }

  protected override render() {
    const [programme, scene, task] = [this.#programme, this.#scene, this.#player.task];
    const working = html`<span>${progressLine(task?.progress)}<button class="quiet" @click=${() => this.#player.stop()}>Stop</button></span>`;
    const again = html`<button class="quiet" @click=${() => this.#player.refresh()}>Run again</button>`;
    const done = scene && `${plural(scene.runs.length, "fit")} in ${duration(this.#seconds)}, in this page`;
    return html`<div class="demo ${scene || task?.problem ? "" : "blank"}" aria-busy=${task?.running ?? true}>
      ${programme?.source === undefined ? nothing : this.#editor(programme, programme.source)}
      ${problemNote(task?.problem)}
      ${guard([scene], () => scene && html`${figureGrid(scene.figures)} ${scene.summary ? summaryTable(scene.summary, false) : nothing}`)}
      ${programme?.sliders?.length ? html`<div class="sliders">${programme.sliders.map((slider) => this.#slider(slider))}</div>` : nothing}
      ${scene ? this.#warnings(scene) : nothing}
      <div class="foot">
        <div class="links">${scene ? this.#links(scene.runs) : nothing}</div>
        ${task?.slow ? working : task?.running || task?.state === "done" ? html`<span class="hint">${done}</span>` : again}
      </div>
      ${programme?.credit ? html`<p class="hint">Data: ${programme.credit}.</p>` : nothing}
    </div>`;
  }
}

define("genbayes-demo-view", DemoView);
