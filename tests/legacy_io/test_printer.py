import pytest

from legacy_io.fortran import HP1000
from legacy_io.printer import Printer


def test_carriage_control():
    printer = Printer(HP1000)
    printer.write("(2H1A/2H B/2H0C/2H-D//1H1,F4.1)", 0.5)
    assert printer.text() == "A\nB\n\nC\n\n\nD\n\n\f\n  .5\n"
    assert printer.text(asa=True) == "1A\n B\n0C\n-D\n \n1  .5\n"


def test_lines_and_pages():
    printer = Printer()
    printer.page()
    printer.line("1 is not a control here")
    printer.line("B", skip=1)
    printer.page()
    printer.page()
    printer.write("(2H0C)")
    printer.page()
    assert printer.text() == "1 is not a control here\n\nB\n\f\n\nC\n"


def test_overprinting_hides_nothing():
    printer = Printer()
    printer.write("(4H A C/3H+ B/4H+___)")
    assert printer.text() == "ABC\n___\n"


def test_a_digit_in_the_control_column_is_kept():
    printer = Printer()
    printer.write("(I2)", 57)
    assert printer.text() == "57\n"


def test_long_records_fold_between_figures():
    printer = Printer()
    printer.write("(1X,40F10.1)", *range(40))
    printer.line("x" * 300)
    lines = printer.text().splitlines()
    assert max(map(len, lines)) == 132
    assert [float(word) for line in lines[:-3] for word in line.split()] == list(range(40))
    assert "".join(lines[-3:]) == "x" * 300


@pytest.mark.parametrize(
    ("field", "value", "shown"),
    [
        ("F10.4", 347523717.7, " 3.47524E8"),
        ("F6.2", -1234567.8, "-1.2E6"),
        ("I6", 12345678, "1.23E7"),
        ("I2", 123, " 123"),
        ("I3", 1234, " 1234"),
        ("F4.2", 12.5, "12.5"),
    ],
)
def test_an_overflow_keeps_its_figure(field, value, shown):
    printer = Printer()
    printer.write(f"(1X,{field})", value)
    assert printer.text() == shown + "\n"


def test_control_characters_in_a_title():
    printer = Printer()
    printer.write("(1X,A)", "A\x1b[2J\f\nB\u202eC")
    assert printer.text() == "A [2J  B C\n"
