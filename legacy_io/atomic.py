"""Writing files so that a failure never leaves half of one, or loses the old one."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from legacy_io.errors import InputError, Place


@contextmanager
def replacing(path: str | os.PathLike[str], *, overwrite: bool = True) -> Iterator[Path]:
    """Yield a temporary path beside ``path``, and rename it to ``path`` if the block succeeds.

    The temporary name keeps the suffix, for libraries that choose a format by it.
    """
    place = Place(str(path))
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise InputError("this is not a regular file; give the name of a file to write", place)
    if target.exists() and not overwrite:
        raise InputError("this file exists; use --force to replace it", place)
    if not target.parent.is_dir():
        raise InputError("the folder for this file does not exist", place)
    temporary = target.with_name(f".{os.urandom(6).hex()}.tmp{Path(path).suffix}")
    try:
        yield temporary
        if target.exists():
            temporary.chmod(target.stat().st_mode)
        os.replace(temporary, target)
    except OSError as error:
        if error.filename is not None and str(error.filename) != str(temporary):
            raise
        raise InputError(f"cannot be written: {error.strerror or error}", place) from error
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: str | os.PathLike[str], text: str, *, overwrite: bool = True) -> None:
    """Write UTF-8 text with its line ends as given."""
    with replacing(path, overwrite=overwrite) as temporary:
        temporary.write_bytes(text.encode())
