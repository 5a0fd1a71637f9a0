import { html, nothing } from "lit";
import { guard } from "lit/directives/guard.js";
import { live } from "lit/directives/live.js";
import type { Result } from "../../api.js";
import { download } from "../../download.js";
import { valueIn } from "../../element.js";
import { fileName } from "../../format.js";
import { alone, type Communities, communitiesByEdges, communitiesByName } from "../../network/communities.js";
import { edgeListCsv, evidenceCsv, weightMatrixCsv } from "../../network/csv.js";
import {
  type Look,
  mostDrawn,
  networkPictures,
  shapingLinks,
  unnamedGroups,
  usualCount,
} from "../../network/figures.js";
import { type Graph, graphOf, hasTwoGroups, ofGroups, shownLinks } from "../../network/graph.js";
import { forceLayout } from "../../network/layout.js";
import { edgesOf, heatMapFigure } from "../../plots/network.js";
import { asOptions, checkField, type Option, selectField } from "../fields.js";
import { centralitySection, evidenceTable, groupsOf, methodsSection } from "./network-details.js";
import type { Screen } from "./view.js";

const kept = new WeakMap<Result, Map<string, unknown>>();

/** Makes a thing once for a result. The page renders at every keystroke, and a layout holds what the reader has dragged. */
function once<T>(result: Result, key: string, make: () => T): T {
  const things = kept.get(result) ?? new Map<string, unknown>();
  kept.set(result, things);
  if (!things.has(key)) things.set(key, make());
  return things.get(key) as T;
}

/** The reader's own communities are kept by the nodes' names, so that they outlast a refit. */
const ownKey = (node: string) => `community of ${node}`;

function communitiesOf(screen: Screen, graph: Graph) {
  const { result, choices } = screen;
  const own = graph.nodes.map((node) => choices.values[ownKey(node)] || alone);
  const ways: Record<string, Communities> = {
    names: communitiesByName(graph.nodes),
    edges: once(result, `communities ${graph.name}`, () => communitiesByEdges(graph.nodes.length, shapingLinks(graph))),
    own: own.some((name) => name !== alone) ? own : undefined,
  };
  const options: Option[] = [
    ...(ways.names ? [["names", "By the items' names"] as Option] : []),
    ["edges", "Found from the edges"],
    ["own", "My own"],
    ["none", "None"],
  ];
  const [way] = options.find(([one]) => one === choices.values.communities) ?? options[0];
  const communities = ways[way];
  const choose = (next: string) => {
    // The reader's own start from those on show.
    if (next === "own" && !ways.own)
      for (const [j, node] of graph.nodes.entries()) choices.values[ownKey(node)] = communities?.[j] ?? "";
    screen.choose("communities", next);
  };
  const box = (node: string) => html`<div class="field"><label><span>${node}</span>
    <input .value=${live(choices.values[ownKey(node)] ?? "")} @change=${(event: Event) => screen.choose(ownKey(node), valueIn(event).trim())} />
  </label></div>`;
  return {
    communities,
    found: way === "edges" && communities !== undefined,
    field: selectField("Communities", way, options, choose),
    editor:
      way === "own"
        ? html`<fieldset class="own-communities"><legend>Each item's community</legend>${graph.nodes.map(box)}</fieldset>`
        : nothing,
  };
}

function networkOptions(result: Result, groups: string[]): Option[] {
  if (!hasTwoGroups(result)) return asOptions(result.networks.map(({ name }) => name));
  return [
    [ofGroups.difference, "Differences"],
    [ofGroups.shared, "The mean of the groups"],
    ...ofGroups.each.map((name, g): Option => [name, `In ${groups[g]}`]),
  ];
}

