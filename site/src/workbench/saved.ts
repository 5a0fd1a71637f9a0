import type { DataSpec, ModelJob } from "../api.js";
import type { Run } from "../plots/figure.js";

/** What the workbench holds, and what survives a reload. */
export interface Work {
  title: string;
  job: ModelJob;
  dataName: string;
  current?: Run;
  /** Whether the job has changed since `current` was computed. */
  stale?: boolean;
  pins: Run[];
}

/** The small part of a piece of work. It is all that is written as one types. */
export interface SavedHead {
  version: number;
  id: string;
  savedAt: number;
  title: string;
  dataName: string;
  stale?: boolean;
  /** Without its data, which are a part of their own. */
  job: ModelJob;
}

interface Parts {
  data: DataSpec | undefined;
  current: Run | undefined;
  pins: Run[];
}

const formatVersion = 1;
const partNames = ["data", "current", "pins"] as const;

function settled<T>(request: IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

let database: Promise<IDBDatabase> | undefined;

async function transact<T>(
  mode: IDBTransactionMode,
  act: (heads: IDBObjectStore, parts: IDBObjectStore) => Promise<T>,
): Promise<T> {
  if (!database) {
    const opening = indexedDB.open("genbayes", 1);
    opening.onupgradeneeded = () => {
      opening.result.createObjectStore("heads", { keyPath: "id" });
      opening.result.createObjectStore("parts");
    };
    database = settled(opening);
  }
  const transaction = (await database).transaction(["heads", "parts"], mode);
  const committed = new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
  const acted = act(transaction.objectStore("heads"), transaction.objectStore("parts")).catch((error) => {
    // A put that throws leaves the transaction open, and half of the work must not be committed.
    if (!transaction.error) transaction.abort();
    throw error;
  });
  return (await Promise.all([acted, committed]))[0];
}

/** Newest first. */
export async function listSaved(): Promise<SavedHead[]> {
  const heads = await transact("readonly", (heads) => settled<SavedHead[]>(heads.getAll()));
  return heads.sort((a, b) => b.savedAt - a.savedAt);
}

export function deleteSaved(id: string): Promise<void> {
  return transact("readwrite", async (heads, parts) => {
    heads.delete(id);
    for (const name of partNames) parts.delete([id, name]);
  });
}

const newId = () => crypto.getRandomValues(new Uint32Array(3)).join("-");

/** Where one piece of work is kept. A new slot never touches another's. */
export class Slot {
  id = newId();
  #savedAt: number | undefined;
  #written: Partial<Parts> = {};

  async load(id: string): Promise<Work | undefined> {
    const [head, data, current, pins = []] = (await transact("readonly", (heads, parts) =>
      Promise.all([heads.get(id), ...partNames.map((name) => parts.get([id, name]))].map(settled)),
    )) as [SavedHead?, DataSpec?, Run?, Run[]?];
    if (!head) return undefined;
    if (head.version !== formatVersion) {
      throw new Error(
        `The saved work has format ${head.version}, and this copy of genbayes reads format ${formatVersion}. It has been left as it is.`,
      );
    }
    [this.id, this.#savedAt, this.#written] = [id, head.savedAt, { data, current, pins }];
    return { title: head.title, dataName: head.dataName, stale: head.stale, job: { ...head.job, data }, current, pins };
  }

  /** The work with the results that are stored already, in place of any newer ones. */
  withStoredResults(work: Work): Work {
    const { current, pins = [] } = this.#written;
    return { ...work, current, pins, stale: current !== work.current || work.stale };
  }

  /** Writes the parts that changed. With `results` off, it gives up the draws to make room for the job and its data. */
  async save({ title, dataName, stale, job: { data, ...job }, current, pins }: Work, results: boolean): Promise<void> {
    const next: Parts = results ? { data, current, pins } : { data, current: undefined, pins: [] };
    const savedAt = Math.max(Date.now(), (this.#savedAt ?? 0) + 1);
    this.id = await transact("readwrite", async (heads, parts) => {
      const stored = await settled<SavedHead | undefined>(heads.get(this.id));
      // If another tab has written here since we did, both tabs keep their work.
      const ours = stored !== undefined && stored.savedAt === this.#savedAt;
      const id = ours || !stored ? this.id : newId();
      heads.put({ version: formatVersion, id, savedAt, title, dataName, stale, job } satisfies SavedHead);
      for (const name of partNames) {
        if (!ours || next[name] !== this.#written[name]) parts.put(next[name], [id, name]);
      }
      return id;
    });
    [this.#savedAt, this.#written] = [savedAt, next];
  }
}
