"""A series, and the regular time axis that it stands on."""

from __future__ import annotations

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from legacy_io.dates import UNSTATED, Stamp, parse_date
from legacy_io.errors import InputError

__all__ = ["Series", "Timeline"]

MONTH_END = 31
MAX_FREQUENCY = 9999
YEARS = range(1000, 2201)
"""The whole numbers that are taken as years, and not as observation numbers."""
_DAY = 86400

Unit = Literal["index", "period", "day", "weekday", "second"]


@dataclass(frozen=True)
class Timeline:
    """A regular time axis without an end. ``Timeline()`` is undated: 1, 2, 3 and so on.

    Position ``i`` is ``first + i * step`` units from the unit's origin. Periods count from the
    year 0, ``frequency`` to a year. ``month`` (from 0, within the period) and ``day`` say how a
    period is spelled, and take no part in comparisons; day 0 leaves the day out.
    """

    unit: Unit = "index"
    first: int = 1
    frequency: int | None = None
    step: int = 1
    month: int = field(default=0, compare=False)
    day: int = field(default=1, compare=False)

    @classmethod
    def from_start(cls, start: object = None, frequency: int | None = None) -> Timeline:
        """Begin at a date such as 1960, "1960Q2" or "1960-03", with so many periods a year.

        Without a frequency the spelling decides: a year, a quarter or a month. With a full date,
        365 means daily, 260 Monday to Friday, and 52 weekly. Without a start the axis is undated,
        and the frequency gives only its seasonal period.
        """
        if frequency is not None and not 1 <= frequency <= MAX_FREQUENCY:
            raise InputError(f"the frequency is {frequency}; give 1 to {MAX_FREQUENCY} a year")
        if start is None:
            return cls(frequency=frequency)
        stamp = _stamp(start)
        if frequency is None and (stamp.day or stamp.frequency == UNSTATED):
            raise InputError(
                f'"{start}" does not say how many periods a year has; give --frequency'
            )
        frequency = frequency or stamp.frequency
        if stamp.day and frequency in (52, 260, 365):
            axis = cls("weekday" if frequency == 260 else "day", stamp.ordinal)
            axis = replace(axis, step=7 if frequency == 52 else 1)
        elif stamp.day and 12 % frequency == 0:
            month = (stamp.part - 1) % (12 // frequency)
            axis = cls("period", 0, frequency, 1, month, _day_of_month([stamp]))
        else:
            axis = cls("period", 0, frequency)
        return replace(axis, first=axis.count(stamp, str(start)))

    @property
    def dated(self) -> bool:
        """Whether positions stand for dates."""
        return self.unit != "index"

    @property
    def period(self) -> int:
        """The natural seasonal period, or 1 if there is none."""
        if self.unit == "second":
            return _DAY // self.step if _DAY % self.step == 0 else 1
        if self.unit == "day":
            return {1: 7, 7: 52, 14: 26, 28: 13}.get(self.step, 1)
        return 5 if self.unit == "weekday" else self.frequency or 1

    @property
    def spacing(self) -> str:
        """The spacing in words, such as "monthly"."""
        if self.unit == "period":
            names = {1: "yearly", 2: "half-yearly", 4: "quarterly", 12: "monthly"}
            if self.step > 1:
                return f"every {self.step} years"
            return names.get(self.period, f"{self.frequency} a year")
        if self.unit in ("day", "second"):
            usual = {("day", 1): "daily", ("day", 7): "weekly", ("second", 3600): "hourly"}
            return usual.get((self.unit, self.step), f"every {self.step} {self.unit}s")
        return "Monday to Friday" if self.dated else "undated"

    def year_and_period(self, position: int) -> tuple[int, int]:
        """Give the year, and the period in it from 1, on an axis of so many periods a year."""
        if self.unit != "period":
            raise InputError(f"the series is {self.spacing}, and not dated by year and period")
        year, part = divmod(self.first + int(position) * self.step, self.period)
        return year, part + 1

    def label(self, position: int) -> str:
        """Spell a position for the ``ds`` column: 17, 1960-04-01, or 1960P05/13 for 13 a year."""
        count = self.first + int(position) * self.step
        if self.unit == "index":
            return str(count)
        if self.unit != "period":
            return self._moment(count)
        if 12 % self.period or not self.day:
            return self.short_label(position)
        year, part = self.year_and_period(position)
        month = (part - 1) * (12 // self.period) + self.month + 1
        day = self.day if self.day <= 28 else min(self.day, _days_in(year, month))
        return f"{year:04d}-{month:02d}-{day:02d}"

    def short_label(self, position: int) -> str:
        """Spell a position for a reader: 1960, 1960Q2 or 1960-04."""
        if self.unit != "period":
            return self.label(position)
        year, part = self.year_and_period(position)
        endings = {1: "", 2: f"H{part}", 4: f"Q{part}", 12: f"-{part:02d}"}
        return f"{year:04d}" + endings.get(self.period, f"P{part:02d}/{self.period}")

    def position(self, date: object) -> int:
        """Give the position of a date in any usual spelling; negative if before the start.

        A date longer than the axis's periods, such as a year on a monthly axis, means its start.
        """
        position, rest = divmod(self.count(_stamp(date), str(date)) - self.first, self.step)
        if rest:
            raise InputError(f'"{date}" falls between the dates of the series ({self.spacing})')
        return position

    def shifted(self, positions: int) -> Timeline:
        """Give the axis that starts so many positions later."""
        return replace(self, first=self.first + int(positions) * self.step)

    def offset(self, other: Timeline) -> int:
        """Give the position on this axis at which ``other`` starts."""
        position, rest = divmod(other.first - self.first, self.step)
        alike = (self.unit, self.step) == (other.unit, other.step)
        if rest or not alike or (self.dated and self.frequency != other.frequency):
            raise InputError(
                f"the dates do not agree: one series is {self.spacing} from {self.short_label(0)},"
                f" the other {other.spacing} from {other.short_label(0)}"
            )
        return position

    def count(self, stamp: Stamp, text: str) -> int:
        """Give the units from the origin to a date that has been taken apart."""
        if self.unit == "index" and stamp.frequency == 1:
            return stamp.year
        if self.unit == "index" and text.strip().isdecimal():
            return int(text)
        if self.unit == "period" and (part := self._part(stamp)) is not None:
            return stamp.year * self.period + part
        if self.unit == "second" and stamp.day:
            return stamp.ordinal * _DAY + stamp.second
        if self.unit == "day" and stamp.day:
            return stamp.ordinal
        if self.unit == "weekday" and stamp.day and (stamp.ordinal - 1) % 7 < 5:
            weeks, day = divmod(stamp.ordinal - 1, 7)
            return 5 * weeks + day
        advice = "" if self.dated else "; give an observation number, or date it with --start"
        raise InputError(f'"{text}" is no date of a series that is {self.spacing}{advice}')

    def _part(self, stamp: Stamp) -> int | None:
        if stamp.frequency == UNSTATED:
            return stamp.part - 1 if 1 <= stamp.part <= self.period else None
        part, rest = divmod((stamp.part - 1) * self.period, stamp.frequency)
        if stamp.day:
            return part if 12 % self.period == 0 else None
        # 1960-02 on a quarterly axis may be meant as the second quarter, so it is not rounded.
        own_month = stamp.frequency == 12 and rest == self.month * self.period
        return part if own_month or not rest else None

    def _moment(self, count: int) -> str:
        days, second = divmod(count, _DAY) if self.unit == "second" else (count, 0)
        if self.unit == "weekday":
            days = count // 5 * 7 + count % 5 + 1
        if not 1 <= days <= datetime.date.max.toordinal():
            raise InputError("the dates run outside the years 1 to 9999")
        moment = datetime.datetime.fromordinal(days) + datetime.timedelta(seconds=second)
        return str(moment if self.unit == "second" else moment.date())


@dataclass(frozen=True, eq=False)
class Series:
    """Named values on a timeline. A missing value is NaN."""

    name: str
    values: NDArray[np.float64]
    timeline: Timeline = Timeline()
    title: str = ""
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        values = np.asarray(self.values, dtype=np.float64)
        if values.ndim != 1:
            raise InputError(f'the values of "{self.name}" must be one row of numbers')
        object.__setattr__(self, "values", values)

    def __len__(self) -> int:
        return len(self.values)

    def __array__(self, dtype: None = None, copy: bool | None = None) -> NDArray[np.float64]:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Series)
            and (self.name, self.timeline, self.title) == (other.name, other.timeline, other.title)
            and np.array_equal(self.values, other.values, equal_nan=True)
        )

    @property
    def missing(self) -> int:
        """How many values are missing."""
        return int(np.isnan(self.values).sum())


