import type { Progress } from "../result.js";

/** Long enough to hide the cost of a message, and short enough to share work out evenly. */
const BATCH_MILLISECONDS = 25;

export interface Batch {
  from: number;
  to: number;
  /** How many of its tasks are done, counting a part of the current one. */
  done: number;
}

/** The book-keeping of one set of tasks: which are handed out, and what has come back. */
export class Spread {
  readonly outputs: Uint8Array[] = [];
  /** The fault of the earliest task that failed, so that it doesn't depend on the workers. */
  fault?: string;
  private next = 0;
  private end: number;
  private finished = 0;
  private millisecondsPerTask = Number.POSITIVE_INFINITY;
  private readonly running = new Set<Batch>();

  constructor(
    readonly phase: Progress["phase"],
    readonly shared: Uint8Array,
    private readonly tasks: number,
  ) {
    this.end = tasks;
  }

  get waiting(): number {
    return Math.max(this.end - this.next, 0);
  }

  get complete(): boolean {
    return this.waiting === 0 && this.running.size === 0;
  }

  get fraction(): number {
    let done = this.finished;
    for (const batch of this.running) done += batch.done;
    return done / this.tasks;
  }

  /** Batches shrink towards the end, so that the workers finish together. */
  take(workers: number): Batch {
    const timely = Math.floor(BATCH_MILLISECONDS / this.millisecondsPerTask);
    const size = Math.max(1, Math.min(timely, Math.ceil(this.waiting / (2 * workers))));
    const batch = { from: this.next, to: this.next + size, done: 0 };
    this.next = batch.to;
    this.running.add(batch);
    return batch;
  }

  finish(batch: Batch, outputs: Uint8Array[], milliseconds: number, fault?: string): void {
    this.running.delete(batch);
    this.finished += batch.to - batch.from;
    this.millisecondsPerTask = milliseconds / (batch.to - batch.from);
    for (const [offset, output] of outputs.entries()) this.outputs[batch.from + offset] = output;
    if (fault !== undefined && batch.from + outputs.length < this.end) {
      this.end = batch.from + outputs.length;
      this.fault = fault;
    }
  }
}
