"""nutpie, NumPyro and stanli behind one interface.

Each function compiles a density, and returns what runs the chains from a seed. That returns
what reads the draws (by chain, draw and parameter), so that converting them isn't timed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from densities import Array, Density
from scipy.special import expit, logit

WARMUP, DRAWS = 300, 1000
Sampler = Callable[[int], Callable[[], Array]]


@dataclass(eq=False)
class Task:
    program: str
    density: Density
    chains: int
    # The engine's posterior medians, which spare the peers the search for the bulk.
    centre: Array

    def supports(self) -> Array:
        return np.repeat(*reversed(list(zip(*self.density.blocks, strict=True))))

    def start(self) -> Array:
        u, supports = self.density.sampled(self.centre[None])[0].copy(), self.supports()
        u[supports == "positive"] = np.log(u[supports == "positive"])
        u[supports == "unit"] = logit(u[supports == "unit"])
        return u

    def constrain(self, u: Array) -> Array:
        x, supports = np.array(u), self.supports()
        x[..., supports == "positive"] = np.exp(x[..., supports == "positive"])
        x[..., supports == "unit"] = expit(x[..., supports == "unit"])
        return x

    def log_density(self, xp: Any, u: Array) -> Array:
        """In unconstrained space, by Stan's transforms."""
        blocks, jacobian, first = [], 0.0, 0
        for length, support in self.density.blocks:
            block = u[first : first + length]
            first += length
            if support == "positive":
                jacobian += xp.sum(block)
                block = xp.exp(block)
            elif support == "unit":
                jacobian += xp.sum(block - 2 * xp.softplus(block))
                block = 1 / (1 + xp.exp(-block))
            blocks.append(block)
        return self.density.log(xp, *blocks) + jacobian


def library(module: Any, **more: Any) -> SimpleNamespace:
    shared = {name: getattr(module, name) for name in ["dot", "exp", "log", "log1p", "sum"]}
    return SimpleNamespace(**shared, **more)


def numpyro(task: Task, correlated: bool) -> Sampler:
    import jax
    from numpyro.infer.hmc import hmc

    jax.config.update("jax_enable_x64", True)

    def recur(first: float, factor: Array, terms: Array) -> Array:
        return jax.lax.scan(lambda last, term: (term + factor * last,) * 2, first, terms)[1]

    xp = library(jax.numpy, softplus=jax.nn.softplus, recur=recur)
    begin, step = hmc(lambda u: -task.log_density(xp, u), algo="NUTS")

    # A whole chain as one program has none of the overhead of NumPyro's MCMC class.
    def chain(key: Array) -> Array:
        def advance(state: Any, _: None) -> tuple[Any, Array]:
            state = step(state)
            return state, state.z

        state = begin(jax.numpy.array(task.start()), WARMUP, dense_mass=correlated, rng_key=key)
        return jax.lax.scan(advance, state, length=WARMUP + DRAWS)[1][WARMUP:]

    compiled = jax.jit(chain).lower(jax.random.PRNGKey(0)).compile()

    def run(seed: int) -> Callable[[], Array]:
        keys = [np.array([seed, index], np.uint32) for index in range(task.chains)]
        draws = [compiled(key).block_until_ready() for key in keys]
        return lambda: task.constrain(draws)

    return run


@cache
def numba_model(task: Task) -> Any:
    import nutpie
    import pymc
    import pytensor
    import pytensor.tensor as pt

    def recur(first: float, factor: Array, terms: Array) -> Array:
        def advance(term: Array, last: Array, factor: Array) -> Array:
            return term + factor * last

        start = pt.constant(first, dtype="float64")
        return pytensor.scan(advance, [terms], [start], [factor], return_updates=False)

    start = task.start()
    with pymc.Model() as model:
        u = pymc.Flat("u", shape=len(start), initval=start)
        xp = library(pt, softplus=pt.softplus, recur=recur)
        pymc.Potential("density", task.log_density(xp, u))
    return nutpie.compile_pymc_model(model, backend="numba", jitter_rvs=set())


def nutpie(task: Task, correlated: bool) -> Sampler:
    import nutpie

    model = numba_model(task)
    settings = {"tune": WARMUP, "draws": DRAWS, "chains": task.chains, "cores": 1, "progress_bar": False}
    settings |= {"low_rank_modified_mass_matrix": correlated, "return_raw_trace": True}

    def run(seed: int) -> Callable[[], Array]:
        trace = nutpie.sample(model, seed=seed, **settings)

        def read() -> Array:
            import pyarrow

            batches = [pyarrow.record_batch(batch) for batch in trace.get_arrow_trace()[0]]
            return task.constrain([batch["u"].to_pylist()[WARMUP:] for batch in batches])

        return read

    return run


def stanli(task: Task, correlated: bool) -> Sampler:
    import stanli

    source = Path(__file__).parent / "stan" / f"{task.program}.stan"
    model = stanli.Model(stan_file=str(source), data=task.density.data, fast_math=True)
    settings = {"warmup": WARMUP, "samples": DRAWS, "chains": task.chains, "parallel_chains": 1, "refresh": 0}
    settings |= {"metric": "dense_e" if correlated else "diag_e", "inits": task.start()}

    def run(seed: int) -> Callable[[], Array]:
        fit = model.sample(seed=seed, **settings)
        return lambda: np.stack([fit.draws(name) for name in model.constrained_names], axis=-1)

    return run
