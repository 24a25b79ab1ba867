"""Finds the place in the listing of each token of the printout.

This is a Viterbi search with a narrow beam, so its cost is linear in the printout. A path reads
the listing along its rows or down its columns, steps over what the scan has lost, and may jump
only where a line of the printout starts. The search runs twice: the second time, it also tries
the places that lead up to each stretch found the first time, since the first lines of a stretch
may be wrong, or too common to be looked up.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from math import sqrt
from operator import attrgetter
from typing import NamedTuple

from usprograms.verification import affinity as scores
from usprograms.verification.listing import Listing, nearest, row_key
from usprograms.verification.tokens import Token, joined

_PATHS = 5  # kept from one line to the next
_MARGIN = scores.JUMP + 4  # a path that trails by more is dropped
_LONG_LINE = 40  # tokens, after which a path may jump although the line goes on
_LEAD_IN = 12  # lines before a stretch that the second search tries to join to it
_TURN = 2.0  # from reading rows to reading columns, or back
_WRAP = 2.0  # a line of the printout runs on into the next line of the listing
_LABELLED = 4.0  # a line whose figures come with their label


class Pair(NamedTuple):
    """Tokens ``first`` to ``last`` of a row of the printout, and their place in the listing."""

    row: int
    first: int
    last: int
    position: int
    score: float
    jumped: bool


class _Trail(NamedTuple):
    pairs: Sequence[Pair]
    before: _Trail | None


class _Path(NamedTuple):
    score: float
    cursor: int  # the position to be read next
    entry: int  # where the latest line of the printout began; -1 before its first pair
    down: bool  # reading a column
    jumped: bool
    trail: _Trail | None


def printout_rows(rows: Iterable[list[Token]]) -> list[list[Token]]:
    """Cut lines that are longer than any printer's, so that a path can recover within them."""
    return [row[at : at + _LONG_LINE] for row in rows for at in range(0, len(row), _LONG_LINE)]


def align(listing: Listing, rows: list[list[Token]], lines: list[str]) -> list[Pair]:
    """Pair the tokens of a printout's rows with positions, in the printout's order."""
    if not listing.tokens:
        return []
    pairs = _search(listing, rows, lines, {})
    hints = _lead_ins(listing, rows, pairs)
    return _search(listing, rows, lines, hints) if hints else pairs


def _search(
    listing: Listing, rows: list[list[Token]], lines: list[str], hints: dict[int, set[int]]
) -> list[Pair]:
    paths = [_Path(0.0, 0, -1, down=False, jumped=False, trail=None)]
    for number, row in enumerate(rows):
        step = _Step(listing, number, row, lines[row[0].line - 1])
        ahead = [] if number in hints else step.read_equal_row(paths)
        paths = _best(ahead or step.read(paths, hints.get(number, ())), _PATHS, scores.JUMP + 1)
    pairs: list[Pair] = []
    trail = paths[0].trail
    while trail:
        pairs += reversed(trail.pairs)
        trail = trail.before
    return pairs[::-1]


def _best(paths: Iterable[_Path], count: int, margin: float) -> list[_Path]:
    kept: dict[tuple[int, bool], _Path] = {}
    floor = None
    for path in sorted(paths, key=attrgetter("score"), reverse=True):
        floor = path.score - margin if floor is None else floor
        if path.score < floor or len(kept) == count:
            break
        kept.setdefault((path.cursor, path.entry < 0), path)
    return list(kept.values())


