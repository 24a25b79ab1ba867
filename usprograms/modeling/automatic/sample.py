"""The stretch of a series that the search uses, in units that are safe to compute in."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from legacy_io.series import Series
from usprograms.modeling.automatic.request import LONGEST_PERIOD
from usprograms.numerics.arrays import Array
from usprograms.numerics.errors import ModelError
from usprograms.reports.text import counted

FEWEST_OBSERVATIONS = 4
# These three bound the cost of a series.
LONGEST_SAMPLE = 600
MOST_GAPS = 60
MOST_MISSING_AT_END = 1000
_SEASONS_KEPT = 5
_FEWEST_REPEATS = 3


@dataclass(frozen=True, eq=False)
class Sample:
    """Values that begin and end with an observation, divided by 2 ** ``exponent``."""

    values: Array
    exponent: int
    present: Array
    """The positions of the observations."""
    lag: int
    """How many missing values follow, up to the end of the series."""
    period: int
    """The period of the seasonal candidates, or 1 if none are tried."""
    notes: tuple[str, ...]

    @property
    def scored(self) -> Array:
        """The positions that every candidate can predict, and on which they are compared."""
        return self.present[self.period + 1 :]


def observed(series: Series) -> Array:
    """Give the positions of the observations. Refuse a series that has an infinite one."""
    present = np.isfinite(series.values).nonzero()[0]
    if len(present) < len(series) and np.isinf(series.values).any():
        where = series.timeline.short_label(int(np.isinf(series.values).argmax()))
        raise ModelError(f"the value at {where} is infinite; mend it, or mark it as missing")
    return present


def sample_of(series: Series, period: int | None) -> Sample:
    """Choose the stretch and the period, or say why the series cannot be forecast."""
    notes: list[str] = []
    everything = observed(series)
    wanted = period or series.timeline.period
    present = _recent(everything, max(LONGEST_SAMPLE, _SEASONS_KEPT * min(wanted, LONGEST_PERIOD)))
    if len(present) < FEWEST_OBSERVATIONS:
        since = " since the long gaps" if len(present) < len(everything) else ""
        raise ModelError(
            f"it has {counted(len(present), 'observation')}{since}, and at least"
            f" {FEWEST_OBSERVATIONS} are needed"
        )
    first, last = int(present[0]), int(present[-1])
    if len(present) < len(everything):
        start = series.timeline.short_label(first)
        notes.append(f"only the last {len(present)} observations, from {start}, are used")
    if lag := len(series) - 1 - last:
        gap = f"it ends in {counted(lag, 'missing value')}"
        if lag > MOST_MISSING_AT_END:
            raise ModelError(f"{gap}, and the limit is {MOST_MISSING_AT_END}; drop them")
        notes.append(f"{gap}; the forecasts are for the dates after that")
    values = series.values[first : last + 1]
    if period is None and wanted == 1 and (wanted := _repetition(values)) > 1:
        notes.append(
            f"it repeats itself exactly after {wanted} values, which is taken as the period"
        )
    if wanted > 1 and (obstacle := _against_seasons(wanted, len(present))):
        notes.append(f"no seasonal model is tried: {obstacle}")
        wanted = 1
    # A power of two changes no digit.
    exponent = math.frexp(np.fmax.reduce(np.abs(values)))[1]
    return Sample(np.ldexp(values, -exponent), exponent, present - first, lag, wanted, tuple(notes))


def _recent(present: Array, longest: int) -> Array:
    if not len(present) or present[-1] < min(longest, len(present) + MOST_GAPS):
        return present
    span = present[-1] - present + 1
    gaps = span - np.arange(len(present), 0, -1)
    return np.asarray(present[(span <= longest) & (gaps <= MOST_GAPS)])


def _repetition(values: Array) -> int:
    """Give the shortest lag at which the values repeat exactly and several times, or 1."""
    later = values[1 : min(len(values) // _FEWEST_REPEATS, LONGEST_PERIOD) + 1]
    for lag in (later == values[0]).nonzero()[0] + 1:
        if np.array_equal(values[lag:], values[:-lag]):
            return int(lag)
    return 1


def _against_seasons(period: int, count: int) -> str:
    if period > LONGEST_PERIOD:
        return f"the period is {period}, and the limit is {LONGEST_PERIOD}"
    needed = max(2 * period, period + FEWEST_OBSERVATIONS)
    return f"a period of {period} needs {needed} observations" if count < needed else ""
