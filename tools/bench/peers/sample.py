"""Times the peers on one core. Each line of input is an order in JSON, and gets a line in answer."""

import json
import os
import sys
import time
from importlib import import_module
from importlib.metadata import version
from typing import Any

# The numerical libraries size their thread pools as they load.
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import arviz
import densities
import numpy as np
import samplers

# Quick runs are repeated until they have taken this long, or there are this many.
ENOUGH_SECONDS, ENOUGH_RUNS = 1, 5


def processor_seconds() -> float:
    """Those of every thread, and of the compilers that were started."""
    spent = os.times()
    return time.process_time() + spent.children_user + spent.children_system


def measure(task: samplers.Task, peer: str, correlated: bool) -> dict[str, Any]:
    began = processor_seconds()
    sample = getattr(samplers, peer)(task, correlated)
    compile_seconds, runs = processor_seconds() - began, []
    while len(runs) < ENOUGH_RUNS and sum(run["seconds"] for run in runs) < ENOUGH_SECONDS:
        began = processor_seconds()
        read = sample(len(runs) + 1)
        seconds = processor_seconds() - began
        columns = task.density.declared(np.concatenate(read())).T
        summary = [summarise(column.reshape(task.chains, -1)) for column in columns]
        runs.append({"seconds": seconds, "summary": summary})
    return {"peer": peer, "correlated": correlated, "compileSeconds": compile_seconds, "runs": runs}


def summarise(chains: densities.Array) -> dict[str, float]:
    figures = {"mean": chains.mean(), "sd": chains.std(), "essBulk": arviz.ess(chains, method="bulk")}
    return {name: float(np.nan_to_num(value)) for name, value in figures.items()}


def answer(order: dict[str, Any]) -> list[dict[str, Any]]:
    table = np.loadtxt(order["table"], delimiter=",", skiprows=1, ndmin=2)
    density = getattr(densities, order["program"])(table, **order["settings"])
    task = samplers.Task(order["program"], density, order["chains"], np.array(order["centre"]))
    return [measure(task, **form) for form in order["forms"]]


for module in ["nutpie", "pymc", "numpyro", "stanli"]:  # so that loading isn't counted as compiling
    import_module(module)
packages = ["nutpie", "pymc", "numba", "numpyro", "jax", "stanli"]
print(json.dumps({name: version(name) for name in packages}), flush=True)
for line in sys.stdin:
    print(json.dumps(answer(json.loads(line))), flush=True)
