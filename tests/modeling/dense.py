"""The likelihood and predictions straight from their definitions, with full matrices."""

import numpy as np
from scipy.linalg import toeplitz
from scipy.signal import lfilter


def precision(ar, ma, differencing, n):
    """Give the differencing as a matrix, and the covariance of the differences."""
    psi = lfilter(ma, ar, np.eye(1, 6000)[0])
    size = n - len(differencing) + 1
    covariance = toeplitz([psi[k:] @ psi[: len(psi) - k] for k in range(size)])
    operator = np.array([np.convolve(row, differencing, "valid") for row in np.eye(n)]).T
    return operator, covariance


def integrate_out(ar, ma, differencing, series, mean):
    """Give the least quadratic form, its log determinant, and the missing values' moments."""
    operator, covariance = precision(ar, ma, differencing, len(series))
    inverse, gaps = np.linalg.inv(covariance), operator[:, np.isnan(series)]
    known = operator @ np.nan_to_num(series) - mean
    information = gaps.T @ inverse @ gaps
    expected = -np.linalg.solve(information, gaps.T @ inverse @ known)
    left = known + gaps @ expected
    determinant = np.linalg.slogdet(covariance)[1] + np.linalg.slogdet(information)[1]
    return left @ inverse @ left, determinant, expected, np.diag(np.linalg.inv(information))


def dense_likelihood(ar, ma, differencing, series, mean):
    squares, determinant, *_ = integrate_out(ar, ma, differencing, series, mean)
    n = np.sum(~np.isnan(series)) - len(differencing) + 1
    return -0.5 * (n * np.log(2 * np.pi * squares / n) + n + determinant)
