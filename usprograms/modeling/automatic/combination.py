"""From the candidates' scores and forecasts to one forecast. Candidates run along the last axis."""

from __future__ import annotations

import numpy as np

from usprograms.numerics.arrays import Array

EVIDENCE_SPAN = 150
"""With n scored values the likelihood is raised to the power n / 150, but to 1/2 at most."""
MOST_EVIDENCE = 0.5
LEAST_WEIGHT = 1e-3
MIDDLE = 0.4, 0.6


def weigh(criteria: Array, counts: Array, panels: Array) -> Array:
    """Give weights that add up to 1: the same to each panel, and within it by the evidence.

    Models of real series are all wrong, so that likelihood overstates the case for the best,
    and most of all on a short series. A rejected candidate has an infinite criterion.
    """
    power = np.minimum(counts / EVIDENCE_SPAN, MOST_EVIDENCE)[:, None]
    weights = np.zeros_like(criteria)
    for prior in panels.T:
        seated = np.where(prior > 0, criteria, np.inf)
        shares = prior * np.exp(power / 2 * (seated.min(axis=-1, keepdims=True) - seated))
        # A panel whose members are all rejected has no say.
        weights += np.nan_to_num(shares / shares.sum(axis=-1, keepdims=True))
    weights[weights < LEAST_WEIGHT * weights.sum(axis=-1, keepdims=True)] = 0
    return np.asarray(weights / weights.sum(axis=-1, keepdims=True))


def median(values: Array, weights: Array) -> Array:
    """Give the weighted mean of the middle fifth: a median that moves smoothly with the weights."""
    order = np.argsort(values, axis=-1, kind="stable")
    ranked = np.take_along_axis(values, order, -1)
    reached = np.take_along_axis(weights[:, None], order, -1).cumsum(axis=-1)
    shares = np.diff(reached.clip(*MIDDLE), prepend=MIDDLE[0])
    shares /= shares.sum(axis=-1, keepdims=True)
    return np.asarray((shares * np.where(shares == 0, 0, ranked)).sum(axis=-1))


def half_width(own: Array, disagreement: Array, weights: Array) -> Array:
    """Give the distance to a limit.

    If a candidate is right, the combination errs by that candidate's own error and by its distance
    from that candidate. This is how the doubt about the model enters the limits.
    """
    return median(np.hypot(own, disagreement), weights)
