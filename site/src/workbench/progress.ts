import { html } from "lit";
import { ref } from "lit/directives/ref.js";
import type { Progress } from "../api.js";
import { colour } from "../plots/figure.js";
import { strokeChain } from "../plots/posterior.js";
import { extent } from "../plots/statistics.js";
import { phases } from "../words.js";

/** What has been heard from the fit that is running. */
export class Live {
  /** In the order in which they were first reached, since one can come round again. */
  readonly phases = new Set<Progress["phase"]>(["prepare"]);
  /** By the parameters' names. */
  readonly traces = new Map<string, { label: string; chains: number[][] }>();

  hear(progress: Progress): void {
    this.phases.add(progress.phase);
    if (!progress.trace) return;
    const { chain, values, labels } = progress.trace;
    for (const [name, draws] of Object.entries(values)) {
      const trace = this.traces.get(name) ?? { label: labels?.[name] ?? name, chains: [] };
      trace.chains[chain] = (trace.chains[chain] ?? []).concat(draws);
      this.traces.set(name, trace);
    }
  }
}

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
export function liveProgress(live: Live, latest: Progress = { phase: "prepare", fraction: 0 }) {
  return html`<section class="live" aria-label="Progress">
    <ol>
      ${[...live.phases].map((phase) => html`<li>${phases[phase]}<progress aria-label=${phases[phase]} .value=${phase === latest.phase ? latest.fraction : 1}></progress></li>`)}
    </ol>
    <div class="live-traces">
      ${[...live.traces.values()]
        .slice(0, 4)
        .map(
          ({ label, chains }) =>
            html`<div>${label}<canvas role="img" aria-label="Live trace of ${label}" ${ref((canvas) => paint(canvas, chains))}></canvas></div>`,
        )}
    </div>
  </section>`;
}
