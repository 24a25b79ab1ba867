"""PACK 2 (Borghers, 1986): the estimation of seasonal ARIMA, transfer and intervention models."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator

from legacy_io.errors import warn
from usprograms.pack2.answer_files import read_answers
from usprograms.pack2.job import Job
from usprograms.pack2.printing import listing
from usprograms.pack2.results import Result, run

__all__ = ["Job", "Result", "listing", "read_answers", "replay", "run"]


def replay(path: str | os.PathLike[str]) -> str:
    """Give the listing of every run in a file of answers."""
    return "".join(listings(map(run, read_answers(path))))


def listings(results: Iterable[Result], *, asa: bool = False) -> Iterator[str]:
    """Yield each run's listing, on a new page, and issue its warnings."""
    for number, result in enumerate(results):
        yield ("\f\n" if number and not asa else "") + listing(result, asa=asa)
        for message in result.warnings:
            warn(message)
