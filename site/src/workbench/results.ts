import { html, nothing } from "lit";
import { keyed } from "lit/directives/keyed.js";
import { valueIn } from "../element.js";
import { duration, plural } from "../format.js";
import { problemNote, warningNotes } from "../parts.js";
import type { Run } from "../plots/figure.js";
import { swatch } from "../plots/figure-element.js";
import { losses, nameOf, rateInWords, samplers } from "../words.js";
import { showDialog } from "./dialogs.js";
import { forTheForm } from "./form-words.js";
import { liveProgress } from "./progress.js";
import { mostPins, type Store } from "./store.js";
import { influenceView, predictiveView } from "./views/checks.js";
import { calibrationView, pathView } from "./views/method.js";
import { networkView } from "./views/network.js";
import { compareView, intervalsView, pairsView, summaryView, tracesView } from "./views/posterior.js";
import { studyView } from "./views/study.js";
import { type Choices, Screen, type View } from "./views/view.js";

const views = [
  summaryView,
  compareView,
  networkView,
  intervalsView,
  tracesView,
  pathView,
  pairsView,
  predictiveView,
  influenceView,
  calibrationView,
  studyView,
];

/** The right-hand half of the workbench. It remembers the reader's tab and choices from one result to the next. */
export class Results {
  #view = summaryView;
  #choices: Choices = { filter: "", pages: {}, values: {} };
  #screen: Screen | undefined;
  #pins: Run[] | undefined;
  #seen: { pane?: Store["pane"]; failure?: Store["fit"] } = {};

  constructor(readonly store: Store) {}

  render() {
    this.#showNews();
    const { fit, live, work, findings } = this.store;
    const waiting = work.job.data ? "Press Run to fit the model." : "Add data, then press Run.";
    const started = fit !== undefined || findings.inspection === undefined;
    return html`<section class="results" id="results" aria-label="Results" tabindex="-1">
      ${fit?.slow ? liveProgress(live, fit.progress) : nothing} ${problemNote(forTheForm(fit?.problem))}
      ${work.current ? this.#result(work.current) : html`<p class="empty">${started ? "The posterior will appear here." : waiting}</p>`}
    </section>`;
  }

  /** Errors and warnings are at the top, so a failure, or a turn from the setup, scrolls there. */
  #showNews() {
    const { fit, pane } = this.store;
    const failure = fit?.state === "failed" ? fit : undefined;
    if ((failure && failure !== this.#seen.failure) || (pane === "results" && this.#seen.pane === "setup")) {
      scrollTo(0, 0);
      document.querySelector("#results")?.scrollTo(0, 0);
    }
    this.#seen = { pane, failure };
  }

  #result(run: Run) {
    const { store } = this;
    const { result } = run;
    if (this.#screen?.run !== run || this.#pins !== store.work.pins) {
      [this.#screen, this.#pins] = [new Screen(store, run, store.runs, this.#choices), store.work.pins];
    }
    const offered = views.filter((view) => view.suits?.(result, store) ?? true);
    const view = offered.includes(this.#view) ? this.#view : summaryView;
    const parameters = result.summary.filter((row) => !row.derived).length;
    const about = [
      plural(parameters, "parameter"),
      plural(result.data.observations, "observation"),
      rateInWords(result),
      nameOf(samplers, result.sampler.kind),
      duration(result.seconds).replace(" ", "\u00a0"),
    ];
    const full = !store.pinned && store.work.pins.length >= mostPins;
    return html`<header class="result-head">
        <div>
          <h2>${nameOf(losses, result.job.loss?.kind)} posterior</h2>
          <p class="hint">${about.join(" · ")} ${store.work.stale ? html`<mark>The job has changed since</mark>` : nothing}</p>
        </div>
        <div class="actions">
          <button ?disabled=${full} title="Keep this run, and draw the next ones over it" @click=${() => store.togglePin()}>${store.pinned ? "Unpin" : "Pin"}</button>
          <button @click=${() => showDialog("export")}>Download</button>
        </div>
      </header>
      ${warningNotes(result.warnings.map(forTheForm))} ${this.#pinned()} ${this.#tabs(offered, view)}
      <div class="view" role="tabpanel" id="view" aria-label=${view.name}>${keyed(view, view.render(this.#screen))}</div>`;
  }

  #pinned() {
    const { store } = this;
    const { pins } = store.work;
    const rename = (pin: Run, label: string) =>
      store.update({ pins: pins.map((other) => (other === pin ? { ...pin, label } : other)) });
    const chip = (pin: Run) => html`<li>
      ${swatch({ colour: pin.colour, shape: "dot" })}
      <input aria-label="Name of the pinned run" size=${Math.min(40, pin.label.length || 1)} .value=${pin.label} @change=${(event: Event) => rename(pin, valueIn(event))} />
      <button class="quiet" aria-label="Unpin ${pin.label}" @click=${() => store.update({ pins: pins.filter((other) => other !== pin) })}>×</button>
    </li>`;
    return pins.length ? html`<ul class="pins" aria-label="Pinned runs">${pins.map(chip)}</ul>` : nothing;
  }

  #tabs(offered: View[], shown: View) {
    const show = (view: View) => {
      this.#view = view;
      this.store.changed();
    };
    const move = (event: KeyboardEvent) => {
      const at = offered.indexOf(shown);
      const to = { ArrowLeft: at + offered.length - 1, ArrowRight: at + 1, Home: 0, End: offered.length - 1 }[
        event.key
      ];
      if (to === undefined) return;
      event.preventDefault();
      show(offered[to % offered.length]);
      ((event.currentTarget as HTMLElement).children[to % offered.length] as HTMLElement).focus();
    };
    const tab = (view: View) =>
      html`<button role="tab" aria-selected=${view === shown} aria-controls="view" tabindex=${view === shown ? 0 : -1} @click=${() => show(view)}>${view.name}</button>`;
    return html`<div class="tabs" role="tablist" aria-label="Views of the result" @keydown=${move}>${offered.map(tab)}</div>`;
  }
}
