import { type DataSpec, type ModelJob, parseResult } from "../api.js";
import { blankJob, type Door } from "../doors/doors.js";
import { allExamples, jobOfExample } from "../doors/examples.js";
import { sharedEngine } from "../engine.js";
import { asJob, dataFromBytes, foreignData, inlineLinkedData, isRecord, modelSpec } from "../jobs.js";
import { isJobFragment, jobFromFragment } from "../link.js";
import { previewOf } from "./checker.js";
import { patched } from "./fields.js";
import { replaceModel } from "./model-panel.js";
import type { Store } from "./store.js";

/** Half the engine's limit, because the page also keeps and saves a copy. A larger file is never read into memory. */
const largestFile = 256 * 2 ** 20;

export async function openExample(store: Store, name: string): Promise<void> {
  const job = await jobOfExample(name, await sharedEngine());
  const { title, dataName } = allExamples[name];
  store.open({ title, dataName, job, pins: [] });
  store.run();
}

/** Opens a job from outside. Data on another origin wait until the reader agrees to fetch them. */
async function openJob(store: Store, title: string, job: ModelJob): Promise<void> {
  const foreign = foreignData(job);
  if (foreign) {
    store.ask = { url: foreign, agree: async () => runJob(store, title, await inlineLinkedData(job, true)) };
    if (!store.opened) store.open({ title, dataName: "", job: { ...job, data: undefined }, pins: [] });
  } else {
    runJob(store, title, await inlineLinkedData(job, false));
  }
}

function runJob(store: Store, title: string, job: ModelJob): void {
  store.ask = undefined;
  store.open({ title, dataName: "The job's data", job, pins: [] });
  store.run();
}

/** Opens what the address names, and says whether it named anything. */
export async function openFragment(store: Store): Promise<boolean> {
  const example = new URLSearchParams(location.hash.slice(1)).get("example");
  if (isJobFragment(location.hash)) await openJob(store, "Shared job", await jobFromFragment(location.hash));
  else if (example !== null) await openExample(store, example);
  else return false;
  return true;
}

async function openLast(store: Store): Promise<void> {
  const work = await store.keeper.resume();
  // Saved work is shown and not run: it may be what crashed the tab.
  if (work) store.open(work, true);
  else store.showHome();
}

/** A link that can't be opened still leaves the reader with their last work or the doors, under its error. */
export async function openAtStart(store: Store): Promise<void> {
  let opened = false;
  try {
    opened = await openFragment(store);
  } finally {
    if (!opened) await openLast(store);
  }
}

export async function openSaved(store: Store, id: string): Promise<void> {
  const work = await store.keeper.open(id);
  if (!work) throw new Error("That work has been deleted in another tab.");
  store.open(work, true);
  store.leaveLink();
}

/** Starts new work that has no table yet. */
export function enter(store: Store, door: Door): void {
  store.leaveLink();
  store.open({ title: "", dataName: "", job: blankJob(door), pins: [] });
}

/** What a door makes of a table. One that can't be read still opens, beside its error and the settings that mend it. */
async function propose(data: DataSpec, door: Door | undefined, last?: ModelJob) {
  const [{ proposeJob }, preview] = await Promise.all([
    import("../doors/propose.js"),
    previewOf(await sharedEngine(), data).catch(() => undefined),
  ]);
  return { job: proposeJob(data, preview, door, last), preview };
}

/** Takes the open work's table through another door. */
export async function changeDoor(store: Store, door: Door): Promise<void> {
  const { job } = store.work;
  if (door === store.door) return;
  const next = store.behindDoors[door] ?? (job.data ? (await propose(job.data, door)).job : blankJob(door));
  // A model of the reader's own exists nowhere else, so it stays behind as saved work.
  if (modelSpec(job).source !== undefined) store.keeper.startAfresh();
  store.behindDoors[store.door] = job;
  Object.assign(store, { door, findings: { preview: store.findings.preview } });
  store.editJob({ loss: undefined, learningRate: undefined, sampler: undefined, ...next });
}

/** Reads the open table another way. That gives other columns, so the choices among them start again. */
export async function reread(store: Store, reading: Partial<DataSpec>): Promise<void> {
  const forgotten = { columns: undefined, levels: undefined, cluster: undefined, time: undefined };
  const { job } = store.work;
  const data = patched(job.data, { ...reading, ...forgotten });
  store.behindDoors = {};
  if (store.door === "model") return store.editJob({ data });
  const proposed = await propose(patched(data, { frequency: undefined }), store.door, job);
  store.editJob(proposed.job);
}

function useModel(store: Store, source: string): void {
  if (store.home) enter(store, "model");
  replaceModel(store, { source });
}

async function useData(store: Store, dataName: string, data: DataSpec, door?: Door): Promise<void> {
  if (!store.home && store.door === "model") {
    Object.assign(store, { pane: "setup", findings: { inspection: store.findings.inspection }, behindDoors: {} });
    const untitled = store.keeper.state === "untouched" || store.work.title === store.work.dataName;
    return store.editJob({ data }, { dataName, ...(untitled && { title: dataName }) });
  }
  const { job, preview } = await (store.home ? propose(data, door) : propose(data, store.door, store.work.job));
  store.open({ title: dataName, dataName, job, pins: [] });
  Object.assign(store, { pane: "setup", findings: { preview } });
  store.update({});
}

export async function usePasted(store: Store, text: string): Promise<void> {
  if (text.trim()) await store.attempt(() => useData(store, "Pasted table", { text }));
}

function jsonKind(text: string | undefined): "result" | "job" | undefined {
  if (!text || !/^\s*\{/.test(text)) return undefined;
  try {
    const value = JSON.parse(text);
    if (isRecord(value.job) && value.summary) return "result";
    // A table may have a column called "model", but that is an array.
    return typeof value.model === "string" || isRecord(value.model) ? "job" : undefined;
  } catch {
    return undefined;
  }
}

/** Opens a table, a model, a job or a result, whichever the file holds. A table may be meant for one door. */
export function openFile(store: Store, file: File, door?: Door): Promise<void> {
  return store.attempt(async () => {
    if (file.size > largestFile)
      throw new Error(`${file.name} is larger than the limit of ${largestFile / 2 ** 20} MB.`);
    const data = dataFromBytes(new Uint8Array(await file.arrayBuffer()));
    const text = data.text ?? "";
    const kind = jsonKind(text);
    if (/\.gb$/i.test(file.name)) return useModel(store, await file.text());
    if (!kind) return useData(store, file.name, data, door);
    store.leaveLink();
    if (kind === "job") await openJob(store, file.name, asJob(JSON.parse(text)));
    else openResult(store, file.name, text);
    store.update({});
  });
}

function openResult(store: Store, title: string, text: string): void {
  const result = parseResult(text);
  const job = asJob(result.job);
  // The checks refit the result's job, and would fetch its data without asking.
  const foreign = foreignData(job);
  const show = (whole: ModelJob) => {
    store.ask = undefined;
    store.open({ title, dataName: "The result's data", job: whole, pins: store.work.pins });
    store.show({ ...result, job: { ...result.job, data: whole.data ?? {} } });
  };
  if (foreign) store.ask = { url: foreign, agree: async () => show(await inlineLinkedData(job, true)) };
  else show(job);
}
