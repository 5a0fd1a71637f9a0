import { html, nothing, svg, type TemplateResult } from "lit";
import { colour } from "../plots/figure.js";
import { tableSources } from "../workbench/data-panel.js";
import { showDialog } from "../workbench/dialogs.js";
import { enter, openExample } from "../workbench/opening.js";
import type { Store } from "../workbench/store.js";
import { type Door, doors } from "./doors.js";
import { allExamples } from "./examples.js";

const [blue, orange] = [colour(0), colour(1)];
const scatter = [5, -4, 2, -6, 4, -2, 7, -5, 1, -3, 5];
const nodes = [
  [34, 30],
  [72, 16],
  [66, 68],
  [118, 44],
  [166, 18],
  [204, 42],
  [168, 72],
];
const edges = [
  [0, 1, 4],
  [0, 2, 3],
  [1, 2, 2],
  [1, 3, 1.5],
  [3, 4, -2.5],
  [4, 5, 4],
  [5, 6, 3],
  [4, 6, 1.5],
  [2, 3, 3],
];

const sketches: Record<Door, TemplateResult> = {
  response: svg`<path d="M20 66Q120 53 220 22V42Q120 60 20 86Z" fill=${blue} opacity="0.2" />
    <path d="M20 76 220 32" stroke=${blue} stroke-width="2.5" />
    ${scatter.map((off, i) => svg`<circle cx=${28 + 18.4 * i} cy=${74 - 4 * i + off} r="2.8" fill="currentColor" />`)}
    <path d="m112 18 8 8m0-8-8 8m22-18 8 8m0-8-8 8m20-4 8 8m0-8-8 8" stroke=${orange} stroke-width="2" />`,
  network: svg`${edges.map(([a, b, weight]) => svg`<path d="M${nodes[a]} ${nodes[b]}" stroke=${weight > 0 ? blue : orange} stroke-width=${Math.abs(weight)} />`)}
    ${nodes.map(([x, y]) => svg`<circle cx=${x} cy=${y} r="9" fill="var(--surface)" stroke="currentColor" stroke-width="1.5" />`)}`,
  model: svg`<g font-family="var(--mono)" font-size="10.5" fill="currentColor">
    <text x="14" y="24"><tspan fill="var(--code-keyword)">data</tspan> x : <tspan fill="var(--code-domain)">count</tspan></text>
    <text x="14" y="41"><tspan fill="var(--code-keyword)">param</tspan> nu : <tspan fill="var(--code-domain)">positive</tspan></text>
    <text x="14" y="58"><tspan fill="var(--code-keyword)">logp</tspan> = x * <tspan fill="var(--accent)">log</tspan>(lambda) -</text>
    <text x="58" y="75">nu * <tspan fill="var(--accent)">lgamma</tspan>(x + 1)</text></g>`,
};

function card(store: Store, door: Door) {
  const { title, about, example } = doors[door];
  const show = (event: Event) => {
    event.preventDefault();
    history.replaceState(null, "", `#example=${example}`);
    store.attempt(() => openExample(store, example));
  };
  return html`<li class="door" data-door=${door}>
    <svg viewBox="0 0 240 90" aria-hidden="true">${sketches[door]}</svg>
    <h3><button class="enter" @click=${() => enter(store, door)}>${title}</button></h3>
    <p class="about">${about}</p>
    <a class="button wraps" href="#example=${example}" @click=${show}><span><span class="hint">Example</span> ${allExamples[example]?.title}</span></a>
  </li>`;
}

/** What a newcomer sees first. It needs nothing from the engine. */
export function homeScreen(store: Store) {
  const back = html`<button class="quiet wraps" @click=${() => store.showHome(false)}>Back to ${store.work.title || "your work"}</button>`;
  return html`<div class="home">
    <header>
      <h2 tabindex="-1">What do you want to do?</h2>
      <p>Bayesian answers whose intervals hold when the model is wrong. It all runs in this page, and your data never leave this device.</p>
    </header>
    <ul class="doors">${(Object.keys(doors) as Door[]).map((door) => card(store, door))}</ul>
    ${tableSources(store, "Or drop or paste a table anywhere: CSV, Excel, SPSS, Stata, Parquet or JSON")}
    <div class="actions">
      ${store.opened ? back : nothing}<button class="quiet" @click=${() => showDialog("open")}>Open saved work</button>
    </div>
  </div>`;
}
