import type { CallOptions } from "../engine-types.js";
import { abortError, errorFrom, GenbayesError, messageOf } from "../errors.js";
import type { FromWorker } from "../protocol.js";
import type { Progress } from "../result.js";
import type { Platform, Thread } from "./platform.js";
import { type Batch, Spread } from "./spread.js";

const PROGRESS_MILLISECONDS = 30;
/** WebAssembly's memory never shrinks, so past this size only a new worker gives it back. */
const BLOATED_BYTES = 256 * 2 ** 20;

export interface Request {
  job: string;
  data?: Uint8Array;
  method: string;
  args: string;
  draws?: Float64Array;
}

export interface Reply {
  json: string;
  draws: Float64Array;
  minimisers: Float64Array;
}

interface Call {
  request: Request;
  options: CallOptions;
  resolve(reply: Reply): void;
  reject(error: unknown): void;
  lead?: Member;
  spread?: Spread;
  shownAt: number;
}

interface Member {
  thread: Thread;
  ready: boolean;
  bloated: boolean;
  /** The call whose job it has open, and the spread whose shared bytes it holds. */
  session?: Call;
  spread?: Spread;
  batch?: Batch;
}

const leads = (member: Member) => member.session?.lead === member;
const isBusy = (member: Member) => leads(member) || member.batch !== undefined;

/**
 * Runs calls on workers. A call has one lead worker from start to end. When the lead spreads
 * tasks, it and any idle workers take them in batches. Waiting calls come before helping.
 */
export class Pool {
  /** Oldest first: the oldest has run the most, so its code is the best optimised. */
  private readonly members = new Set<Member>();
  private readonly calls = new Set<Call>();
  private readonly stopping = new Set<Promise<unknown>>();
  private closed = false;

  constructor(
    private readonly platform: Platform,
    private size: number,
    private readonly simd: boolean,
  ) {}

  /** Starts the first worker while the engine is still being fetched. */
  async start(): Promise<void> {
    this.spawn();
    try {
      await this.platform.program();
    } catch (error) {
      await this.close();
      throw new GenbayesError("load", `The engine couldn't be loaded: ${messageOf(error)}`);
    } finally {
      this.schedule();
    }
  }

  run(request: Request, options: CallOptions): Promise<Reply> {
    const { signal } = options;
    if (this.closed) return Promise.reject(closedError());
    if (signal?.aborted) return Promise.reject(abortError(signal));
    const settled = new AbortController();
    return new Promise<Reply>((resolve, reject) => {
      const call = { request, options, resolve, reject, shownAt: 0 };
      signal?.addEventListener("abort", () => this.cancel(call, abortError(signal)), { signal: settled.signal });
      this.calls.add(call);
      this.schedule();
    }).finally(() => settled.abort());
  }

  async close(): Promise<void> {
    this.closed = true;
    for (const call of this.calls) call.reject(closedError());
    this.calls.clear();
    for (const member of this.members) this.dismiss(member);
    await Promise.all(this.stopping);
  }

  private spawn(): void {
    const thread = this.platform.spawn((message) => {
      if (!this.members.has(member)) return;
      this.receive(member, message);
      this.schedule();
    });
    const member: Member = { thread, ready: false, bloated: false };
    this.members.add(member);
    this.platform.program().then(
      (program) => thread.post({ type: "start", program, simd: this.simd }),
      () => {}, // start reports it
    );
  }

  private dismiss(member: Member): void {
    this.members.delete(member);
    const stopped = Promise.resolve(member.thread.stop()).finally(() => this.stopping.delete(stopped));
    this.stopping.add(stopped);
  }

  /** Gives work to every worker that can take some, and starts more if work is left. */
  private schedule(): void {
    let unserved = 0;
    for (const call of this.calls) {
      if (call.lead) continue;
      call.lead = this.idleFor(call);
      if (!call.lead) unserved += 1;
      const { method, args, draws } = call.request;
      call.lead?.thread.post({ type: "call", method, args, draws });
    }
    for (const call of this.calls) {
      const { lead, spread } = call;
      while (lead && spread?.waiting) {
        const member = lead.batch ? this.idleFor(call) : lead;
        if (!member) break;
        member.batch = spread.take(this.size);
        const shared = member.spread === spread ? undefined : spread.shared;
        member.spread = spread;
        member.thread.post({
          type: "tasks",
          phase: spread.phase,
          shared,
          from: member.batch.from,
          to: member.batch.to,
        });
      }
      unserved += spread?.waiting ?? 0;
    }
    for (const member of this.members) if (!member.ready) unserved -= 1;
    for (; unserved > 0 && this.members.size < this.size; unserved--) this.spawn();
    for (const member of this.members) member.thread.hold(this.calls.size > 0);
  }

