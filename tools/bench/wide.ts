// Models of over 5,000 parameters, each beside a small one of its kind.
import type { Job } from "genbayes";
import { drawRows, ringNetwork, wideNetworks } from "../coverage/network-truths.js";
import { caseJob, tableText } from "./lib/cases.js";
import { busySeconds, median, processorSeconds, repeat, report, slow } from "./lib/measure.js";
import { fitAlone } from "./lib/metered.js";
import { symptoms } from "./lib/questionnaires.js";
import { toCsv, uniforms } from "./lib/tables.js";

/** Reports a whole fit on a new worker, and returns its processor time. */
async function timed(what: string, job: Job): Promise<number> {
  const began = processorSeconds();
  const { result, megabytes } = await fitAlone(job);
  const seconds = processorSeconds() - began;
  const settled = result.summary.filter((row) => (row.inclusion ?? 1) > 0.5);
  const warnings = result.warnings.map(({ code }) => code).join(", ") || "none";
  console.log(`${what}: ${result.calibration.method}, ${result.sampler.kind}; warnings: ${warnings}`);
  report(`${what}, processor time`, seconds, "s");
  report(`${what}, the worker's memory`, megabytes, "MB", { atMost: 500 });
  report(`${what}, highest R-hat less 1`, Math.max(...settled.map((row) => row.rhat)) - 1, "", { atMost: 0.01 });
  report(`${what}, lowest bulk ESS`, Math.min(...settled.map((row) => row.essBulk)), "", { atLeast: 400 });
  return seconds;
}

const network = (model: string, rows: number[][]): Job => ({ model, data: { text: toCsv(rows) }, seed: 1 });

const smallSeconds = async (job: Job) => median(await repeat(() => busySeconds(() => fitAlone(job)), 3));

const wenchuan = await smallSeconds(network("ordinal-network", symptoms()));
for (const { model, title, truth } of wideNetworks) {
  const uniform = uniforms(1);
  const seconds = await timed(title, network(model, drawRows(truth(uniform), 2000, uniform)));
  report(`${title}, beside Wenchuan`, seconds / wenchuan, "times as long", { atMost: 200 });
}

const genes = await timed("100 genes", { model: "gaussian-network", data: { text: tableText("brca-100") }, seed: 1 });
const tenGenes = await smallSeconds(caseJob("brca-cmp-dfd"));
report("100 genes, beside brca-cmp-dfd", genes / tenGenes, "times as long", { atMost: 60 });

if (slow) {
  const uniform = uniforms(2);
  const binary = (nodes: number, rows: number) =>
    timed(
      `${nodes} × ${rows}`,
      network("ordinal-network", drawRows(ringNetwork(nodes, 0.9, 2, uniform), rows, uniform)),
    );
  const base = await binary(71, 2000);
  report("Twice the edges", (await binary(100, 2000)) / base, "times as long", { atMost: 2 });
  report("Twice the rows", (await binary(71, 4000)) / base, "times as long", { atMost: 2 });
}
