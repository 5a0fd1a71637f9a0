// Small jobs that the tests share.
import { strToU8, zipSync } from "fflate";

export const COUNTS = "sold,stores\n0,51\n1,50\n2,40\n3,36\n4,28\n5,20\n6,17\n7,11\n8,9\n9,6\n10,4\n12,2\n";

export const countsJob = {
  model: "com-poisson",
  data: { text: COUNTS, frequency: "stores" },
  learningRate: { method: "bootstrap", replicates: 60 },
  sampler: { draws: 200 },
  seed: 7,
};

/** Runs for minutes, unless it is stopped. */
export const endlessJob = { ...countsJob, learningRate: 1, sampler: { warmup: 10_000_000 } };

/** Standard Bayes with a known answer: the posterior of the rate is Gamma(2 + 12, 1 + 5). */
export const conjugateJob = {
  model: { source: "data x : count\nparam rate : positive ~ gamma(2, 1)\nx ~ poisson(rate)\nreport twice = 2 * rate" },
  data: { text: "x\n1\n4\n0\n5\n2\n" },
  loss: { kind: "likelihood" },
  learningRate: 1,
};
export const conjugateMean = 14 / 6;

/** An .xlsx file whose one sheet, Counts, has this XML. */
export function workbook(sheet) {
  const link = (type, target) =>
    strToU8(`<Relationships><Relationship Id="a" Type="${type}" Target="${target}"/></Relationships>`);
  const parts = {
    "_rels/.rels": link("officeDocument", "xl/workbook.xml"),
    "xl/workbook.xml": strToU8('<workbook><sheets><sheet name="Counts" id="a"/></sheets></workbook>'),
    "xl/_rels/workbook.xml.rels": link("worksheet", "sheet.xml"),
    "xl/sheet.xml": sheet,
  };
  return zipSync(parts, { level: 1 });
}
