"""What a comparison takes and gives."""

from __future__ import annotations

import enum
import math
from collections import Counter
from collections.abc import Container
from dataclasses import dataclass, field
from typing import Any

from legacy_io.errors import InputError

_MOST_NOT_FOUND = 1 / 5
_LEAST_CONFIRMED = 1 / 3


class Verdict(enum.Enum):
    """What the listing says of one printed figure. The first three confirm it."""

    EXACT = "exact"
    REPAIRED = "repaired"
    WITHIN_TOLERANCE = "within tolerance"
    DIFFERS = "differs"
    ILLEGIBLE = "illegible"
    NOT_FOUND = "not found"

    @property
    def confirms(self) -> bool:
        return self in (Verdict.EXACT, Verdict.REPAIRED, Verdict.WITHIN_TOLERANCE)


@dataclass(frozen=True, kw_only=True)
class Tolerance:
    """How far a figure may be from the listing's. Meeting one of the three limits is enough.

    ``relative`` is a share of the printed figure, and ``last_digit`` counts units in its last
    place. ``lines`` are the printout's, and ``figures`` are positions on those lines, from 1;
    None means all. Counts and years, which have no point, are covered only if ``figures`` names
    them.
    """

    absolute: float = 0.0
    relative: float = 0.0
    last_digit: float = 0.0
    lines: Container[int] | None = None
    figures: Container[int] | None = None
    reason: str = ""

    def __post_init__(self) -> None:
        for name in ("absolute", "relative", "last_digit"):
            limit = getattr(self, name)
            if isinstance(limit, bool) or not isinstance(limit, int | float):
                raise InputError(f"the tolerance {name} is {limit!r}; give a number")
            if not 0 <= limit < math.inf:
                raise InputError(f"the tolerance {name} is {limit}; give a finite number from 0")


@dataclass(frozen=True)
class Spot:
    """A figure as it stands in a text. Lines and columns count from 1; both ends are included."""

    text: str
    line: int
    columns: tuple[int, int]


@dataclass(frozen=True)
class Figure:
    """One figure of the printout, the listing's figure in its place, and the verdict.

    ``repaired`` is the spelling after repair, if there was one. ``note`` gives the reason of the
    tolerance that was used, or says what else a reader should know of the verdict.
    """

    printed: Spot
    listed: Spot | None
    verdict: Verdict
    repaired: str | None = None
    note: str = ""


@dataclass(frozen=True)
class Comparison:
    """Every figure of a printout, in its order, judged against a listing."""

    figures: tuple[Figure, ...] = field(repr=False)
    listing: str = field(repr=False)
    printout: str = field(repr=False)

    @property
    def counts(self) -> dict[Verdict, int]:
        counted = Counter(figure.verdict for figure in self.figures)
        return {verdict: counted[verdict] for verdict in Verdict}

    @property
    def confirmed(self) -> int:
        """The number of figures that are exact, repaired or within tolerance."""
        return sum(figure.verdict.confirms for figure in self.figures)

    @property
    def first_divergence(self) -> Figure | None:
        """The first figure of the printout that differs."""
        return next((f for f in self.figures if f.verdict is Verdict.DIFFERS), None)

    @property
    def failure(self) -> str | None:
        """Why the printout is not confirmed, or None if it is."""
        counts, total = self.counts, len(self.figures)
        differing, missing = counts[Verdict.DIFFERS], counts[Verdict.NOT_FOUND]
        if differing:
            return f"{differing} of {total} figures {'differs' if differing == 1 else 'differ'}"
        if not total:
            return "too little to judge: the printout holds no figures"
        if missing > _MOST_NOT_FOUND * total:
            return f"too little could be aligned: {missing} of {total} figures were not found"
        if self.confirmed < _LEAST_CONFIRMED * total:
            return f"too little is legible: {self.confirmed} of {total} figures are confirmed"
        return None

    @property
    def passed(self) -> bool:
        """No figure differs, at most a fifth are not found, and at least a third are confirmed."""
        return self.failure is None

    def to_dict(self) -> dict[str, Any]:
        """Give what ``--json`` prints: everything but the two texts."""
        return {
            "passed": self.passed,
            "failure": self.failure,
            "counts": {verdict.name.lower(): count for verdict, count in self.counts.items()},
            "first_divergence": self.first_divergence,
            "figures": self.figures,
        }
