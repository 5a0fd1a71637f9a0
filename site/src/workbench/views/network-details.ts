import { html, nothing } from "lit";
import { guard } from "lit/directives/guard.js";
import type { Centrality, Inspection, Result } from "../../api.js";
import { significant, toSpread } from "../../format.js";
import { centralityFigures } from "../../network/centrality.js";
import type { Communities } from "../../network/communities.js";
import { type Graph, heaviest, type Link } from "../../network/graph.js";
import { methodsOf } from "../../network/methods.js";
import { summaryTable, table } from "../../parts.js";
import { checkField } from "../fields.js";
import type { Screen } from "./view.js";

/** Past a million to one, the digits of a Bayes factor are Monte Carlo error. */
function factorInWords(factor = Number.NaN): string {
  if (factor > 1e6) return "over 10⁶";
  return factor < 1e-6 ? "under 10⁻⁶" : significant(factor, 2);
}

export function evidenceTable(screen: Screen, { nodes, links, selected }: Graph) {
  const labelOf = ({ from, to }: Link) => `${nodes[from]} – ${nodes[to]}`;
  const { items, controls } = screen.page("edges", links, 12, labelOf);
  if (!selected)
    return html`${controls} ${summaryTable(
      items.map(({ row }) => row),
      false,
    )}`;
  const [spread, weighed] = [heaviest(links) / 10, links[0].row.inclusion !== undefined];
  const cells = (link: Link) => {
    const { mean, q025, q975, inclusion, bayesFactor } = link.row;
    return [
      labelOf(link),
      link.verdict,
      ...(weighed ? [factorInWords(bayesFactor), inclusion?.toFixed(3) ?? "–"] : []),
      ...[mean, q025, q975].map((value) => toSpread(value, spread)),
    ];
  };
  const head = ["Edge", "Evidence", ...(weighed ? ["Bayes factor", "Inclusion"] : []), "Mean", "2.5%", "97.5%"];
  const about = weighed
    ? "An edge is present if its Bayes factor is above 10, and absent if it is below 1/10. Its mean and interval count the draws in which it is 0."
    : "A group's edge is absent if the groups' mean edge and their difference both are. It is present if either is, unless the two may cancel.";
  return html`${controls} ${table("The evidence for each edge", head, items.map(cells))} <p class="hint">${about}</p>`;
}

const groupNames = new WeakMap<Result, string[] | undefined>();

/** A result doesn't name its two groups, but its centralities do, once they have come. */
export const groupsOf = (result: Result) => groupNames.get(result);

export function centralitySection(screen: Screen, network: string, communities: Communities) {
  const { result } = screen;
  const show = (nodes: Centrality[]) => {
    const ranked = nodes.toSorted((a, b) => b.strength.mean - a.strength.mean);
    const most = 30;
    const difference = screen.choices.values.difference === "true";
    const toggle = checkField("Show the difference between the groups", difference, (on) =>
      screen.choose("difference", String(on)),
    );
    return html`${nodes[0].groups ? toggle : nothing}
      ${screen.figures([nodes, difference], () => centralityFigures(ranked.slice(0, most), difference))}
      <p class="hint">${nodes.length > most ? `These are the ${most} strongest nodes.` : ""} Strength adds up the sizes of a node's edges, and expected influence
        keeps their signs. Bridge strength counts only the edges to other communities. Predictability is the share of a node's variance that the others explain.</p>`;
  };
  return screen.awaiting(
    `centrality ${JSON.stringify([network, communities])}`,
    async (engine, options) => {
      const nodes = await engine.centrality(result, { ...options, network, communities });
      groupNames.set(
        result,
        nodes[0].groups?.map(({ group }) => group),
      );
      return nodes;
    },
    show,
  );
}

export function methodsSection(screen: Screen, foundCommunities: boolean) {
  const { result } = screen;
  const show = ({ constants }: Inspection) => {
    const { paragraph, references } = methodsOf(result, constants, foundCommunities);
    const copy = async ({ target }: Event) => {
      const done = await navigator.clipboard?.writeText([paragraph, ...references].join("\n\n")).then(
        () => true,
        () => false,
      );
      const status = (target as HTMLElement).nextElementSibling as HTMLElement;
      status.textContent = done ? "Copied." : "The browser wouldn't copy it. Select the text above.";
    };
    return html`<div class="methods">
      <p>${paragraph}</p>
      <ul>${references.map((reference) => html`<li>${reference}</li>`)}</ul>
      <div class="actions"><button @click=${copy}>Copy the methods</button><span class="hint" role="status"></span></div>
    </div>`;
  };
  return screen.awaiting(
    "inspection",
    (engine, options) => engine.inspect(result.job, options),
    (inspection) => guard([result, foundCommunities], () => show(inspection)),
  );
}
