// Defines <genbayes-demo>. This file stays tiny: the plots and the engine load when a demo is first seen.
import type { DemoView } from "./demo/view.js";

/** The address of the bundle of demo/view.ts, relative to this file. The build puts it in. */
declare const DEMO_BUNDLE: string;

const styles = `:host { display: block; margin-block: 1em }
:host([hidden]) { display: none }
p { box-sizing: border-box; display: grid; place-content: center; min-height: 24em; margin: 0; padding: 1em;
    border: 1px solid #8884; border-radius: 10px }`;

class Demo extends HTMLElement {
  static observedAttributes = ["example", "src", "editable", "sliders", "theme"];

  #root = this.attachShadow({ mode: "open" });
  #view: DemoView | undefined;
  #sight = new IntersectionObserver((entries) => {
    if (entries.some((entry) => entry.isIntersecting)) this.#start();
  });

  constructor() {
    super();
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(styles);
    this.#root.adoptedStyleSheets = [sheet];
    this.#say("Loading a live demo");
  }

  connectedCallback() {
    if (!this.#view) this.#sight.observe(this);
  }

  disconnectedCallback() {
    this.#sight.disconnect();
  }

  attributeChangedCallback(name: string, before: string | null, now: string | null) {
    if (before === now) return;
    if (name === "theme") this.#view?.setAttribute("theme", now ?? "");
    else this.#view?.load(this);
  }

  #say(text: string) {
    this.#root.replaceChildren(Object.assign(document.createElement("p"), { textContent: text }));
  }

  async #start() {
    this.#sight.disconnect();
    try {
      await import(new URL(DEMO_BUNDLE, import.meta.url).href);
    } catch {
      return this.#say("This demo couldn't be loaded. Check the connection, and reload the page.");
    }
    this.#view = document.createElement("genbayes-demo-view") as DemoView;
    this.#view.setAttribute("theme", this.getAttribute("theme") ?? "");
    this.#root.replaceChildren(this.#view);
    this.#view.load(this);
  }
}

if (!customElements.get("genbayes-demo")) customElements.define("genbayes-demo", Demo);
