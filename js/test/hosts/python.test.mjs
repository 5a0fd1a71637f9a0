// The Python package as the manual installs it, and in Quarto. `make test-python` builds it first, and names its Python.
import assert from "node:assert/strict";
import { delimiter, join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { folderOf } from "../../../site/test/harness.mjs";
import { onPath } from "../../../tools/build/browser.ts";
import { printed, root } from "../manual/blocks.mjs";
import { execute, testInQuarto } from "./quarto.mjs";

const python = process.env.GENBAYES_PYTHON;
const fit = 'import genbayes as gb; fit = gb.fit("poisson", [3, 5, 2, 6, 4], loss="likelihood", learning_rate=1)';

test("the manual's lines install the package", async (t) => {
  const [fromWheel, fromGit, withArviz, ...others] = printed("docs/python.md", /^pip install/).split("\n");
  assert.deepEqual(others, []);
  const venv = folderOf(t);
  await execute(onPath("python3.12") ?? python, ["-m", "venv", venv]);
  // Compiling every module of SciPy and the rest would double the time.
  const env = {
    ...process.env,
    PATH: join(venv, "bin") + delimiter + process.env.PATH,
    PIP_NO_COMPILE: "0",
    MAKEFLAGS: "",
  };
  const run = async (line, folder = "build/packages") =>
    (await execute("sh", ["-ec", line], { cwd: join(root, folder), env })).stdout;
  async function expectToFit() {
    const mean = await run(`python -c '${fit}; print(fit.summary["mean"].iloc[0])'`);
    assert.ok(Math.abs(mean - 22 / 5.1) < 0.1, mean);
  }

  await t.test("from the wheel", () => run(fromWheel).then(expectToFit));
  await t.test("with ArviZ 1.x", async (t) => {
    await run(`${withArviz}\npip install pytest`);
    if ((await run("python -c 'import sys; print(sys.version_info.minor)'")) < 12)
      return t.skip("ArviZ 1.x needs Python 3.12");
    assert.match(await run("pip show arviz"), /^Version: 1\./m);
    await run("python -m pytest tests/test_arviz.py >&2", "python");
  });
  await t.test("from the last commit's git URL", async () => {
    await run(`pip uninstall -y genbayes\n${fromGit.replace("URL", pathToFileURL(root))}`);
    await expectToFit();
  });
});

testInQuarto("python", `${fit}\nfit.demo()`, { QUARTO_PYTHON: python });
