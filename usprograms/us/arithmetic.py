"""The arithmetics in which a replay can run."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from legacy_io.errors import InputError
from legacy_io.fortran import GFORTRAN, IBM360, Machine
from legacy_io.ibm360 import Single
from usprograms.numerics.arrays import Array


class Arithmetic(NamedTuple):
    """How a machine held numbers, and how it printed them."""

    number: Callable[[Any], Any]
    printing: Machine

    def array(self, values: Any) -> Array:
        return np.array([self.number(value) for value in values])


ARITHMETICS = {"double": Arithmetic(float, GFORTRAN), "ibm360": Arithmetic(Single, IBM360)}


def named(name: str) -> Arithmetic:
    """Look an arithmetic up."""
    if name not in ARITHMETICS:
        raise InputError(f'there is no arithmetic "{name}"; choose {" or ".join(ARITHMETICS)}')
    return ARITHMETICS[name]
