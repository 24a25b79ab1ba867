"""How the kernels are compiled."""

from __future__ import annotations

import logging
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# A division by zero gives an infinity, as in numpy, and threads may run kernels side by side.
_OPTIONS = {"error_model": "numpy", "nogil": True}


def inner(function: Function) -> Function:
    """Compile a function that only kernels call. It is stored as a part of its callers."""
    options = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


def kernel(function: Function) -> Function:
    """Compile at the first call, and keep the result on disk if any folder will take it.

    numba tries the package's own folder, then the user's cache folder.
    """
    # numba watches the kernel's own file alone, so its neighbours go into the stored name.
    sources = sorted(Path(function.__code__.co_filename).parent.glob("*.py"))
    function.__qualname__ += f"_{zlib.crc32(b''.join(map(Path.read_bytes, sources))):08x}"
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
        outlook = "later runs will start at once"
    except RuntimeError:
        compiled = numba.njit(**_OPTIONS)(function)
        outlook = "set NUMBA_CACHE_DIR to a writable folder to do this only once"

    def announce(_: object, started: Any) -> None:
        if started.data["dispatcher"] is compiled:
            logging.getLogger("usprograms").warning("compiling the model search; %s", outlook)

    methods = {"on_start": announce, "on_end": lambda *_: None}
    event.register("numba:compile", type("Notice", (event.Listener,), methods)())
    return cast(Function, compiled)
