"""Dates as people spell them, taken apart. A timeline gives them their meaning."""

from __future__ import annotations

import datetime
import re
from functools import lru_cache
from typing import NamedTuple

from legacy_io.errors import InputError

UNSTATED = 0
"""The frequency of a spelling such as 1960.2, which may be a quarter or a month."""

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
)
MONTHS = {"sept": 9, "set": 9, "setiembre": 9} | {
    spelling: number
    for names in _MONTH_NAMES
    for number, name in enumerate(names.split(), 1)
    for spelling in (name, name[:3])
}
ROMAN_QUARTERS = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_LETTER_FREQUENCIES = {"q": 4, "m": 12, "h": 2, "s": 2}

_CLOCK = r"[t ]\s*(\d{1,2}):(\d\d)(?::(\d\d)(?:\.0+)?)?\s*([ap]m)?\s*(?:z|utc|[+-]\d\d:?\d\d)?$"
_GAP = r"[-/.:, ']*"
_YEAR = r"(?P<year>\d{4})"
_ANY_YEAR = r"(?P<year>\d{4}|\d\d)"
_NAME = r"(?P<name>[a-z]{3,10})"
_SPELLINGS = (
    rf"{_YEAR}[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
    rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)",
    rf"{_YEAR}[-/](?P<month>\d\d?)",
    rf"{_YEAR}(?:[.:, ] *|(?=\d\d$))(?P<part>\d{{1,6}})",
    rf"{_YEAR}p(?P<part>\d{{1,4}})/(?P<frequency>[1-9]\d{{0,3}})",
    rf"{_YEAR}{_GAP}(?P<letter>[qmhs])(?P<part>\d\d?)",
    rf"(?P<letter>q)(?P<part>\d){_GAP}{_ANY_YEAR}",
    rf"(?P<part>\d)(?P<letter>q){_GAP}{_ANY_YEAR}",
    rf"{_YEAR}{_GAP}(?P<roman>i{{1,3}}|iv)",
    rf"(?P<month>\d\d?)[-/.]{_YEAR}",
    rf"(?P<one>\d\d?)[-/.](?P<other>\d\d?)[-/.]{_ANY_YEAR}",
    rf"{_NAME}{_GAP}{_YEAR}",
    rf"{_NAME}{_GAP}(?P<year>\d\d)",
    rf"{_YEAR}{_GAP}{_NAME}(?:{_GAP}(?P<day>\d\d?))?",
    rf"(?P<day>\d\d?){_GAP}{_NAME}{_GAP}{_ANY_YEAR}",
    rf"{_NAME}{_GAP}(?P<day>\d\d?)[-/., ]+{_ANY_YEAR}",
)


class Stamp(NamedTuple):
    """Period ``part`` of ``frequency`` in a year; a day and a second if the text gave them.

    A bare whole number, which may be a year or an index, has frequency 1.
    """

    year: int
    part: int = 1
    frequency: int = 1
    day: int = 0
    second: int = 0

    @property
    def ordinal(self) -> int:
        """The number of the day, as :meth:`datetime.date.toordinal` counts."""
        return datetime.date(self.year, self.part, self.day).toordinal()


def full_year(year: int, pivot: int) -> int:
    """Give a two-digit year its century: 20xx below the pivot, 19xx from it on."""
    return year + (2000 if year < pivot else 1900)


@lru_cache(maxsize=1 << 16)
def parse_date(text: str, day_first: bool | None = None, pivot: int | None = None) -> Stamp | None:
    """Take a date apart, or give None if the text is no date.

    Raises InputError if it could be two dates, and ``day_first`` or ``pivot`` is not there to say.
    """
    words = text.strip().lower()
    if len(words) > 40 or not words.isascii():
        return None
    if re.fullmatch(r"-?\d{1,5}|\d{7}", words):
        return Stamp(int(words))
    if week := re.fullmatch(r"([12]\d{3})-?w(\d\d?)", words):
        return _monday(int(week[1]), int(week[2]))
    second = 0
    if clock := re.search(_CLOCK, words):
        hour, minute, seconds = (int(figure or 0) for figure in clock.groups()[:3])
        hour = hour % 12 + 12 * (clock[4] == "pm") if clock[4] else hour
        second, words = 3600 * hour + 60 * minute + seconds, words[: clock.start()].strip()
    for spelling in _SPELLINGS:
        if match := re.fullmatch(spelling, words):
            parts = {key: found for key, found in match.groupdict().items() if found}
            stamp = _assemble(parts, text, day_first)
            if stamp and len(parts["year"]) == 2:
                if pivot is None:
                    raise InputError(f'"{text}" has no century; write the year in full')
                stamp = stamp._replace(year=full_year(stamp.year, pivot))
            if stamp and _exists(stamp):
                return stamp._replace(second=second)
    return Stamp(int(words)) if re.fullmatch(r"\d{1,9}", words) else None


def _monday(year: int, week: int) -> Stamp | None:
    try:
        day = datetime.date.fromisocalendar(year, week, 1)
    except ValueError:
        return None
    return Stamp(day.year, day.month, 12, day.day)


def _assemble(parts: dict[str, str], text: str, day_first: bool | None) -> Stamp | None:
    year, day = int(parts["year"]), int(parts.get("day", 0))
    if "day" in parts and not day:
        return None
    if "one" in parts:
        one, other = int(parts["one"]), int(parts["other"])
        if day_first is None and one != other and max(one, other) <= 12:
            raise InputError(f'"{text}" may have the day or the month first; write year-month-day')
        if one > 12 if day_first is None else day_first:
            one, other = other, one
        return Stamp(year, one, 12, other) if other else None
    if "roman" in parts:
        return Stamp(year, ROMAN_QUARTERS[parts["roman"]], 4)
    if "part" in parts:
        stated = int(parts.get("frequency", UNSTATED))
        frequency = _LETTER_FREQUENCIES.get(parts.get("letter", ""), stated)
        return Stamp(year, int(parts["part"]), frequency)
    month = MONTHS.get(parts["name"], 0) if "name" in parts else int(parts["month"])
    return Stamp(year, month, 12, day)


def _exists(stamp: Stamp) -> bool:
    if stamp.day:
        try:
            return stamp.ordinal > 0
        except ValueError:
            return False
    return stamp.frequency == UNSTATED or 1 <= stamp.part <= stamp.frequency
