import { LitElement } from "lit";

/** An element without a shadow root: it takes its styles from the page or the demo that holds it. */
export class PlainElement extends LitElement {
  protected override createRenderRoot() {
    return this;
  }
}

/** A page may load the site's scripts from two addresses; the first definition stands. */
export function define(name: string, element: CustomElementConstructor): void {
  if (!customElements.get(name)) customElements.define(name, element);
}

export const valueIn = (event: Event) => (event.target as HTMLInputElement).value;
export const isChecked = (event: Event) => (event.target as HTMLInputElement).checked;
