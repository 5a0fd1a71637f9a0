import json

import genbayes as gb
import numpy as np
import pandas as pd
import pytest

QUICK = {"chains": 2, "draws": 500}


@pytest.fixture(scope="module")
def cars():
    random = np.random.default_rng(7)
    speed = random.uniform(5, 25, 120)
    columns = {
        "speed": speed,
        "dist": 10 + 4 * speed + random.normal(0, 0.4 * speed),
        "faults": random.poisson(np.exp(0.1 * speed)),
        "road": pd.Categorical(np.tile(["wet", "dry"], 60), ["wet", "dry"]),
        "day": pd.date_range("2024-01-01", periods=120),
    }
    return pd.DataFrame(columns, index=range(500, 620))


@pytest.fixture(scope="module")
def fit(cars):
    return gb.fit("dist ~ speed + road + day", data=cars, **QUICK)


def least_squares(y, *columns):
    design = np.column_stack([np.ones(len(y)), *columns])
    coefficients = np.linalg.lstsq(design, y, rcond=None)[0]
    return coefficients, y - design @ coefficients, design


@pytest.mark.parametrize("options", [{}, {"loss": "robust"}])
def test_the_contracts_example_has_the_draws_of_node(cars, node_fit, options):
    fit = gb.fit("dist ~ speed", data=cars, seed=1, **options)
    loss = {"loss": {"kind": options["loss"]}} if options else {}
    saved = node_fit({"model": "dist ~ speed", "data": {"text": cars.to_csv(index=False)}, "seed": 1, **loss})
    np.testing.assert_array_equal(fit.draws["speed"], saved["draws"]["speed"])
    assert fit.job.loss.kind == ("beta" if options else "likelihood")
    assert abs(fit.summary.loc["speed", "mean"] - 4) < 3 * fit.summary.loc["speed", "sd"]
    np.testing.assert_array_equal(fit.to_arviz()["posterior"]["speed"], fit.draws["speed"])


def test_a_robust_fit_lists_the_row_that_it_set_aside(cars):
    spoilt = cars.assign(dist=cars["dist"].where(cars.index != 509, 900))
    assert gb.fit("dist ~ speed", spoilt, loss="robust", **QUICK).set_aside.set_index("line")["weight"].idxmin() == 10


def test_a_family_a_dispersion_and_priors_reach_the_model(cars):
    counts = gb.fit("faults ~ speed", cars, family="poisson", **QUICK).summary.loc["speed"]
    assert abs(counts["mean"] - 0.1) < 3 * counts["sd"] < 0.05
    spread = gb.fit("dist ~ speed", cars, dispersion="~ log(speed)", **QUICK).summary.loc["sigma:log(speed)"]
    assert abs(spread["mean"] - 1) < 3 * spread["sd"] < 0.8
    pinned = gb.fit("dist ~ speed", cars, priors={"speed": "normal(3, 0.001)"}, learning_rate=1, **QUICK)
    assert pinned.summary.loc["speed", "mean"] == pytest.approx(3, abs=0.002)


def test_clusters_widen_the_interval_as_the_cluster_sandwich_does():
    random = np.random.default_rng(3)
    site = np.repeat(np.arange(60), 8)
    x = random.normal(size=60)[site]
    frame = pd.DataFrame({"site": site, "x": x, "y": x + random.normal(size=60)[site] + random.normal(0, 0.5, 480)})
    fit = gb.fit("y ~ x", frame, cluster="site")
    _, residuals, design = least_squares(frame["y"].to_numpy(), x)
    totals = (design * residuals[:, None]).reshape(60, 8, 2).sum(axis=1) @ np.linalg.inv(design.T @ design)
    # The small-sample corrections only widen it.
    assert 0.95 < fit.summary.loc["x", "sd"] / np.linalg.norm(totals[:, 1]) < 1.3
    assert list(fit.row_influence(by="cluster")["rows"]) == [8] * 60
    assert len(fit.row_influence()) == 480


