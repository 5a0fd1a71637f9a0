import assert from "node:assert/strict";
import { test } from "node:test";
import { unzipSync } from "fflate";
import { button, countsJob, downloaded, fragmentOf, openWorkbench } from "./harness.mjs";

test("the zip holds each chain's Stan CSV", async (t) => {
  const { page } = await openWorkbench(t, fragmentOf({ ...countsJob, sampler: { chains: 2 } }));
  await button(page, "Download").click();
  const files = unzipSync(await downloaded(page, button(page, "All chains (zip)")));
  assert.deepEqual(Object.keys(files), ["stan-1.csv", "stan-2.csv"]);
  assert.deepEqual(Buffer.from(files["stan-2.csv"]), await downloaded(page, button(page, "Chain 2")));
});
