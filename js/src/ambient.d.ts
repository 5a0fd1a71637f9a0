/** Defined by Go's wasm_exec.js, which the build supplies as "go:wasm_exec". */
declare class Go {
  argv: string[];
  env: Record<string, string | undefined>;
  exit: (code: number) => void;
  importObject: WebAssembly.Imports;
  run(instance: WebAssembly.Instance): Promise<void>;
}

declare module "go:wasm_exec" {}

/** The bundled text of the page's worker, put in by the build. */
declare const WORKER_SOURCE: string;
