from __future__ import annotations

import html
import os
import tempfile
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ._arviz import to_arviz
from ._errors import GenbayesError
from ._jobs import DataOptions, check_names, with_data
from ._progress import Progress
from ._record import Record, as_record

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._engine import Engine


class Result:
    """A posterior, with the job that gives it again. It pickles, and shows its table and plots in a notebook."""

    def __init__(self, value: dict[str, Any], engine: Engine) -> None:
        self.draws: dict[str, NDArray[np.float64]] = {name: np.stack(each) for name, each in value["draws"].items()}
        """Name → an array by chain and draw."""
        self._value = {**value, "draws": self.draws}
        self._engine = engine
        self.job = Record(value["job"])
        self.learning_rate: float = value["learningRate"]
        self.calibration = Record(value["calibration"])
        self.sampler = Record(value["sampler"])
        self.data = Record(value["data"])
        """How the table was read, and given to the model."""
        self.networks: list[Record] = as_record(value["networks"])
        self.warnings: list[Record] = as_record(value["warnings"])
        self.kernel: str = value["kernel"]
        self.seconds: float = value["seconds"]

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (self._value, self._engine)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each scalar, by name."""
        return pd.DataFrame(self._value["summary"]).set_index("name")

    @cached_property
    def set_aside(self) -> pd.DataFrame:
        """The rows that a robust loss gave little say, by `line`, with their `weight` from 0 to 1."""
        return pd.DataFrame(self._value.get("setAside", []), columns=["line", "weight"])

    def _without_data(self) -> dict[str, Any]:
        return {**self._value, "job": {**self.job, "data": {}}}

    def _without_draws(self) -> dict[str, Any]:
        return {**self._without_data(), "draws": {}}

    def __repr__(self) -> str:
        return str(self._engine._call("summaryText", self._without_draws())).rstrip()

    def _repr_html_(self) -> str:
        return str(self._engine._call("reportHtml", self._without_data()))

    def predict(
        self,
        data: Any = None,
        *,
        kind: Literal["mean", "response"] = "mean",
        progress: Progress = True,
        **options: Unpack[DataOptions],
    ) -> pd.DataFrame:
        """For each new row, the posterior of its expected response, or of a new response.

        With no data it is for the fitted rows, beside their `observed` responses.
        """
        check_names(options, DataOptions)
        new = None if data is None else with_data({}, data, options)
        frame = pd.json_normalize(self._engine._ask("predict", self._value, new, kind=kind, progress=progress))
        first = ["mean", "sd", "q025", "q975"]
        frame = frame[first + [column for column in frame if column not in first]]
        return frame.set_axis(data.index) if isinstance(data, pd.DataFrame | pd.Series) else frame

    def effects(self, *, points: int | None = None, progress: Progress = True) -> dict[str, pd.DataFrame]:
        """Predictor → the expected response along it, with an interval. `attrs["held"]` has the other predictors."""
        found = self._engine._ask("effects", self._value, points=points, progress=progress)
        return {effect["predictor"]: _effect_frame(effect) for effect in found}

    def centrality(
        self, communities: Any = None, *, network: str | None = None, progress: Progress = True
    ) -> pd.DataFrame:
        """A row for each node, with columns such as `strength.mean`, and for two groups `difference.strength.mean`.

        `communities` maps each node to its own, or each community to its nodes, or lists them in the nodes' order.
        """
        if isinstance(communities, pd.Series):
            communities = communities.to_dict()
        elif isinstance(communities, np.ndarray):
            communities = communities.tolist()
        nodes = self._engine._ask(
            "centrality", self._value, communities=communities, network=network, progress=progress
        )
        for node in nodes:
            node["groups"] = {group.pop("group"): group for group in node.get("groups", [])}
        return pd.json_normalize(nodes).set_index("node")

    def rank_edges(self, *, top: int | None = None, name: str | None = None) -> pd.DataFrame:
        """A network's edges, the surest first."""
        choice = {key: value for key, value in [("top", top), ("name", name)] if value is not None}
        edges = pd.DataFrame(self._engine._call("rankEdges", self._without_draws(), choice))
        return edges.set_index("name") if len(edges) else edges

    def predictive(self, *, replicates: int | None = None, progress: Progress = True) -> Record:
        """The data beside tables simulated from the posterior."""
        return Record(self._engine._ask("predictive", self._value, replicates=replicates, progress=progress))

    def influence(self, points: ArrayLike, *, progress: Progress = True) -> Record:
        """How the posterior moves when each point is added. A point is its data coordinates, then its covariates."""
        rows = np.asarray(points, dtype=float)
        rows = rows.reshape(-1, 1) if rows.ndim < 2 else rows
        return Record(self._engine._ask("influence", self._value, rows, progress=progress))

    def row_influence(self, *, by: Literal["row", "cluster"] = "row", progress: Progress = True) -> pd.DataFrame:
        """How far each used row, or each cluster, moves the posterior, and its term of the loss."""
        if by not in ("row", "cluster"):
            raise GenbayesError("job", f'by must be "row" or "cluster", not {by!r}.')
        if by == "cluster" and "cluster" not in self.job["data"]:
            raise GenbayesError("job", "This fit has no clusters. Name their column as cluster= in fit.")
        rows = self._engine._ask("rowInfluence", self._value, progress=progress)
        clusters = rows.pop("clusters", None)
        return pd.DataFrame(clusters).set_index("cluster") if by == "cluster" else pd.DataFrame(rows)

    def to_arviz(self) -> Any:
        """An `InferenceData` under ArviZ 0.x, and a `DataTree` under 1.x."""
        variables: Sequence[Mapping[str, Any]] = self._engine._call("arvizVariables", self._without_draws())
        return to_arviz(self, variables, self._engine._call("inspect", self.job)["variables"])

    def summary_csv(self) -> str:
        return str(self._engine._call("summaryCsv", self._without_draws()))

    def draws_csv(self) -> str:
        """The draws, for R's posterior package."""
        return str(self._engine._call("drawsCsv", self._without_data()))

    def stan_csv(self) -> list[str]:
        """The text of a Stan CSV file for each chain."""
        return list(self._engine._call("stanCsv", self._without_data()))

    def arviz_json(self) -> str:
        return str(self._engine._call("arvizJson", self._without_data()))

    def to_json(self) -> str:
        """The text of result.json, which holds the data too."""
        return str(self._engine._call("resultJson", self._value))

    def to_html(self, title: str | None = None) -> str:
        """One page that needs no server and no network: the result, and a live demo. It holds the data too."""
        return str(self._engine._call("resultHtml", self._value, *([] if title is None else [title])))

    def demo(self, height: int = 800) -> Demo:
        """The page of `to_html` in a frame, for a notebook or a Quarto document."""
        return Demo(self.to_html(), height)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the page if the name ends in .html, and otherwise result.json. `load` opens the latter."""
        target = Path(path).expanduser()
        text = self.to_html() if target.suffix.lower() in (".html", ".htm") else f"{self.to_json()}\n"
        try:
            # An earlier file stays whole until the new one is.
            with tempfile.TemporaryDirectory(dir=target.parent, prefix=".genbayes-") as folder:
                draft = Path(folder, "draft")
                draft.write_bytes(text.encode())
                draft.replace(target)
        except OSError as error:
            raise GenbayesError("file", f"The result can't be written to {path}: {error.strerror}.") from error


def _effect_frame(effect: Mapping[str, Any]) -> pd.DataFrame:
    at = pd.Index(effect.get("labels", effect["at"]), name=effect["predictor"])
    columns = {key: effect[key] for key in ("mean", "q025", "q975")}
    frame = pd.DataFrame(columns, index=pd.DatetimeIndex(at) if effect["kind"] == "date" else at)
    frame.attrs.update(response=effect["response"], held=effect["held"])
    return frame


class Demo:
    def __init__(self, page: str, height: int) -> None:
        self._page, self._height = page, height

    def _repr_html_(self) -> str:
        size = f'width="100%" height="{self._height}" style="border: 0"'
        return f'<iframe title="A Bayesian fit" {size} srcdoc="{html.escape(self._page)}"></iframe>'