def locate(stamps: Sequence[Stamp], frequency: int | None = None) -> tuple[Timeline, list[int]]:
    """Find the coarsest axis that holds all the dates, and the position of each on it.

    The dates may be in any order, with gaps. ``frequency`` settles what they leave open.
    """
    if not stamps:
        raise InputError("there are no dates")
    kinds = {(stamp.frequency, bool(stamp.day)) for stamp in stamps}
    if len(kinds) > 1:
        raise InputError("the dates are of different kinds; spell them all in one way")
    stated, has_day = kinds.pop()
    if has_day or stated == 12:
        axis = _calendar_axis(stamps, frequency)
    elif stated == 1:
        years = all(stamp.year in YEARS for stamp in stamps) and frequency in (None, 1)
        axis = Timeline("period", 0, 1, day=0) if years else Timeline(frequency=frequency)
    else:
        axis = Timeline("period", 0, stated or frequency or _implied_frequency(stamps))
    counts = [axis.count(stamp, f"{stamp.year}.{stamp.part}") for stamp in stamps]
    first = min(counts)
    step = math.gcd(*(count - first for count in counts)) or axis.step
    if axis.unit == "weekday" or (axis.unit == "period" and axis.period > 1):
        step = 1
    return replace(axis, first=first, step=step), [(count - first) // step for count in counts]


def _implied_frequency(stamps: Sequence[Stamp]) -> int:
    """The highest period, if the dates turn a year there or it is one of the usual ones."""
    highest = max(stamp.part for stamp in stamps)
    if highest == 12 or (len({stamp.year for stamp in stamps}) > 1 and 0 < highest <= 366):
        return highest
    raise InputError("the dates do not show how many periods a year has; give --frequency")


def _calendar_axis(stamps: Sequence[Stamp], frequency: int | None) -> Timeline:
    if len({stamp.second for stamp in stamps}) > 1:
        return Timeline("second")
    months = {12 * stamp.year + stamp.part - 1 for stamp in stamps}
    if stamps[0].day:
        days = sorted({stamp.ordinal for stamp in stamps})
        gaps = [later - day for day, later in pairwise(days)]
        step, usual = math.gcd(*gaps), _day_of_month(stamps)
        same_day = all(s.day == min(usual, _days_in(s.year, s.part)) for s in stamps)
        by_days = len(months) < len(days) or (not same_day and (step % 7 == 0 or min(gaps) < 25))
        if by_days or frequency in (52, 260, 365):
            working = step == 1 and max(gaps) > 2 and all((day - 1) % 7 < 5 for day in days)
            weekdays = frequency == 260 or (working and frequency != 365)
            return Timeline("weekday" if weekdays else "day", step=7 if frequency == 52 else 1)
    earliest = min(months)
    gap = math.gcd(12, *(month - earliest for month in months)) if len(months) > 1 else 1
    if frequency and 12 % frequency == 0 and (len(months) == 1 or gap % (12 // frequency) == 0):
        gap = 12 // frequency
    return Timeline("period", 0, 12 // gap, 1, earliest % gap, _day_of_month(stamps))


def _day_of_month(stamps: Sequence[Stamp]) -> int:
    if all(stamp.day == _days_in(stamp.year, stamp.part) for stamp in stamps):
        return MONTH_END
    days = sorted(stamp.day for stamp in stamps)
    return days[-1] if days[0] >= 28 else days[len(days) // 2] or 1


def _days_in(year: int, month: int) -> int:
    leap = year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)
    return 28 + leap if month == 2 else 30 + (month + month // 8) % 2


def _stamp(date: object) -> Stamp:
    stamp = parse_date(str(date))
    if stamp is None:
        raise InputError(f'"{date}" is not a date; write it as 1960, 1960Q1, 1960-01 or 1960-01-31')
    return stamp
