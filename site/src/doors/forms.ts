// The forms of the first two doors. They load when one is opened.
import { html, nothing } from "lit";
import { dataPanel } from "../workbench/data-panel.js";
import { dependencePanel } from "../workbench/dependence.js";
import { methodFields } from "../workbench/method-panel.js";
import { errorNote } from "../workbench/notes.js";
import type { Store } from "../workbench/store.js";
import { networkExtras, networkForm } from "./network-form.js";
import { formulaExtras, responseForm } from "./response-form.js";

export function guidedForm(store: Store) {
  const { preview, methodProblem } = store.findings;
  const [form, extras] = store.door === "response" ? [responseForm, formulaExtras] : [networkForm, networkExtras];
  const choices = () => html`${form(store)} ${dependencePanel(store)}
    <section class="panel" aria-label="More settings">
      <details class="more">
        <summary>The model's text, and the method</summary>
        <div>${extras(store)} ${methodFields(store)}</div>
      </details>
      ${errorNote(store, methodProblem)}
    </section>`;
  return html`${dataPanel(store)} ${preview ? choices() : nothing}`;
}
