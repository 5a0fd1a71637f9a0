import { createHash } from "node:crypto";
import { bundleAlone } from "./bundles.js";
import { buildMark } from "./layout.js";

export type Files = Map<string, string | Uint8Array>;

const sha256 = (contents: string | Uint8Array) => createHash("sha256").update(contents);
const hashesOf = (files: Files) =>
  Object.fromEntries([...files].map(([path, contents]) => [path, `sha256-${sha256(contents).digest("base64")}`]));

/** Names the build after its contents, writes that name into each page, and adds the service worker that keeps it. */
export async function seal(unsealed: Files): Promise<Files> {
  const name = sha256(JSON.stringify(hashesOf(unsealed)))
    .digest("hex")
    .slice(0, 16);
  const files: Files = new Map(
    [...unsealed].map(([path, contents]) => [
      path,
      path.endsWith(".html") ? String(contents).replace(buildMark, name) : contents,
    ]),
  );
  return files.set(
    "service-worker.js",
    await bundleAlone("service-worker.ts", "iife", { BUILD: name, FILES: hashesOf(files) }),
  );
}
