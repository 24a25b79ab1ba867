"""Single-precision arithmetic of the IBM System/360.

A number has six hexadecimal digits, and every result is chopped to them. Addition keeps one guard
digit. ``Single`` takes part in numpy's object arrays, so the same code runs in either arithmetic.
The machine's exponent range is not modelled, and its library functions are taken to have given
the chopped true value.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any, SupportsFloat

_DIGITS = 6


def _exponent(value: float) -> int:
    """Give the power of 16 that leaves a fraction from 1/16 up to 1."""
    return -(-math.frexp(value)[1] // 4)


def _chop(value: float, exponent: int, digits: int) -> float:
    shift = 4 * (digits - exponent)
    return math.ldexp(math.trunc(math.ldexp(value, shift)), -shift)


def _add(first: float, second: float) -> float:
    if not (first and second and math.isfinite(first + second)):
        return first + second
    exponent = max(_exponent(first), _exponent(second))
    return _chop(first, exponent, _DIGITS + 1) + _chop(second, exponent, _DIGITS + 1)


def _arithmetic(exact: Callable[[float, float], float]) -> Callable[[Single, Any], Single]:
    """Make an operator. A double holds the product of two singles exactly, and their quotient
    so nearly that chopping it gives the machine's result."""

    def method(self: Single, other: Any) -> Single:
        if getattr(other, "ndim", 0):
            return NotImplemented  # type: ignore[no-any-return]
        return Single(exact(self.value, Single(other).value))

    return method


def _comparison(test: Callable[[float, float], bool]) -> Callable[[Single, Any], bool]:
    def method(self: Single, other: Any) -> bool:
        if getattr(other, "ndim", 0) or not isinstance(other, SupportsFloat):
            return NotImplemented  # type: ignore[no-any-return]
        return test(self.value, float(other))

    return method


def _library(function: Callable[[float], float]) -> Callable[[Single], Single]:
    return lambda self: Single(function(self.value))


class Single:
    """A System/360 short floating-point number."""

    __slots__ = ("value",)

    def __init__(self, number: SupportsFloat) -> None:
        value = float(number)
        if type(number) is not Single and math.isfinite(value):
            value = _chop(value, _exponent(value), _DIGITS)
        self.value: float = value

    __add__ = __radd__ = _arithmetic(_add)
    __sub__ = _arithmetic(lambda a, b: _add(a, -b))
    __rsub__ = _arithmetic(lambda a, b: _add(b, -a))
    __mul__ = __rmul__ = _arithmetic(operator.mul)
    __truediv__ = _arithmetic(operator.truediv)
    __rtruediv__ = _arithmetic(lambda a, b: b / a)
    __lt__ = _comparison(operator.lt)
    __le__ = _comparison(operator.le)
    __gt__ = _comparison(operator.gt)
    __ge__ = _comparison(operator.ge)
    __eq__ = _comparison(operator.eq)
    __neg__ = _library(operator.neg)
    __abs__ = _library(abs)
    conjugate = _library(float)
    sqrt = _library(math.sqrt)
    log = _library(math.log)
    exp = _library(math.exp)
    cos = _library(math.cos)

    def __float__(self) -> float:
        return self.value

    def __bool__(self) -> bool:
        return bool(self.value)

    def __hash__(self) -> int:
        return hash(self.value)

    def __repr__(self) -> str:
        return f"Single({self.value!r})"
