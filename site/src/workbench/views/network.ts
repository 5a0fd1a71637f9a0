import { html, nothing } from "lit";
import { valueIn } from "../../element.js";
import { summaryTable } from "../../parts.js";
import { edgesOf, heatMapFigure, networkFigure, strongestEdges } from "../../plots/network.js";
import { asOptions, selectField } from "../fields.js";
import type { View } from "./view.js";

export const networkView: View = {
  name: "Network",
  suits: (result) => result.networks.length > 0,
  render(screen) {
    const { result, choices } = screen;
    const names = result.networks.map(({ name }) => name);
    const network = result.networks.find(({ name }) => name === choices.values.network) ?? result.networks[0];
    const most = Math.min(network.edges.length, 200);
    const count = Math.min(most, Number(choices.values.edges ?? Math.min(network.nodes.length, 40)));
    const strongest = strongestEdges(result, network).slice(0, count);
    const rows = new Map(result.summary.map((row) => [row.name, row]));
    const note = "The edges whose means are furthest from zero, in posterior sds. Thicker is larger.";
    const figures = () => [
      networkFigure(`Strongest edges of ${network.name}`, network.nodes, edgesOf(result, strongest), note),
      heatMapFigure(`Posterior means of ${network.name}`, network.nodes, edgesOf(result, network.edges)),
    ];
    return html`<div class="fields">
        ${names.length > 1 ? selectField("Parameter", network.name, asOptions(names), (name) => screen.choose("network", name)) : nothing}
        <label class="slider"><span>Edges drawn</span>
          <input type="range" min="1" max=${most} .value=${String(count)} @input=${(event: Event) => screen.choose("edges", valueIn(event))} /><output>${count}</output>
        </label>
      </div>
      ${screen.figures([network, count], figures)} ${summaryTable(
        strongest.slice(0, 15).flatMap(({ name }) => rows.get(name) ?? []),
        false,
      )}`;
  },
};
