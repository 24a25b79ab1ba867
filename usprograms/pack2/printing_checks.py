"""The pages of the listing that follow the estimation: residuals, correlations and weights."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from legacy_io.graphs import Axis, print_graph
from legacy_io.printer import Printer
from usprograms.numerics.arrays import Array
from usprograms.pack2.checking import CrossCorrelations, InputChecks, Moments
from usprograms.pack2.results import Result

_UNIT = Axis(-1.0, 1.0, 100)
_RESIDUALS = "THE ESTIMATED RESIDUALS - MODEL"


def spans(count: int, per_line: int) -> Iterator[tuple[int, int]]:
    """Yield the first and last number, from 1, of each line of a table."""
    for start in range(0, count, per_line):
        yield start + 1, min(start + per_line, count)


def print_titled_graph(
    printer: Printer, titles: tuple[str, str], values: Array, axis: Axis, first: int = 1
) -> None:
    """Print a graph on a page of its own. Correlations and weights are drawn as bars."""
    name, subject = titles
    printer.page()
    if name:
        printer.line(name)
    printer.line(f"GRAPH OF {subject}", skip=1)
    printer.write("('0GRAPH INTERVAL IS',E11.4)", axis.interval)
    print_graph(printer, values.tolist(), axis, first=first, bars=axis is _UNIT)


def print_checks(printer: Printer, result: Result) -> None:
    """Print everything after END OF ESTIMATION."""
    _residuals(printer, result)
    if len(result.residual_checks.autocorrelations):
        _autocorrelations(printer, result)
    if len(result.residual_checks.partial_autocorrelations):
        _partial_autocorrelations(printer, result)
    for given, checks in zip(result.job.inputs, result.input_checks, strict=True):
        if checks.with_noise and checks.with_residuals:
            # The manual's page names both series wrongly: they are the input and the noise.
            _cross_correlations(printer, _RESIDUALS, checks.with_noise)
            _cross_correlations(printer, f"PREWHITENED {given.series.title}", checks.with_residuals)
        _weights(printer, checks)


def _residuals(printer: Printer, result: Result) -> None:
    job, first = result.job, result.first_time
    data = result.best.transformation(job.output.values)[first - 1 :]
    printer.write("('1',5X,'T',4X,'FITTED VALUE',8X,'RESIDUAL',6X,'DATA VALUE'/)")
    for time, row in enumerate(zip(result.fitted, result.residuals, data, strict=True), first):
        printer.write("(1X,I6,3E16.4)", time, *row)
    if job.layout.plot_residuals:
        largest = np.abs(result.residuals).max()
        titles = job.output.title, "RESIDUALS FROM MODEL 1"
        print_titled_graph(printer, titles, result.residuals, Axis(-largest, largest, 80), first)


def _correlation_heading(printer: Printer, title: str, moments: Moments) -> None:
    printer.page()
    printer.line(title)
    printer.line(f"DATA - {_RESIDUALS} 1", skip=1)
    printer.line(f"{moments.count} OBSERVATIONS", skip=1)
    printer.write(
        "('0ORIGINAL SERIES'/' MEAN OF THE SERIES =',E13.5/' ST. DEV. OF SERIES =',E13.5/"
        "' NUMBER OF OBSERVATIONS =',I7)",
        moments.mean,
        moments.deviation,
        moments.count,
    )


def _correlation_rows(printer: Printer, values: Array, errors: Array | None, per_line: int) -> None:
    for first, last in spans(len(values), per_line):
        printer.write("('0',I4,'-',I5,20F6.2)", first, last, *values[first - 1 : last])
        if errors is not None:
            printer.write("(6X,'ST.E.',20F6.2)", *errors[first - 1 : last])


def _autocorrelations(printer: Printer, result: Result) -> None:
    checks, layout = result.residual_checks, result.job.layout
    _correlation_heading(printer, "AUTOCORRELATION FUNCTION", checks.moments)
    errors = checks.standard_errors if layout.standard_errors else None
    _correlation_rows(printer, checks.autocorrelations, errors, layout.per_line)
    printer.write("('0MEAN DIVIDED BY ST. ERROR =',E13.5)", checks.mean_over_error)
    if checks.chi_square is not None:
        printer.write(
            "('0TO TEST WHETHER THIS SERIES IS WHITE NOISE, THE VALUE',E13.5/"
            "' SHOULD BE COMPARED WITH A CHI-SQUARE VARIABLE WITH',I5,' DEGREES OF FREEDOM')",
            checks.chi_square,
            checks.degrees_of_freedom,
        )
    if layout.plot_correlations:
        titles = f"{_RESIDUALS} 1", "OBSERVED SERIES ACF"
        print_titled_graph(printer, titles, checks.autocorrelations, _UNIT)


def _partial_autocorrelations(printer: Printer, result: Result) -> None:
    checks, layout = result.residual_checks, result.job.layout
    _correlation_heading(printer, "PARTIAL AUTOCORRELATIONS", checks.moments)
    _correlation_rows(printer, checks.partial_autocorrelations, None, layout.per_line)
    if layout.plot_correlations:
        titles = f"{_RESIDUALS} 1", "OBSERVED SERIES PACF"
        print_titled_graph(printer, titles, checks.partial_autocorrelations, _UNIT)


def _cross_correlations(printer: Printer, name: str, table: CrossCorrelations) -> None:
    printer.write("('1CROSS CORRELATIONS'/'0SERIES 1 - ',A/' SERIES 2 - ',A/)", name, _RESIDUALS)
    for number, moments in enumerate((table.first, table.second), 1):
        printer.write("(' MEAN OF SERIES',I2,5X,'=',E13.5)", number, moments.mean)
        printer.write("(' ST. DEV. OF SERIES',I2,' =',E13.5)", number, moments.deviation)
    headings = (f"NUMBER OF LAGS ON SERIES {number}   CROSS CORRELATION" for number in (1, 2))
    printer.line("      ".join(headings), skip=1)
    for lag, (one, other) in enumerate(zip(table.first_lagged, table.second_lagged, strict=True)):
        printer.write("(1X,I26,F20.3,I32,F20.3)", lag, one, lag, other)


def _weights(printer: Printer, checks: InputChecks) -> None:
    weights, corrections = checks.weights, checks.corrections
    columns = {"MODEL IMPLIED WEIGHTS": weights}
    top, bottom = f"{'MODEL IMPLIED':>32}", f" LAG{'IMPULSE RESPONSE WEIGHTS':>28}"
    if corrections is not None:
        columns["ESTIMATED CORRECT WGHTS."] = weights + corrections
        columns["WEIGHT DIFFERENCE"] = corrections
        top += f"{'ESTIMATED CORRECT':>28}"
        bottom += f"{'IMPULSE RESPONSE WEIGHTS':>28}{'DIFFERENCE':>28}"
    printer.write("('1',A/1X,A/)", top, bottom)
    for lag, row in enumerate(zip(*columns.values(), strict=True)):
        printer.write("(1X,I4,3E28.6)", lag, *row)
    largest = np.abs(weights).max() or 1.0
    for subject, values in columns.items():
        print_titled_graph(printer, ("", subject), values / largest, _UNIT, first=0)
