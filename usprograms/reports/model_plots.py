"""The plot of a fitted ARIMA model: the series and its forecasts, then the checks."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

import numpy as np

from usprograms.reports.forecasts import draw_forecast
from usprograms.reports.model import model_title
from usprograms.reports.plotting import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    date_axis,
    draw_correlations,
    draw_series,
    figure,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from usprograms.modeling.checks import Periodogram, Spectrum
    from usprograms.modeling.model import Model
    from usprograms.modeling.prediction import Forecast


def plot_model(model: Model, forecast: Forecast | None, path: str | os.PathLike[str]) -> None:
    """Draw the model's page. Without checks, it has the series alone."""
    checks = model.checks
    layout = [["series", "series"]]
    if checks:
        layout += [["residuals", "correlations"], ["periodogram", "spectrum"]]
    with figure(path, layout, model_title(model)) as panels:
        draw_forecast(panels["series"], model.series, forecast)
        if not checks:
            return
        draw_series(panels["residuals"], model.residuals, linewidth=0.8)
        panels["residuals"].axhspan(-2 * model.sigma, 2 * model.sigma, color=BLUE, alpha=0.1)
        panels["residuals"].set_title("Residuals, and two sigma")
        date_axis(panels["residuals"], model.series.timeline, len(model.series))
        draw_correlations(panels["correlations"], checks.correlations, checks.errors)
        panels["correlations"].set_title("Residual correlations, and two standard errors")
        draw_periodogram(panels["periodogram"], checks.periodogram)
        if model.spectrum:
            draw_spectrum(panels["spectrum"], model.spectrum, "model")


def draw_periodogram(axes: Axes, periodogram: Periodogram) -> None:
    """Draw the cumulative periodogram between its limits."""
    ends, line = [0, 0.5], np.array([0.0, 1.0])
    limit = periodogram.limit
    axes.fill_between(ends, line - limit, line + limit, color=BLUE, alpha=0.15, linewidth=0)
    axes.plot(ends, line, color=GREY, linewidth=0.8)
    axes.plot(periodogram.frequencies, periodogram.cumulative, color=INK)
    axes.set(xlim=ends, ylim=(0, 1), xlabel="cycles per observation")
    axes.set_title("Cumulative periodogram of the residuals, and 5% limits")


def draw_spectrum(axes: Axes, spectrum: Spectrum, expected: str) -> None:
    """Draw a spectral density in its band, beside the one that was expected."""
    frequencies = spectrum.frequencies
    axes.fill_between(frequencies, spectrum.lower, spectrum.upper, color=BLUE, alpha=0.15, lw=0)
    axes.plot(frequencies, spectrum.density, color=INK, label="series")
    axes.plot(frequencies, spectrum.expected, color=ORANGE, label=expected)
    axes.set(xlim=(0, 0.5), yscale="log", xlabel="cycles per observation")
    # The usual labels of a log axis are formulas, which this style leaves as text.
    axes.yaxis.set_major_formatter("{x:g}")
    axes.tick_params(axis="y", which="minor", labelleft=False)
    axes.set_title("Spectral density after differencing, and 95% band")
    axes.legend(ncols=2)
