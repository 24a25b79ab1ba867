"""Figures, tables and paragraphs for the summaries."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Sequence

WIDTH = 100


def number(value: float | None, digits: int = 5) -> str:
    """Spell a figure of any size to so many significant digits. An unknown one is a dash."""
    if value is None or not math.isfinite(value):
        return "-"
    if 10**digits <= abs(value) + 0.5 < 1e15:
        return f"{value:.0f}"
    return f"{value + 0.0:.{digits}g}"


def fixed(value: float | None, decimals: int = 3) -> str:
    """Spell a figure of known size, such as a correlation. An unknown one is a dash."""
    return "-" if value is None or not math.isfinite(value) else f"{value:z.{decimals}f}"


def column(values: Iterable[float], precision: float, digits: int = 3) -> list[str]:
    """Spell figures with the same decimals: enough to show ``precision`` to so many digits."""
    figures = list(values)
    size = max((abs(value) for value in figures if math.isfinite(value)), default=0.0)
    if not 1e-12 * size < precision < math.inf:
        return [number(value, 8) for value in figures]
    decimals = digits - 1 - math.floor(math.log10(precision))
    if decimals > 10 or size >= 1e15:
        shown = decimals + math.floor(math.log10(size or precision))
        return [f"{value:.{max(shown, 2)}e}" for value in figures]
    return [fixed(value, max(decimals, 0)) for value in figures]


def probability(value: float | None) -> str:
    """Spell a p-value."""
    return "<0.001" if value is not None and value < 0.001 else fixed(value)


def counted(count: int, noun: str) -> str:
    """Give "1 value" or "3 values"."""
    return f"{count} {noun}" + ("" if count == 1 else "s")


def table(
    header: Sequence[str], rows: Iterable[Sequence[object]], left: Sequence[int] = (0,)
) -> str:
    """Lay out indented columns, flush right except for those numbered in ``left``."""
    lines = [[str(cell) for cell in row] for row in ([header, *rows] if header else rows)]
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    return "\n".join(
        "".join(
            "  " + (cell.ljust if place in left else cell.rjust)(widths[place])
            for place, cell in enumerate(line)
        ).rstrip()
        for line in lines
    )


def paragraph(text: str, indent: str = "  ") -> str:
    """Wrap a remark."""
    return textwrap.fill(text, WIDTH, initial_indent=indent, subsequent_indent=indent)


def section(heading: str, *parts: str) -> str:
    """Put a heading over the parts that are not empty."""
    return "\n".join([heading, *filter(None, parts)])


def sections(*parts: str) -> str:
    """Join the parts that are not empty, with a blank line between them."""
    return "\n\n".join(filter(None, parts))
