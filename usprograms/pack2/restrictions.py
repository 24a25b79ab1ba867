"""The restrictions that depend on earlier answers (manual, sections 2.2), and our size limits."""

from __future__ import annotations

import numpy as np

from usprograms.numerics.arrays import Array
from usprograms.pack2.datafiles import Datafile
from usprograms.pack2.script import Restriction, Scope

MOST_OBSERVATIONS = 100_000
MOST_SERIES = 50
MOST_POWERS = 50
MOST_FACTORS = 20
MOST_DIFFERENCES = 10
MOST_PARAMETERS = 200
MOST_LAG = 1000
MOST_ITERATIONS = 1000
MOST_PER_LINE = 20
LONGEST_TITLE = 100


def inputs(scope: Scope) -> list[Scope]:
    """Give the group of each input series."""
    return scope.at().inner(scope["NSERIE"] - 1, "X")


def observations(scope: Scope, number: int) -> Array:
    """Give the NOB values of a series, from its first observation on."""
    series = scope.at(number)
    datafile: Datafile = series["NAME"]
    return datafile.window(series["FOB"], series["NOB"])


def factor_sizes(scope: Scope, number: int) -> list[int]:
    """Give the size of each factor of an input's transfer function, the output lags first."""
    transfer = scope.at(f"X{number}")
    factors = transfer.inner(transfer["MFACT1"], "OUT") + transfer.inner(transfer["MFACT3"], "IN")
    return [factor["JNC"] for factor in factors]


def title(text: str, _: Scope) -> str | None:
    if not 1 <= len(text) <= LONGEST_TITLE:
        return f"a title has 1 to {LONGEST_TITLE} characters, not {len(text)}"
    return None


def estimation_only(forecasting: int, _: Scope) -> str | None:
    return "PACK 2 has no forecasting stage; write 0 to repeat the rest" if forecasting else None


def long_enough(datafile: Datafile, scope: Scope) -> str | None:
    if len(datafile.values) < scope["NOB"]:
        return f"{datafile.path} has {len(datafile.values)} values, fewer than NOB = {scope['NOB']}"
    return None


def within_datafile(first: int, scope: Scope) -> str | None:
    datafile, count = scope["NAME"], scope["NOB"]
    window = datafile.window(first, count)
    if len(window) < count:
        return (
            f"{datafile.path} has {len(datafile.values)} values, "
            f"fewer than FOB + NOB - 1 = {first + count - 1}"
        )
    if len(gaps := np.flatnonzero(np.isnan(window))):
        return f"value {first + gaps[0]} of {datafile.path} is missing; choose a span without gaps"
    return None


def output_power(power: float, scope: Scope) -> str | None:
    values = observations(scope, scope["NSERIE"]) + scope["TM"]
    if scope["NLAM"] > 1 and power != 1 and values.min() == 0:
        return "to compare transformations, every value plus TM must be above zero; raise TM"
    return _transformable(values, power)


def input_shift(shift: float, scope: Scope) -> str | None:
    return _transformable(observations(scope, scope.numbers[0]) + shift, scope["TLAM"])


def _transformable(values: Array, power: float) -> str | None:
    lowest = values.min()
    if power != 1 and (lowest < 0 or (lowest == 0 and power <= 0)):
        return (
            f"lambda = {power:g} needs values above zero, but observation {values.argmin() + 1} "
            f"plus TM is {lowest:g}; raise TM"
        )
    return None


def not_negative(value: float, _: Scope) -> str | None:
    return f"the answer must be 0 or more, not {value:g}" if value < 0 else None


def at_most_nac(value: int, scope: Scope) -> str | None:
    if value > scope["NAC"]:
        return f"the answer must be at most NAC = {scope['NAC']}, not {value}"
    return None


def below_nob(lag: int, scope: Scope) -> str | None:
    return f"a lag must be below NOB = {scope['NOB']}, not {lag}" if lag >= scope["NOB"] else None


def few_parameters(count: int, scope: Scope) -> str | None:
    total = count + sum(n for (name, _), n in scope.values.items() if name in ("INC", "JNC"))
    if total > MOST_PARAMETERS:
        return f"the factors would have {total} parameters in all; the limit is {MOST_PARAMETERS}"
    return None


def new_lag(name: str) -> Restriction:
    """A factor has each order once, and only an input's first input lag factor has order 0."""

    def restriction(lag: int, scope: Scope) -> str | None:
        if lag in scope.earlier(name):
            return f"this factor already has a parameter of order {lag}"
        if lag == 0 and scope.subscripts[-2] != "IN1":
            return "only the first input lag factor has order 0; the others begin with 1"
        return below_nob(lag, scope)

    return restriction


def ratio_count(count: int, scope: Scope) -> str | None:
    total = sum(n for (name, _), n in scope.values.items() if name == "JNC")
    if count >= total:
        return f"the answer must be below the number of transfer function parameters, {total}"
    return None


def existing_input(number: int, scope: Scope) -> str | None:
    if number >= scope["NSERIE"]:
        return f"there is no input {number}: the model has {scope['NSERIE'] - 1}"
    return None


def existing_factor(input_name: str) -> Restriction:
    def restriction(factor: int, scope: Scope) -> str | None:
        count = len(factor_sizes(scope, scope[input_name]))
        if factor > count:
            return (
                f"input {scope[input_name]} has no factor {factor}: it has {count}, "
                "counting its output lag factors first"
            )
        return None

    return restriction


def _ratio_places(scope: Scope, first: int) -> list[tuple[int, ...]]:
    """Give the earlier ratios' multiplied parameters (from MUPAR1) or references (from MUPAR4)."""
    return list(zip(*(scope.earlier(f"MUPAR{first + i}") for i in range(3)), strict=True))


def multiplied_parameter(parameter: int, scope: Scope) -> str | None:
    place = (scope["MUPAR1"], scope["MUPAR2"], parameter)
    if place in _ratio_places(scope, 1) + _ratio_places(scope, 4):
        return "an earlier ratio multiplies this parameter or refers to it; choose a free one"
    return _absent(place, scope)


def reference_parameter(parameter: int, scope: Scope) -> str | None:
    place = (scope["MUPAR4"], scope["MUPAR5"], parameter)
    if place in [*_ratio_places(scope, 1), (scope["MUPAR1"], scope["MUPAR2"], scope["MUPAR3"])]:
        return "this parameter is itself a multiple; the reference must be a free parameter"
    return _absent(place, scope)


def _absent(place: tuple[int, int, int], scope: Scope) -> str | None:
    number, factor, parameter = place
    size = factor_sizes(scope, number)[factor - 1]
    if parameter > size:
        return f"factor {factor} of input {number} has no parameter {parameter}: it has {size}"
    return None
