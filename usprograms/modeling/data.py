"""Users' data, in whatever form, as series on a timeline."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from legacy_io.errors import InputError, Place, warn
from legacy_io.series import Series
from usprograms.modeling.frames import Unreadable, frame_series, indexed_series, is_pandas, numbers

__all__ = ["align", "as_bank", "as_series"]


def as_series(data: Any) -> Series:
    """Give the one series in anything that :func:`as_bank` takes."""
    bank = as_bank(data)
    if len(bank) != 1:
        names = ", ".join(series.name for series in bank[:5]) + (", ..." if bank[5:] else "")
        place = Place(os.fspath(data)) if isinstance(data, str | os.PathLike) else None
        raise InputError(f"there are {len(bank)} series ({names}); give one of them", place)
    return bank[0]


def as_bank(data: Any) -> tuple[Series, ...]:
    """Give the series in a file, a bank, a mapping of names, a table, or a row of numbers.

    A frame is long (``unique_id, ds, y``) or has a series in each column, as a matrix has.
    None and NaN are missing values.
    """
    bank, unreadable = sorted_out(data)
    if unreadable:
        raise unreadable[0].error
    return bank


def sorted_out(data: Any) -> tuple[tuple[Series, ...], list[Unreadable]]:
    """Give the series as :func:`as_bank` does, and apart from them the members that are none."""
    members = list(_members(data))
    bank = tuple(each for each in members if isinstance(each, Series))
    unreadable = [each for each in members if isinstance(each, Unreadable)]
    if not bank:
        raise unreadable[0].error if unreadable else InputError("there are no series in the data")
    return bank, unreadable


def _members(data: Any) -> Iterable[Series | Unreadable]:
    if isinstance(data, str | os.PathLike):
        from legacy_io.banks import read_bank

        data = read_bank(data)
    if isinstance(data, Series):
        return [data]
    if is_pandas(data, "Series"):
        return [indexed_series(data)]
    if is_pandas(data, "DataFrame"):
        return frame_series(data)
    if isinstance(data, Mapping):
        return [_named(member, str(name)) for name, member in data.items()]
    if isinstance(data, bytes | set | frozenset) or not isinstance(data, Iterable):
        raise InputError(
            f"a {type(data).__name__} is no series; give a list, an array, a pandas object or a"
            " file name"
        )
    if isinstance(data, np.ndarray):
        if data.ndim != 2:
            return [Series("y", numbers(data, "y"))]
        return [_named(column, f"y{number}") for number, column in enumerate(data.T, 1)]
    items = list(data)
    if items and all(hasattr(item, "__len__") and not isinstance(item, str) for item in items):
        return [
            _named(item, str(getattr(item, "name", None) or f"y{number}"))
            for number, item in enumerate(items, 1)
        ]
    return [Series("y", numbers(items, "y"))]


def _named(member: Any, name: str) -> Series | Unreadable:
    try:
        return replace(as_series(member), name=name)
    except InputError as error:
        return Unreadable(name, InputError(f'series "{name}": {error.message}', error.place))


def align(*series: Series) -> tuple[Series, ...]:
    """Cut series to the dates that they share, and warn if that drops any.

    Undated series must be equally long, since nothing says which ends belong together.
    """
    first = series[0]
    if len({(one.timeline.first, len(one)) for one in series if not one.timeline.dated}) > 1:
        if len({len(one) for one in series}) > 1:
            lengths = ", ".join(f'"{one.name}" has {len(one)} values' for one in series)
            raise InputError(f"{lengths}; give them dates, or make them equally long")
        return tuple(replace(one, timeline=first.timeline) for one in series)
    dated = [one for one in series if one.timeline.dated]
    if dated and len(dated) < len(series):
        return align(*(_dated_like(one, dated[0]) for one in series))
    starts = [first.timeline.offset(one.timeline) for one in series]
    begin = max(starts)
    end = min(start + len(one) for start, one in zip(starts, series, strict=True))
    if begin >= end:
        raise InputError("the series have no date in common: " + ", ".join(map(_span, series)))
    common = tuple(
        window(one, begin - start, end - start) for start, one in zip(starts, series, strict=True)
    )
    if any(len(one) > end - begin for one in series):
        used = f"{first.timeline.short_label(begin)} to {first.timeline.short_label(end - 1)}"
        warn(f"only the common span, {used}, is used: " + ", ".join(map(_span, series)))
    return common


def _dated_like(series: Series, model: Series) -> Series:
    if series.timeline.dated:
        return series
    if len(series) != len(model):
        raise InputError(
            f'"{series.name}" has {len(series)} values and no dates, and "{model.name}" has'
            f" {len(model)}; give it dates, or make them equally long"
        )
    return replace(series, timeline=model.timeline)


def _span(series: Series) -> str:
    label = series.timeline.short_label
    return f'"{series.name}" runs from {label(0)} to {label(len(series) - 1)}'


def window(series: Series, begin: int, end: int) -> Series:
    """Give the positions from ``begin`` up to ``end``, with their dates."""
    return replace(series, values=series.values[begin:end], timeline=series.timeline.shifted(begin))


def observed_span(series: Series) -> Series:
    """Drop the missing values at both ends."""
    present = np.flatnonzero(~np.isnan(series.values))
    return window(series, present[0], present[-1] + 1) if len(present) else window(series, 0, 0)
