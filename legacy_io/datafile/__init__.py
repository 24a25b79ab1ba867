"""The datafile of PACK 2 (manual, Appendix I): one series, seven values to a 70-column line."""

from legacy_io.datafile.reading import parse_datafile, read_datafile
from legacy_io.datafile.writing import STYLES, Style, datafile_lines, write_datafile

__all__ = ["STYLES", "Style", "datafile_lines", "parse_datafile", "read_datafile", "write_datafile"]
