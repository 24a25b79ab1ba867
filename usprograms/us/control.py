"""The control card of the Marquardt iteration."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from usprograms.numerics.marquardt import Settings
from usprograms.us.jobs import within
from usprograms.us.program import Fields

# Name on the card: (attribute, least, most).
_FIELDS = {
    "PI": ("damping", 0, 1e6),
    "PMAX": ("most_damping", 0, 1e12),
    "FA": ("relaxation", 1e-6, 0.999),
    "DELTA": ("tolerance", 1e-15, 1),
    "EPSS": ("step", 1e-12, 1),
    "LMAX": ("limit", 1, 1000),
}


@dataclass(frozen=True, kw_only=True)
class Control:
    """PI, PMAX, FA, DELTA, EPSS and LMAX, in that order."""

    damping: float
    most_damping: float
    relaxation: float
    tolerance: float
    step: float
    limit: int

    def __post_init__(self) -> None:
        for name, (attribute, least, most) in _FIELDS.items():
            within(
                name, f"the {attribute.replace('_', ' ')}", getattr(self, attribute), least, most
            )


def control_from(fields: Fields | Mapping[str, Any], standard: Mapping[str, Any]) -> Control:
    """Read the control card; ``standard`` stands in for what the cards leave out."""
    return Control(**{each[0]: fields.get(name, standard[name]) for name, each in _FIELDS.items()})


def card_values(control: Control, names: str) -> list[Any]:
    """Give the values of these fields."""
    return [getattr(control, _FIELDS[name][0]) for name in names.split()]


def settings(control: Control) -> Settings:
    """Give the iteration's settings. Its start counts as iteration 1."""
    return Settings(
        damping=control.damping,
        relaxation=control.relaxation,
        most_damping=control.most_damping,
        restart=True,
        derivative_step=control.step,
        negligible=1e-8,
        change_tolerance=control.tolerance,
        most_iterations=control.limit - 1,
    )
