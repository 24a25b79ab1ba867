"""Appending new observations to a series, with their dates checked."""

from __future__ import annotations

import numbers
from dataclasses import replace
from typing import Any

import numpy as np

from legacy_io.errors import InputError, warn
from legacy_io.series import Series, Timeline
from usprograms.modeling.data import as_series


def extended(series: Series, data: Any) -> Series:
    """Give the series with the values in ``data`` that lie beyond its end."""
    new = as_series([data] if isinstance(data, numbers.Real) else data)
    if not len(new):
        raise InputError("there are no new observations")
    start = _start(series, new)
    label = series.timeline.short_label
    if start > len(series):
        raise InputError(
            f"the series ends at {label(len(series) - 1)}, and the new values start at"
            f" {label(start)}; supply the dates between them, as missing values if need be"
        )
    begin, end = max(start, 0), max(min(start + len(new), len(series)), 0)
    known, again = series.values[begin:end], new.values[begin - start : end - start]
    differs = ~np.isclose(known, again, rtol=1e-12, atol=0, equal_nan=True) & ~np.isnan(again)
    if differs.any():
        at = int(differs.argmax())
        held = "no value" if np.isnan(known[at]) else f"{known[at]:.12g}"
        raise InputError(
            f"at {label(begin + at)} the new data have {again[at]:.12g}, but the model has {held};"
            " give only later observations, or fit the revised series afresh"
        )
    fresh = new.values[len(series) - start :]
    if not len(fresh):
        warn(f"the data hold nothing after {label(len(series) - 1)}, so the model is unchanged")
    return replace(series, values=np.append(series.values, fresh))


def _start(series: Series, new: Series) -> int:
    """Give the position on the series' timeline at which the new values start."""
    timeline = series.timeline
    if not new.timeline.dated:
        # Numbers from 0 or 1 are only the rows' own; any others are the observations'.
        if not timeline.dated and new.timeline.first not in (0, 1):
            return (new.timeline.first - timeline.first) // timeline.step
        head = new.values[: len(series)]
        repeats = np.array_equal(head, series.values, equal_nan=True)
        return 0 if repeats else len(series)
    if not timeline.dated:
        warn("the model's series has no dates, so the new values are taken to follow its end")
        return len(series)
    if len(new) > 2:
        return timeline.offset(new.timeline)
    return _start_of_few(timeline, new)


def _start_of_few(timeline: Timeline, new: Series) -> int:
    """One or two dates do not show their spacing, so each is looked up."""
    positions = [timeline.position(new.timeline.label(at)) for at in range(len(new))]
    if positions[-1] - positions[0] != len(new) - 1:
        return timeline.offset(new.timeline)
    return positions[0]
