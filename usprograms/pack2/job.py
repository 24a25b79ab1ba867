"""One run of PACK 2: its data, model and options, built from a complete set of answers."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from usprograms.numerics.arma import Arma, Factor
from usprograms.numerics.arrays import Array
from usprograms.numerics.transfer import Difference, Noise, Ratio, Transfer, TransferModel
from usprograms.pack2.restrictions import factor_sizes, inputs, observations
from usprograms.pack2.script import Answer, Heading, Scope


@dataclass(frozen=True)
class Observed:
    """A series as the datafile has it, cut to the span of the run."""

    title: str
    values: Array
    listed: bool
    plotted: bool


@dataclass(frozen=True)
class Transformation:
    """(Z + shift)^power, or ln(Z + shift) for the power 0."""

    power: float = 1.0
    shift: float = 0.0

    def __call__(self, values: Array) -> Array:
        shifted = values + self.shift
        return np.asarray(shifted**self.power if self.power else np.log(shifted))


@dataclass(frozen=True)
class Input:
    """An input series. An intervention has no prewhitening model."""

    series: Observed
    transformation: Transformation
    prewhitening: Noise | None
    in_denominator: bool
    """Whether any differencing of its transfer function divides (ISERCB = 1)."""

    @property
    def values(self) -> Array:
        """The values that enter the transfer function."""
        return self.transformation(self.series.values)


@dataclass(frozen=True)
class Estimation:
    """IWBF, EPS1, EPS2 and MIT."""

    backforecast: bool
    gain_tolerance: float
    change_tolerance: float
    most_iterations: int


@dataclass(frozen=True)
class Checks:
    """NAC, NPAC, NCHI and NCC."""

    lags: int
    partial_lags: int
    chi_square_lags: int
    cross_lags: int


@dataclass(frozen=True)
class Layout:
    """LISIN, IPRES, MCSE, NAPL and IWTPA."""

    list_answers: bool
    plot_residuals: bool
    standard_errors: bool
    per_line: int
    plot_correlations: bool


@dataclass(frozen=True)
class Job:
    """Everything that a run needs. ``model`` holds the starting values."""

    output: Observed
    inputs: tuple[Input, ...]
    transformations: tuple[Transformation, ...]
    """Those of the output to be compared; none for NLAM = 0."""
    mean: float
    """AVEPA, whether or not the model has a mean to estimate."""
    model: TransferModel
    estimation: Estimation
    checks: Checks
    layout: Layout
    transcript: tuple[Answer | Heading, ...] = ()


def build_job(scope: Scope, transcript: Iterable[Answer | Heading]) -> Job:
    """Make the job that these answers describe."""
    given = tuple(_input(each) for each in inputs(scope))
    continuous = any(each.prewhitening for each in given)
    powers = [each["PLAM"] for each in scope.inner(scope["NLAM"])]
    return Job(
        _observed(scope, scope["NSERIE"]),
        given,
        tuple(Transformation(power, scope["TM"]) for power in powers),
        scope["AVEPA"],
        _model(scope),
        Estimation(bool(scope["IWBF"]), scope["EPS1"], scope["EPS2"], scope["MIT"]),
        Checks(scope["NAC"], scope["NPAC"], scope["NCHI"], scope["NCC"] if continuous else 0),
        Layout(
            bool(scope["LISIN"]),
            bool(scope["IPRES"]),
            bool(scope["MCSE"]),
            scope["NAPL"],
            bool(scope["IWTPA"]),
        ),
        tuple(transcript),
    )


def _observed(scope: Scope, number: int) -> Observed:
    series = scope.at(number)
    values = observations(scope, number)
    return Observed(series["RNAM"], values, bool(series["ILDEST"]), bool(series["IPDEST"]))


def _input(scope: Scope) -> Input:
    series = _observed(scope, scope.numbers[0])
    if scope["ISERCB"]:
        return Input(series, Transformation(), None, scope["ISERCB"] == 1)
    return Input(series, Transformation(scope["TLAM"], scope["TM"]), _noise(scope), False)


def _model(scope: Scope) -> TransferModel:
    groups = inputs(scope)
    differencing = _differences(scope, "NDIFY NDY IODY") if groups else ()
    noise = _noise(scope)
    # Beside a trend the mean stays at AVEPA, and the trend corrects it (part I, section 1).
    if differencing or noise.trend is not None:
        noise = replace(noise, mean=None)
    model = TransferModel(noise, tuple(map(_transfer, groups)), differencing)
    count = scope["NMUPAR"] if any(each["ISERCB"] for each in groups) else 0
    ratios = tuple(
        Ratio(_position(model, each, 1), _position(model, each, 4), each["CONPAR"])
        for each in scope.inner(count)
    )
    return replace(model, ratios=ratios)


def _noise(scope: Scope) -> Noise:
    differencing = _differences(scope, "MFAC2 ND IOD")
    ar = _factors(scope.inner(scope["MFAC1"], "AR"), "INC IOPA UPA")
    ma = _factors(scope.inner(scope["MFAC3"], "MA"), "INC IOPA UPA")
    mean = None if differencing else scope["AVEPA"]
    return Noise(Arma(ar, ma), differencing, mean, scope["TREPA"] if scope["ITREND"] else None)


def _transfer(scope: Scope) -> Transfer:
    transfer = Transfer(
        _factors(scope.inner(scope["MFACT3"], "IN"), "JNC JOPA TFPA"),
        _factors(scope.inner(scope["MFACT1"], "OUT"), "JNC JOPA TFPA"),
        scope["IB"],
    )
    differencing = _differences(scope, "MFACT2 NDX IODX")
    if scope["ISERCB"] == 1:
        return replace(transfer, integration=differencing)
    if scope["ISERCB"] == 2 or differencing:
        return replace(transfer, differencing=differencing)
    return replace(transfer, centre=scope["AVEPA"])


def _differences(scope: Scope, names: str) -> tuple[Difference, ...]:
    count, order, lag = names.split()
    return tuple(Difference(f[order], f[lag]) for f in scope.inner(scope[count]) if f[order])


def _factors(groups: list[Scope], names: str) -> tuple[Factor, ...]:
    size, lag, value = names.split()
    return tuple(
        Factor(tuple(each[lag] for each in terms), tuple(each[value] for each in terms))
        for terms in (group.inner(group[size]) for group in groups)
    )


def _position(model: TransferModel, scope: Scope, first: int) -> int:
    """Find the parameter that three MUPAR answers name."""
    number, factor, parameter = (scope[f"MUPAR{first + i}"] for i in range(3))
    start = [term.input for term in model.terms].index(number - 1)
    return int(start + sum(factor_sizes(scope, number)[: factor - 1]) + parameter - 1)
