"""Replays cases, and compares each listing with the case's printout."""

from __future__ import annotations

import importlib
import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from legacy_io.cards import read_text
from usprograms.numerics.errors import ModelError
from usprograms.verification.cases import Case, find_cases, golden_folder, read_case
from usprograms.verification.comparison import compare
from usprograms.verification.results import Comparison, Verdict

_Name = str | os.PathLike[str]


@dataclass(frozen=True)
class CaseResult:
    """One case, replayed and compared. ``shipped`` tells a golden case from a user's own."""

    name: str
    program: str
    source: str
    arithmetic: str
    shipped: bool
    comparison: Comparison

    @property
    def failure(self) -> str | None:
        """Why the case fails, or None. In a shipped case, every figure must be found."""
        missing = self.comparison.counts[Verdict.NOT_FOUND]
        if self.comparison.passed and self.shipped and missing:
            return f"{missing} of {len(self.comparison.figures)} figures were not found"
        return self.comparison.failure

    @property
    def passed(self) -> bool:
        return self.failure is None

    def to_dict(self) -> dict[str, Any]:
        """Give what ``--json`` prints for this case."""
        about = {key: getattr(self, key) for key in ("name", "program", "source", "arithmetic")}
        return about | self.comparison.to_dict() | {"passed": self.passed, "failure": self.failure}


def verify(cases: _Name | Iterable[_Name] | None = None) -> tuple[CaseResult, ...]:
    """Run names of shipped cases, case folders or folders of cases; by default, all shipped."""
    if cases is None:
        cases = golden_folder()
    folders = find_cases([cases] if isinstance(cases, str | os.PathLike) else cases)
    # All are read before any is run, so that a slip in the last one is reported at once.
    read = [(read_case(folder), folder.resolve().parent) for folder in folders]
    return tuple(_run(case, shipped=parent == golden_folder().resolve()) for case, parent in read)


def _run(case: Case, *, shipped: bool) -> CaseResult:
    options: dict[str, object] = {}
    if case.arithmetic != "double":
        options["arithmetic"] = case.arithmetic
    if case.layout:
        options["layout"] = case.layout
    program = importlib.import_module(f"usprograms.{case.program}")
    try:
        listing = program.replay(case.input, **options)
    except ModelError as error:
        raise ModelError(f"{case.input}: {error}") from error
    comparison = compare(listing, read_text(case.printout), tolerances=case.tolerances)
    return CaseResult(case.name, case.program, case.source, case.arithmetic, shipped, comparison)
