import { html } from "lit";
import { ref } from "lit/directives/ref.js";
import { colour } from "../plots/figure.js";
import { strokeChain } from "../plots/posterior.js";
import { extent } from "../plots/statistics.js";
import { phases } from "../words.js";
import type { Live } from "./store.js";

function paint(canvas: Element | undefined, chains: number[][]): void {
  const context = (canvas as HTMLCanvasElement | undefined)?.getContext("2d");
  if (!context) return;
  const [width, height] = [2 * (context.canvas.clientWidth || 160), 112];
  Object.assign(context.canvas, { width, height });
  const [low, high] = extent(chains.flat(), 0.05);
  const longest = Math.max(2, ...chains.flatMap((chain) => chain.length));
  Object.assign(context, { globalAlpha: 0.75, lineWidth: 2, lineJoin: "round" });
  chains.forEach((chain, i) => {
    context.strokeStyle = colour(i);
    strokeChain(
      context,
      chain,
      (at) => (width * at) / (longest - 1),
      (value) => (height * (high - value)) / (high - low),
    );
  });
}

/** The phases that the running fit has reached, and its chains so far. */
export function liveProgress(live: Live) {
  const reached = live.phases.size ? [...live.phases] : ([["prepare", 0]] as const);
  return html`<section class="live" aria-label="Progress">
    <ol>
      ${reached.map(([phase, fraction], i) => html`<li>${phases[phase]}<progress aria-label=${phases[phase]} .value=${i < reached.length - 1 ? 1 : fraction}></progress></li>`)}
    </ol>
    <div class="live-traces">
      ${[...live.traces]
        .slice(0, 4)
        .map(
          ([name, chains]) =>
            html`<div>${name}<canvas role="img" aria-label="Live trace of ${name}" ${ref((canvas) => paint(canvas, chains))}></canvas></div>`,
        )}
    </div>
  </section>`;
}