class _Step:
    """Extends paths by one row of the printout."""

    def __init__(self, listing: Listing, number: int, row: list[Token], line: str) -> None:
        self.listing, self.number, self.row, self.line = listing, number, row, line
        self._partners: dict[tuple[int, int], list[tuple[int, float]]] = {}

    def read_equal_row(self, paths: list[_Path]) -> list[_Path]:
        """Take the usual case quickly: the best path's next row says just what this one does."""
        listing, key, ahead = self.listing, row_key(self.row), []
        for path in paths:
            number = listing.row_of[path.cursor]
            positions = listing.row(number)
            if positions and positions.start == path.cursor and listing.row_keys[number] == key:
                pairs = [
                    Pair(self.number, at, at, position, scores.agreement(token), jumped=False)
                    for at, (token, position) in enumerate(zip(self.row, positions, strict=True))
                ]
                score = path.score + sum(pair.score for pair in pairs)
                trail = _Trail(pairs, path.trail)
                ahead.append(_Path(score, positions.stop, path.cursor, False, False, trail))
            elif path.score > paths[0].score - 1:
                return []
        return ahead

    def read(self, paths: list[_Path], hints: Iterable[int]) -> list[_Path]:
        """Give the paths after this row, including those that leave it out."""
        entries = self._entries(paths, {*hints, *self._seeds(paths[0].cursor)})
        reached: list[list[_Path]] = [entries, *([] for _ in self.row)]
        for at in range(len(self.row)):
            width = max(len(entries) if at < 3 else 0, _PATHS + 1)
            for path in _best(reached[at], width, _MARGIN):
                for last, longer in self._moves(path, at):
                    reached[last + 1].append(longer)
        return [self._finish(path) for path in reached[-1] if path.entry >= 0] + paths

    def _seeds(self, cursor: int) -> Iterator[int]:
        """Give the places at which this row would start, by its rarest tokens."""
        listing = self.listing
        yield from nearest(listing.equal_rows(self.row), cursor)
        found = [(listing.occurrences(token), at) for at, token in enumerate(self.row)]
        rarest = sorted((hit for hit in found if hit[0]), key=lambda hit: len(hit[0]))
        for positions, at in rarest[:3]:
            for position in nearest(positions, cursor):
                start = listing.row_starts[listing.row_of[position]]
                yield max(position - at, 0)
                if position - start <= at + 2:
                    yield start

    def _entries(self, paths: list[_Path], seeds: set[int]) -> list[_Path]:
        """Give the best way to reach each place at which this row may start."""
        entries: dict[int, _Path] = {}
        for path in paths:
            for start, cost, down in self._ways(path, seeds):
                score = path.score - cost
                if start not in entries or score > entries[start].score:
                    jumped = cost >= scores.JUMP
                    entries[start] = _Path(score, start, -1, down, jumped, path.trail)
        return list(entries.values())

    def _ways(self, path: _Path, seeds: set[int]) -> Iterator[tuple[int, float, bool]]:
        listing, cursor = self.listing, path.cursor
        turn = _TURN if path.down else 0.0
        following = (listing.row(listing.row_of[cursor] + ahead).start for ahead in (1, 2))
        for start in {
            cursor,
            min(cursor + 1, len(listing.tokens)),
            *(start for start in following if start),
            *seeds,
        }:
            # Among equal jumps, the one that keeps the listing's order is taken.
            away = abs(start - cursor) / len(listing.tokens)
            cost = scores.JUMP + 0.1 * away + (0.3 if start < cursor else 0.0)
            if start >= cursor:
                figures = listing.figures_before[start] - listing.figures_before[cursor]
                cost = min(cost, turn + 1.2 * sqrt(figures + 0.05 * (start - cursor)))
            if path.trail is None:  # an excerpt may start anywhere
                cost = min(cost, scores.JUMP / 2 + 0.1 * away)
            yield start, cost, False
        column = [path.entry] if path.entry >= 0 else []
        for lost in range(3):
            column = [under for above in column[:1] for under in listing.in_column(above, 1)]
            for start in column:
                cost = 0.1 + _TURN - turn + scores.SKIPPED_FIGURE * lost
                yield start, cost, True
                if len(self.row) > 1 and not lost:  # this line or the last has lost its first
                    yield max(start - 1, 0), cost + 1, True
                    yield start + 1, cost + 1, True

    def _moves(self, path: _Path, at: int) -> Iterator[tuple[int, _Path]]:
        """Pair the token ``at``, or leave it out. Gives the last token taken, and the path."""
        listing, (score, cursor, entry, down, jumped, trail) = self.listing, path
        price = scores.extra(self.row[at])
        if entry >= 0 and listing.starts_row(cursor):  # a column that the listing does not have
            price = min(price, 1.0)
        yield at, _Path(score - price, cursor, entry, down, jumped, trail)
        skipped = 0
        for position in range(cursor, min(cursor + 12, len(listing.tokens))):
            if entry >= 0 and listing.starts_row(position):
                score -= _WRAP
            for last, gain in self._partner(at, position):
                if gain > scores.WRONG or not skipped:
                    pair = Pair(self.number, at, last, position, gain, jumped)
                    start = position if entry < 0 else entry
                    longer = _Trail((pair,), trail)
                    yield last, _Path(score + gain, position + 1, start, down, False, longer)
                    if gain > 2:
                        return
            is_figure = listing.tokens[position].figure
            skipped += is_figure
            score -= scores.SKIPPED_FIGURE if is_figure else scores.SKIPPED_WORD
            if skipped > (2 if entry >= 0 else 0):
                return

    def _partner(self, at: int, position: int) -> list[tuple[int, float]]:
        """Score the token ``at``, alone and joined with those after it, against a position."""
        if (at, position) not in self._partners:
            token, other = self.row[at], self.listing.tokens[position]
            gain = scores.affinity(token, other)
            found = [] if gain is None else [(at, gain)]
            if other.number and len(token.text) <= len(other.text) and token.text != other.text:
                found[:0] = self._joins(at, other)
            self._partners[at, position] = found
        return self._partners[at, position]

    def _joins(self, at: int, other: Token) -> Iterator[tuple[int, float]]:
        row = self.row
        for last in range(len(row) - 1 if len(row) < at + 12 else at + 11, at, -1):
            if row[last].end - row[at].start > 2 * len(other.text):
                continue
            text = self.line[row[at].start : row[last].end]
            if "\t" in text or "   " in text or sum(map(str.isdigit, text)) > len(other.text) + 1:
                continue
            gain = scores.joined_affinity(joined(row[at], row[last], self.line), other)
            if gain is not None:
                yield last, gain
                return

    def _finish(self, path: _Path) -> _Path:
        """Reward a row whose words were all found, on the line of a figure of its own."""
        words, figures, trail = 0, 0, path.trail
        while trail and trail.pairs[0].row == self.number:
            pair = trail.pairs[0]
            if self.listing.row_of[pair.position] != self.listing.row_of[path.entry]:
                return path
            token = self.row[pair.first]
            figures += token.figure
            words += not token.figure and not self.listing.tokens[pair.position].figure
            trail = trail.before
        if figures and words and words == sum(not token.figure for token in self.row):
            return path._replace(score=path.score + _LABELLED)
        return path


def _lead_ins(listing: Listing, rows: list[list[Token]], pairs: list[Pair]) -> dict[int, set[int]]:
    """Give for the rows before each break the places from which they would lead up to it."""
    hints: dict[int, set[int]] = defaultdict(set)
    previous = Pair(-1, 0, 0, -1, 0.0, jumped=False)
    for pair in pairs:
        if pair.row > previous.row and pair.position != previous.position + 1:
            along = above = pair.position
            for number in range(pair.row - 1, max(pair.row - _LEAD_IN, -1), -1):
                along = max(along - len(rows[number]), 0)
                row = listing.row(max(listing.row_of[pair.position] - (pair.row - number), 0))
                over = listing.in_column(above, -1)
                if number == previous.row and previous.position - previous.first in over:
                    break  # a column goes on
                above = over[0] if over else above
                hints[number].update((along, row.start, *over))
        previous = pair
    return hints
