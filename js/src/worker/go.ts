// Lets Go call emitted kernels with no JavaScript between:
//   (module
//     (import "env" "table" (table 0 funcref))
//     (func (export "call") (param $slot i32) (param $frame i32)
//       (call_indirect (param i32) (local.get $frame) (local.get $slot))))
// biome-ignore format: one section to a line
const DISPATCHER = Uint8Array.of(
  0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0,
  1, 10, 2, 0x60, 1, 0x7f, 0, 0x60, 2, 0x7f, 0x7f, 0,
  2, 15, 1, 3, 0x65, 0x6e, 0x76, 5, 0x74, 0x61, 0x62, 0x6c, 0x65, 1, 0x70, 0, 0,
  3, 2, 1, 1,
  7, 8, 1, 4, 0x63, 0x61, 0x6c, 0x6c, 0, 0,
  10, 11, 1, 9, 0, 0x20, 1, 0x20, 0, 0x11, 0, 0, 0x0b,
);

/** Instantiates a Go program, with what wasm/internal/machine expects to find. */
export async function instantiateGo(go: Go, program: WebAssembly.Module): Promise<WebAssembly.Instance> {
  // With one thread, a background collection gets no turn until the program allocates again. Until
  // then every write of a pointer goes through its barrier, which slows each step of a sampler.
  go.env = { ...go.env, GODEBUG: "gcstoptheworld=1" };
  const table = new WebAssembly.Table({ element: "anyfunc", initial: 0 });
  const dispatcher = new WebAssembly.Instance(new WebAssembly.Module(DISPATCHER), { env: { table } });
  const instance = await WebAssembly.instantiate(program, { ...go.importObject, machine: dispatcher.exports });
  Object.assign(globalThis, { genbayesMachine: { table, memory: instance.exports.mem } });
  return instance;
}
