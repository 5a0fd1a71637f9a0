import { html, nothing } from "lit";
import { repeat } from "lit/directives/repeat.js";
import { columnsOf } from "../doors/columns.js";
import { knownOrder, orderIn, type Scale, scalesOf, withOrder } from "../doors/scales.js";
import { shorten } from "../format.js";
import type { Store } from "./store.js";

function orderField(store: Store, scale: Scale) {
  const { levels, missingCodes = [] } = store.work.job.data ?? {};
  const given = orderIn(levels, scale);
  const order = (given ?? knownOrder(scale.words) ?? scale.words).filter((word) => !missingCodes.includes(word));
  const set = (words: string[]) => store.editData({ levels: withOrder(levels, scale, words) });

  const move = (event: Event, word: string, to: number) => {
    if (to < 0 || to >= order.length) return;
    const others = order.filter((other) => other !== word);
    set([...others.slice(0, to), word, ...others.slice(to)]);
    // Moving a row in the page takes the focus from its button.
    const button = event.currentTarget as HTMLElement;
    requestAnimationFrame(() => button.focus());
  };
  const blank = (word: string) => {
    const others = order.filter((other) => other !== word);
    const known = given ? others : knownOrder(others);
    store.editData({
      missingCodes: [...missingCodes, word],
      ...(known && { levels: withOrder(levels, scale, known) }),
    });
  };
  const row = (word: string, i: number) => html`<li>
    <span>${word}</span>
    <button class="quiet" aria-label="${word} means missing" @click=${() => blank(word)}>Missing</button>
    <button aria-label="Move ${word} up" aria-disabled=${i === 0} @click=${(event: Event) => move(event, word, i - 1)}>↑</button>
    <button aria-label="Move ${word} down" aria-disabled=${i === order.length - 1} @click=${(event: Event) => move(event, word, i + 1)}>↓</button>
  </li>`;
  const label = `Order of the answers in ${shorten(scale.columns.join(", "), 48)}`;
  return html`<div class="field" role="group" aria-label=${label}>
    <span>${label} <span class="hint">Lowest first</span></span>
    <ol class="order">${repeat(order, (word) => word, row)}</ol>
    ${given ? nothing : html`<div class="actions"><button @click=${() => set(order)}>Use this order</button></div>`}
  </div>`;
}

/** Sets `data.levels` for those of the columns that hold words. Columns that share words share an order. */
export function orderFields(store: Store, names: string[]) {
  const columns = columnsOf(store.findings.preview).filter(({ name }) => names.includes(name));
  return scalesOf(columns).map((scale) => orderField(store, scale));
}