  /** An idle worker with the call's job open on it, for choice one that had it open already. */
  private idleFor(call: Call): Member | undefined {
    const idle = [...this.members].filter((member) => member.ready && !isBusy(member));
    const member = idle.find((m) => m.session === call) ?? idle.find((m) => !m.session) ?? idle.at(0);
    if (member && member.session !== call) {
      member.session = call;
      member.spread = undefined;
      const { job, data } = call.request;
      member.thread.post({ type: "open", job, data, progress: call.options.onProgress !== undefined });
    }
    return member;
  }

  private receive(member: Member, message: FromWorker): void {
    const call = member.session;
    if (message.type === "ready") member.ready = true;
    else if (message.type === "grown") member.bloated = message.bytes > BLOATED_BYTES;
    else if (message.type === "crashed") this.lose(member, errorFrom(message.fault));
    else if (!call) return;
    else if (message.type === "progress") this.progress(call, member, message.progress);
    else if (message.type === "spread") {
      call.spread = new Spread(message.phase, message.shared, message.tasks);
      this.show(call, { phase: message.phase, fraction: 0 }, true);
    } else if (message.type === "outputs") this.gather(call, member, message);
    else {
      call.lead = undefined;
      const [draws, minimisers] = [message.draws, message.minimisers].map(({ buffer }) => new Float64Array(buffer));
      if (message.fault !== undefined) call.reject(errorFrom(JSON.parse(message.fault)));
      else call.resolve({ json: message.json, draws, minimisers });
      this.release(call);
    }
  }

  private progress(call: Call, member: Member, progress: Progress): void {
    if (call.spread && member.batch) {
      member.batch.done = Math.max(member.batch.done, progress.fraction);
      this.show(call, { ...progress, fraction: call.spread.fraction }, progress.trace !== undefined);
    } else this.show(call, progress, true);
  }

  private gather(call: Call, member: Member, message: FromWorker & { type: "outputs" }): void {
    const { spread, lead } = call;
    if (!spread || !member.batch) return;
    spread.finish(member.batch, message.outputs, message.milliseconds, message.fault);
    member.batch = undefined;
    if (spread.complete) {
      call.spread = undefined;
      const outputs = spread.fault === undefined ? spread.outputs : [];
      lead?.thread.post({ type: "gathered", outputs, fault: spread.fault });
    }
    this.show(call, { phase: spread.phase, fraction: spread.fraction }, spread.complete);
  }

  private show(call: Call, progress: Progress, always: boolean): void {
    const now = performance.now();
    if (!always && !progress.warnings && now - call.shownAt < PROGRESS_MILLISECONDS) return;
    call.shownAt = now;
    try {
      call.options.onProgress?.(progress);
    } catch (error) {
      this.cancel(call, error);
    }
  }

  private lose(member: Member, error: Error): void {
    this.dismiss(member);
    if (member.session && isBusy(member)) this.cancel(member.session, error);
    if (member.ready) return;
    // It never started, and nor would another: get by with the workers there are, or give up.
    if (this.members.size > 0) this.size = this.members.size;
    else for (const call of [...this.calls]) this.cancel(call, error);
  }

  /** A worker can't be interrupted, so those that are busy with the call are ended. */
  private cancel(call: Call, error: unknown): void {
    if (!this.calls.has(call)) return;
    for (const member of this.members) if (member.session === call && isBusy(member)) this.dismiss(member);
    call.reject(error);
    this.release(call);
    this.schedule();
  }

  private release(call: Call): void {
    this.calls.delete(call);
    for (const member of this.members) {
      if (member.session !== call) continue;
      member.session = member.spread = undefined;
      if (member.bloated) this.dismiss(member);
      else member.thread.post({ type: "close" });
    }
  }
}

function closedError(): Error {
  return new GenbayesError("closed", "The engine has been closed.");
}
