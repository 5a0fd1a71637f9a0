from __future__ import annotations

import os
import re
import threading
import weakref
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from ._errors import warn
from ._host import Host
from ._jobs import DataOptions, JobOptions, Model, build_job, check_names, is_whole_job, with_data
from ._progress import Progress, listening
from ._record import Record, camel_keys
from ._result import Result
from ._tables import read_file

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

Params = Mapping[str, float]
NAMED_LOSS = re.compile(r"^[ \t]*loss[ \t]+[a-z]", re.MULTILINE)


class Engine:
    """The engine, in a process that starts with the first call. Any thread may call it.

    The package's own functions are the methods of one shared engine. Make another to set `workers` or `kernel`.
    """

    def __init__(self, workers: int | None = None, kernel: Literal["simd", "portable"] | None = None) -> None:
        self._settings = camel_keys({"workers": workers, "kernel": kernel})
        self._lock = threading.Lock()
        self._host: Host | None = None
        self._builtins: dict[str, str] = {}
        _engines.add(self)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        # So that a process pool can be handed `genbayes.fit`.
        if self is shared:
            return _shared, ()
        return Engine, (self._settings.get("workers"), self._settings.get("kernel"))

    def close(self) -> None:
        """Ends the process, and any call in it. A later call starts another."""
        with self._lock:
            if self._host is not None:
                self._finalizer()
            self._host = None

    def _running_host(self) -> Host:
        with self._lock:
            if self._host is None or self._host.ended:
                self._host = Host(self._settings)
                self._finalizer = weakref.finalize(self, self._host.close)
            return self._host

    def _call(self, method: str, *args: object, progress: Progress = False, **options: object) -> Any:
        with listening(progress) as listener:
            return self._running_host().call(method, args, camel_keys(options), listener)

    def _ask(self, method: str, *args: object, progress: Progress = False, **options: object) -> Any:
        """A call whose answer may hold warnings."""
        value = self._call(method, *args, progress=progress, **options)
        if isinstance(value, dict):
            warn(value.get("warnings", []))
        return value

    def job(self, model: Model, data: Any = None, **options: Unpack[JobOptions]) -> dict[str, Any]:
        """The job that `fit` would run, for `compare`, or to pass in place of a model."""
        job = build_job(model, data, options)
        if "loss" not in job and not is_whole_job(model) and not self._names_loss(job["model"]):
            job["loss"] = {"kind": "auto"}
        return job

    def _names_loss(self, model: Mapping[str, Any]) -> bool:
        if "name" in model and not self._builtins:
            self._builtins = {builtin["name"]: builtin["source"] for builtin in self._call("models")}
        return bool(NAMED_LOSS.search(model.get("source") or self._builtins.get(model.get("name", ""), "")))

    def fit(
        self, model: Model, data: Any = None, *, progress: Progress = True, **options: Unpack[JobOptions]
    ) -> Result:
        """Draws from the posterior.

        `model` is a formula, a built-in's name, a model's text or file, or a whole job. `data` is a pandas or polars
        frame, a dict of columns, an array or a file's path. The options are the job's keys: see `JobOptions`.
        """
        job = self.job(model, data, **options)
        value = self._ask("fit", job, progress=progress)
        unreturned = {key: source for key, source in job["data"].items() if key in ("table", "bytes")}
        value["job"]["data"] = unreturned | value["job"]["data"]
        return Result(value, self)

    def evaluate(self, model: Model, data: Any = None, *, params: Params, **options: Unpack[JobOptions]) -> Record:
        """The loss and its gradient at `params`."""
        return Record(self._ask("evaluate", self.job(model, data, **options), dict(params)))

    def minimise(
        self, model: Model, data: Any = None, *, progress: Progress = True, **options: Unpack[JobOptions]
    ) -> Record:
        """The parameters with the least loss."""
        return Record(self._ask("minimise", self.job(model, data, **options), progress=progress))

    def calibrate(
        self, model: Model, data: Any = None, *, progress: Progress = True, **options: Unpack[JobOptions]
    ) -> Record:
        """The learning rate, without sampling."""
        return Record(self._ask("calibrate", self.job(model, data, **options), progress=progress))

    def simulate(
        self,
        model: Model,
        data: Any = None,
        *,
        params: Params,
        rows: int | None = None,
        sizes: Mapping[str, int] | None = None,
        progress: Progress = True,
        **options: Unpack[JobOptions],
    ) -> pd.DataFrame:
        """Rows drawn from the model. `data` is needed only for covariates, and `sizes` where no columns set them."""
        job = build_job(model, data, options)
        return pd.DataFrame(self._call("simulate", job, dict(params), rows=rows, sizes=sizes, progress=progress))

    def prior(self, model: Model, data: Any = None, **options: Unpack[JobOptions]) -> pd.DataFrame:
        """`draws` draws from the prior, with a column for each scalar."""
        draws = options.pop("draws", None)
        return pd.DataFrame(self._call("prior", build_job(model, data, options), draws=draws))

    def study(
        self,
        model: Model,
        data: Any = None,
        *,
        params: Params,
        datasets: int | None = None,
        rows: int | None = None,
        sizes: Mapping[str, int] | None = None,
        methods: Sequence[str | float | Mapping[str, Any]] | None = None,
        generator: Model | None = None,
        progress: Progress = True,
        **options: Unpack[JobOptions],
    ) -> Record:
        """How often each method's intervals hold the truth, on data sets simulated at `params`."""
        job = self.job(model, data, **options)
        source = None if generator is None else build_job(generator, None, {})["model"]
        design = {"datasets": datasets, "rows": rows, "sizes": sizes, "methods": methods, "generator": source}
        return Record(self._ask("study", job, dict(params), progress=progress, **design))

    def compare(
        self,
        models: Sequence[Model | Result],
        data: Any = None,
        *,
        folds: int | None = None,
        progress: Progress = True,
        **options: Unpack[JobOptions],
    ) -> pd.DataFrame:
        """A row for each model, job or result: its cross-validated score, and its difference from the best."""
        jobs = [self.job(model.job if isinstance(model, Result) else model, data, **options) for model in models]
        scores = self._ask("compare", jobs, folds=folds, progress=progress)
        for score in scores:
            warn({**each, "message": f"{score['label']}: {each['message']}"} for each in score.pop("warnings"))
        return pd.DataFrame(scores).set_index("label")

    def inspect(self, model: Model, data: Any = None, **options: Unpack[JobOptions]) -> Record:
        """What a job means, found without running it."""
        return Record(self._ask("inspect", self.job(model, data, **options)))

    def read_table(self, data: Any, **options: Unpack[DataOptions]) -> Record:
        """How the engine reads a table: its columns' types, and its first rows."""
        check_names(options, DataOptions)
        return Record(self._call("readTable", with_data({}, data, options)))

    def models(self) -> pd.DataFrame:
        """The built-in models by name, with what each is for and its text."""
        return pd.DataFrame(self._call("models")).set_index("name")

    def load(self, path: str | os.PathLike[str]) -> Result:
        """Opens a result.json from Python, R, the command line or the workbench."""
        return Result(self._call("parseResult", read_file(path, "result").decode(errors="replace")), self)


def _shared() -> Engine:
    return shared


def _leave_hosts_to_parent() -> None:
    for engine in _engines:
        engine._lock = threading.Lock()  # another thread may have held it at the fork
        engine.close()


_engines: weakref.WeakSet[Engine] = weakref.WeakSet()
shared = Engine()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leave_hosts_to_parent)
