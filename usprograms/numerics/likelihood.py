"""The exact Gaussian likelihood of a regression with ARIMA errors, in time linear in n.

Ansley (1979) applies the autoregressive operator to all but the first p differences, which leaves
a banded covariance matrix Ω. Missing values are integrated out. They enter the transformed series
through a sparse matrix G, and [[Ω, G], [G', 0]] is banded too once its rows are in time order.
Its determinant is the one that the likelihood needs.
"""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass

import numpy as np

from usprograms.numerics.arrays import Array
from usprograms.numerics.errors import ModelError
from usprograms.numerics.polynomial import apply, recurse, respond
from usprograms.numerics.process import first_autocovariances, shock_covariances


@dataclass(frozen=True)
class Sample:
    """A series and its regressors after differencing, with stand-ins for the missing values."""

    rows: Array
    """The differenced series, then each differenced regressor."""
    differencing: Array
    gaps: Array
    """The positions of the missing values, before differencing."""

    @property
    def count(self) -> int:
        """The observations that are left after differencing."""
        return int(self.rows.shape[1]) - len(self.gaps)


@dataclass(frozen=True)
class Whitened:
    """A sample's rows, transformed so that the errors are independent with equal variance."""

    rows: Array
    log_determinant: float
    count: int

    def coefficients(self) -> Array:
        """Give the generalised least-squares coefficients of the regressors."""
        series, regressors = self.rows[0], self.rows[1:]
        squares = np.maximum((regressors * regressors).sum(axis=1), sys.float_info.min)
        if len(regressors) > 1:
            norms = np.sqrt(squares)
            return np.asarray(np.linalg.lstsq(regressors.T / norms, series)[0] / norms)
        return np.asarray(regressors @ series / squares)

    def shocks(self, coefficients: Array | None = None) -> Array:
        """Give the residuals at these coefficients, or at the best."""
        if len(self.rows) == 1:
            return np.asarray(self.rows[0])
        chosen = self.coefficients() if coefficients is None else coefficients
        return np.asarray(self.rows[0] - chosen @ self.rows[1:])

    def scaled_shocks(self, coefficients: Array | None = None) -> Array:
        """Give residuals whose sum of squares is least where the likelihood is greatest."""
        return self.shocks(coefficients) * math.exp(self.log_determinant / (2 * self.count))

    def log_likelihood(self, coefficients: Array | None = None) -> float:
        """Give the log-likelihood at the best σ. It is infinite for an exact fit."""
        scaled = self.scaled_shocks(coefficients)
        variance = scaled @ scaled / self.count
        return -self.count / 2 * (math.log(2 * math.pi * variance) + 1) if variance else math.inf


def filled(series: Array) -> Array:
    """Put stand-ins near the data for missing values. No result depends on them."""
    missing = np.isnan(series)
    times = np.arange(len(series))
    return np.where(missing, np.interp(times, times[~missing], series[~missing]), series)


def prepare(
    series: Array, differencing: Array, regressors: Array | None = None, *, mean: bool = False
) -> Sample:
    """Difference a series, which may hold NaN, and its regressors (one in each row).

    ``mean`` adds a last regressor, for the mean of the differences.
    """
    rows = [apply(differencing, filled(series))]
    rows += [] if regressors is None else [apply(differencing, row) for row in regressors]
    rows += [np.ones(len(rows[0]))] * mean
    return Sample(np.array(rows), differencing, np.flatnonzero(np.isnan(series)))


def check_gaps(series: Array, differencing: Array) -> None:
    """Refuse gaps that hide a pattern which the differencing leaves free, as a whole season."""
    degree = len(differencing) - 1
    present = ~np.isnan(series)
    if not degree or np.convolve(present, np.ones(degree), "valid").max() == degree:
        return
    impulse = recurse(differencing, np.eye(1, len(series) + degree - 1, degree - 1)[0])
    patterns = np.lib.stride_tricks.sliding_window_view(impulse, degree)[present]
    if np.linalg.matrix_rank(patterns) < degree:
        raise ModelError(
            "the missing values hide a pattern that the differencing leaves free, as when a"
            " season is never observed; difference less, or supply some of those values"
        )


def covariance_bands(ar: Array, ma: Array, size: int) -> Array:
    """Give Ω, with its k-th subdiagonal in row k."""
    p, q = len(ar) - 1, len(ma) - 1
    bands = np.zeros((max(p, q + 1), size), order="F")
    bands[: q + 1, p:] = np.correlate(ma, ma, "full")[q:, None]
    if p:
        driving = shock_covariances(ar, ma)
        bands[: q + 1, :p] = driving[:, None]
        first = first_autocovariances(ar, driving)
        for column in range(min(p, size)):
            bands[: p - column, column] = first[: p - column]
    return bands


