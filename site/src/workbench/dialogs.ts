import { html, nothing, type TemplateResult } from "lit";
import { arvizJson, drawsCsv, type ModelJob, type Result, resultJson, stanCsv, summaryCsv } from "../api.js";
import { download } from "../download.js";
import { define, PlainElement } from "../element.js";
import { type Problem, toProblem } from "../engine.js";
import { fileName } from "../format.js";
import { jobJson, modelSpec } from "../jobs.js";
import { jobLink } from "../link.js";
import { problemNote } from "../parts.js";
import { fileButton } from "./fields.js";
import { openFile, openSaved } from "./opening.js";
import { deleteSaved, listSaved, type SavedHead } from "./saved.js";
import { embedSnippet, iframeSnippet, scriptSnippet } from "./snippets.js";
import type { Store } from "./store.js";

const isLocal = ["localhost", "127.0.0.1"].includes(location.hostname);

const titles = { open: "Open", share: "Share this job", export: "Download the result" };
type Kind = keyof typeof titles;

const shares: [string, string, (job: ModelJob) => string | Promise<string>][] = [
  ["Copy link", "The model, data and settings are inside the link, and reach no server.", (job) => jobLink(job)],
  ["Copy embed snippet", "A live demo for your own page.", embedSnippet],
  ["Copy iframe", "The same, for pages that allow no scripts.", iframeSnippet],
  ["Copy JavaScript", "A program for Node or a page.", scriptSnippet],
];

const formats: [string, string, string, (result: Result) => string][] = [
  ["Summary", "CSV, for a spreadsheet.", "summary.csv", summaryCsv],
  ["Draws", "CSV, for R's posterior package.", "draws.csv", drawsCsv],
  ["ArviZ", "JSON, for arviz.from_dict.", "arviz.json", arvizJson],
  ["Whole result", "JSON with the job and its data. The workbench opens it again.", "result.json", resultJson],
];

const row = (control: TemplateResult | TemplateResult[], about: string) =>
  html`<li><span class="actions">${control}</span><span class="hint">${about}</span></li>`;

/** The Open, Share and Download dialogs. */
export class Dialogs extends PlainElement {
  static override properties = Object.fromEntries(
    ["kind", "saved", "copied", "problem"].map((name) => [name, { state: true }]),
  );
  declare store: Store;
  declare kind: Kind | undefined;
  declare saved: SavedHead[] | undefined;
  declare copied: { text: string; done: boolean } | undefined;
  declare problem: Problem | undefined;

  async show(kind: Kind) {
    Object.assign(this, { kind, copied: undefined, problem: undefined });
    if (kind === "open") this.saved = await listSaved().catch(() => undefined);
    this.requestUpdate();
    await this.updateComplete;
    this.querySelector("dialog")?.showModal();
  }

  #close() {
    this.querySelector("dialog")?.close();
  }

  #button(label: string, act: () => unknown, name = label) {
    const click = async () => {
      try {
        this.problem = undefined;
        await act();
      } catch (error) {
        this.problem = toProblem(error);
      }
    };
    return html`<button aria-label=${name} @click=${click}>${label}</button>`;
  }

  #open() {
    const { store } = this;
    const leaveFor = (act: () => unknown) => {
      this.#close();
      store.attempt(act);
    };
    const remove = async (id: string) => {
      await deleteSaved(id);
      this.saved = await listSaved();
    };
    const item = ({ id, title, savedAt, job }: SavedHead) => html`<li>
      <button class="saved" @click=${() => leaveFor(() => openSaved(store, id))}>
        <strong>${title || "Untitled"}</strong>
        <span class="hint">${(job && (modelSpec(job)?.name ?? modelSpec(job)?.formula)) || "Your own model"}, ${new Date(savedAt).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" })}</span>
      </button>
      ${id === store.keeper.id ? html`<span class="hint">Open now</span>` : this.#button("Delete", () => remove(id), `Delete ${title}`)}
    </li>`;
    const empty = this.saved
      ? "Nothing yet. Work is saved here as soon as you change anything."
      : "This browser won't let the page store anything.";
    return html`<ul class="rows">${row(
      fileButton("Choose file", (file) => leaveFor(() => openFile(store, file))),
      "A table, a model (.gb), a job or a result.",
    )}</ul>
      <h3>Saved in this browser</h3>
      ${this.saved?.length ? html`<ul class="saved-list">${this.saved.map(item)}</ul>` : html`<p class="hint">${empty}</p>`}`;
  }

  async #copy(making: string | Promise<string>) {
    this.copied = undefined;
    const text = await making;
    const done = await navigator.clipboard?.writeText(text).then(
      () => true,
      () => false,
    );
    this.copied = { text, done };
  }

  #share() {
    const { job, title } = this.store.work;
    const save = this.#button("Download job", () =>
      download(`${fileName(title)}.job.json`, jobJson(job, 2), "application/json"),
    );
    return html`<ul class="rows">
        ${shares.map(([label, about, make]) =>
          row(
            this.#button(label, () => this.#copy(make(job))),
            about,
          ),
        )}
        ${row(save, "JSON, for the workbench or the command line.")}
      </ul>
      ${isLocal ? html`<p class="hint">These lead to this machine. For others to use them, <a href="manual/embedding.html#hosting">host the site</a> and copy them from there.</p>` : nothing}
      <p role="status">${this.copied && (this.copied.done ? "Copied." : "The browser wouldn't copy it. Select it below.")}</p>
      ${this.copied ? html`<textarea readonly rows="4" aria-label="What was copied" .value=${this.copied.text}></textarea>` : nothing}`;
  }

  #export() {
    const { current, title } = this.store.work;
    if (!current) return nothing;
    const { result } = current;
    const save = (ending: string, text: string) => download(`${fileName(title)}.${ending}`, text);
    const chains = (Object.values(result.draws)[0] ?? []).map((_, i) =>
      this.#button(`Chain ${i + 1}`, () => save(`chain-${i + 1}.csv`, stanCsv(result)[i])),
    );
    const saveAll = async () => {
      const { zip } = await import("../zip.js");
      const files = stanCsv(result).map((text, i): [string, string] => [`stan-${i + 1}.csv`, text]);
      download(`${fileName(title)}.stan.zip`, zip(files));
    };
    return html`<ul class="rows">${formats.map(([label, about, ending, write]) =>
      row(
        this.#button(label, () => save(ending, write(result))),
        about,
      ),
    )}</ul>
      <h3>Stan CSV</h3>
      <div class="actions">${this.#button("All chains (zip)", saveAll)}${chains}</div>`;
  }

  protected override render() {
    const bodies = { open: () => this.#open(), share: () => this.#share(), export: () => this.#export() };
    return html`<dialog aria-labelledby="dialog-title">
      <header><h2 id="dialog-title">${this.kind && titles[this.kind]}</h2><button class="quiet" @click=${this.#close}>Close</button></header>
      ${this.kind && bodies[this.kind]()} ${problemNote(this.problem)}
    </dialog>`;
  }
}

define("genbayes-dialogs", Dialogs);

export function showDialog(kind: Kind): void {
  document.querySelector<Dialogs>("genbayes-dialogs")?.show(kind);
}
