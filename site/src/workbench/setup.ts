import { html } from "lit";
import { type Door, doors } from "../doors/doors.js";
import { dataPanel } from "./data-panel.js";
import { dependencePanel } from "./dependence.js";
import { methodPanel } from "./method-panel.js";
import { modelPanel } from "./model-panel.js";
import { onDemand } from "./on-demand.js";
import { changeDoor } from "./opening.js";
import type { Store } from "./store.js";

const withForms = onDemand(() => import("../doors/forms.js"));

/** The left-hand half of the workbench: the open door's form, under a switch among the three. */
export function setupForm(store: Store) {
  const choice = (door: Door) =>
    html`<button aria-pressed=${door === store.door} @click=${() => store.attempt(() => changeDoor(store, door))}>${doors[door].title}</button>`;
  const form =
    store.door === "model"
      ? html`${modelPanel(store)} ${dataPanel(store)} ${dependencePanel(store)} ${methodPanel(store)}`
      : withForms(store.changed, ({ guidedForm }) => guidedForm(store));
  return html`<div class="door-switch" role="group" aria-label="What to do">${(Object.keys(doors) as Door[]).map(choice)}</div>
    ${form}`;
}
