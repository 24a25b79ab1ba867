"""FORTRAN's FORMAT statement, for reading cards and for writing records."""

from legacy_io.fortran.fields import Field, read_field
from legacy_io.fortran.format import Format
from legacy_io.fortran.numbers import exact_text, parse_number
from legacy_io.fortran.output import GFORTRAN, HP1000, IBM360, Machine

__all__ = [
    "GFORTRAN",
    "HP1000",
    "IBM360",
    "Field",
    "Format",
    "Machine",
    "exact_text",
    "parse_number",
    "read_field",
]
