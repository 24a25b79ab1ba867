"""The error and the warning for bad input. Both say where, what, and how to mend it."""

from __future__ import annotations

import warnings
from dataclasses import dataclass


@dataclass(frozen=True)
class Place:
    """A spot in a file. Lines and columns count from 1, and both columns are included."""

    source: str
    line: int | None = None
    columns: tuple[int, int] | None = None

    def describe(self, message: str) -> str:
        """Give ``file:line: columns a-b: message``, without the parts that are not known."""
        where = self.source if self.line is None else f"{self.source}:{self.line}"
        if self.columns is None:
            return f"{where}: {message}"
        first, last = self.columns
        span = f"column {first}" if first == last else f"columns {first}-{last}"
        return f"{where}: {span}: {message}"


class _Located(Exception):
    def __init__(self, message: str, place: Place | None = None) -> None:
        super().__init__(message, place)
        self.message = message
        self.place = place

    def __str__(self) -> str:
        return self.place.describe(self.message) if self.place else self.message


class InputError(_Located, ValueError):
    """Input that cannot be used. ``place`` says where it stands, if it came from a file."""


class InputWarning(_Located, UserWarning):
    """Input that was used, but may not mean what its author meant."""


def warn(message: str, place: Place | None = None) -> None:
    """Issue an :class:`InputWarning`."""
    warnings.warn(InputWarning(message, place), stacklevel=3)
