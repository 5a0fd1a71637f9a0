import assert from "node:assert/strict";
import { test } from "node:test";
import * as formulas from "../src/doors/formula-text.ts";
import { proposeJob } from "../src/doors/propose.ts";
import { knownOrder } from "../src/doors/scales.ts";
import { linePrefix } from "../src/words.ts";
import { mendsFor } from "../src/workbench/mends.ts";

test("ticking a column keeps the rest of a typed formula", () => {
  const { withPredictor, withoutPredictor, withResponse, usesPredictor, responseOf } = formulas;
  assert.equal(withPredictor("y ~ 1", "body mass"), "y ~ `body mass`");
  assert.equal(withPredictor("log(y) ~ I(a + b) - 1", "c"), "log(y) ~ I(a + b) - 1 + c");
  assert.equal(withoutPredictor("y ~ a * log(b) + a:c + (1 | g)", "a"), "y ~ log(b) + (1 | g)");
  assert.equal(withoutPredictor("y ~ `a + b` + a", "a + b"), "y ~ a");
  assert.equal(withoutPredictor("y ~ x", "x"), "y ~ 1");
  assert.equal(withoutPredictor("y ~ .", "x"), "y ~ . - x");
  assert.equal(withPredictor("y ~ . - x", "x"), "y ~ .");
  assert.equal(formulas.withFactor("y ~ x + arm", "arm"), "y ~ x + factor(arm)");
  assert.equal(withResponse("y ~ x + z", "x"), "x ~ z");
  assert.equal(responseOf("`a ~ b` ~ x"), "a ~ b");
  const used = (formula) => ["log", "x", "F"].filter((name) => usesPredictor(formula, name));
  assert.deepEqual(used('y ~ log(x) + I(sex == "F")'), ["x"]);
  assert.deepEqual(used("y ~ . - x"), ["log", "F"]);
});

test("answers are ordered only when their words show how", () => {
  assert.deepEqual(knownOrder(["Agree", "Strongly disagree", "Neutral"]), ["Strongly disagree", "Neutral", "Agree"]);
  assert.deepEqual(knownOrder(["10 or more", "2 to 9", "1"]), ["1", "2 to 9", "10 or more"]);
  assert.equal(knownOrder(["Agree", "Disagree", "Don't know"]), undefined);
  assert.equal(knownOrder(["red", "green"]), undefined);
});

const column = (name, type, distinct, range, values) => ({ name, type, missing: 0, distinct, range, values });
const proposed = (columns, door, last) => proposeJob({}, { rows: 200, columns, head: [] }, door, last);

test("a table's columns choose the door, the response and the family", () => {
  const [subject, dose] = [column("subject", "integer", 20, [1, 20]), column("dose", "number", 90, [0.1, 9])];
  const family = (response) => proposed([subject, dose, response]).model.family;
  assert.equal(proposed([subject, dose, column("y", "number", 200, [-1, 3])]).model.formula, "y ~ dose");
  assert.equal(family(column("y", "integer", 80, [12, 300])), "gaussian");
  assert.equal(family(column("y", "integer", 14, [0, 31])), "negative-binomial");
  assert.equal(family(column("y", "logical", 2)), "binomial");
  assert.equal(family(column("y", "integer", 5, [1, 5])), "ordinal");

  const items = ["a", "b", "c", "d", "e", "f"].map((name) => column(name, "integer", 5, [1, 5]));
  const network = proposed([subject, ...items, column("sex", "integer", 2, [1, 2])]);
  assert.deepEqual(
    [network.model, network.data.columns.x.join(""), network.loss],
    ["ordinal-network", "abcdef", undefined],
  );
  assert.equal(proposed([dose, column("weight", "number", 99, [40, 90])], "network").model, "gaussian-network");
});

test("a new table keeps the formula only if it has the formula's columns", () => {
  const columns = [column("x", "number", 90, [1, 9]), column("z", "number", 90, [1, 9])];
  assert.equal(proposed(columns, "response", { model: "x ~ log(z)" }).model, "x ~ log(z)");
  assert.equal(proposed(columns, "response", { model: "x ~ log(w)" }).model.formula, "z ~ x");
});

test("a message's advice becomes a change to the job, unless the job has it already", () => {
  const job = { model: "y ~ x", data: { missingCodes: [-1] }, sampler: { draws: 2000, targetAccept: 0.95 } };
  const changes = (message) => mendsFor(message, job).map(({ change }) => change);
  assert.deepEqual(
    changes("If that means missing, set data.missingCodes to [-99, 999].")[0].data.missingCodes,
    [-1, -99, 999],
  );
  assert.deepEqual(changes("If that means missing, set data.missingCodes to [-1]."), []);
  assert.equal(changes('Set data.cluster to "a \\"b\\"".')[0].data.cluster, 'a "b"');
  assert.equal(changes('If "n" says how often each row occurred, name it as data.frequency.')[0].data.frequency, "n");
  assert.equal(changes("Make sampler.draws about 3 times as large.")[0].sampler.draws, 6000);
  assert.equal(changes("Raise sampler.targetAccept to 0.95 or more.")[0].sampler.targetAccept, 0.99);
  const advised = changes('Set loss.kind to "likelihood" for the usual estimate, or to "robust" for the bulk.');
  assert.deepEqual(
    advised.map(({ loss }) => loss.kind),
    ["likelihood", "robust"],
  );
  assert.deepEqual(changes('Use the "sandwich" learning-rate method, which'), [
    { learningRate: { method: "sandwich" } },
  ]);
  assert.deepEqual(changes('Use "auto", which finds a method that works'), []);
  assert.deepEqual(changes("Name the column of times in data.time."), []);
});

test("an error's place is said once", () => {
  assert.equal(linePrefix({ message: "Row 1, column x: 2.5 is not a count.", source: "data", line: 1 }), "");
  assert.equal(linePrefix({ message: "There is no column z.", source: "formula", line: 1 }), "");
  assert.equal(linePrefix({ message: "A bracket is open.", source: "model", line: 3 }), "Line 3: ");
});
