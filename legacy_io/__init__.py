"""Fixed-format input and output: FORMATs, card images, datafiles and archival data banks.

The public names are those of ``__all__``. Each is imported on first use.
"""

from typing import TYPE_CHECKING

from legacy_io.lazy import lazy_names

if TYPE_CHECKING:
    from legacy_io.banks import Bank, iter_series, read_bank, write_bank
    from legacy_io.cards import cards_from_text, read_cards
    from legacy_io.datafile import read_datafile, write_datafile
    from legacy_io.errors import InputError, InputWarning
    from legacy_io.fortran import GFORTRAN, HP1000, IBM360, Format
    from legacy_io.printer import Printer
    from legacy_io.series import Series, Timeline

__all__ = [
    "GFORTRAN",
    "HP1000",
    "IBM360",
    "Bank",
    "Format",
    "InputError",
    "InputWarning",
    "Printer",
    "Series",
    "Timeline",
    "cards_from_text",
    "iter_series",
    "read_bank",
    "read_cards",
    "read_datafile",
    "write_bank",
    "write_datafile",
]

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "legacy_io.banks": "Bank iter_series read_bank write_bank",
        "legacy_io.cards": "cards_from_text read_cards",
        "legacy_io.datafile": "read_datafile write_datafile",
        "legacy_io.errors": "InputError InputWarning",
        "legacy_io.fortran": "Format GFORTRAN HP1000 IBM360",
        "legacy_io.printer": "Printer",
        "legacy_io.series": "Series Timeline",
    },
)
