import type { CallOptions, Progress } from "./api.js";
import { isAbort, type Problem, toProblem } from "./engine.js";

/** One call to the engine that the page waits on: its progress, its answer or its error, and a way to stop it. */
export class Task<T> {
  state: "running" | "done" | "failed" | "stopped" = "running";
  value: T | undefined;
  problem: Problem | undefined;
  progress: Progress | undefined;
  /** Whether it is running, and has been for long enough to show progress. A quick call makes nothing flicker. */
  slow = false;
  /** Settles, and never rejects, when the state is final. */
  readonly finished: Promise<void>;

  #control = new AbortController();

  constructor(call: (options: Required<CallOptions>) => Promise<T>, changed: () => void) {
    const onProgress = (progress: Progress) => {
      this.progress = progress;
    };
    const tick = () => {
      this.slow = true;
      ticking = setTimeout(tick, 250);
      changed();
    };
    let ticking = setTimeout(tick, 450);
    this.finished = call({ onProgress, signal: this.#control.signal })
      .then((value) => {
        this.#control.signal.throwIfAborted();
        [this.state, this.value] = ["done", value];
      })
      .catch((error) => {
        [this.state, this.problem] = isAbort(error) ? ["stopped", undefined] : ["failed", toProblem(error)];
      })
      .then(() => {
        clearTimeout(ticking);
        this.slow = false;
        changed();
      });
  }

  get running(): boolean {
    return this.state === "running";
  }

  stop(): void {
    this.#control.abort();
  }
}

/**
 * Keeps an answer up with an input that changes quickly, as under a slider or a typist's hands. Stopping a call costs
 * its worker, so a quick call is left to finish, and the changes that came meanwhile are answered by one more.
 */
export class Follower<T> {
  task: Task<T> | undefined;

  #behind = false;
  #impatience: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly call: (options: Required<CallOptions>) => Promise<T>,
    private readonly changed: () => void,
  ) {}

  async refresh(): Promise<void> {
    if (this.task?.running) {
      const { task } = this;
      if (!this.#behind) this.#impatience = setTimeout(() => task.stop(), 800);
      this.#behind = true;
      return;
    }
    this.#behind = false;
    this.task = new Task(this.call, this.changed);
    this.changed();
    await this.task.finished;
    clearTimeout(this.#impatience);
    if (this.#behind) await this.refresh();
  }

  stop(): void {
    this.#behind = false;
    this.task?.stop();
  }
}
