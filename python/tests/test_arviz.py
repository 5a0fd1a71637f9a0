"""These run under ArviZ 0.x, and again under 1.x where this Python can install it."""

import json

import arviz as az
import genbayes as gb
import numpy as np
import pytest


def assert_is_the_posterior(converted, network):
    b = converted["posterior"]["b"]
    assert b.dims == ("chain", "draw", "b_index")
    np.testing.assert_array_equal(b.sel(b_index="sleep,worry"), network.draws["b[1,3]"])
    ess = az.ess(converted)["b"].sel(b_index="sleep,tired")
    assert float(ess) == pytest.approx(network.summary.loc["b[1,2]", "essBulk"], rel=0.01)


def test_the_manuals_snippet_reads_the_export(network, manual, tmp_path, monkeypatch):
    (tmp_path / "arviz.json").write_text(network.arviz_json(), encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    scope = {}
    exec(manual("exports.md", "ArviZ"), scope)
    assert_is_the_posterior(scope["idata"], network)


def test_a_network_converts_with_its_statistics_and_data(network, answers):
    converted = network.to_arviz()
    assert_is_the_posterior(converted, network)
    assert len(az.summary(converted)) == 6
    statistics = converted["sample_stats"]
    assert statistics["diverging"].shape == (4, 1000)
    assert statistics["step_size"][0, 0] == network.sampler.step_size
    assert statistics.attrs["divergences"] == 0
    np.testing.assert_array_equal(converted["observed_data"]["x"].sel(x_column="tired"), answers["tired"])


def test_a_files_response_and_covariates_are_told_apart(line, regression, tmp_path):
    line.to_csv(tmp_path / "line.csv", index=False, sep=";", decimal=",")
    options = {"columns": {"y": "y", "z": ["x", "w"]}, "loss": "likelihood", "learning_rate": 1}
    gb.fit("linear-regression", tmp_path / "line.csv", **options).save(tmp_path / "result.json")
    for result in [regression, gb.load(tmp_path / "result.json")]:
        converted = result.to_arviz()
        np.testing.assert_allclose(converted["observed_data"]["y"], line["y"], rtol=1e-12)
        np.testing.assert_allclose(converted["constant_data"]["z"].sel(z_column="w"), line["w"], rtol=1e-12)


def test_the_draws_that_diverged_are_marked(tmp_path):
    funnel = "data y : real\nparam v ~ normal(0, 3)\nparam m ~ normal(0, 5)\ny ~ normal(m, exp(v))\n"
    with pytest.warns(gb.GenbayesWarning):
        fit = gb.fit(funnel, [0.3, 0.31], loss="likelihood", learning_rate=1, sampler={"target_accept": 0.3})
    diverging = fit.to_arviz()["sample_stats"]["diverging"].to_numpy().ravel()
    assert diverging.sum() == fit.sampler.divergences > 0
    # A path that diverges early leaves the chain where it was. So the marks go best with those very draws.
    stayed = (np.diff(fit.draws["v"], prepend=np.nan) == 0).ravel()
    before, same, after = (np.corrcoef(stayed, np.roll(diverging, shift))[0, 1] for shift in [-1, 0, 1])
    assert same > max(before, after, 0)

    earlier = json.loads(fit.to_json())
    del earlier["sampler"]["divergent"]
    (tmp_path / "earlier.json").write_text(json.dumps(earlier), encoding="utf-8")
    assert "diverging" not in gb.load(tmp_path / "earlier.json").to_arviz()["sample_stats"]
