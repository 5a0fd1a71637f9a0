import type { DataSpec, ModelJob, TablePreview } from "../api.js";
import { modelSpec } from "../jobs.js";
import { patched } from "../workbench/fields.js";
import {
  type Column,
  columnsOf,
  isQuestionnaire,
  itemKindFor,
  likelyFrequency,
  likelyItems,
  likelyResponse,
  likelyVariables,
  suggestFamily,
} from "./columns.js";
import { blankJob, type Door, networkName } from "./doors.js";
import { formulaOf, namesIn } from "./formula-text.js";
import { withKnownOrders } from "./scales.js";

/** With more than these to choose from, taking them all would be no one's model, so none is ticked. */
const mostPredictors = 8;
/** A network's cost grows with the square of its items, so a wider table waits for the reader's choice. */
const mostItems = 40;

function regression(data: DataSpec, columns: Column[], rows: number): ModelJob {
  const response = likelyResponse(columns, rows) as Column;
  const others = likelyVariables(columns, rows)
    .map(({ name }) => name)
    .filter((name) => name !== response.name && name !== data.cluster);
  const { family } = suggestFamily(response);
  return {
    model: { formula: formulaOf(response.name, others.length <= mostPredictors ? others : []), family },
    data: patched(data, { levels: withKnownOrders(data.levels, [response]) }),
    loss: { kind: "auto" },
  };
}

function network(data: DataSpec, columns: Column[], rows: number): ModelJob {
  const likely = likelyItems(columns, rows);
  const items = likely.length <= mostItems ? likely : [];
  return {
    model: networkName(itemKindFor(items), false),
    data: patched(data, { columns: { x: items.map(({ name }) => name) }, levels: withKnownOrders(data.levels, items) }),
  };
}

/** A first job for a table. With no door given, the table's columns choose it. `last` is kept if it suits them. */
export function proposeJob(
  table: DataSpec,
  preview: TablePreview | undefined,
  chosen?: Door,
  last?: ModelJob,
): ModelJob {
  const [all, rows] = [columnsOf(preview), preview?.rows ?? 0];
  const frequency = table.frequency ?? (all.length > 2 ? likelyFrequency(all)?.name : undefined);
  const columns = all.filter(({ name }) => name !== frequency);
  const unmapped = { columns: undefined, transform: undefined, intercept: undefined, missing: undefined };
  const data = patched(table, { ...unmapped, frequency });
  const door = chosen ?? (isQuestionnaire(columns, rows) ? "network" : "response");
  if (door === "model" || columns.length === 0) return { ...blankJob(door), data };
  if (door === "network") return network(data, columns, rows);

  const named = namesIn((last && modelSpec(last).formula) ?? "");
  const suits = named.length > 0 && named.every((name) => columns.some((column) => column.name === name));
  return last && suits ? { ...last, data } : regression(data, columns, rows);
}
