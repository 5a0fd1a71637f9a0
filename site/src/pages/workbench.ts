import "./shell.js";
import { html, nothing } from "lit";
import { loadEditor } from "../editor/lazy.js";
import { define, PlainElement, valueIn } from "../element.js";
import { examples } from "../examples/examples.js";
import { duration } from "../format.js";
import { problemNote } from "../parts.js";
import { phases } from "../words.js";
import { dataPanel } from "../workbench/data-panel.js";
import { showDialog } from "../workbench/dialogs.js";
import { methodPanel } from "../workbench/method-panel.js";
import { modelPanel } from "../workbench/model-panel.js";
import { openAtStart, openExample, openFile, openFragment, usePasted } from "../workbench/opening.js";
import { Results } from "../workbench/results.js";
import { Store } from "../workbench/store.js";

const savingWords = { untouched: "", saving: "Saving", saved: "Saved in this browser", failed: "Not saved" };

class Workbench extends PlainElement {
  readonly store = new Store(() => this.requestUpdate());
  /** Whatever the reader brings before the first work is open must wait, or that work would replace it. */
  #opening: Promise<void> | undefined;
  #results = new Results(this.store);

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
      const typing = (event.target as Element).closest?.("input:not([type=file]), textarea, genbayes-editor");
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
    if (event.type === "drop" && file) this.#opening?.then(() => openFile(this.store, file));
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
        <select aria-label="Examples" @change=${example}>
          <option value="" hidden selected>Examples</option>
          ${Object.entries(examples).map(([name, { title }]) => html`<option value=${name}>${title} (${name})</option>`)}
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
    const idle = work.job.data ? "Ctrl-Enter also runs" : "Add data to run";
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
    if (!store.opened || store.models.length === 0)
      return html`${this.#notices()} <p class="empty">${store.problem ? "" : "Starting the engine"}</p>`;
    return html`${this.#toolbar()} ${this.#notices()}
      <div class="halves showing-${store.pane}">
        <div class="setup">${modelPanel(store)} ${dataPanel(store)} ${methodPanel(store)}</div>
        ${this.#runBar()} ${this.#results.render()}
      </div>
      <genbayes-dialogs .store=${store}></genbayes-dialogs>`;
  }
}

define("genbayes-workbench", Workbench);
