import json
import math
import pickle
import re
from pathlib import Path

import genbayes as gb
import numpy as np
import pytest

COUNTS = {"n": [3, 5, 2, 6, 4]}
BAYES = {"loss": "likelihood", "learning_rate": 1}
TYPED = "data y : real\nparam mu ~ normal(0, 10)\nparam s : positive ~ gamma(2, 1)\ny ~ normal(mu, s)\n"


def assert_same_draws(fit, saved):
    assert list(fit.draws) == list(saved["draws"])
    for name, chains in saved["draws"].items():
        np.testing.assert_array_equal(fit.draws[name], chains)


def test_the_package_under_test_is_the_installed_wheel():
    assert "site-packages" in gb.__file__


def test_a_conjugate_posterior_is_found():
    row = gb.fit("poisson", COUNTS, **BAYES).summary.loc["lambda"]
    assert row["mean"] == pytest.approx(22 / 5.1, abs=4 * row["mcse"])
    assert {"label", "sd", "q025", "q975", "essBulk", "rhat"} <= set(row.index)


def test_a_network_has_the_draws_of_node(network, answers, node_fit):
    data = {"text": answers.to_csv(index=False)}
    job = {"model": "ising-network", "data": data, "loss": {"kind": "pseudo-likelihood"}, "learningRate": 1}
    assert_same_draws(network, node_fit(job))
    assert network.rank_edges(top=1)[["from", "to"]].to_numpy().tolist() == [["sleep", "tired"]]


def test_a_typed_model_has_the_draws_of_node_from_text_files_and_jobs(line, node_fit, tmp_path):
    settings = {"loss": {"kind": "beta", "power": 0.3}, "sampler": {"chains": 3, "targetAccept": 0.9}, "seed": 7}
    text = line[["y"]].to_csv(index=False)
    saved = node_fit({"model": {"source": TYPED}, "data": {"text": text}, **settings})
    (tmp_path / "model.gb").write_text(TYPED)
    (tmp_path / "y.csv").write_text(text)
    job = {"model": {"path": "model.gb"}, "data": {"path": "y.csv"}, **settings}
    (tmp_path / "job.json").write_text(json.dumps(job))

    options = {"loss": settings["loss"], "sampler": {"target_accept": 0.9}, "chains": np.int64(3), "seed": 7}
    fit = gb.fit(TYPED, line["y"], **options)
    assert_same_draws(fit, saved)
    assert_same_draws(gb.fit(tmp_path / "model.gb", tmp_path / "y.csv", **options), saved)
    assert_same_draws(gb.fit(str(tmp_path / "model.gb"), str(tmp_path / "y.csv"), **options), saved)
    assert_same_draws(gb.fit(tmp_path / "job.json"), saved)
    assert_same_draws(gb.fit(fit.job), saved)


def test_the_loss_is_auto_unless_the_call_the_model_or_a_whole_job_settles_it():
    assert gb.job("poisson")["loss"] == gb.job(TYPED)["loss"] == {"kind": "auto"}
    assert gb.job("poisson", loss="dfd")["loss"] == {"kind": "dfd"}
    assert "loss" not in gb.job(f"{TYPED}loss beta\n")
    assert "loss" not in gb.job({"model": "poisson"})


@pytest.mark.parametrize("formula", ["y ~ x", "data ~ param", "y ~ a +\n  b", "y ~ x.gb", "I(y/2) ~ ."])
def test_a_formula_takes_its_options(formula):
    job = gb.job(formula, family="poisson", priors={"my_x": "flat"}, missing_codes=[-9])
    assert job["model"] == {"formula": formula, "family": "poisson", "priors": {"my_x": "flat"}}
    assert job["data"] == {"missingCodes": [-9]}


def test_the_loss_and_its_minimum_are_the_closed_forms():
    at = gb.evaluate("poisson", COUNTS, params={"lambda": 2}, loss="likelihood")
    other = gb.evaluate("poisson", COUNTS, params={"lambda": 4}, loss="likelihood")
    assert at.gradient["lambda"] / (at.loss - other.loss) == pytest.approx(-1 / (4 * math.log(2) - 2))
    assert gb.minimise("poisson", COUNTS, loss="likelihood").params["lambda"] == pytest.approx(4)


def test_simulated_rows_calibrate_to_ordinary_bayes():
    rows = gb.simulate("poisson", params={"lambda": 4}, rows=4000)
    assert rows["x"].mean() == pytest.approx(4, abs=4 * 2 / 4000**0.5)
    found = gb.calibrate("poisson", rows, loss="likelihood", learning_rate="information")
    assert found.learning_rate == found["learningRate"] == pytest.approx(1, abs=0.1)


def test_prior_draws_have_the_priors_mean():
    draws = gb.prior("poisson", draws=2000)["lambda"]
    assert len(draws) == 2000
    assert draws.mean() == pytest.approx(20, abs=4 * 200**0.5 / 2000**0.5)


def test_a_study_runs_its_methods():
    study = gb.study("poisson", params={"lambda": 4}, datasets=20, rows=30, methods=[1, 100], loss="likelihood")
    plain, overconfident = (method.parameters[0] for method in study.methods)
    assert plain.width / overconfident.width == pytest.approx(10, rel=0.1)


def test_models_are_listed_and_inspected():
    source = gb.models().loc["poisson", "source"]
    assert gb.inspect(source, loss="dfd").parameters == ["lambda"]


def test_a_results_checks_see_its_data():
    fit = gb.fit("poisson", {"n": [3, 5, 2, 6, 4, 3, 4, 15]}, **BAYES)
    assert fit.row_influence()["size"].idxmax() == 7
    low, high = gb.influence(fit, [0, 12]).mean_shift["lambda"]
    assert low < 0 < high
    assert fit.predictive(replicates=50).replicates == 50


def test_an_error_has_its_code_and_place_and_pickles():
    with pytest.raises(gb.GenbayesError, match=r"(?i)line 2") as caught:
        gb.fit("data x : count\nparam a ~ ~\n", COUNTS, **BAYES)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.code, error.source, error.line, error.column) == ("model-syntax", "model", 2, 11)


def test_wrong_arguments_are_named():
    with pytest.raises(TypeError, match="'chain'"):
        gb.fit("poisson", COUNTS, chain=2)
    with pytest.raises(gb.GenbayesError, match=r"absent\.csv") as caught:
        gb.fit("poisson", "absent.csv")
    assert caught.value.code == "file"
    with pytest.raises(gb.GenbayesError, match="type object"):
        gb.fit("poisson", COUNTS, seed=object())


def test_warnings_point_at_the_callers_line():
    with pytest.warns(gb.GenbayesWarning) as caught:
        fit = gb.fit("poisson", COUNTS, draws=20, **BAYES)
    assert [each.message.code for each in caught] == [each.code for each in fit.warnings]
    assert {each.filename for each in caught} == {__file__}


def test_every_snippet_of_the_manual_runs():
    text = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
    snippets, scope = re.findall(r"```python\n(.*?)```", text, re.DOTALL), {}
    assert len(snippets) == text.count("```python") > 1
    for snippet in snippets:
        exec(snippet, scope)
    least_squares = np.polyfit(scope["trial"]["dose"], scope["trial"]["response"], 1)[0]
    assert scope["fit"].summary.loc["dose", "mean"] == pytest.approx(least_squares, abs=0.1)
    assert scope["scores"]["difference"].idxmin() == "response ~ dose + sex"
    assert scope["rate"].summary.loc["lambda", "mean"] == pytest.approx(3.5, abs=0.3)
