// The R package as the manual installs it, and in Quarto. `make test-r` builds it first.
import assert from "node:assert/strict";
import { delimiter, join } from "node:path";
import { test } from "node:test";
import { folderOf } from "../../../site/test/harness.mjs";
import { printed, root } from "../manual/blocks.mjs";
import { execute, testInQuarto } from "./quarto.mjs";

const fit = 'fit <- genbayes::genbayes("poisson", c(3, 5, 2, 6, 4), loss = "likelihood", learning_rate = 1)';

test("the manual's line installs the package", async (t) => {
  const library = folderOf(t);
  const options = {
    cwd: join(root, "build/packages"),
    env: { ...process.env, R_LIBS: library + delimiter + process.env.R_LIBS },
  };
  const lines = [printed("docs/r.md", /^install\.packages/), fit, 'cat(find.package("genbayes"), nobs(fit))'];
  const { stdout } = await execute("Rscript", ["-e", lines.join("; ")], options);
  assert.ok(stdout.endsWith(`${join(library, "genbayes")} 5`), stdout);
});

testInQuarto("r", `${fit}\ngenbayes::gb_demo(fit)`);
