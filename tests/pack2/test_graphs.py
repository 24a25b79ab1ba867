from legacy_io.fortran import HP1000
from legacy_io.graphs import Axis, print_graph
from legacy_io.printer import Printer


def drawn(values, axis, **options):
    """Give each row's number, the columns of its marks on the scale, and its value."""
    printer = Printer(HP1000)
    print_graph(printer, values, axis, **options)
    _, _, scale, *rows = printer.text().splitlines()
    left = scale.index("+")
    return [
        (row.split()[0], [i - left for i, c in enumerate(row) if c == "X"], row.split()[-1])
        for row in rows
    ]


def test_points_stand_in_the_nearest_column_and_within_the_scale():
    rows = drawn([2, 10, 6.04, 6.06, 99], Axis(2, 10, 80))
    assert [marks for _, marks, _ in rows] == [[0], [80], [40], [41], [80]]


def test_bars_run_from_zero():
    assert drawn([-0.10949, 0.006, 0.04], Axis(-1, 1, 100), first=0, bars=True) == [
        ("0", [45, 46, 47, 48, 49, 50], "-.10949E+00"),
        ("1", [50], ".60000E-02"),
        ("2", [50, 51, 52], ".40000E-01"),
    ]


def test_a_constant_series_stands_in_the_middle():
    assert drawn([3], Axis(3, 3, 80))[0][1] == [40]
