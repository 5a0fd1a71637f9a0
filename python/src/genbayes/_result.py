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
        data: Any,
        *,
        kind: Literal["mean", "response"] = "mean",
        progress: Progress = True,
        **options: Unpack[DataOptions],
    ) -> pd.DataFrame:
        """For each new row, the posterior of its expected response, or of a new response."""
        check_names(options, DataOptions)
        rows = self._engine._ask("predict", self._value, with_data({}, data, options), kind=kind, progress=progress)
        return pd.DataFrame(rows, index=data.index if isinstance(data, pd.DataFrame) else None)

    def effects(self, *, progress: Progress = True) -> Any:
        """For each predictor, the expected response along it, with an interval."""
        return as_record(self._engine._ask("effects", self._value, progress=progress))

    def centrality(self, communities: Any = None, *, progress: Progress = True) -> pd.DataFrame:
        """A row for each node, with columns such as `strength.mean` and `strength.q025`."""
        nodes = self._engine._ask("centrality", self._value, communities=communities, progress=progress)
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

    def row_influence(self, *, progress: Progress = True) -> pd.DataFrame:
        """How far each used row moves the posterior, and its term of the loss."""
        return pd.DataFrame(self._engine._ask("rowInfluence", self._value, progress=progress))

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


class Demo:
    def __init__(self, page: str, height: int) -> None:
        self._page, self._height = page, height

    def _repr_html_(self) -> str:
        size = f'width="100%" height="{self._height}" style="border: 0"'
        return f'<iframe title="A Bayesian fit" {size} srcdoc="{html.escape(self._page)}"></iframe>'
