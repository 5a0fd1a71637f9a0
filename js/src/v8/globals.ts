// What the API and Go's runtime expect of a host, beyond the language itself. It must be imported before them.
import { atob, btoa, decoderWith, Encoder } from "./text.js";

/** Calls a function of the R package. The arguments and the value cross as JSON. */
export function callR<T>(name: string, args: object): T {
  const { r } = console as unknown as { r: { call(name: string, args: object): [T] } };
  return r.call(`genbayes:::${name}`, args)[0];
}

const print = console.log;

Object.assign(globalThis, {
  TextEncoder: Encoder,
  TextDecoder: decoderWith((bytes, encoding) =>
    String.fromCodePoint(...callR<number[]>("code_points", { bytes, encoding })),
  ),
  atob,
  btoa,
  performance: { now: Date.now },
  // Go seeds its hash tables from this. No draw depends on it.
  crypto: { getRandomValues: (bytes: Uint8Array) => bytes.set(bytes.map(() => 256 * Math.random())) },
  // Go's only timers are for background upkeep, and nothing runs between R's calls.
  setTimeout: () => 0,
  clearTimeout() {},
  // The pool makes one for each call, but R passes no signal for it to listen to.
  AbortController: class {
    abort() {}
  },
});
// The V8 package's console.error throws.
console.error = print;
