"""The Box-Jenkins programs of the 1970s and 80s, and their methods for today's series."""

__version__ = "0.1.0"
