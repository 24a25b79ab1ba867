"""The two ways to read a line of a datafile: by its blanks, and by its 10-column fields."""

from __future__ import annotations

import re
from itertools import pairwise

from legacy_io.fortran import parse_number

PER_LINE = 7
FIELD = 10
DATA_COLUMNS = PER_LINE * FIELD
CARD_COLUMNS = DATA_COLUMNS + FIELD

_PLAIN = re.compile(r"[-+.0-9 ]*")


def numbers(words: list[str]) -> list[float] | None:
    """The words' values, or None unless every one is a number."""
    if len(text := " ".join(words)) < 300 and _PLAIN.fullmatch(text):
        try:
            return list(map(float, words))
        except ValueError:
            pass  # an exponent without its E is Fortran's, not Python's
    values = [value for word in words if (value := parse_number(word)) is not None]
    return values if len(values) == len(words) else None


def fields(text: str) -> list[str]:
    """The 10-column fields up to the last that is filled, without their blanks."""
    text = text.rstrip()
    return [text[start : start + FIELD].strip() for start in range(0, len(text), FIELD)]


def count_in_columns(text: str) -> int:
    """How many values the line has as seven fields of one number or none; 0 if it is not so."""
    text = text.rstrip()
    if len(text) > DATA_COLUMNS:
        return 0
    parts = fields(text)
    for edge, (left, right) in zip(range(FIELD, len(text), FIELD), pairwise(parts), strict=True):
        # Two values touch only where one fills its field; otherwise one value lies across both.
        if " " not in text[edge - 1 : edge + 1] and FIELD not in (len(left), len(right)):
            return 0
    filled = list(filter(None, parts))
    return len(filled) if numbers(filled) else 0
