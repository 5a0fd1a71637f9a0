"""Generalised Bayesian inference. The same job and seed give the same draws here, in R, in Node and in the page.

>>> fit = genbayes.fit("dist ~ speed", data=frame, loss="robust", seed=1)
>>> fit.summary.loc["speed", "mean"]
"""

from importlib.metadata import version as _version

from ._engine import Engine
from ._engine import shared as _shared
from ._errors import GenbayesError, GenbayesWarning
from ._jobs import DataOptions, JobOptions
from ._record import Record
from ._result import Result

__version__ = _version("genbayes")

calibrate = _shared.calibrate
close = _shared.close
compare = _shared.compare
evaluate = _shared.evaluate
fit = _shared.fit
inspect = _shared.inspect
job = _shared.job
load = _shared.load
minimise = _shared.minimise
models = _shared.models
prior = _shared.prior
read_table = _shared.read_table
simulate = _shared.simulate
study = _shared.study

centrality = Result.centrality
effects = Result.effects
influence = Result.influence
predict = Result.predict
predictive = Result.predictive
rank_edges = Result.rank_edges
row_influence = Result.row_influence

__all__ = [
    "DataOptions",
    "Engine",
    "GenbayesError",
    "GenbayesWarning",
    "JobOptions",
    "Record",
    "Result",
    "calibrate",
    "centrality",
    "close",
    "compare",
    "effects",
    "evaluate",
    "fit",
    "influence",
    "inspect",
    "job",
    "load",
    "minimise",
    "models",
    "predict",
    "predictive",
    "prior",
    "rank_edges",
    "read_table",
    "row_influence",
    "simulate",
    "study",
]

# Tracebacks and stored pickles name the public place, so the private modules are free to move.
for _class in (Engine, GenbayesError, GenbayesWarning, Record, Result):
    _class.__module__ = __name__
