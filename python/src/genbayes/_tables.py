"""Turns what users hold their data in into a job's `data`."""

from __future__ import annotations

import datetime
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._errors import GenbayesError
from ._frames import Labels

Column = NDArray[np.float64] | Labels
NUMBER_KINDS = {"integer", "floating", "mixed-integer-float", "decimal"}


def read_file(path: str | os.PathLike[str], what: str) -> bytes:
    try:
        return Path(path).expanduser().read_bytes()
    except OSError as error:
        raise GenbayesError("file", f"The {what} can't be read from {path}: {error.strerror}.") from error


def data_spec(data: Any) -> dict[str, Any]:
    """The source, and the categories' order. Columns are copied, so the caller is free to change them."""
    if isinstance(data, str) and "\n" in data:
        return {"text": data}
    if isinstance(data, str) and data.startswith(("http://", "https://")):
        return {"url": data}
    if isinstance(data, str | os.PathLike):
        return {"bytes": read_file(data, "data")}
    if isinstance(data, bytes | bytearray):
        return {"bytes": bytes(data)}
    table: dict[str, Column] = {}
    levels: dict[str, list[Any]] = {}
    for name, values in _named_columns(data):
        if name in table:
            raise GenbayesError("data", f'The table has two columns named "{name}".')
        series = _as_series(values)
        column = table[name] = _column(name, series)
        if isinstance(series.dtype, pd.CategoricalDtype) and isinstance(column, Labels) and column.labels:
            levels[name] = column.labels
    return {"table": table, "levels": levels} if levels else {"table": table}


def _is_polars(value: object, *classes: str) -> bool:
    polars = sys.modules.get("polars")
    return polars is not None and any(isinstance(value, getattr(polars, name)) for name in classes)


def _named_columns(data: Any) -> Iterator[tuple[str, Any]]:
    if _is_polars(data, "LazyFrame"):
        yield from _named_columns(data.collect())
    elif _is_polars(data, "DataFrame"):
        yield from data.to_dict().items()
    elif isinstance(data, pd.Series) or _is_polars(data, "Series"):
        yield str(data.name or "x"), data
    elif isinstance(data, pd.DataFrame):
        yield from ((str(name), values) for name, values in data.items())
    elif isinstance(data, Mapping):
        for name, values in _aligned(data).items():
            yield from _split(str(name), values)
    elif hasattr(data, "to_pandas"):
        yield from _named_columns(data.to_pandas())
    elif _has_named_rows(data):
        yield from _named_columns(pd.DataFrame(data))
    elif isinstance(data, Iterable):
        yield from _split("x", data)
    else:
        raise TypeError(f"The data must be a frame, a dict, an array or a path, not {type(data).__name__}.")


def _aligned(columns: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """Series are matched by their index, as in a frame."""
    series = {name: values for name, values in columns.items() if isinstance(values, pd.Series)}
    return {**columns, **dict(pd.DataFrame(series).items())} if len(series) > 1 else columns


def _has_named_rows(data: Any) -> bool:
    if isinstance(data, np.ndarray):
        return data.dtype.names is not None
    return isinstance(data, list | tuple) and bool(data) and isinstance(data[0], Mapping)


def _split(name: str, values: Any) -> Iterator[tuple[str, Any]]:
    """A matrix `z` becomes the columns z1, z2, …, which the engine gives to the model's vector `z`."""
    if isinstance(values, Iterator):
        values = list(values)
    if not hasattr(values, "shape"):
        values = np.array(values, dtype=object)
    if len(values.shape) == 1:
        yield name, values
    elif len(values.shape) == 2:
        frame = values if _is_polars(values, "DataFrame") else pd.DataFrame(values)
        yield from ((f"{name}{j}", column) for j, (_, column) in enumerate(_named_columns(frame), 1))
    else:
        raise GenbayesError("data", f'"{name}" must be a column or a matrix, but has {len(values.shape)} dimensions.')


def _as_series(values: Any) -> pd.Series[Any]:
    if isinstance(values, pd.Series):
        return values
    if not _is_polars(values, "Series"):
        return pd.Series(values)
    # Polars's own conversion needs PyArrow.
    if _is_polars(values.dtype, "Enum"):
        codes = values.to_physical().cast(int).fill_null(-1).to_numpy()
        return pd.Series(pd.Categorical.from_codes(codes, values.dtype.categories.to_list()))
    if _is_polars(values.dtype, "Categorical"):
        return pd.Series(values.to_list(), dtype=object)
    series: pd.Series[Any] = pd.Series(values.to_numpy())
    return series


def _column(name: str, series: pd.Series[Any]) -> Column:
    if isinstance(series.dtype, pd.CategoricalDtype):
        return _labels(series.cat.codes.to_numpy(), series.cat.categories)
    if series.dtype.kind == "c":
        raise GenbayesError("data", f'Column "{name}" holds complex numbers.')
    if series.dtype.kind == "m":
        series = series.dt.total_seconds()
    if series.dtype.kind in "iuf" or pd.api.types.infer_dtype(series) in NUMBER_KINDS:
        return series.to_numpy(dtype=np.float64, na_value=np.nan, copy=True)
    try:
        return _labels(*pd.factorize(series))
    except TypeError:  # cells such as lists have no hash
        return _labels(*pd.factorize(series.map(str, na_action="ignore")))


def _labels(codes: NDArray[Any], values: Iterable[Any]) -> Labels:
    return Labels(codes.astype(np.int32), [_cell(value) for value in values])


def _cell(value: Any) -> str | float | bool:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value)
