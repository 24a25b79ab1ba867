"""Simulated systems, made with scipy's filter and nothing of ours."""

import numpy as np
from scipy.signal import lfilter

BURN = 100


def arma(rng, count, ar=(1,), ma=(1,), sigma=1.0):
    return lfilter(ma, ar, sigma * rng.normal(size=count + BURN))


def system(seed, count, *, delay=2, omega=(2,), delta=(1, -0.6), sigma=1.0):
    """An output and its AR(1) input about 10, with AR(1) noise. Their first values are cut off."""
    rng = np.random.default_rng(seed)
    x = arma(rng, count, (1, -0.7))
    y = lfilter([0] * delay + list(omega), delta, x) + arma(rng, count, (1, -0.5), sigma=sigma)
    return 50 + y[BURN:], 10 + x[BURN:]


def ozone_inputs(count=216):
    """Box and Tiao's: the step of 1960, and the summers and the winters counted from 1966."""
    year, month = np.divmod(np.arange(count), 12)
    years, summer = np.maximum(year - 10, 0), (month >= 5) & (month <= 9)
    return {"step": 1.0 * (year >= 5), "summer": years * summer, "winter": years * ~summer}
