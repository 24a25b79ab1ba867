"""The sample spectrum, smoothed with Tukey's window (report, 4.2.3)."""

import numpy as np

from usprograms.numerics.arrays import Array, zeros
from usprograms.numerics.chisquare import quantile


def tukey_spectrum(covariances: Array, bands: int) -> Array:
    """Give c_0 + 2 Σ λ_k c_k cos(π l k / bands) for l = 0..bands, from c_0..c_m.

    Entry l belongs to the frequency l / (2 bands). White noise has its variance throughout.
    """
    window = len(covariances) - 1
    lags = zeros(window, covariances) + np.arange(1.0, window + 1)
    smoothed = (1 + np.cos(lags * np.pi / window)) * covariances[1:]
    sums = [np.sum(smoothed * np.cos(lags * np.pi * band / bands)) for band in range(bands + 1)]
    return np.asarray(np.array(sums) + covariances[0])


def tukey_band(n: int, window: int, level: float = 0.95) -> tuple[int, float, float]:
    """Give the degrees of freedom, 8n / 3m rounded, and the factors for the confidence limits."""
    degrees = max(1, round(8 * n / (3 * window)))
    tail = (1 - level) / 2
    return degrees, degrees / quantile(1 - tail, degrees), degrees / quantile(tail, degrees)
