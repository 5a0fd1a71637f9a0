import cmdstanpy
import genbayes as gb
import numpy as np
import pandas as pd
import pytest

DOSES = ["low", "middle", "high"]
BAYES = {"loss": "likelihood", "learning_rate": 1}


@pytest.fixture(scope="module")
def trial():
    random = np.random.default_rng(5)
    dose, site, mass = np.tile([2, 0, 1], 60), random.integers(5, size=180), random.normal(70, 9, 180)
    columns = {
        "body mass": mass,
        "dose": pd.Categorical.from_codes(dose, [*DOSES, "unused"]),
        "site": np.array(list("abcde"))[site],
        "score": np.exp(1 + dose + 0.02 * mass + 0.2 * site + random.normal(0, 0.3, 180)),
    }
    return pd.DataFrame(columns).assign(note="not in the formula")


@pytest.fixture(scope="module")
def mixed(trial):
    return gb.fit("log(score) ~ dose + I(`body mass` / 10) + (1 | site)", trial, **BAYES)


def test_a_formula_has_the_draws_of_node_and_the_slopes_of_least_squares(line, node_fit):
    fit = gb.fit("y ~ x + w", data=line, seed=3, **BAYES)
    data = {"text": line.to_csv(index=False)}
    saved = node_fit({"model": "y ~ x + w", "data": data, "loss": {"kind": "likelihood"}, "learningRate": 1, "seed": 3})
    np.testing.assert_equal({name: draws.tolist() for name, draws in fit.draws.items()}, saved["draws"])
    rows = fit.summary.loc[["(Intercept)", "x", "w"]]
    best = np.linalg.lstsq(np.c_[np.ones(len(line)), line[["x", "w"]]], line["y"], rcond=None)[0]
    assert (abs(rows["mean"] - best) < 0.15 * rows["sd"]).all()


def test_the_first_category_is_the_baseline_and_an_unused_one_has_no_slope(mixed):
    assert [name for name in mixed.draws if name.startswith("dose")] == ["dosemiddle", "dosehigh"]
    assert mixed.summary.loc["dosehigh", "mean"] == pytest.approx(2, abs=0.2)


def test_a_formula_converts_to_arviz(mixed, trial):
    converted = mixed.to_arviz()
    np.testing.assert_array_equal(converted["posterior"]["site"].sel(site_index="c"), mixed.draws["site[c]"])
    np.testing.assert_array_equal(converted["observed_data"]["score"], trial["score"])
    assert set(converted["constant_data"].data_vars) == {"body mass", "dose", "site_data"}


def test_cmdstanpy_reads_a_formulas_names(mixed, tmp_path):
    for chain, text in enumerate(mixed.stan_csv()):
        (tmp_path / f"stan-{chain}.csv").write_text(text)
    read = cmdstanpy.from_csv(sorted(map(str, tmp_path.iterdir()))).stan_variables()
    np.testing.assert_array_equal(read["Intercept"], mixed.draws["(Intercept)"].ravel())
    np.testing.assert_array_equal(read["site"][:, 2], mixed.draws["site[c]"].ravel())
