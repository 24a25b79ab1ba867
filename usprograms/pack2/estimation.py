"""The estimation stage, with PACK's own start-up, derivatives and stop rules."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from usprograms.numerics.arrays import Array, all_finite
from usprograms.numerics.backforecast import Passes
from usprograms.numerics.errors import ModelError
from usprograms.numerics.marquardt import Minimum, Residuals, Settings, StopReason, minimise
from usprograms.numerics.transfer import Noise, Startup, TransferModel, degree, values_lost
from usprograms.pack2.job import Job, Transformation

_MARQUARDT = Settings(derivative_step=0.01, signed_step=True, negligible=1e-8)


@dataclass(frozen=True)
class Fit:
    """The estimation under one transformation of the output."""

    transformation: Transformation
    beginning: TransferModel
    minimum: Minimum
    common_sum_of_squares: float
    """In the units of the observations, so that transformations can be compared."""
    noise: Array
    residuals: Array

    @property
    def model(self) -> TransferModel:
        """The model with its estimates."""
        return self.beginning.with_parameters(self.minimum.best.parameters)


def passes(noise: Noise) -> Passes:
    """Two cycles, each pass reaching 20 values beyond the autoregression and differencing."""
    length = 20 + degree(noise.arma.ar) + values_lost(noise.differencing)
    return Passes(max(length, degree(noise.arma.ma)), cycles=2)


def degrees_of_freedom(job: Job) -> int:
    """Count the noise values that differencing and the start-up leave, less the parameters."""
    model = job.model
    lost = model.start + values_lost(model.noise.differencing)
    lags = degree(model.noise.arma.ar)
    count, left = len(job.output.values), len(job.output.values) - lost
    freedom = left - len(model.free) - (0 if job.estimation.backforecast else lags)
    if freedom < 1 or left <= lags:
        raise ModelError(
            f"NOB = {count} is too few for this model: differencing and input lags take {lost} "
            f"observations, the autoregression spans {lags}, and there are {len(model.free)} "
            "parameters; use a longer series or a smaller model"
        )
    return freedom


def estimate(job: Job, transformation: Transformation) -> Fit:
    """Minimise the sum of squares for one transformation of the output."""
    output, inputs = transformation(job.output.values), [each.values for each in job.inputs]
    if not all(all_finite(values**2) for values in [output, *inputs]):
        raise ModelError("the values overflow when transformed and squared; rescale the series")
    # One AVEPA cannot be the mean under several transformations.
    mean = float(output.mean()) if len(job.transformations) > 1 else job.mean
    model = job.model
    if model.noise.mean is None:
        output = output - mean
    else:
        model = replace(model, noise=replace(model.noise, mean=mean))
    startup = _startup(job)

    def residuals(parameters: Array) -> Array:
        return model.with_parameters(parameters).residuals(output, inputs, startup)

    settings = replace(
        _MARQUARDT,
        gain_tolerance=job.estimation.gain_tolerance,
        change_tolerance=job.estimation.change_tolerance,
        most_iterations=job.estimation.most_iterations,
    )
    scales = _scales(model, output, inputs)
    minimum = minimise(residuals, model.parameters, settings, scales)
    if minimum.stop is StopReason.SINGULAR and not minimum.history:
        raise ModelError(_why_singular(job, model, residuals, scales))
    best = minimum.best
    return Fit(
        transformation,
        model.with_parameters(model.parameters),
        minimum,
        float(best.sum_of_squares / _slope(job, transformation) ** 2),
        model.with_parameters(best.parameters).noise_series(output, inputs, startup),
        residuals(best.parameters),
    )


def _startup(job: Job) -> Startup:
    seeded = [
        bool(each.prewhitening and transfer.output_lags)
        for each, transfer in zip(job.inputs, job.model.transfers, strict=True)
    ]
    shares = tuple(1 / sum(seeded) if each else 0.0 for each in seeded)
    return Startup(passes(job.model.noise) if job.estimation.backforecast else None, shares, True)


def _scales(model: TransferModel, output: Array, inputs: list[Array]) -> Array:
    """Give each free parameter a unit, which sizes the derivative's step at a start of zero."""
    spread = output.std() or 1.0
    scales = np.ones(len(model.terms))
    for position, term in enumerate(model.terms):
        if term.kind in ("mean", "trend"):
            scales[position] = spread
        elif term.kind == "input_lag" and term.factor == 0:
            scales[position] = spread / (inputs[term.input or 0].std() or 1.0)
    return scales[model.free]


def _slope(job: Job, transformation: Transformation) -> float:
    """The transformation's derivative at the geometric mean (Box and Cox, 1964)."""
    if len(job.transformations) < 2 or transformation.power == 1:
        return 1.0
    geometric = np.exp(np.log(job.output.values + transformation.shift).mean())
    return float((transformation.power or 1.0) * geometric ** (transformation.power - 1))


def _why_singular(job: Job, model: TransferModel, residuals: Residuals, scales: Array) -> str:
    start, lead = model.parameters, "the estimation cannot start"
    for position, step in zip(model.free, np.diag(scales / 100), strict=True):
        if not np.array_equal(np.asarray(residuals(start + step)), np.asarray(residuals(start))):
            continue
        number = model.terms[position].input
        lead += f": parameter {position + 1} has no effect on the residuals"
        if number is None:
            return f"{lead}; the noise is constant at the starting values, or too short for its lag"
        name = f"input {number + 1} ({job.inputs[number].series.title})"
        if not any(model.transfers[number].input_lags[0].values):
            return f"{lead}, as the first input lag factor of {name} is zero; change its TFPA"
        return f"{lead}, as {name} is constant over the span used, or once differenced; drop it"
    return f"{lead}: the normal equations are singular; try other starting values"
