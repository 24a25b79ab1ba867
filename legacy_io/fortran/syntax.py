"""From the text of a FORMAT to its edit descriptors, with every repeat written out.

fortranformat's parser does the parsing. It needs a comma between any two items, knows no blanks
inside a number and expands repeats without limit, so the text is first tidied and measured.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from legacy_io.errors import InputError

MOST_EDITS = 100_000
WIDEST_FIELD = 10_000
DEEPEST_GROUP = 50

REAL_KINDS = frozenset({"F", "E", "D", "G", "ES", "EN"})
INTEGER_BASES = {"I": 10, "B": 2, "O": 8, "Z": 16}
DATA_KINDS = REAL_KINDS | set(INTEGER_BASES) | {"A", "L"}


class Edit(NamedTuple):
    """One descriptor. ``size`` is a width, a column, a count of columns or a scale factor."""

    kind: str
    size: int = 0
    decimals: int | None = None
    exponent_digits: int | None = None
    text: str = ""


class Edits(NamedTuple):
    """The whole FORMAT, and the part that is used again when more items are left."""

    first: tuple[Edit, ...]
    again: tuple[Edit, ...]


_NUMBER = r"[0-9](?: *[0-9]){0,11}"
# Where a comma is left out, as in F5.12X, the digits before H, X or P may belong to either item.
_TOKEN = re.compile(
    rf"""[ ,$]*+(?:
      (?P<quoted>'(?:[^']|'')*'|"(?:[^"]|"")*"|\*(?!\ *\()[^*]*\*)
    | (?P<hollerith>{_NUMBER})\ *H
    | (?P<control>[-+]?\ *{_NUMBER}\ *P | (?:{_NUMBER})?\ *X | T\ *[LR]?\ *{_NUMBER}
        | B\ *[NZ] | S\ *[PS]? | :)
    | (?P<close>\))
    | (?P<repeat>{_NUMBER})?\ *(?P<item>[(/]
        | (?:E[SN]?|G)\ *{_NUMBER}\ *\.\ *{_NUMBER}\ *E\ *{_NUMBER}(?![ 0-9]*\.)
        | (?:E[SN]?|[FDGIBOZ])\ *{_NUMBER}(?:\ *\.\ *{_NUMBER})?
        | L\ *{_NUMBER} | A(?:\ *{_NUMBER})?)
    )""".replace("(?: *", r"(?:\ *"),
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)


@lru_cache(maxsize=512)
def parse(text: str) -> Edits:
    """Parse a FORMAT. The InputError for a bad one has no place."""
    tidy = ",".join(_measured(_items(text))).replace("\0,", "").replace("\0", "")
    from fortranformat._lexer import lexer
    from fortranformat._parser import parser

    first, again = parser(lexer(tidy))
    return Edits(tuple(_expanded(first)), tuple(_expanded(again)))


def _items(text: str) -> Iterator[tuple[int, str]]:
    """Yield each item with its repeat count, up to the parenthesis that closes the FORMAT."""
    text = re.sub(r"^\s*(FORMAT\s*(?=\())?", "", text, flags=re.IGNORECASE)
    if not text:
        raise InputError("it is empty")
    if not text.startswith("("):
        text = f"({text})"
    spaced = re.sub(r"\s", " ", text)
    position = depth = 0
    while token := _TOKEN.match(spaced, position):
        position = token.end()
        if token["hollerith"]:
            position += _integer(token["hollerith"])
            if position > len(text):
                raise InputError(f"{token['hollerith']}H counts more characters than follow it")
            yield 1, _quoted(text[token.end() : position])
        elif quoted := token["quoted"]:
            yield 1, _quoted(quoted[1:-1].replace(quoted[0] * 2, quoted[0]))
        else:
            item = _completed(token["control"] or token["close"] or token["item"])
            yield _integer(token["repeat"] or "1"), item
            depth += (item == "(") - (item == ")")
        if depth == 0:
            rest = text[position:].lstrip()
            if rest.startswith((",", "/")) or rest.count(")") > rest.count("("):
                raise InputError("its parentheses close too early")
            return
    rest = spaced[position:].strip(" ,")
    raise InputError(f'"{rest[:12]}" is not understood' if rest else 'a closing ")" is missing')


def _integer(digits: str) -> int:
    return int(digits.replace(" ", ""))


def _quoted(text: str) -> str:
    return "'" + text.replace("\0", " ").replace("'", "''") + "'"


def _completed(item: str) -> str:
    """Spell an item as the standard does, and check its numbers."""
    item = item.replace(" ", "").upper()
    numbers = [int(digits) for digits in re.findall("[0-9]+", item)]
    moves = item[0] == "T" or item[-1] == "X"
    if max(numbers, default=0) > (MOST_EDITS if moves else WIDEST_FIELD):
        raise InputError(f"{item} is beyond the limit of {WIDEST_FIELD:,} columns a field")
    if numbers[:1] == [0] and item[0] not in "FI" and item[-1] != "P":
        raise InputError(f"{item} needs a number above 0")
    if item[0] in "FEDG" and "." not in item:
        return item + ".0"
    return "1X" if item == "X" else item


def _measured(items: Iterator[tuple[int, str]]) -> Iterator[str]:
    """Yield the items as text, unless they repeat beyond the limit. NUL marks "no comma next"."""
    repeats, total = [1], 0
    for repeat, item in items:
        if repeat == 0:
            raise InputError("a repeat count is 0")
        total += repeats[-1] * repeat * (item != ")")
        if item == "(":
            repeats.append(repeats[-1] * repeat)
        if max(total, repeats[-1]) > MOST_EDITS:
            raise InputError(f"it repeats to more than the limit of {MOST_EDITS:,} items")
        if len(repeats) > DEEPEST_GROUP:
            raise InputError(f"its groups are nested more than {DEEPEST_GROUP} deep")
        if item == ")":
            repeats.pop()
        if item == "/":
            yield from "/" * repeat
        else:
            yield (str(repeat) if repeat > 1 else "") + item + "\0" * (item == "(")


def _expanded(descriptors: list[Any]) -> Iterator[Edit]:
    for each in descriptors:
        size = [getattr(each, name, None) for name in ("width", "num_chars", "scale")]
        decimals = getattr(each, "decimal_places", None)
        edit = Edit(
            {"Slash": "/", "Colon": ":", "QuotedString": "H", "TR": "X"}.get(each.name, each.name),
            next(filter(None, size), 0),
            getattr(each, "min_digits", None) if decimals is None else decimals,
            getattr(each, "exponent", None),
            getattr(each, "char_string", None) or "",
        )
        yield from [edit] * (getattr(each, "repeat", None) or 1)
