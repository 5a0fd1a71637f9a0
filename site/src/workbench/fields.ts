import { html, nothing } from "lit";
import { live } from "lit/directives/live.js";
import { isChecked, valueIn } from "../element.js";

export type Option = [value: string, label: string];

export const asOptions = (values: readonly string[]): Option[] => values.map((value) => [value, value]);

export function selectField(
  label: string,
  value: string,
  options: Option[],
  choose: (value: string) => void,
  hint?: string,
) {
  const all = options.some(([known]) => known === value) ? options : [...options, [value, value]];
  return html`<div class="field">
    <label><span>${label}</span>
      <select aria-label=${label} aria-description=${hint ?? nothing} @change=${(event: Event) => choose(valueIn(event))}>
        ${all.map(([option, text]) => html`<option value=${option} .selected=${live(option === value)}>${text}</option>`)}
      </select>
    </label>
    ${hint ? html`<p class="hint">${hint}</p>` : nothing}
  </div>`;
}

/** An empty box means the default, which the placeholder names. */
export function numberField(
  label: string,
  value: number | undefined,
  placeholder: string,
  set: (value: number | undefined) => void,
) {
  const change = (event: Event) => set(valueIn(event) === "" ? undefined : Number(valueIn(event)));
  return html`<div class="field">
    <label><span>${label}</span><input type="number" step="any" placeholder=${placeholder} .value=${String(value ?? "")} @change=${change} /></label>
  </div>`;
}

export function textField(label: string, value: string, placeholder: string, set: (value: string) => void) {
  return html`<div class="field">
    <label><span>${label}</span><input spellcheck="false" placeholder=${placeholder} .value=${value} @change=${(event: Event) => set(valueIn(event).trim())} /></label>
  </div>`;
}

export function switchField(label: string, on: boolean, hint: string, set: (on: boolean) => void) {
  return html`<div class="field">
    <label class="switch"><input type="checkbox" role="switch" aria-description=${hint} .checked=${live(on)} @change=${(event: Event) => set(isChecked(event))} />${label}</label>
    <p class="hint">${hint}</p>
  </div>`;
}

export function checkField(label: string, checked: boolean, set: (checked: boolean) => void) {
  return html`<label class="check"><input type="checkbox" .checked=${live(checked)} @change=${(event: Event) => set(isChecked(event))} />${label}</label>`;
}

/** A copy with some keys changed. Keys set to undefined are left out, so that a job says only what was chosen. */
export function patched<T extends object>(base: T | undefined, change: Partial<T>): T {
  return Object.fromEntries(Object.entries({ ...base, ...change }).filter(([, value]) => value !== undefined)) as T;
}

export function fileButton(label: string, open: (file: File) => void) {
  const change = (event: Event) => {
    const input = event.target as HTMLInputElement;
    if (input.files?.[0]) open(input.files[0]);
    // Choosing the same file again, after editing it, must count as a change.
    input.value = "";
  };
  return html`<label class="button">${label}<input class="unseen" type="file" @change=${change} /></label>`;
}
