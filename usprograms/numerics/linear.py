"""Small linear systems, in the arithmetic of their arrays (LAPACK takes floats only)."""

import numpy as np

from usprograms.numerics.arrays import Array, all_finite, zeros

_SINGULAR = 1e-13


def solve(matrix: Array, right: Array) -> Array | None:
    """Solve by Gauss-Jordan elimination with row pivots. None if the matrix is singular."""
    size = len(matrix)
    rows = np.column_stack([matrix, right])
    if not all_finite(rows):
        return None
    largest = np.abs(matrix).max(initial=0.0)
    for column in range(size):
        pivot = column + int(np.argmax(np.abs(rows[column:, column])))
        if abs(rows[pivot, column]) <= _SINGULAR * largest:
            return None
        rows[[column, pivot]] = rows[[pivot, column]]
        pivot_row = rows[column] / rows[column, column]
        rows = rows - np.outer(rows[:, column], pivot_row)
        rows[column] = pivot_row
    return rows[:, size:].reshape(right.shape)


def inverse(matrix: Array) -> Array | None:
    """Invert a matrix. None if it is singular."""
    return solve(matrix, zeros(matrix.shape, matrix) + np.eye(len(matrix)))