function downloads(title: string, graph: Graph, look: Look) {
  const links = () => shownLinks(graph, look.count, look.undecided);
  const files: Record<string, () => string> = {
    "Edge list": () => edgeListCsv(graph.nodes, links()),
    "Weight matrix": () => weightMatrixCsv(graph.nodes, links()),
    "All the evidence": () => evidenceCsv(graph),
  };
  const save = (name: string) => download(`${fileName(`${title} ${name}`)}.csv`, files[name](), "text/csv");
  return html`<div class="actions">${Object.keys(files).map((name) => html`<button @click=${() => save(name)}>${name} (CSV)</button>`)}</div>
    <p class="hint">The list and the matrix hold the edges that are drawn. In R, <code>qgraph(read.csv(list), directed = FALSE)</code> or
      <code>igraph::graph_from_data_frame(read.csv(list), directed = FALSE)</code> reads the one, and
      <code>qgraph(read.csv(matrix, row.names = 1, check.names = FALSE))</code> the other.</p>`;
}

function edgesField(screen: Screen, graph: Graph, { count, undecided }: Look) {
  if (graph.selected)
    return checkField("Draw undecided edges", undecided, (on) => screen.choose("undecided", String(on)));
  return html`<label class="slider"><span>Edges drawn</span>
    <input type="range" min="1" max=${Math.min(graph.links.length, mostDrawn)} .value=${String(count)} @input=${(event: Event) => screen.choose("edges", valueIn(event))} /><output>${count}</output>
  </label>`;
}

export function showNetwork(screen: Screen) {
  const { result, choices } = screen;
  const { values } = choices;
  const named = (name: string) => once(result, `graph ${name}`, () => graphOf(result, name));
  const [grouped, groups] = [hasTwoGroups(result), groupsOf(result) ?? unnamedGroups];
  const options = networkOptions(result, groups);
  const [name, title] = options.find(([one]) => one === values.network) ?? options[0];
  // The tables are of the chosen network. Two groups' pictures all take their shape from the edges that they share.
  const [listed, drawn] = [named(name), named(grouped ? ofGroups.shared : name)];
  const { communities, found, field, editor } = communitiesOf(screen, drawn);
  const turn = Number(values.layout ?? 0);
  const seed = (result.job.seed ?? 1) + turn;
  const look: Look = {
    layout: once(result, `layout ${drawn.name} ${seed}`, () =>
      forceLayout(drawn.nodes.length, shapingLinks(drawn), seed),
    ),
    communities,
    count: Math.min(drawn.links.length, Number(values.edges ?? usualCount(drawn))),
    undecided: values.undecided !== "false",
    groups,
  };
  const chooser =
    options.length > 1
      ? selectField(grouped ? "Edges listed" : "Parameter", name, options, (next) => screen.choose("network", next))
      : nothing;
  const matrix = () =>
    result.networks
      .filter((network) => network.name === name)
      .map(({ nodes, edges }) => heatMapFigure(`Posterior means of ${name}`, nodes, edgesOf(result, edges)));
  const inputs = [drawn, look.layout, look.count, look.undecided, JSON.stringify([communities, groups])];
  return html`<div class="network-controls">
      ${grouped ? nothing : chooser} ${field} ${edgesField(screen, drawn, look)}
      <button @click=${() => screen.choose("layout", String(turn + 1))}>Another layout</button>
    </div>
    ${editor}
    <div class="network-pictures">${screen.figures(inputs, () => networkPictures(result, drawn, look))}</div>
    <p class="hint">Drag a node to move it, or tab to it and use the arrow keys. A saved picture keeps the nodes where they are.</p>
    <h3 class="network-part">Edges</h3>
    ${grouped ? html`<div class="network-controls">${chooser}</div>` : nothing} ${evidenceTable(screen, listed)}
    ${listed.selected ? nothing : screen.figures([listed], matrix)}
    ${guard([listed, title, ...inputs], () => downloads(title, listed, look))}
    <h3 class="network-part">Centrality</h3>
    ${centralitySection(screen, drawn.name, communities)}
    <h3 class="network-part">Methods</h3>
    ${methodsSection(screen, found)}`;
}
