"""Residuals of an ARMA model, started up by back-forecasts (Box and Jenkins, 7.1.4)."""

from dataclasses import dataclass

import numpy as np

from usprograms.numerics.arrays import Array, zeros
from usprograms.numerics.forecasting import forecast
from usprograms.numerics.polynomial import apply, recurse


@dataclass(frozen=True)
class Passes:
    """How the back-forecasts are made."""

    length: int
    """How many values each pass extrapolates."""
    cycles: int = 1
    """Pairs of a backward and a forward pass."""
    idle: int = 0
    """Shocks set to zero at the start of the last pass, beyond the autoregressive degree."""


@dataclass(frozen=True)
class Backforecast:
    """The series with its back-forecasts in front, and the shock at each of those times."""

    series: Array
    shocks: Array


def conditional_shocks(ar: Array, ma: Array, series: Array, idle: int = 0) -> Array:
    """Give a shock for each value, with the first p + ``idle`` shocks set to zero (7.1.3)."""
    later = recurse(ma, apply(ar, series)[idle:])
    return np.concatenate([zeros(len(series) - len(later), series), later])


def backforecast(ar: Array, ma: Array, series: Array, passes: Passes) -> Backforecast:
    """Back-forecast a series of mean zero, and give the shocks of the last forward pass.

    Each pass runs over the data, led by the values that the pass before it extrapolated.
    """
    data = extended = series[::-1]
    for _ in range(2 * passes.cycles - 1):
        beyond = forecast(ar, ma, extended, conditional_shocks(ar, ma, extended), passes.length)
        data = data[::-1]
        extended = np.concatenate([beyond[::-1], data])
    return Backforecast(extended, conditional_shocks(ar, ma, extended, passes.idle))
