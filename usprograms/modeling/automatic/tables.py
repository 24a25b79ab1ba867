"""Long tables, with the series of a bank one below another."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from legacy_io.series import Timeline
from usprograms.modeling.frames import IndexKind, to_index


def joined_dates(spans: Iterable[tuple[Timeline, int, IndexKind]]) -> Any:
    """Give so many dates of each timeline, end to end, as a pandas index."""
    parts = [_dates(axis, axis.month, axis.day, count, kind) for axis, count, kind in spans]
    return parts[0].append(parts[1:]) if parts else []


@lru_cache(maxsize=1024)
def _dates(timeline: Timeline, _month: int, _day: int, count: int, kind: IndexKind) -> Any:
    """The series of a bank mostly share their dates. Equal timelines may be spelled apart."""
    return to_index(timeline, count, kind)
