"""Preliminary ARMA estimates from autocorrelations (Box and Jenkins, A6.2 and Program 2)."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from usprograms.numerics.arrays import Array, zeros
from usprograms.numerics.linear import solve
from usprograms.numerics.polynomial import operator


class Outcome(Enum):
    """How the estimation ended."""

    CONVERGED = auto()
    DIVERGED = auto()
    """A moving-average parameter passed the bound."""
    SWEEP_LIMIT = auto()
    SINGULAR = auto()
    """The equations for the autoregressive parameters have no solution."""


@dataclass(frozen=True)
class Sweeps:
    """When the moving-average iteration ends."""

    tolerance: float = 1e-8
    limit: int = 500
    """The count at which it gives up; the sweep of that number is not made."""
    bound: float = 100.0


@dataclass(frozen=True)
class Moments:
    """The estimates, or the values that were reached when the iteration failed."""

    ar: Array
    ma: Array
    variance_ratio: float
    """The residual variance over the series' variance."""
    sweeps: int
    outcome: Outcome


def moment_estimates(correlations: Array, p: int, q: int, sweeps: Sweeps) -> Moments:
    """Estimate an ARMA(p, q) model from r_1..r_(p+q)."""
    r = np.concatenate([zeros(1, correlations) + 1, correlations])
    rows = np.arange(p)
    ar = solve(r[np.abs(q + rows[:, None] - rows)], r[q + 1 + rows])
    if ar is None:
        return Moments(zeros(p, r), zeros(q, r), r[0], 0, Outcome.SINGULAR)
    if not q:
        return Moments(ar, r[:0], r[0] - np.sum(ar * r[1 : p + 1]), 0, Outcome.CONVERGED)
    # The covariances of the series once the autoregression is taken out of it.
    phi = operator(ar)
    gaps = np.subtract.outer(np.arange(p + 1), np.arange(p + 1))
    filtered = np.array([np.sum(np.outer(phi, phi) * r[np.abs(k + gaps)]) for k in range(q + 1)])
    return Moments(ar, *_factorise(filtered, sweeps))


def _factorise(covariances: Array, sweeps: Sweeps) -> tuple[Array, float, int, Outcome]:
    """Find the moving average with these covariances, by the linearly convergent iteration."""
    q = len(covariances) - 1
    theta = zeros(q, covariances)
    ratio = covariances[0]
    for sweep in range(1, sweeps.limit):
        ratio = covariances[0] / (1 + np.sum(theta * theta))
        if ratio <= 0:
            return theta, ratio, sweep, Outcome.DIVERGED
        before = theta.copy()
        for lag in range(q, 0, -1):
            new = np.sum(theta[: q - lag] * theta[lag:]) - covariances[lag] / ratio
            if abs(new) > sweeps.bound:
                return theta, ratio, sweep, Outcome.DIVERGED
            theta[lag - 1] = new
        if np.all(np.abs(theta - before) < sweeps.tolerance):
            return theta, ratio, sweep, Outcome.CONVERGED
    return theta, ratio, sweeps.limit, Outcome.SWEEP_LIMIT


def reduction_factor(variance_ratio: float, n: int, p: int, q: int) -> float:
    """Share of the variance that a model leaves, penalised for its order (report, 4.4.2)."""
    return variance_ratio * n / (n - p - q)
