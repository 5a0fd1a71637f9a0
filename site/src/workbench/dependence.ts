import { html, nothing } from "lit";
import { type Column, columnsOf, likelyGroups, likelyTimes } from "../doors/columns.js";
import { shorten } from "../format.js";
import { asOptions, selectField } from "./fields.js";
import type { Store } from "./store.js";

/** Asks which rows may depend on each other. The likely columns come first, and are offered as buttons. */
export function dependencePanel(store: Store) {
  const { preview } = store.findings;
  const { data } = store.work.job;
  if (!preview || !data || preview.columns.length < 2) return nothing;
  const columns = columnsOf(preview);

  const field = (label: string, key: "cluster" | "time", likely: Column[], possible: Column[]) => {
    const choose = (name: string) => store.editData({ [key]: name || undefined });
    const names = [...new Set([...likely, ...possible])].map(({ name }) => name);
    const offer = ({ name }: Column) =>
      html`<button aria-label="${label} ${name}" aria-pressed=${data[key] === name} @click=${() => choose(data[key] === name ? "" : name)}>${shorten(name, 20)}</button>`;
    return html`<div class="field">
      ${selectField(label, data[key] ?? "", [["", "No"], ...asOptions(names)], choose)}
      ${likely.length ? html`<div class="likely"><span class="hint">Likely:</span>${likely.slice(0, 3).map(offer)}</div>` : nothing}
    </div>`;
  };
  const repeating = columns.filter(({ distinct }) => distinct > 1 && distinct < preview.rows);
  const ordering = columns.filter(({ type, ordered }) => ordered || (type !== "text" && type !== "logical"));
  return html`<section class="panel" aria-labelledby="rows-heading">
    <h2 id="rows-heading">Are rows grouped, or in time order?</h2>
    <p class="hint">Rows from one person or site, or close in time, tend to be alike. Say so, or the intervals may be too narrow.</p>
    <div class="fields">
      ${field("Grouped by", "cluster", likelyGroups(columns, preview.rows), repeating)}
      ${field("In order of", "time", likelyTimes(columns), ordering)}
    </div>
  </section>`;
}