def covariance_factor(ar: Array, ma: Array, size: int) -> Array | None:
    """Give the bands of Ω's Cholesky factor. None if rounding hides it, at repeated unit roots."""
    from scipy.linalg.lapack import dpbtrf

    try:
        factor, failed = dpbtrf(covariance_bands(ar, ma, size), lower=1, overwrite_ab=1)
    except np.linalg.LinAlgError:
        return None
    # No prediction can be better than that from the infinite past, whose variance is 1.
    return None if failed or not factor[0].min() > 0.99 else np.asarray(factor)


def transformed(ar: Array, rows: Array) -> Array:
    """Apply the autoregressive operator to all but the first p values of each row."""
    result = rows.copy()
    for row in result if len(ar) > 1 else ():
        row[len(ar) - 1 :] = apply(ar, row)
    return result


def whiten(ar: Array, ma: Array, sample: Sample) -> Whitened | None:
    """Whiten a sample for a stationary ``ar`` and any ``ma``. None if that cannot be computed."""
    from scipy.linalg.blas import dtbmv, dtbsv

    factor = covariance_factor(ar, ma, sample.rows.shape[1])
    if factor is None:
        return None
    width, rows = len(factor) - 1, transformed(ar, sample.rows)
    if not len(sample.gaps):
        white = [dtbsv(width, factor, row, lower=1) for row in rows]
        return Whitened(np.array(white), 2 * float(np.log(factor[0]).sum()), sample.count)
    solved = _solve_bordered(ar, ma, sample, rows)
    if solved is None:
        return None
    white = [dtbmv(width, factor, row, lower=1, trans=1) for row in solved[0]]
    return Whitened(np.array(white), solved[1], sample.count)


def expected_shocks(ar: Array, ma: Array, white: Array, before: int) -> Array:
    """Give each shock's expectation given all the data, from ``before`` steps ahead of the start.

    ``white`` is a whitened row. These are Box and Jenkins' [a], with unending back-forecasts.
    """
    from scipy.linalg.blas import dtbsv

    factor, p = covariance_factor(ar, ma, len(white)), len(ar) - 1
    assert factor is not None
    solved = dtbsv(len(factor) - 1, factor, white, lower=1, trans=1)
    weights = np.convolve(np.append(np.zeros(p), solved[p:]), ar[::-1])[p : p + len(white)]
    weights[:p] += solved[:p]
    return respond(ma, ar, np.append(weights[::-1], np.zeros(before)))[::-1]


def _solve_bordered(
    ar: Array, ma: Array, sample: Sample, rows: Array
) -> tuple[Array, float] | None:
    """Give Ω⁻¹ times the rows at the best missing values, and log |Ω| + log |G'Ω⁻¹G|."""
    from scipy.linalg.lapack import dgbsv

    size, degree = rows.shape[1], len(sample.differencing) - 1
    # Each missing value stands in the middle of the equations that it enters.
    middles = sample.gaps + (len(ar) - degree) // 2 - 0.5
    places = np.argsort(np.argsort(np.concatenate([np.arange(size), middles]), kind="stable"))
    first, second, values = _bordered_entries(ar, ma, sample)
    first, second = places[first], places[second]
    width = int(np.abs(first - second).max())
    matrix = np.zeros((3 * width + 1, len(places)), order="F")
    matrix[2 * width + first - second, second] = matrix[2 * width + second - first, first] = values
    right = np.zeros((len(places), len(rows)), order="F")
    right[places[:size]] = rows.T
    factors, _, solution, failed = dgbsv(width, width, matrix, right, 1, 1)
    if failed:
        return None
    return solution[places[:size]].T, float(np.log(np.abs(factors[2 * width])).sum())


def _bordered_entries(ar: Array, ma: Array, sample: Sample) -> tuple[Array, Array, Array]:
    """Give the row, column and value of each entry in one triangle. G's columns follow Ω's."""
    size, differencing = sample.rows.shape[1], sample.differencing
    bands = covariance_bands(ar, ma, size)
    lag, column = np.nonzero(bands)
    inside = lag + column < size
    lag, column = lag[inside], column[inside]
    full = np.convolve(ar, differencing)
    early = np.concatenate([differencing, np.zeros(len(ar) - 1)])
    equations = sample.gaps[:, None] + np.arange(len(full)) - (len(differencing) - 1)
    border = np.where(equations < len(ar) - 1, early, full)
    gap, term = np.nonzero((equations >= 0) & (equations < size))
    return (
        np.concatenate([column + lag, equations[gap, term]]),
        np.concatenate([column, size + gap]),
        np.concatenate([bands[lag, column], border[gap, term]]),
    )


def colour(ar: Array, ma: Array, white: Array) -> Array:
    """Undo the whitening. Independent draws become a series that is stationary from its start."""
    from scipy.linalg.blas import dtbmv

    factor, p = covariance_factor(ar, ma, len(white)), len(ar) - 1
    if factor is None:
        raise ModelError("the autoregression is not stationary; difference the series instead")
    driven = dtbmv(len(factor) - 1, factor, white, lower=1)
    return np.concatenate([driven[:p], recurse(ar, driven[p:], driven[:p])])
