from __future__ import annotations

import base64
import importlib
import io
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._errors import warn
from ._frames import Labels

if TYPE_CHECKING:
    from ._result import Result

GROUPS = {"data": "observed_data", "given": "constant_data"}


def to_arviz(result: Result, variables: Sequence[Mapping[str, Any]], declared: Sequence[Mapping[str, Any]]) -> Any:
    """`variables` is the engine's grouping of the scalars, and `declared` the model's data variables."""
    try:
        arviz = importlib.import_module("arviz")
    except ModuleNotFoundError as error:
        raise ImportError("to_arviz needs ArviZ. Install it with: pip install arviz") from error
    groups: dict[str, dict[str, NDArray[Any]]] = {"posterior": {}, "sample_stats": _sample_stats(result)}
    coords, dims = {}, {}
    for variable in variables:
        name, dimension = variable["name"], variable.get("dimension")
        draws = np.stack([result.draws[scalar] for scalar in variable["scalars"]], axis=-1)
        groups["posterior"][name] = draws if dimension else draws[..., 0]
        if dimension:
            coords[dimension["name"]], dims[name] = dimension["labels"], [dimension["name"]]

    table = _table(result)
    for role, name, columns in _data_variables(result, declared, list(table.columns)):
        # A regression's slope has its column's name, and ArviZ 0.x would give both the same dimensions.
        name = name.replace("/", "÷")
        name = f"{name}_data" if name in groups["posterior"] else name
        values = table[columns].to_numpy()
        is_vector = len(columns) > 1
        groups.setdefault(GROUPS[role], {})[name] = values if is_vector else values[:, 0]
        dims[name] = ["row", f"{name}_column"] if is_vector else ["row"]
        if is_vector:
            coords[f"{name}_column"] = columns

    if arviz.__version__.startswith("0."):
        converted = arviz.from_dict(**groups, coords=coords, dims=dims)
    else:
        converted = arviz.from_dict(groups, coords=coords, dims=dims)
    converted["posterior"].attrs.update(inference_library="genbayes", sampling_time=result.seconds)
    totals = {key: value for key, value in result.sampler.items() if isinstance(value, str | int | float)}
    converted["sample_stats"].attrs.update(totals)
    return converted


def _sample_stats(result: Result) -> dict[str, NDArray[Any]]:
    """Only `diverging` differs between draws. The engine keeps the others for the whole run."""
    sampler, shape = result.sampler, next(iter(result.draws.values())).shape
    of_run = {
        "learning_rate": float(result.learning_rate),
        "step_size": sampler.get("stepSize"),
        "acceptance_rate": sampler.get("acceptance"),
    }
    statistics = {name: np.full(shape, value) for name, value in of_run.items() if value is not None}
    # A result that an earlier release saved has only the number that diverged.
    if "divergent" in sampler or not sampler.get("divergences"):
        statistics["diverging"] = np.zeros(shape, dtype=bool)
        statistics["diverging"].flat[sampler.get("divergent", [])] = True
    return statistics


def _data_variables(
    result: Result, declared: Sequence[Mapping[str, Any]], present: list[str]
) -> list[tuple[str, str, list[str]]]:
    """Each one's role, name and columns."""
    model = result.job["model"]
    formula = model.get("formula") if isinstance(model, Mapping) else model if "~" in model else None
    if formula is None:
        mapped = result.job["data"].get("columns", {})
        found = [(each["role"], each["name"], mapped.get(each["name"], [])) for each in declared]
        return [(role, name, columns) for role, name, columns in found if columns and set(columns) <= set(present)]

    def named_in(text: str) -> list[str]:
        words = {quoted or bare for quoted, bare in re.findall(r"`([^`]+)`|([\w.]+)(?![\w.]*\s*\()", text)}
        return [column for column in present if column in words or "." in words]

    left, _, right = formula.partition("~")
    responses = named_in(left)
    return [("data" if name in responses else "given", name, [name]) for name in named_in(f"{left} {right}")]


def _table(result: Result) -> pd.DataFrame:
    """The job's table as it was given: every row, and no transform."""
    data, reading = result.job["data"], result.data
    table = data.get("table")
    if isinstance(table, Mapping):
        return pd.DataFrame({name: _cells(column) for name, column in table.items()})
    if table and isinstance(table[0], Mapping):
        return pd.DataFrame(table)
    content = data["text"].encode() if "text" in data else data.get("bytes")
    if content is None or reading["format"] != "delimited" or not reading["header"]:
        message = "The observed data are left out. ArviZ gets them from a frame, or from a text file with a header."
        warn([{"code": "observed-data", "message": message}])
        return pd.DataFrame()
    delimiter = reading.get("delimiter", ",")
    return pd.read_csv(
        io.BytesIO(base64.b64decode(content) if isinstance(content, str) else content),
        sep=r"\s+" if delimiter == " " else delimiter,
        decimal=reading.get("decimal", "."),
        encoding="utf-8" if "text" in data else reading.get("encoding"),
        na_values=data.get("missingCodes"),
    ).rename(columns=str.strip)


def _cells(column: Any) -> Any:
    return (
        [None if code < 0 else column.labels[code] for code in column.codes] if isinstance(column, Labels) else column
    )
