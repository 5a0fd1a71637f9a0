// One worker on the calling thread, since the V8 package has no other.
import { messageOf } from "../errors.js";
import { died, type Platform } from "../pool/platform.js";
import { startWorker } from "../worker/main.js";

const POLL_MILLISECONDS = 100;

/**
 * A worker keeps the thread until its task ends, but Go reads the clock at each step of progress and each collection.
 * So the clock asks `mustStop`, and throws if so. That ends the worker, and the pool starts another.
 */
export function inThreadPlatform(program: WebAssembly.Module, mustStop: () => boolean): Platform {
  let working = false;
  let polledAt = 0;
  performance.now = () => {
    const now = Date.now();
    if (!working || Math.abs(now - polledAt) < POLL_MILLISECONDS) return now;
    polledAt = now;
    if (mustStop()) throw new Error("The call was stopped.");
    return now;
  };
  const later = (step: () => void) => void Promise.resolve().then(step);

  return {
    cores: 1,
    program: async () => program,
    spawn(receive) {
      let stopped = false;
      // Progress can't wait for the task's end. Anything else would enter the worker again from within.
      const handle = startWorker((message) =>
        message.type === "progress" ? receive(message) : later(() => receive(message)),
      );
      return {
        post: (message) =>
          later(() => {
            if (stopped) return;
            working = true;
            try {
              handle(message);
            } catch (error) {
              receive({ type: "crashed", fault: died(messageOf(error)) });
            } finally {
              working = false;
            }
          }),
        hold() {},
        stop() {
          stopped = true;
        },
      };
    },
  };
}
