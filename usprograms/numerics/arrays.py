"""The array type.

An array holds floats, or objects that compute as an old machine did. The modules that a replay
uses keep to the operations that serve both: arithmetic, ``sum`` and ``dot`` (which run left to
right over objects), ``sqrt``, ``log``, ``exp`` and ``cos``.
"""

from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]


def zeros(shape: int | tuple[int, ...], like: Array) -> Array:
    """Give zeros in the arithmetic of ``like``."""
    if like.dtype == object and like.size:
        return np.full(shape, type(like.flat[0])(0.0), dtype=object)
    return np.zeros(shape)


def all_finite(values: Array) -> bool:
    """Tell whether no value is infinite or NaN."""
    return bool(np.isfinite(np.asarray(values, dtype=float)).all())
