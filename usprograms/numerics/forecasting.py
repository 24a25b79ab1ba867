"""Forecasts from the difference equation, and their errors (Box and Jenkins, 5.1 and 5.2)."""

import numpy as np

from usprograms.numerics.arrays import Array, zeros
from usprograms.numerics.polynomial import apply, recurse, weights


def forecast(
    ar: Array, ma: Array, series: Array, shocks: Array, steps: int, constant: float = 0.0
) -> Array:
    """Continue ``ar(B) series = constant + ma(B) shocks`` with future shocks of zero.

    The series and the shocks end at the origin; ``ar`` includes any differencing. Values before
    the start of either are zero.
    """
    degree = len(ma) - 1
    known = shocks[max(len(shocks) - degree, 0) :]
    padded = np.concatenate([zeros(degree - len(known), series), known, zeros(steps, series)])
    return recurse(ar, apply(ma, padded) + constant, series)


def forecast_deviations(ar: Array, ma: Array, deviation: float, steps: int) -> Array:
    """Give the standard deviation of the forecast error at leads 1..steps."""
    psi = zeros(steps, ar) + weights(ma, ar, steps)
    return np.asarray(np.sqrt(np.cumsum(psi * psi)) * deviation)
