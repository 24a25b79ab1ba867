"""The five programs from Python: the options that no surviving printout shows."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from legacy_io import InputError
from usprograms import uses, usfo, usid, usmo, uspe
from usprograms.numerics.marquardt import StopReason
from usprograms.numerics.moments import Outcome


def test_usid_takes_a_range_of_differences_of_the_logarithms(peru):
    result = usid.run(usid.Job(peru, differences=range(3), log=True))
    for order, found in enumerate(result.identifications):
        expected = np.diff(np.log(peru), order)
        assert found.series == pytest.approx(expected)
        assert found.variance == pytest.approx(expected.var())
    assert usid.listing(result).count("\f") == 2


def test_usid_prints_the_deviations_only_on_request(peru):
    listings = [usid.listing(usid.run(usid.Job(peru, deviations=on))) for on in (True, False)]
    assert ["DEVIATION FROM MEAN" in text for text in listings] == [True, False]


def test_the_tukey_spectrum_finds_the_sunspot_cycle_and_closes_its_window(published):
    series = published("series_e")
    (found,) = usid.run(usid.Job(series, bands=50, windows=(10, 20, 30))).identifications
    assert [each.window for each in found.spectra] == [10, 20, 30]
    sharpest = found.spectra[-1]
    assert 100 / np.argmax(sharpest.power) == pytest.approx(11, abs=0.5)
    assert np.trapezoid(sharpest.density, dx=1 / 50) == pytest.approx(1)
    lags = np.arange(1, 31)
    centred = series - series.mean()
    c = np.array([centred[k:] @ centred[:-k] / 100 for k in lags])
    weights = (1 + np.cos(np.pi * lags / 30)) / 2 * np.cos(np.pi * 9 * lags / 50)
    assert sharpest.power[9] == pytest.approx(series.var() + 2 * weights @ c)
    assert sharpest.degrees_of_freedom == 9
    assert sharpest.lower == pytest.approx(9 * sharpest.power / stats.chi2.ppf(0.975, 9))
    assert sharpest.upper == pytest.approx(9 * sharpest.power / stats.chi2.ppf(0.025, 9))


def test_uspe_gives_the_imsl_moment_estimates(published):
    job = uspe.Job(published("sunspots_imsl"), orders=[(2, 1)], tolerance=1e-6)
    (found,) = uspe.run(job).estimates
    assert [*found.ar, *found.ma] == pytest.approx([1.244, -0.575, -0.124], abs=5e-4)


def test_uspe_names_singular_equations():
    result = uspe.run(uspe.Job(correlations=[0.0, 0.3], orders=[(1, 1)], length=30))
    assert result.estimates[0].outcome is Outcome.SINGULAR
    assert "SINGULAR" in uspe.listing(result)


def test_uses_gives_the_books_sunspot_model(published):
    result = uses.run(uses.Job(published("series_e"), order=(2, 0)))
    assert result.ar == pytest.approx([1.42, -0.73], abs=0.01)


def test_uses_restarts_without_damping_when_it_starts_at_the_minimum(peru):
    result = uses.run(uses.Job(peru, order=(0, 0), differences=2, mean=-296 / 18))
    assert result.iteration.history[0].restarted
    assert result.iteration.stop.converged
    assert "PI PASSED PMAX" in uses.listing(result)


@pytest.mark.parametrize(
    ("series", "order", "changes", "stop", "words"),
    [
        ("peru_3102", (2, 0), {"limit": 3}, StopReason.ITERATION_LIMIT, "LMAX"),
        ("series_a", (0, 1), {}, StopReason.NO_DESCENT, "NO STEP LOWERS"),
        ("peru_3102", (2, 0), {}, StopReason.SMALL_CHANGE, "BELOW DELTA"),
    ],
)
def test_uses_names_why_it_stopped(published, series, order, changes, stop, words):
    control = replace(uses.CONTROL, **changes)
    job = uses.Job(published(series)[:20], order=order, differences=sum(order), control=control)
    result = uses.run(job)
    assert result.iteration.stop is stop
    assert words in uses.listing(result)
    assert len(result.rows) <= control.limit


def test_uses_survives_a_parameter_without_effect():
    result = uses.run(uses.Job([5.0] * 12, order=(1, 0), ar=[1.0], mean=4.0))
    assert result.errors is None
    assert "NONE" in uses.listing(result)


def test_usfo_follows_the_difference_equation_with_a_moving_average():
    job = usfo.Job([1, 2, 4], residuals=[0, 1, 2], deviation=1, differences=1, ma=[0.5], constant=3)
    result = usfo.run(job)
    assert result.first_origin == 2
    assert result.forecasts[:, :2].tolist() == [[4.5, 7.5], [6, 9]]
    assert result.errors_95[:2] == pytest.approx([1.96, 1.96 * 1.25**0.5])
    assert result.errors_50[0] == 0.68


def test_usfo_works_out_the_residual_of_an_update(golden):
    (job,) = usfo.read_deck(golden / "3102-usfo" / "deck.txt")
    result = usfo.run(replace(job, series=[*job.series, 93000], updates=1), arithmetic="ibm360")
    assert f"{float(result.residuals[-1]):.1f}" == "614.4"
    assert f"{float(result.forecasts[-1, 0]):.1f}" == "97781.3"


def test_the_log_model_turns_its_forecasts_back():
    result = usmo.run(usmo.Job(100 * 1.05 ** np.arange(20), log=True))
    assert result.forecasts.antilogs[-1] == pytest.approx(100 * 1.05 ** np.arange(20, 30))
    assert "OBSERVED UNIT" in usmo.listing(result)


@pytest.mark.parametrize("slope", [369, -369, 0.1, 0])
def test_usmo_forecasts_a_straight_line_exactly(slope):
    line = 5632.8 + slope * np.arange(30)
    result = usmo.run(usmo.Job(line[:20]))
    assert result.differences == bool(slope)
    assert result.model.deviation == 0
    assert result.forecasts.forecasts[-1] == pytest.approx(line[20:], abs=1e-9)


def test_usmo_falls_back_on_the_next_model_when_the_chi_square_rejects(published):
    results = [usmo.run(usmo.Job(published("series_j_gas")[:n])) for n in range(60, 297, 12)]
    fallen = [each for each in results if each.model and len(each.attempts) > 1]
    assert fallen
    for result in fallen:
        *rejected, taken = (attempt.estimation for attempt in result.attempts)
        assert all(each.check.chi_square > each.check.limit for each in rejected)
        assert taken is result.model


def test_usmo_stops_when_all_three_models_are_rejected(published):
    result = usmo.run(usmo.Job(published("series_g")))
    assert len(result.attempts) == 3
    assert result.forecasts is None
    assert "NO FORECASTS" in usmo.listing(result)


@pytest.mark.parametrize("unit", [1e-9, 1e-3, 1e3, 1e12])
def test_a_listing_shows_the_forecasts_in_any_unit(peru, unit):
    lines = usmo.listing(usmo.run(usmo.Job(peru * unit, year=1950))).splitlines()
    row = next(line for line in lines if line.startswith("  1970")).split()
    assert float(row[3]) == pytest.approx(92385.8 * unit, rel=5e-3)
    assert len(row) == 13
    assert max(map(len, lines)) <= 132


def test_every_program_runs_in_single_precision(peru):
    single = usmo.run(usmo.Job(peru), arithmetic="ibm360")
    assert single.model.job.order == (2, 0)
    assert 0 < abs(float(single.forecasts.forecasts[-1, 0]) - 92385.8) < 5
    job = usid.Job(peru, log=True, differences=[1], bands=6)
    spectra = [usid.run(job, arithmetic=a).identifications[0].spectra for a in ("double", "ibm360")]
    assert spectra[1][0].power.astype(float) == pytest.approx(spectra[0][0].power, rel=5e-3)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: usid.Job([1, 2, None, 4]), "value 3 of W is missing"),
        (lambda: usid.Job([[1, 2], [3, 4]]), "one list"),
        (lambda: usid.Job([1e200, 1, 2, 3]), "change the unit"),
        (lambda: usmo.Job([1, 2]), "at least 8 are needed"),
        (lambda: uses.Job(range(9), order=(2, 0), ar=[0.5]), "needs 2 values of FI"),
        (lambda: usid.run(usid.Job([1, 3, 2]), arithmetic="vax"), "double or ibm360"),
    ],
)
def test_a_bad_job_is_refused_with_its_cause(make, words):
    with pytest.raises(InputError, match=words):
        make()
