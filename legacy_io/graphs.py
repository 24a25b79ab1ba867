"""Graphs for a line printer: one value a line, with the scale running across the page."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

from legacy_io.printer import Printer

__all__ = ["Axis", "print_graph"]

_MARGIN = 11


@dataclass(frozen=True)
class Axis:
    """A scale from ``low`` to ``high``, in so many intervals of one column each."""

    low: float
    high: float
    intervals: int

    @property
    def interval(self) -> float:
        """The value of one column."""
        return (self.high - self.low) / self.intervals

    def column(self, value: float) -> int:
        """Give the nearest column, from 0. A value off the scale stands at its end."""
        if not self.interval:
            return self.intervals // 2
        return math.floor(min(max((value - self.low) / self.interval, 0), self.intervals) + 0.5)


def print_graph(
    printer: Printer, values: Iterable[float], axis: Axis, *, first: int = 1, bars: bool = False
) -> None:
    """Print the scale, then each value's number, its mark or its bar from zero, and the value."""
    half = axis.intervals // 2
    middle = axis.low / 2 + axis.high / 2
    printer.write(
        f"('0',{_MARGIN - 5}X,E11.4,E{half}.4,E{axis.intervals - half}.4,4X,'VALUES')",
        axis.low,
        middle,
        axis.high,
    )
    ticks = ("." if column % 10 else "+" for column in range(axis.intervals + 1))
    printer.line(" " * _MARGIN + "".join(ticks))
    row = f"(1X,I6,{_MARGIN - 6}X,A,E15.5)"
    for number, value in enumerate(values, first):
        mark = axis.column(value)
        left, right = sorted((mark, axis.column(0.0) if bars else mark))
        marks = " " * left + "X" * (right - left + 1)
        printer.write(row, number, marks.ljust(axis.intervals + 1), value)
