"""Repeating a run from its printout: the input listing of LISIN = 1, and the listed series."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from legacy_io.cards import Card
from legacy_io.errors import InputError, Place, warn
from legacy_io.fortran import parse_number
from legacy_io.fortran.numbers import shown_text
from usprograms.pack2.datafiles import Datafile
from usprograms.pack2.job import Job
from usprograms.pack2.script import Asked
from usprograms.pack2.sources import NAMES, Entry, InOrder, next_job, refuse_surplus, value_of

_FIRST = re.compile(r"GENERAL\s+PROGRAM\s+PARAMETER\s+\w+\s*=", re.IGNORECASE)
# A carriage control may stand before the question's number.
_TITLE = re.compile(r"[01+]?\s*05\s+TIME\s+SERIES\s+\d+\s+(.*)", re.IGNORECASE)
_ENTRY = re.compile(r"[01+]?\s*\d\d\s[^=]*?(?<!\S)([A-Za-z]\w*+)\s*+=(.*)")
_ROW = re.compile(r"\s*(\d{1,9})-\s*(\d{1,9})\s(.*)")
_PRINTED_REAL = re.compile(r"[-−]?0?\.\d+E[-+]\d\d", re.IGNORECASE)
_LISTING = re.compile(r"LISTING\s+OF\s+OBSERVED\s+SERIES", re.IGNORECASE)
_WIDEST = 300


def is_printout(cards: list[Card]) -> bool:
    """Tell whether the cards hold an input listing."""
    return any(_FIRST.search(card.text) for card in cards)


def printout_jobs(
    cards: list[Card], path: Path, datafiles: Mapping[int, str | os.PathLike[str]]
) -> Iterator[Job]:
    """Yield a job for each input listing. All other lines but the listed series are passed over."""
    starts = [index for index, card in enumerate(cards) if _FIRST.search(card.text)]
    most = 0
    for start, end in pairwise([*starts, len(cards)]):
        source = _Printout(cards[start:end], path, datafiles)
        job = next_job(source)
        refuse_surplus(source.left)
        if job:
            most = max(most, len(job.inputs) + 1)
            yield job
    if surplus := [number for number in datafiles if not 1 <= number <= most]:
        message = f"a datafile is given for series {surplus[0]}, but the printout has {most} series"
        raise InputError(message, Place(cards[0].source))


class _Printout(InOrder):
    def __init__(
        self, cards: list[Card], path: Path, datafiles: Mapping[int, str | os.PathLike[str]]
    ) -> None:
        entries = list(filter(None, map(_entry, cards)))
        if not entries:
            raise InputError("the listing's lines must begin with their numbers", cards[0].place())
        super().__init__(entries, path.parent, "is a line lost or misread?")
        self.path = path
        self.datafiles = datafiles
        self.tables = _tables(cards, entries)

    def answer(self, asked: Asked) -> Any:
        if asked.question.kind == "datafile":
            return self._datafile(asked)
        if self.left:
            entry = self.left[0]
            if _is_misread(entry.name, asked.question.name):
                self.left[0] = entry._replace(key=asked.question.name)
            if asked.question.kind == "real" and re.fullmatch(r"-?\d+E[-+]\d\d", entry.text):
                raise asked.refusal(f"{entry.text} has lost its decimal point", entry.place)
        return super().answer(asked)

    def _datafile(self, asked: Asked) -> Any:
        number, title = asked.scope.numbers[0], asked.scope["RNAM"]
        place = self.left[0].place if self.left else self.end
        if number in self.datafiles:
            return value_of(asked, os.fspath(self.datafiles[number]), None, Path())
        values, lack = _listed_values(self.tables.get(number, []), asked.scope["NOB"])
        if not lack:
            return Datafile(self.path, np.array(values), printed=True)
        if file := _named_by(title, self.path):
            warn(f"series {number} ({title}) is read from {file}, as {lack}", place)
            return value_of(asked, file.name, place, self.folder)
        raise InputError(
            f"series {number} ({title}) needs its values, as {lack}; give --data {number}=FILE, "
            f"or put one datafile named {shown_text(title)} beside the printout",
            place,
        )


def _entry(card: Card) -> Entry | None:
    if title := _TITLE.match(card.text):
        return Entry(title[1].strip(), card.place(), "RNAM")
    found = _ENTRY.match(card.text[:_WIDEST])
    return found and Entry(found[2].strip(), card.place(), found[1].upper())


def _is_misread(found: str, name: str) -> bool:
    """Whether a scan has changed one letter of a name, as in IPROC, FOR and NLAH."""
    wrong = sum(a != b for a, b in zip(found, name, strict=False))
    return found not in NAMES and len(found) == len(name) and wrong == 1


def _tables(cards: list[Card], entries: list[Entry]) -> dict[int, list[Card]]:
    """Give the lines under each listing of a series, by the series' number."""
    starts = [index for index, card in enumerate(cards) if _LISTING.search(card.text)]
    tables = [cards[start:end] for start, end in pairwise([*starts, len(cards)])]
    titles: list[str] = []
    listed = []
    for entry in entries:
        if entry.name == "RNAM":
            titles.append(entry.text)
        elif _is_misread(entry.name, "ILDEST") or entry.name == "ILDEST":
            listed += [len(titles)] if entry.text == "1" else []
    if len(listed) == len(tables):
        return dict(zip(listed, tables, strict=True))
    # Pages are missing, so only a title can say whose table this is.
    above = [cards[start - 1].text.strip() for start in starts]
    return {
        titles.index(title) + 1: table
        for title, table in zip(above, tables, strict=True)
        if titles.count(title) == 1
    }


def _listed_values(table: list[Card], count: int) -> tuple[list[float], str]:
    """Give a listed series, or say why the table does not hold the whole of it."""
    values: list[float] = []
    if not table:
        return values, "the printout does not list it"
    for card in table:
        if not (row := _ROW.match(card.text)):
            continue
        if int(row[1]) != len(values) + 1:
            break
        words = row[3].split()
        read = [parse_number(word) if _PRINTED_REAL.fullmatch(word) else None for word in words]
        values += [value for value in read if value is not None]
        if None in read or len(values) != int(row[2]):
            return values, f"line {card.line} of its listing is damaged"
        if len(values) == count:
            return values, ""
    return values, f"its listing has {len(values)} values in a row, not NOB = {count}"


def _named_by(title: str, printout: Path) -> Path | None:
    """Find the one file named by a title, or by its last word, as in ``SALES (DMBA1)``."""
    files = [each for each in printout.parent.iterdir() if each.is_file() and each != printout]
    for name in (title.lower(), title.lower().split()[-1].strip("()")):
        found = [each for each in files if name in (each.name.lower(), each.stem.lower())]
        if found:
            return found[0] if len(found) == 1 else None
    return None
