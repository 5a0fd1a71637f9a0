import { html, nothing } from "lit";
import { keyed } from "lit/directives/keyed.js";
import { type Door, doorOf } from "../doors/doors.js";
import { valueIn } from "../element.js";
import type { Run } from "../plots/figure.js";
import { swatch } from "../plots/figure-element.js";
import { previewTable, readingInWords } from "./data-panel.js";
import { showDialog } from "./dialogs.js";
import { headingOf } from "./heading.js";
import { errorNote, resultNotes } from "./notes.js";
import { liveProgress } from "./progress.js";
import { mostPins, type Store } from "./store.js";
import { influenceView, predictiveView } from "./views/checks.js";
import { fitView, predictView } from "./views/lazy.js";
import { calibrationView, pathView } from "./views/method.js";
import { networkView } from "./views/network.js";
import { compareView, intervalsView, pairsView, summaryView, tracesView } from "./views/posterior.js";
import { studyView } from "./views/study.js";
import { type Choices, Screen, type View } from "./views/view.js";

const views = [
  fitView,
  predictView,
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

const firstViews: Record<Door, View> = { response: fitView, network: networkView, model: summaryView };

/** The right-hand half of the workbench. It remembers the reader's tab and choices from one result to the next. */
export class Results {
  #view: Partial<Record<Door, View>> = {};
  #choices: Choices = { filter: "", pages: {}, values: {} };
  #screen: Screen | undefined;
  #pins: Run[] | undefined;
  #seen: { pane?: Store["pane"]; failure?: Store["fit"] } = {};

  constructor(readonly store: Store) {}

  render() {
    this.#showNews();
    const { fit, live, work } = this.store;
    return html`<section class="results" id="results" aria-label="Results" tabindex="-1">
      ${fit?.slow ? liveProgress(live, fit.progress) : nothing} ${errorNote(this.store, fit?.problem, true)}
      ${work.current ? this.#result(work.current) : this.#beforeFit()}
    </section>`;
  }

  #beforeFit() {
    const { fit, work, findings, door } = this.store;
    if (!work.job.data) return html`<p class="empty">Drop or paste a table anywhere on this page.</p>`;
    if (fit || !findings.preview) return html`<p class="empty">The result will appear here.</p>`;
    if (door === "model") {
      // The form's own note on the columns may be out of sight.
      const next = findings.dataProblem
        ? "The model doesn't suit the table yet. Change it, or choose its columns under Data."
        : "Press Run to fit the model.";
      return html`<p class="empty">${next}</p>`;
    }
    return html`<div class="before-fit">
      <h2>${door === "response" ? "Choose the response and its predictors" : "Tick the items"}, then press Run</h2>
      ${previewTable(findings.preview, findings.preview.head.length, "The top of the table")}
      <p class="hint">${readingInWords(findings.preview)}</p>
    </div>`;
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
    const door = doorOf(result.job);
    const view = [this.#view[door], firstViews[door]].find((first) => first && offered.includes(first)) ?? summaryView;
    const { title, about } = headingOf(result);
    const full = !store.pinned && store.work.pins.length >= mostPins;
    return html`<header class="result-head">
        <div class="result-name">
          <h2>${title}</h2>
          <p class="hint">${about.join(" · ")} ${store.work.stale ? html`<mark>The job has changed since</mark>` : nothing}</p>
        </div>
        <div class="actions">
          <button ?disabled=${full} title="Keep this run, and draw the next ones over it" @click=${() => store.togglePin()}>${store.pinned ? "Unpin" : "Pin"}</button>
          <button @click=${() => showDialog("export")}>Download</button>
        </div>
      </header>
      ${resultNotes(store, result)} ${this.#pinned()} ${this.#tabs(offered, view, door)}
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

  #tabs(offered: View[], shown: View, door: Door) {
    const show = (view: View) => {
      this.#view[door] = view;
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
