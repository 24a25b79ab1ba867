"""The chi-square distribution, without the start-up time of scipy."""

import math


def upper_tail(statistic: float, degrees: int) -> float:
    """Give P(χ² > statistic), from the finite series that whole degrees of freedom have."""
    if statistic <= 0:
        return 1.0
    half = statistic / 2
    odd = degrees % 2
    powers = (k + odd / 2 for k in range(degrees // 2))
    series = sum(math.exp(a * math.log(half) - half - math.lgamma(a + 1)) for a in powers)
    return min(1.0, series + odd * math.erfc(math.sqrt(half)))


def quantile(probability: float, degrees: int) -> float:
    """Give the point below which χ² lies with this probability, by bisection."""
    low, high = 0.0, 10.0 * degrees + 100.0
    for _ in range(60):
        middle = (low + high) / 2
        if upper_tail(middle, degrees) > 1 - probability:
            low = middle
        else:
            high = middle
    return high
