import "./shell.js";
import { html, nothing } from "lit";
import type { Door } from "../doors/doors.js";
import { allExamples } from "../doors/examples.js";
import { homeScreen } from "../doors/home.js";
import { loadEditor } from "../editor/lazy.js";
import { define, PlainElement, valueIn } from "../element.js";
import { duration } from "../format.js";
import { problemNote } from "../parts.js";
import { phases } from "../words.js";
import { showDialog } from "../workbench/dialogs.js";
import { openAtStart, openExample, openFile, openFragment, usePasted } from "../workbench/opening.js";
import { Results } from "../workbench/results.js";
import { setupForm } from "../workbench/setup.js";
import { Store } from "../workbench/store.js";

const savingWords = { untouched: "", saving: "Saving", saved: "Saved in this browser", failed: "Not saved" };

class Workbench extends PlainElement {
  readonly store = new Store(() => this.requestUpdate());
  /** Whatever the reader brings before the first work is open must wait, or that work would replace it. */
  #opening: Promise<void> | undefined;
  #results = new Results(this.store);
  #wasHome: boolean | undefined;

  override connectedCallback() {
    super.connectedCallback();
    const { store } = this;
    this.replaceChildren();
    this.#opening = store.attempt(() => Promise.all([store.loadModels(), openAtStart(store)]));
    // The first posterior comes first, unless it is slow to come.
    this.#opening
      .then(() => Promise.race([store.fit?.finished, new Promise((wake) => setTimeout(wake, 1000))]))
      .then(loadEditor)
      .then(store.changed);
    addEventListener("hashchange", () => this.#opening?.then(() => store.attempt(() => openFragment(store))));
    addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey) || event.defaultPrevented) return;
      // A box reports its value only when it is left, so have it do so first.
      if (event.target instanceof HTMLInputElement && event.target.type !== "file")
        event.target.dispatchEvent(new Event("change"));
      store.run();
    });
    addEventListener("paste", (event) => {
      const typing = (event.target as Element).closest?.("input:not([type=file], [type=checkbox]), textarea, .editor");
      const text = event.clipboardData?.getData("text/plain") ?? "";
      if (!typing && text.trim().includes("\n")) this.#opening?.then(() => usePasted(store, text));
    });
    for (const type of ["dragover", "dragleave", "drop"] as const)
      addEventListener(type, (event) => this.#drag(event), true);
  }

  #drag(event: DragEvent) {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    this.classList.toggle("dropping", event.type === "dragover");
    const [file] = event.dataTransfer.files;
    const door = (event.target as Element).closest?.<HTMLElement>("[data-door]")?.dataset.door as Door | undefined;
    if (event.type === "drop" && file) this.#opening?.then(() => openFile(this.store, file, door));
  }

  #toolbar() {
    const { store } = this;
    const example = (event: Event) => {
      const name = valueIn(event);
      (event.target as HTMLSelectElement).value = "";
      history.replaceState(null, "", `#example=${name}`);
      store.attempt(() => openExample(store, name));
    };
    return html`<div class="toolbar">
      <input class="title" aria-label="Title" placeholder="Untitled" .value=${store.work.title} @input=${(event: Event) => store.update({ title: valueIn(event) })} />
      <span class="hint saving">${savingWords[store.keeper.state]}</span>
      <div class="actions">
        <button @click=${() => store.showHome()}>New</button>
        <select aria-label="Examples" @change=${example}>
          <option value="" hidden selected>Examples</option>
          ${Object.entries(allExamples).map(([name, { title }]) => html`<option value=${name}>${title} (${name})</option>`)}
        </select>
        <button @click=${() => showDialog("open")}>Open</button>
        <button @click=${() => showDialog("share")}>Share</button>
      </div>
    </div>`;
  }

  #notices() {
    const { store } = this;
    const { ask, keeper } = store;
    const refuse = () => store.attempt(() => Object.assign(store, { ask: undefined }));
    const question =
      ask &&
      html`<div class="note" role="alert">
      <p>This job reads its data from another site, which will see the request: <code>${ask.url.href}</code></p>
      <div class="actions"><button @click=${() => store.attempt(ask.agree)}>Fetch the data</button><button @click=${refuse}>Don't fetch</button></div>
    </div>`;
    return html`<div class="notices">${problemNote(store.problem)} ${keeper.trouble ? html`<p class="note warning" role="alert">${keeper.trouble}</p>` : nothing} ${question}</div>`;
  }

  #runBar() {
    const { store } = this;
    const { fit, work, pane } = store;
    const words = {
      running: phases[fit?.progress?.phase ?? "prepare"],
      done: work.stale ? "Changed since the last run" : `Finished in ${duration(fit?.value?.seconds ?? 0)}`,
      failed: "The fit failed",
      stopped: "Stopped",
    };
    const shortcut = matchMedia("(pointer: coarse)").matches ? "" : "Ctrl-Enter also runs";
    const idle = work.job.data ? shortcut : "Add data to run";
    const turn = () => {
      store.pane = pane === "setup" ? "results" : "setup";
      store.changed();
      scrollTo(0, 0);
    };
    return html`<div class="run-bar">
      <button class=${fit?.running ? "stop" : "primary"} ?disabled=${!work.job.data} @click=${() => (fit?.running ? fit.stop() : store.run())}>${fit?.running ? "Stop" : "Run"}</button>
      <span class="hint" role="status">${fit ? words[fit.state] : idle}</span>
      <button class="turn" @click=${turn}>${pane === "setup" ? "Results" : "Model and data"}</button>
    </div>`;
  }

  protected override render() {
    const { store } = this;
    const dialogs = html`<genbayes-dialogs .store=${store}></genbayes-dialogs>`;
    if (store.home) return html`${this.#notices()} ${homeScreen(store)} ${dialogs}`;
    if (!store.opened || store.models.length === 0)
      return html`${this.#notices()} <p class="empty">${store.problem ? "" : "Starting the engine"}</p>`;
    return html`${this.#toolbar()} ${this.#notices()}
      <div class="halves showing-${store.pane}">
        <div class="setup">${setupForm(store)}</div>
        ${this.#runBar()} ${this.#results.render()}
      </div>
      ${dialogs}`;
  }

  /** The doors and the work replace each other whole, which would leave the focus nowhere. */
  protected override updated() {
    const { home, pane } = this.store;
    const start = this.querySelector<HTMLElement>(
      home ? ".home h2" : pane === "results" ? "#results" : ".door-switch [aria-pressed=true]",
    );
    if (!start || home === this.#wasHome) return;
    if (this.#wasHome !== undefined) {
      scrollTo(0, 0);
      start.focus({ preventScroll: true });
    }
    this.#wasHome = home;
  }
}

define("genbayes-workbench", Workbench);