def test_dates_order_a_series_for_its_lag_and_its_variance():
    random = np.random.default_rng(4)
    y = np.zeros(400)
    for t in range(1, 400):
        y[t] = 0.7 * y[t - 1] + random.normal()
    frame = pd.DataFrame({"y": y, "day": pd.date_range("2020-01-01", periods=400)}).sample(frac=1, random_state=1)
    lagged = gb.fit("y ~ lag(y)", frame, time="day", **QUICK)
    assert lagged.summary.loc["lag(y)", "mean"] == pytest.approx(least_squares(y[1:], y[:-1])[0][1], abs=0.01)
    # Such a series' mean is √(1.7 / 0.3) = 2.4 times as variable as that of independent rows.
    assert 1.7 < gb.fit("y ~ 1", frame, time="day", **QUICK).summary["sd"].iloc[0] / (y.std() / 20) < 3.3


def test_predictions_keep_the_new_frames_index_and_its_gaps(fit):
    days = pd.to_datetime(["2024-02-01"] * 2)
    new = pd.DataFrame({"speed": [12, None], "road": pd.Categorical(["dry"] * 2), "day": days}, index=["a", "b"])
    found, b = fit.predict(new), fit.draws
    draws = b["(Intercept)"] + 12 * b["speed"] + b["roaddry"] + (days[0] - pd.Timestamp(0)).days * b["day"]
    wanted = [draws.mean(), draws.std(ddof=1), *np.quantile(draws, [0.025, 0.975])]
    np.testing.assert_allclose(found.loc["a", ["mean", "sd", "q025", "q975"]], wanted)
    assert found.loc["b", ["mean", "sd"]].isna().all()
    assert fit.predict(new, kind="response").loc["a", "sd"] > 3 * found.loc["a", "sd"]
    with pytest.raises(gb.GenbayesError, match='"icy" is not among the categories'):
        fit.predict(new.assign(road="icy"))


def test_the_fitted_rows_have_their_responses(fit, cars):
    fitted = fit.predict()
    np.testing.assert_array_equal(fitted["observed"], cars["dist"])
    np.testing.assert_allclose(fitted["mean"], gb.predict(fit, cars)["mean"])


def test_an_ordinal_prediction_has_each_categorys_probability(cars):
    levels = ["short", "middling", "long"]
    fit = gb.fit("stop ~ speed", cars.assign(stop=pd.qcut(cars["dist"], 3, levels)), family="ordinal", **QUICK)
    found = fit.predict({"speed": [15]})
    assert list(found.columns[-3:]) == [f"probabilities.{level}" for level in levels]
    assert found["mean"][0] == pytest.approx(found.iloc[0, -3:] @ np.arange(1, 4))


def test_effects_keep_their_labels(fit, cars):
    effects = fit.effects(points=5)
    assert list(effects["road"].index) == ["wet", "dry"]
    assert list(effects["day"].index[[0, -1]]) == list(cars["day"].iloc[[0, -1]])
    speed = effects["speed"]
    at = fit.predict(pd.DataFrame({"speed": speed.index, **speed.attrs["held"]}))
    np.testing.assert_allclose(speed, at[["mean", "q025", "q975"]])


def test_formulas_and_results_are_compared(fit, cars):
    scores = gb.compare(["dist ~ 1", "log(dist) ~ log(speed)", fit], cars, folds=4, **QUICK)
    assert list(scores.index) == ["dist ~ 1", "log(dist) ~ log(speed)", "dist ~ speed + road + day"]
    # The score of a constant forecast is near half the mean distance between two responses.
    distances = np.abs(np.subtract.outer(*[cars["dist"].to_numpy()] * 2))
    assert scores["score"].iloc[0] == pytest.approx(distances.mean() / 2, rel=0.05)
    assert scores["difference"].iloc[0] > 5 * scores["standardError"].iloc[0]
    with pytest.raises(gb.GenbayesError, match="can't be compared"):
        gb.compare(["dist ~ speed", "faults ~ speed"], cars)


def test_a_formulas_page_holds_a_job_that_gives_its_draws(fit, node_fit, tmp_path):
    fit.save(tmp_path / "fit.html")
    page = (tmp_path / "fit.html").read_text(encoding="utf-8")
    assert "Posterior of roaddry" in page
    job = json.loads(page.split('<script type="application/json">')[1].split("</script>")[0])
    np.testing.assert_array_equal(node_fit(job)["draws"]["roaddry"], fit.draws["roaddry"])
