"""Simultaneous difference equations in levels and logs: forecasts and their errors (report, 3.1).

The report inverts I - A0. With identities in levels beside equations in logs the system is not
linear, so each period is solved by Newton's method, which takes one step where it is.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from usprograms.numerics.arrays import Array
from usprograms.numerics.errors import ModelError

_MOST_STEPS = 100


class Value(NamedTuple):
    """A variable's value ``lag`` periods ago: itself, its reciprocal (power -1) or its log (0)."""

    column: int
    lag: int = 0
    power: int = 1

    def at(self, table: Array, time: int) -> tuple[float, float]:
        """Give it, and its derivative with respect to the variable."""
        level = table[time - self.lag, self.column]
        if self.power == 1:
            return level, 1.0
        return (1 / level, -1 / level**2) if self.power else (np.log(level), 1 / level)


Relation = Sequence[tuple[float, tuple[Value, ...]]]
"""Weights, each with a product of values. Their sum is the equation's shock."""


@dataclass(frozen=True)
class Equations:
    """One relation for each unknown. The unknowns are the first columns of a table of levels."""

    relations: Sequence[Relation]

    @property
    def depth(self) -> int:
        return max(v.lag for relation in self.relations for _, values in relation for v in values)

    def linearise(self, table: Array, time: int) -> tuple[Array, Array]:
        """Give the shocks at a time, and their derivatives by lag, relation and unknown."""
        count = len(self.relations)
        shocks, slopes = np.zeros(count), np.zeros((self.depth + 1, count, table.shape[1]))
        for row, relation in enumerate(self.relations):
            for weight, values in relation:
                found = [value.at(table, time) for value in values]
                sizes = [size for size, _ in found]
                shocks[row] += weight * math.prod(sizes)
                for place, value in enumerate(values):
                    others = math.prod(sizes[:place] + sizes[place + 1 :])
                    slopes[value.lag, row, value.column] += weight * others * found[place][1]
        return shocks, slopes[:, :, :count]

    def forecast(self, table: Array, origin: int, impacts: Array) -> tuple[Array, Array]:
        """Solve the rows from ``origin`` on. Give the unknowns and their errors' deviations.

        ``impacts`` times its transpose is the covariance matrix of the shocks. The errors are
        those of the system linearised along the forecast.
        """
        table, count = table.copy(), len(self.relations)
        steps, width = len(table) - origin, impacts.shape[1]
        # The response of the unknowns to each period's shocks, latest period first.
        responses: list[Array] = []
        deviations = np.zeros((steps, count))
        with np.errstate(all="ignore"):
            for step in range(steps):
                slopes = self._solve(table, origin + step, step + 1)
                driving = np.zeros((count, steps * width))
                driving[:, step * width : (step + 1) * width] = impacts
                for slope, response in zip(slopes[1:], responses, strict=False):
                    driving -= slope @ response
                responses = [np.linalg.solve(slopes[0], driving), *responses[: self.depth]]
                deviations[step] = np.linalg.norm(responses[0], axis=1)
        return table[origin:, :count], deviations

    def _solve(self, table: Array, time: int, lead: int) -> Array:
        """Fill in the unknowns at one time, and give the derivatives there."""
        unknowns = table[time, : len(self.relations)]
        unknowns[:] = table[time - 1, : len(unknowns)]
        sizes = np.abs(table[:time, : len(unknowns)]).max(axis=0)
        step = np.zeros(len(unknowns))
        for _ in range(_MOST_STEPS):
            shocks, slopes = self.linearise(table, time)
            if not np.isfinite(shocks).all():
                # The step went past zero in a variable whose log is taken.
                step /= 2
                unknowns += step
                continue
            try:
                step = np.linalg.solve(slopes[0], shocks)
            except np.linalg.LinAlgError:
                break
            unknowns -= step
            if np.all(np.abs(step) <= 1e-10 * (sizes + np.abs(unknowns))):
                return slopes
        raise ModelError(
            f"the equations have no single solution at lead {lead}: they are explosive or "
            "repeat one another, or a variable whose log is taken falls to zero"
        )
