import { listSaved, Slot, type Work } from "./saved.js";

const tabKey = "genbayes-work";
const isFull = (error: unknown) => error instanceof DOMException && error.name === "QuotaExceededError";
const sameResults = (a: Work, b: Work | undefined) => a.pins === b?.pins && a.current === b.current;
const denied =
  "This browser won't let the page store anything, so your work will be lost when you close it. Download the job to keep it.";
const resultsNotSaved =
  "The browser's storage is full. Your job and data are saved, but not the results: download those that you need.";
const changesNotSaved =
  "The browser's storage is full, so your latest changes aren't saved. Download the job, or delete older work under Open.";

/** Saves the workbench's work as it changes, one write at a time, and says when it can't. */
export class Keeper {
  state: "untouched" | "saving" | "saved" | "failed" = "untouched";
  trouble: string | undefined;

  #slot = new Slot();
  #waiting = new Map<Slot, Work>();
  #writing = false;
  /** The last work whose results there was no room for. */
  #refused: Work | undefined;
  #changed: () => void;

  constructor(changed: () => void) {
    this.#changed = changed;
  }

  get id(): string {
    return this.#slot.id;
  }

  /** Starts a new piece of work, leaving what was saved alone. */
  startAfresh(): void {
    this.#slot = new Slot();
    this.state = "untouched";
  }

  /** The work that this tab last had, or else the newest. */
  async resume(): Promise<Work | undefined> {
    try {
      const heads = await listSaved();
      const head = heads.find(({ id }) => id === sessionStorage.getItem(tabKey)) ?? heads[0];
      return head && (await this.open(head.id));
    } catch (error) {
      this.trouble = error instanceof DOMException || error instanceof TypeError ? denied : (error as Error).message;
      return undefined;
    }
  }

  async open(id: string): Promise<Work | undefined> {
    const slot = new Slot();
    const work = await slot.load(id);
    if (work) {
      [this.#slot, this.state] = [slot, "saved"];
      sessionStorage.setItem(tabKey, id);
    }
    return work;
  }

  async save(work: Work): Promise<void> {
    this.#waiting.set(this.#slot, work);
    this.state = "saving";
    if (this.#writing) return;
    this.#writing = true;
    // A Map's iterator also visits what is set while it runs.
    for (const [slot, latest] of this.#waiting) {
      this.#waiting.delete(slot);
      this.trouble = await this.#write(slot, latest);
    }
    this.#writing = false;
    if (this.state === "saving") this.state = this.trouble ? "failed" : "saved";
    this.#changed();
  }

  async #write(slot: Slot, work: Work): Promise<string | undefined> {
    // In Chromium a refused write can go on taking up room. So the job goes first, and results are offered once.
    const jobFirst = slot.withStoredResults(work);
    let jobSaved = false;
    try {
      await slot.save(jobFirst, true);
      jobSaved = true;
      if (slot === this.#slot) sessionStorage.setItem(tabKey, slot.id);
      if (sameResults(work, jobFirst)) return undefined;
      if (sameResults(work, this.#refused)) return resultsNotSaved;
      await slot.save(work, true);
      return undefined;
    } catch (error) {
      if (!isFull(error)) return denied;
    }
    if (jobSaved) this.#refused = work;
    return slot.save(work, false).then(
      () => resultsNotSaved,
      () => (jobSaved ? resultsNotSaved : changesNotSaved),
    );
  }
}
