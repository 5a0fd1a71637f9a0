import datetime
import io
from decimal import Decimal

import genbayes as gb
import numpy as np
import pandas as pd
import polars as pl
import pytest
from genbayes import _frames

BAYES = {"loss": "likelihood", "learning_rate": 1}
ORDER = ["low", "middle", "high"]


def test_every_form_of_a_table_gives_the_same_draws(line, regression):
    y, z = line["y"].to_numpy(), line[["x", "w"]].to_numpy()
    named = {"y": "y", "z": ["x", "w"]}
    for data, columns in [
        (pl.DataFrame(line.to_dict("list")), named),
        (pl.DataFrame(line.to_dict("list")).lazy(), named),
        (line.to_dict("list"), named),
        (line.to_dict("records"), named),
        (line.to_records(index=False), named),
        ({"y": line["y"], "x": line["x"][::-1], "w": line["w"]}, named),
        ({"y": y, "z": z}, None),
        (line.to_numpy(), {"y": "x1", "z": ["x2", "x3"]}),
        (line.to_numpy().tolist(), {"y": "x1", "z": ["x2", "x3"]}),
    ]:
        fit = gb.fit("linear-regression", data, columns=columns, intercept=True, **BAYES)
        np.testing.assert_array_equal(fit.draws["beta[2]"], regression.draws["beta[2]"])


@pytest.mark.parametrize(
    ("column", "kind"),
    [
        ([1.5, None, 2.5], "number"),
        ([1.5, pd.NA, 2.5], "number"),
        ([Decimal("1.5"), None, Decimal(2)], "number"),
        (np.ma.array([1, 2, 3], mask=[0, 1, 0]), "integer"),
        (pd.array([1, None, 3], dtype="Int64"), "integer"),
        (pd.array([True, None, False], dtype="boolean"), "logical"),
        (pd.array(["a", None, "b"], dtype="string"), "text"),
        (pd.Categorical(["a", None, "b"]), "text"),
        (pd.cut([1, np.nan, 9], [0, 5, 10]), "text"),
        (pd.to_datetime(["2020-01-01", None, "2020-03-01"]), "date"),
        (pd.to_timedelta([1.5, None, 2], unit="s"), "number"),
        (pl.Series([1, None, 3]), "integer"),
        (pl.Series([True, None, False]), "logical"),
        (pl.Series(["a", None, "b"]), "text"),
        (pl.Series(["a", None, "b"], dtype=pl.Categorical), "text"),
        (pl.Series(["low", None, "high"], dtype=pl.Enum(ORDER)), "text"),
        (pl.Series([datetime.date(2020, 1, 1), None, datetime.date(2020, 3, 1)]), "date"),
    ],
)
def test_a_missing_value_stays_missing(column, kind):
    read = gb.read_table({"v": column, "other": [1, 2, 3]}).columns[0]
    assert (read.type, read.missing) == (kind, 1)


@pytest.mark.parametrize(
    "make", [lambda cells: pd.Categorical(cells, ORDER), lambda cells: pl.Series(cells, dtype=pl.Enum(ORDER))]
)
def test_categories_keep_their_order(make):
    codes = np.tile([2, 0, 1], 40)
    data = {"y": codes + np.random.default_rng(3).normal(0, 0.3, 120), "dose": make([ORDER[k] for k in codes])}
    fit = gb.fit("linear-regression", data, columns={"y": "y", "z": "dose"}, intercept=True, **BAYES)
    assert fit.summary["mean"][:3].tolist() == pytest.approx([0, 1, 2], abs=0.25)
    assert "middle" in fit.summary["label"]["beta[2]"]


def test_missing_codes_drop_their_rows():
    data = {"n": [3, -99, 2, 6, 4]}
    assert gb.inspect("poisson", data, missing_codes=[-99], loss="dfd").data.observations == 4


def test_a_result_keeps_the_data_as_they_were():
    counts = np.array([3.0, 5, 2, 6, 4])
    fit = gb.fit("poisson", counts, **BAYES)
    counts[:] = 0
    np.testing.assert_array_equal(gb.fit(fit.job).draws["lambda"], fit.draws["lambda"])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), 'two columns named "a"'),
        ({"a": np.zeros((2, 2, 2))}, "3 dimensions"),
        ({"a": np.array([1j])}, "complex"),
        ({"a": [1, 2], "b": [1]}, '"b"'),
        ({"a": [1, np.inf]}, "(?i)inf"),
        (pd.DataFrame({"a": []}), "(?i)no rows|no data|empty"),
    ],
)
def test_a_bad_table_is_refused_with_the_reason(data, message):
    with pytest.raises(gb.GenbayesError, match=message):
        gb.fit("poisson", data, **BAYES)


def test_numbers_cross_as_binary():
    numbers = np.random.default_rng(4).normal(size=10_000)
    frame = b"".join(_frames.encode(gb.job("poisson", {"x": numbers})))
    assert len(frame) < numbers.nbytes + 300
    np.testing.assert_array_equal(_frames.read(io.BytesIO(frame))["data"]["table"]["x"], numbers)
