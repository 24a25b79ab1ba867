import gzip
import io
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from legacy_io import InputError, InputWarning, encoding
from legacy_io.cards import (
    Card,
    cards_from_bytes,
    cards_from_text,
    check_sequence,
    iter_cards,
    read_bytes,
    read_cards,
    read_text,
)
from legacy_io.errors import Place
from tests.legacy_io.strictness import quietly, strictly  # noqa: F401

LINES = ["PERÚ, CONSUMO TOTAL", "   31465.0   33607.0", "", "   -1.5E+03"]


def texts(data, **options):
    return [card.text for card in cards_from_bytes(data, "deck", **options)]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "codec",
    "utf-8 utf-8-sig latin-1 cp037 utf-16 utf-16-le utf-16-be utf-32 utf-32-le utf-32-be".split(),  # noqa: SIM905
)
def test_encodings_and_line_ends(codec, end):
    for ending in ("", end, end + "\x1a", "\x1a\x1a" + end):
        assert texts((end.join(LINES) + ending).encode(codec)) == LINES


def test_other_ends():
    assert texts("\x85".join(LINES).encode("cp037")) == LINES
    assert texts(b"\n".join(line.encode("cp037") for line in LINES)) == LINES
    assert texts("1\n2\n".encode("utf-16") + b"\x1a") == ["1", "2"]
    assert texts(b"1\n2\n" + b"\0" * 508) == ["1", "2"]
    assert texts(b"") == []


def test_text_is_kept_whole():
    line = "a\tb\x0cc\u2028d  " + "x" * 200
    assert cards_from_bytes(f"{line}\n".encode(), "f") == [Card(line, "f", 1)]
    assert cards_from_text(f"\ufeff{line}\r\n\x1a", "f") == [Card(line, "f", 1)]


def test_each_line_is_utf8_or_windows():
    assert texts("é\n".encode() + "€ é\n".encode("cp1252")) == ["é", "€ é"]


def test_a_named_encoding():
    assert texts("Perú".encode("cp437"), encoding="cp437") == ["Perú"]
    assert texts("12".encode("cp037"), encoding="EBCDIC") == ["12"]
    assert texts("12".encode("utf-16-be"), encoding="utf-16") == ["12"]
    with pytest.raises(InputError, match="not valid utf-8"):
        texts(b"Per\xfa", encoding="utf-8")
    for name in ("klingon", "base64"):
        with pytest.raises(InputError, match="not a known encoding"):
            texts(b"1", encoding=name)


@pytest.mark.parametrize("codec", ["cp037", "latin-1"])
def test_unbroken_records(codec):
    padded = [line.ljust(80) for line in LINES]
    numbered = ["   1.5" * 12 + f"PERU{number:04}" for number in (1, 2, 3)]
    for lines in (padded, numbered):
        assert texts("".join(lines).encode(codec)) == lines


def test_doubtful_unbroken_records():
    with pytest.warns(InputWarning, match="no line ends"):
        assert texts(b"       1.5" * 16) == ["       1.5" * 16]
    assert texts(b"1.5," * 40) == ["1.5," * 40]
    with pytest.raises(InputError, match="whole number of 80-byte records"):
        texts(("1.5 " * 33).encode("cp037"))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (gzip.compress(b"1 2 3", mtime=0), "gzip"),
        (b"PK\x03\x04abc", "workbook"),
        (bytes(range(256)), "binary"),
        (b"1.5 2.5\n" * 30 + b"1\x005\n", "deck:31: .*NUL"),
    ],
)
def test_binary_files_are_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        texts(data)


def test_text_after_an_end_mark():
    with pytest.warns(InputWarning, match="deck:2: .*joined"):
        assert texts(b"1\n\x1a2\n\x1a") == ["1", "2"]
    with pytest.warns(InputWarning, match="disk sector"):
        assert texts(b"1\n\x1a".ljust(128, b"7")) == ["1"]


@pytest.mark.parametrize("codec", ["utf-8", "utf-16", "latin-1"])
def test_blocks_may_end_anywhere(codec, monkeypatch):
    data = ("\r\r\n".join(LINES * 9) + "\r\n\x1a").encode(codec)
    for size in range(32, 72, 2 if codec == "utf-16" else 1):
        monkeypatch.setattr(encoding, "_BLOCK", size)
        cards = cards_from_bytes(data, "f")
        assert [(card.line, card.text) for card in cards] == list(enumerate(LINES * 9, 1))


def test_unbroken_records_across_blocks():
    lines = [f"{number:10}".ljust(80) for number in range(9000)]
    assert texts("".join(lines).encode() + b"\r\n") == lines


def test_files_and_standard_input(tmp_path, monkeypatch):
    path = tmp_path / "deck"
    path.write_bytes(b"1\r\n2\r\n")
    assert read_text(path) == "1\n2\n"
    assert read_bytes(path) == b"1\r\n2\r\n"
    assert list(iter_cards(path))[1].place(3, 5) == Place(str(path), 2, (3, 5))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"7")))
    assert read_cards("-") == [Card("7", "<stdin>", 1)]
    for bad, cause in ((tmp_path, "folder"), (tmp_path / "none", "no such file")):
        with pytest.raises(InputError, match=cause):
            read_cards(bad)


def numbered(*fields):
    return [Card(f"{line:72}{field:>8}", "f", line) for line, field in enumerate(fields, 1)]


@pytest.mark.parametrize(
    "fields",
    [
        ("A1", "A2", "", "A3", "B1", "B2"),
        ("10", "20", "25", "30", "40", "50"),
        ("31020001", "31020002", "31030001", "31030002"),
        ("3102", "3102", "3102"),
    ],
)
def test_sound_sequences(fields):
    check_sequence(numbered(*fields))


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        (("1", "3", "2", "4"), "f:3: columns 73-80: card 2 is out of sequence"),
        (("1", "2", "2", "3"), "f:3: .*doubled"),
        (("P010", "P020", "P040"), "f:3: .*missing .* between 20 and 40"),
    ],
)
def test_faulty_sequences(fields, fault):
    with pytest.warns(InputWarning, match=fault) as caught:
        check_sequence(numbered(*fields))
    assert len(caught) == 1


@pytest.mark.usefixtures("quietly")
@given(
    st.sampled_from([b"", b"\xff\xfe", b"\xef\xbb\xbf", b"\x40" * 80, b"1\n\x1a"]),
    st.binary(),
    st.sampled_from([None, "utf-16", "ebcdic", "ascii"]),
)
def test_any_bytes_give_cards_or_our_error(start, data, name):
    try:
        lines = texts(start + data, encoding=name)
    except InputError:
        return
    assert not set("".join(lines).encode()) & set(b"\r\n\0\x1a")
