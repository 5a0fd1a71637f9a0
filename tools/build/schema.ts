// Writes the job's JSON Schema from its TypeScript types.
import { join } from "node:path";
import { createGenerator } from "ts-json-schema-generator";
import { publish, root } from "./files.js";

const schema = createGenerator({ path: join(root, "js/src/job.ts"), skipTypeCheck: true, topRef: false }).createSchema(
  "Job",
);
publish(join(root, "dist/job.schema.json"), `${JSON.stringify({ title: "genbayes job", ...schema }, null, 2)}\n`);
