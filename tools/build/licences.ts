// Gathers the licences of the Go and npm code that is bundled into the built files.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { goWasm, publish, root } from "./files.js";

/** Types, and a dependency that Lit uses only on servers. */
const NEVER_BUNDLED = /^@types\/|^@lit-labs\/ssr-dom-shim$/;

const read = (...path: string[]) => readFileSync(join(...path), "utf8");

function goFolders(): Map<string, string> {
  const lines = goWasm(
    "list",
    "-deps",
    "-f",
    "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}",
    "./wasm",
  );
  const modules = [...lines.matchAll(/^(\S+) (.+)$/gm)].map(([, name, folder]) => [name, folder] as const);
  return new Map(modules);
}

function licenceIn(name: string, folder: string): string {
  const file = readdirSync(folder).find((candidate) => /^(licen[cs]e|copying)(\.|-|$)/i.test(candidate));
  if (!file) throw new Error(`${name} has no licence file in ${folder}.`);
  return read(folder, file);
}

/** Linux distributions move Go's licence out of GOROOT, each to a place of its own. gonum carries a copy. */
function goLicence(modules: Map<string, string>): string {
  const own = join(goWasm("env", "GOROOT"), "LICENSE");
  if (existsSync(own)) return read(own);
  return read(modules.get("gonum.org/v1/gonum") ?? "", "THIRD_PARTY_LICENSES/Go-LICENSE");
}

/** The packages that shipped sources import, and those that they depend on. */
function npmFolders(): Map<string, string> {
  const folders = new Map<string, string>();
  const add = (name: string, from = root) => {
    const folder = [from, root].map((base) => join(base, "node_modules", name)).find((path) => existsSync(path));
    if (!folder || folders.has(name) || NEVER_BUNDLED.test(name)) return;
    folders.set(name, folder);
    for (const needed of Object.keys(JSON.parse(read(folder, "package.json")).dependencies ?? {})) add(needed, folder);
  };
  for (const top of ["js/src", "site/src"]) {
    for (const file of readdirSync(join(root, top), { recursive: true, encoding: "utf8" })) {
      if (!/\.(ts|css)$/.test(file)) continue;
      for (const [, name] of read(root, top, file).matchAll(
        /(?:from |import\(?|@import |url\()"(@[\w.-]+\/[\w.-]+|\w[\w.-]*)/g,
      )) {
        add(name);
      }
    }
  }
  return folders;
}

const modules = goFolders();
const libraries = [...modules, ...[...npmFolders()].sort()].map(([name, folder]) => [name, licenceIn(name, folder)]);
const sections = [["Go", goLicence(modules)], ...libraries].map(
  ([name, licence]) => `${name}\n${"=".repeat(name.length)}\n\n${licence.trim()}\n`,
);
const own = `genbayes\n========\n\n${read(root, "LICENSE")}\nIt bundles the following, under their own licences.\n`;
publish(join(root, "build/site/licences.txt"), [own, ...sections].join("\n\n"));
