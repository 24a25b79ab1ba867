from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from legacy_io.ibm360 import Single

singles = st.floats(1e-20, 1e20).map(Single)


def test_a_number_is_chopped_to_six_hexadecimal_digits():
    assert float(Single(0.1)) == 0x199999 / 16**6
    assert float(Single(-0.1)) == -0x199999 / 16**6
    assert float(Single(0x1000001)) == 0x1000000


def test_subtraction_keeps_one_guard_digit_and_no_more():
    assert float(Single(1) - Single(16.0**-6)) == 1 - 16.0**-6
    assert float(Single(1) - Single(16.0**-7)) == 1


@given(singles, singles)
def test_products_and_quotients_are_the_exact_ones_chopped(a, b):
    x, y = Fraction(float(a)), Fraction(float(b))
    for found, exact in ((a * b, x * y), (a / b, x / y)):
        unit = Fraction(16) ** -60
        while exact / unit >= 16**6:
            unit *= 16
        assert Fraction(float(found)) == exact // unit * unit
