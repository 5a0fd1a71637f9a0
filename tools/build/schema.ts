// Writes the job's JSON Schema from its TypeScript types.
import { join } from "node:path";
import { createGenerator } from "ts-json-schema-generator";
import { publish, root } from "./files.js";

const generator = createGenerator({ path: join(root, "js/src/job.ts"), skipTypeCheck: true, topRef: false });
const schema = generator.createSchema("Job");

type Node = { required?: string[]; properties?: object; additionalProperties?: unknown };

/** Says what the types can't: JSON has no typed arrays, and a job has one model and one source of data. */
function refine(key: string, node: Node): unknown {
  if (node?.required?.includes("length")) return { type: "array", items: node.additionalProperties };
  if (key === "bytes") return { ...node, anyOf: undefined };
  const exactlyOne = (keys: string[]) => ({ ...node, oneOf: keys.map((name) => ({ required: [name] })) });
  if (key === "ModelSpec") return exactlyOne(["formula", "name", "source", "path"]);
  if (key === "DataSpec") return exactlyOne(["text", "bytes", "table", "url", "path"]);
  return node;
}

publish(join(root, "dist/job.schema.json"), `${JSON.stringify({ title: "genbayes job", ...schema }, refine, 2)}\n`);
