"""Turns a call's arguments into a job."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypedDict

from ._errors import GenbayesError
from ._record import camel_keys
from ._tables import data_spec, read_file

Model = str | os.PathLike[str] | Mapping[str, Any]
"""A formula, a built-in's name, a model's text or file, or a whole job as a mapping or a .json file."""


class ModelOptions(TypedDict, total=False):
    family: str
    dispersion: str
    priors: Mapping[str, str]
    constants: Mapping[str, float]


class DataOptions(TypedDict, total=False):
    columns: Mapping[str, str | Sequence[str]]
    frequency: str
    transform: Mapping[str, str | Sequence[str]]
    intercept: bool
    levels: Mapping[str, Sequence[str | float | bool]]
    missing_codes: Sequence[str | float | bool]
    missing: str
    cluster: str
    time: str
    sheet: str | int
    delimiter: str
    decimal: str
    encoding: str
    header: bool


class SamplerOptions(TypedDict, total=False):
    chains: int
    draws: int
    warmup: int


class JobOptions(ModelOptions, DataOptions, SamplerOptions, total=False):
    """Each is the job's key of the same name. A string for `loss`, `learning_rate` or `sampler` is its kind."""

    loss: str | Mapping[str, Any]
    learning_rate: float | str | Mapping[str, Any]
    sampler: str | Mapping[str, Any]
    seed: int


SOURCES = {"text", "bytes", "table", "url", "path"}
DECLARATION = re.compile(r"^\s*(data|given|param|const)[ \t]+\w", re.MULTILINE)


def is_whole_job(model: Model) -> bool:
    return "model" in model if isinstance(model, Mapping) else _is_file(model, ".json")


def _is_file(model: str | os.PathLike[str], suffix: str) -> bool:
    path = os.fspath(model)
    return path.endswith(suffix) and (isinstance(model, os.PathLike) or not re.search(r"\n|^[^/\\]+~", path))


def _text_of(path: str | os.PathLike[str], what: str) -> str:
    return read_file(path, what).decode("utf-8-sig", errors="replace")


def _model_spec(model: Model, folder: Path) -> dict[str, Any]:
    if isinstance(model, Mapping):
        spec = dict(model)
        if "path" in spec:
            spec["source"] = _text_of(folder / spec.pop("path"), "model")
        return spec
    if isinstance(model, os.PathLike) or _is_file(model, ".gb"):
        return {"source": _text_of(folder / model, "model")}
    if DECLARATION.search(model):
        return {"source": model}
    if "~" in model:
        return {"formula": model}
    return {"source" if re.search(r"\s", model.strip()) else "name": model}


def _starting_job(model: Model) -> dict[str, Any]:
    """A copy of the job, with the files that it names read in."""
    if not isinstance(model, str | os.PathLike | Mapping):
        raise TypeError(f"The model must be text, a path or a job, not {type(model).__name__}.")
    folder = Path()
    if not is_whole_job(model):
        job: dict[str, Any] = {"model": model}
    elif isinstance(model, Mapping):
        job = dict(model)
    else:
        folder = Path(model).parent
        try:
            job = json.loads(_text_of(model, "job"))
        except json.JSONDecodeError as error:
            raise GenbayesError("job", f"The job in {model} isn't valid JSON: {error}.") from None
        if not isinstance(job, dict) or "model" not in job:
            raise GenbayesError("job", f"{model} isn't a job: it has no model. A saved result is opened by load().")
    job["model"] = _model_spec(job["model"], folder)
    if "path" in job.get("data", {}):
        data = job["data"] = dict(job["data"])
        data["bytes"] = read_file(folder / data.pop("path"), "data")
    return job


def _picked(options: Mapping[str, Any], group: type) -> dict[str, Any]:
    return camel_keys({name: options.get(name) for name in group.__annotations__})


def _settings(value: str | Mapping[str, Any], key: str) -> dict[str, Any]:
    return camel_keys(value) if isinstance(value, Mapping) else {key: value}


def check_names(options: Mapping[str, Any], group: type) -> None:
    unknown = [name for name in options if name not in group.__annotations__]
    if unknown:
        raise TypeError(f"There is no option {unknown[0]!r}. The options are: {', '.join(group.__annotations__)}.")


def with_data(spec: Mapping[str, Any], data: Any, options: Mapping[str, Any]) -> dict[str, Any]:
    """A job's `data`, with another source if there is one, and with the options that say how to read it."""
    source = {} if data is None else data_spec(data)
    kept = {key: value for key, value in spec.items() if not (source and key in SOURCES)}
    settings = _picked(options, DataOptions)
    for key in settings.keys() & {"columns", "transform"}:
        settings[key] = {name: [each] if isinstance(each, str) else each for name, each in settings[key].items()}
    merged = {**kept, **source, **settings}
    if "levels" in merged:
        merged["levels"] = {**source.get("levels", {}), **kept.get("levels", {}), **settings.get("levels", {})}
    return merged


def build_job(model: Model, data: Any, options: Mapping[str, Any]) -> dict[str, Any]:
    check_names(options, JobOptions)
    options = {name: value for name, value in options.items() if value is not None}
    job = _starting_job(model)
    job["model"].update(_picked(options, ModelOptions))
    job["data"] = with_data(job.get("data", {}), data, options)
    sampler = _settings(options.get("sampler", {}), "kind") | _picked(options, SamplerOptions)
    job["sampler"] = {**job.get("sampler", {}), **sampler}
    if "loss" in options:
        job["loss"] = _settings(options["loss"], "kind")
    if "learning_rate" in options:
        rate = options["learning_rate"]
        job["learningRate"] = _settings(rate, "method") if isinstance(rate, str | Mapping) else rate
    if "seed" in options:
        job["seed"] = options["seed"]
    return {key: value for key, value in job.items() if not (isinstance(value, dict) and not value)}
