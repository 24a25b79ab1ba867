"""Sample moments and correlations (Box and Jenkins, 2.1 and 3.2). Every sum is divided by n."""

from typing import Any

import numpy as np

from usprograms.numerics.arrays import Array, zeros


def mean(series: Array) -> Any:
    """Give the mean, as a number of the series' own arithmetic.

    That of a constant series is exact, so that rounding does not give it a variance.
    """
    constant = len(series) and series[0] == series[-1] and np.all(series == series[0])
    return series[0] if constant else series.sum() / len(series)


def cross_covariances(first: Array, second: Array, lags: int) -> Array:
    """Give the covariances of ``first`` at t with ``second`` at t + k, for k = 0..lags."""
    n = len(first)
    leading, lagging = first - mean(first), second - mean(second)
    sums = zeros(lags + 1, first)
    for lag in range(min(lags + 1, n)):
        sums[lag] = np.dot(leading[: n - lag], lagging[lag:])
    return sums / n


def autocovariances(series: Array, lags: int) -> Array:
    """Give c_0..c_lags."""
    return cross_covariances(series, series, lags)


def variance(series: Array) -> Any:
    """Give c_0."""
    return autocovariances(series, 0)[0]


def cross_correlations(first: Array, second: Array, lags: int) -> Array:
    """Give r(0)..r(lags), with ``first`` leading. They are zero if either series is constant."""
    scale = np.sqrt(variance(first)) * np.sqrt(variance(second))
    return cross_covariances(first, second, lags) / scale if scale else zeros(lags + 1, first)


def correlations_from(covariances: Array) -> Array:
    """Give r_1, r_2, ... from c_0, c_1, ... They are zero for a constant series."""
    return covariances[1:] / covariances[0] if covariances[0] else covariances[1:]


def autocorrelations(series: Array, lags: int) -> Array:
    """Give r_1..r_lags."""
    return correlations_from(autocovariances(series, lags))


def bartlett_errors(correlations: Array, n: int) -> Array:
    """Give the standard error of each r_k, if the true correlations end before lag k."""
    earlier = np.concatenate([zeros(1, correlations), np.cumsum(correlations * correlations)])
    return np.asarray(np.sqrt((1 + 2 * earlier[:-1]) / n))


def partial_autocorrelations(correlations: Array) -> Array:
    """Give φ_11, φ_22, ... from r_1, r_2, ..., by Durbin's recursion.

    Once an autoregression fits exactly, the further partials are zero.
    """
    partials = zeros(len(correlations), correlations)
    phi = correlations[:0]
    for k, correlation in enumerate(correlations):
        unexplained = 1 - np.sum(phi * correlations[:k])
        if unexplained <= 0:
            break
        partials[k] = (correlation - np.sum(phi[::-1] * correlations[:k])) / unexplained
        phi = np.append(phi - phi[::-1] * partials[k], partials[k])
    return partials


def time_correlation(series: Array) -> Any:
    """Give the correlation of a series with time."""
    time = zeros(len(series), series) + np.arange(1.0, len(series) + 1)
    return cross_correlations(series, time, 0)[0]


def box_pierce(correlations: Array, n: int) -> Any:
    """Give n Σ r_k²."""
    return n * np.sum(correlations * correlations)


def ljung_box(correlations: Array, n: int) -> float:
    """Give n (n + 2) Σ r_k² / (n - k), over the lags below n."""
    used = correlations[: n - 1]
    return float(n * (n + 2) * np.sum(used**2 / (n - np.arange(1, len(used) + 1))))
