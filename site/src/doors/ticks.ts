import { html, nothing } from "lit";
import { live } from "lit/directives/live.js";
import { isChecked } from "../element.js";
import { shorten, whole } from "../format.js";

/** A page can't hold a box for each of 20,000 columns. */
const mostBoxes = 500;

/** The box that was last clicked, from which a shift-click runs. */
let anchor: string | undefined;

/** A box for each column. `set` hears the columns that were ticked or cleared. */
export function ticks(label: string, all: string[], ticked: string[], set: (names: string[], on: boolean) => void) {
  const chosen = new Set(ticked);
  const names = all.filter((name, i) => i < mostBoxes || chosen.has(name));
  const click = (event: MouseEvent, name: string) => {
    const [from, to] = [names.indexOf(event.shiftKey ? (anchor ?? name) : name), names.indexOf(name)];
    anchor = name;
    set(from < 0 ? [name] : names.slice(Math.min(from, to), Math.max(from, to) + 1), isChecked(event));
  };
  const box = (name: string) =>
    html`<label class="tick" title=${name}><input type="checkbox" .checked=${live(chosen.has(name))} @click=${(event: MouseEvent) => click(event, name)} />${shorten(name, 36)}</label>`;
  return html`<div class="field" role="group" aria-label=${label}>
    <div class="ticks-head">
      <span>${label} <span class="hint">${whole(ticked.length)} of ${whole(all.length)}</span></span>
      <button class="quiet" @click=${() => set(names, true)}>All</button>
      <button class="quiet" @click=${() => set(names, false)}>None</button>
    </div>
    <div class="ticks">${names.map(box)}</div>
    ${names.length < all.length ? html`<p class="hint">The first ${mostBoxes} columns are shown.</p>` : nothing}
  </div>`;
}
