"""Fixed-format input and output: FORMATs, card images, datafiles and archival data banks."""

from legacy_io.errors import InputError, InputWarning

__all__ = ["InputError", "InputWarning"]
