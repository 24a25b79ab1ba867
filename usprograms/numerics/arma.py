"""An ARMA model as products of factors with chosen lags."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from usprograms.numerics.arrays import Array
from usprograms.numerics.polynomial import operator, product


@dataclass(frozen=True)
class Factor:
    """One factor 1 - v1 B^l1 - v2 B^l2 - ..., with distinct lags of 1 or more."""

    lags: tuple[int, ...]
    values: tuple[float, ...]

    @property
    def polynomial(self) -> Array:
        return operator(self.values, self.lags)


def expand(factors: Iterable[Factor]) -> Array:
    """Multiply factors out to one polynomial."""
    return product(*(factor.polynomial for factor in factors))


def refill(factors: Iterable[Factor], values: Iterator[float]) -> tuple[Factor, ...]:
    """Give the same factors with new values, taken in turn from ``values``."""
    return tuple(Factor(f.lags, tuple(islice(values, len(f.lags)))) for f in factors)


@dataclass(frozen=True)
class Arma:
    """The model (product of ``ar``) w = (product of ``ma``) a, for w with mean zero."""

    ar: tuple[Factor, ...] = ()
    ma: tuple[Factor, ...] = ()

    @property
    def parameters(self) -> tuple[float, ...]:
        """The autoregressive values, then the moving-average ones."""
        return tuple(value for factor in self.ar + self.ma for value in factor.values)

    def with_parameters(self, values: Iterable[float]) -> Arma:
        """Give the same structure with new values. An iterator keeps what is left over."""
        source = iter(values)
        return Arma(refill(self.ar, source), refill(self.ma, source))
