// Adds the pages to build/site, beside the engine's files.
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { publish, root } from "../tools/build/files.js";
import { seal } from "./builder/offline.js";
import { siteFiles } from "./builder/site.js";

const site = join(root, "build/site");
const files = await seal(await siteFiles());
for (const [path, contents] of files) publish(join(site, path), contents);

for (const folder of ["assets", "manual", "data"]) {
  const left = readdirSync(join(site, folder)).filter((name) => !files.has(`${folder}/${name}`));
  for (const name of left) rmSync(join(site, folder, name), { force: true });
}
