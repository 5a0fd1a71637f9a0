"""The benchmark's posteriors for JAX and PyTensor. The programs in stan/ read the same data.

Each function takes a table, and computes beforehand all that the parameters don't enter.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import gammaln

Array = Any  # of NumPy, JAX or PyTensor


@dataclass
class Density:
    data: dict[str, Any]
    # The length and the support ("real", "positive" or "unit") of each block of parameters.
    blocks: list[tuple[int, str]]
    # From an array library and the blocks to the log density, up to a constant.
    log: Callable[..., Array]
    # From draws in rows to the engine's parameters and back, where the forms differ.
    declared: Callable[[Array], Array] = np.asarray
    sampled: Callable[[Array], Array] = np.asarray


def with_ones(columns: Array) -> Array:
    return np.column_stack([np.ones(len(columns)), columns])


def graphical(x: Array) -> Density:
    n, d = x.shape
    j, k = np.triu_indices(d, 1)
    edges = len(j)
    edge_of = np.zeros((d, d), int)
    edge_of[j, k] = edge_of[k, j] = np.arange(edges)
    apart, above_zero = 1 - np.eye(d), 1.0 * (x > 0)
    log_x, log_next = np.log(np.maximum(x, 1)), np.log1p(x)

    def log(xp: Any, a: Array, b: Array, c: Array) -> Array:
        field = xp.dot(x, (b**2)[edge_of] * apart) - a
        down, up = xp.exp(2 * (field + c**2 * log_x)), xp.exp(field + c**2 * log_next)
        prior = xp.sum(a**2) + xp.sum((edges * b) ** 2) + xp.sum(c**2)
        return -xp.sum(down * above_zero - 2 * up) - prior / 2

    data = {"n": n, "d": d, "x": x, "above_zero": above_zero, "log_x": log_x, "log_next": log_next}
    return Density(data, [(d, "real"), (edges, "positive"), (d, "positive")], log)


def poisson_beta(table: Array) -> Density:
    # No fitted mean is over 12, and the counts past 35 then add under 1e-12 to the integral.
    power, top = 0.5, 35
    y, z = table[:, 0], table[:, 1:]
    log_factorial = gammaln(y + 1)
    factors = np.exp(-(1 + power) * gammaln(np.arange(top + 1) + 1))

    def log(xp: Any, beta: Array) -> Array:
        eta = xp.dot(z, beta)
        mu, base, series = xp.exp(eta), xp.exp((1 + power) * eta), factors[-1]
        for factor in factors[-2::-1]:
            series = series * base + factor
        fit = (1 + 1 / power) * xp.exp(power * (y * eta - mu - log_factorial))
        return xp.sum(fit - xp.exp(-(1 + power) * mu) * series) - xp.sum(beta**2) / 2

    data = {"n": len(y), "p": z.shape[1], "top": top, "power": power, "y": y, "z": z}
    data |= {"log_factorial": log_factorial, "factors": factors}
    return Density(data, [(z.shape[1], "real")], log)


def sales(table: Array) -> Density:
    x, frequency = table[table[:, 1] > 0].T
    log_x, log_next, above_zero = np.log(np.maximum(x, 1)), np.log1p(x), frequency * (x > 0)

    def log(xp: Any, both: Array) -> Array:
        rate, nu = both[0], both[1]
        down, up = xp.exp(2 * nu * log_x) * above_zero, xp.exp(nu * log_next) * frequency
        return 2 * xp.sum(up) / rate - xp.sum(down) / rate**2 + xp.sum(xp.log(both) - both) / 2

    data = {"n": len(x), "frequency": frequency, "above_zero": above_zero}
    return Density(data | {"log_x": log_x, "log_next": log_next}, [(2, "positive")], log)


def regression(table: Array, intercept: int, centre: Array, scale: Array, sigma_scale: float, cauchy: int) -> Density:
    """The rows are reduced to their triangular factor, which is a sufficient statistic."""
    z = with_ones(table[:, 1:]) if intercept else table[:, 1:]
    n, p = z.shape
    root = np.linalg.qr(np.column_stack([z, table[:, 0]]), mode="r")
    z, y, centre, scale = root[:, :p].copy(), root[:, p], np.full(p, centre), np.full(p, scale)

    def log(xp: Any, b: Array, sigma: Array) -> Array:
        sigma = sigma[0]
        spread = (sigma / sigma_scale) ** 2
        squares = xp.sum((xp.dot(z, b) - y) ** 2) / sigma**2 + xp.sum(((b - centre) / scale) ** 2)
        return -squares / 2 - n * xp.log(sigma) - (xp.log1p(spread) if cauchy else spread / 2)

    data = {"n": n, "p": p, "z": z, "y": y, "centre": centre, "scale": scale}
    data |= {"sigma_scale": sigma_scale, "cauchy": cauchy}
    return Density(data, [(p, "real"), (1, "positive")], log)


def schools(table: Array, centred: int) -> Density:
    """The form is always the non-centred one. `centred` says which parameters the engine reports."""
    y, se = table[:, 0], table[:, 1]

    def log(xp: Any, mu: Array, tau: Array, raw: Array) -> Array:
        mu, tau = mu[0], tau[0]
        squares = xp.sum(((mu + tau * raw - y) / se) ** 2 + raw**2) + (mu / 5) ** 2
        return -squares / 2 - xp.log1p((tau / 5) ** 2)

    blocks = [(1, "real"), (1, "positive"), (len(y), "real")]
    density = Density({"n": len(y), "y": y, "se": se}, blocks, log)
    if centred:
        density.declared = lambda x: np.hstack([x[:, :2], x[:, :1] + x[:, 1:2] * x[:, 2:]])
        density.sampled = lambda x: np.hstack([x[:, :2], (x[:, 2:] - x[:, :1]) / x[:, 1:2]])
    return density


def garch(table: Array) -> Density:
    y, first = table[0], 0.25

    def log(xp: Any, mu: Array, alpha0: Array, shares: Array) -> Array:
        mu, alpha0, alpha1, part = mu[0], alpha0[0], shares[0], shares[1]
        squares = (mu - y) ** 2
        variance = xp.recur(first, part * (1 - alpha1), alpha0 + alpha1 * squares[:-1])
        fit = xp.sum(squares[1:] / variance + xp.log(variance)) + squares[0] / first
        return xp.log1p(-alpha1) - (fit + (mu**2 + alpha0**2) / 1e6) / 2

    return Density({"n": len(y), "y": y}, [(1, "real"), (1, "positive"), (2, "unit")], log)


def logistic(table: Array) -> Density:
    y, z = table[:, 0], with_ones(table[:, 1:])
    # By column, and with the response's sign folded in, both products are at their quickest.
    signed = np.ascontiguousarray((1 - 2 * y) * z.T)

    def log(xp: Any, b: Array) -> Array:
        return -xp.sum(xp.softplus(xp.dot(b, signed))) - xp.sum((b / 2.5) ** 2) / 2

    return Density({"n": len(y), "p": z.shape[1], "y": y.astype(int), "z": z}, [(z.shape[1], "real")], log)


def intercepts(table: Array) -> Density:
    """The rows are reduced to the groups' means and the scatter within the groups.

    Each group's level includes the intercept, which takes the ridge between them away.
    """
    group, columns = table[:, 1].astype(int) - 1, np.column_stack([table[:, 2:], table[:, 0]])
    sizes = np.bincount(group).astype(float)
    means = np.column_stack([np.bincount(group, column) / sizes for column in columns.T])
    root = np.linalg.qr(columns - means[group], mode="r")
    n, p, groups = len(group), columns.shape[1] - 1, len(sizes)
    z_mean, y_mean, z, y = means[:, :p].copy(), means[:, p], root[:, :p].copy(), root[:, p]

    def log(xp: Any, b: Array, scales: Array, level: Array) -> Array:
        sigma, tau = scales[0], scales[1]
        between = xp.sum((level + xp.dot(z_mean, b[1:]) - y_mean) ** 2 * sizes)
        squares = (between + xp.sum((xp.dot(z, b[1:]) - y) ** 2)) / sigma**2
        squares += xp.sum((level - b[0]) ** 2) / tau**2 + (xp.sum(b**2) + xp.sum(scales**2)) / 25
        return -squares / 2 - n * xp.log(sigma) - groups * xp.log(tau)

    is_level = np.arange(p + 3 + groups) >= p + 3
    return Density(
        {"n": n, "p": p, "groups": groups, "sizes": sizes, "z_mean": z_mean, "y_mean": y_mean, "z": z, "y": y},
        [(p + 1, "real"), (2, "positive"), (groups, "real")],
        log,
        declared=lambda x: x - is_level * x[:, :1],
        sampled=lambda x: x + is_level * x[:, :1],
    )
