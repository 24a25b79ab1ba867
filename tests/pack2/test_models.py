"""Each kind of model, against a published result or one computed in another way."""

import numpy as np
import pytest
from scipy import linalg, optimize
from scipy.signal import lfilter

from tests.pack2.jobs import differences, factors, fit, noise, powers, ratio, transfer, values
from usprograms.numerics.marquardt import StopReason
from usprograms.pack2 import listing

AIRLINE = differences(1, 12) | factors("MA", {1: 0.1}, {12: 0.1})


def least_squares(target, *columns):
    return np.linalg.lstsq(np.column_stack(columns), target)[0]


def test_airline_model_of_box_and_jenkins(tmp_path, published):
    result = fit(tmp_path, [published("series_g")], AIRLINE, powers(0))
    assert values(result) == pytest.approx([0.396, 0.614], abs=0.001)
    assert (len(result.residuals), result.degrees_of_freedom) == (144, 129)


def test_airline_model_with_a_trend_as_in_the_starpac_guide(tmp_path, published):
    trend = {"ITREND": 1, "TREPA": 0}
    result = fit(tmp_path, [published("series_g")], AIRLINE, powers(0), trend)
    assert values(result)[:2] == pytest.approx([0.395, 0.616], abs=0.002)
    assert [e.standard_error for e in result.estimates[:2]] == pytest.approx(
        [0.0816, 0.0700], abs=0.002
    )


def ozone_residuals(parameters, changes, inputs, unconditional):
    """From shocks of zero before the start, or whitened by the exact covariance matrix."""
    theta, seasonal, *omegas = parameters
    ma, w = np.convolve([1, -theta], [1, *[0] * 11, -seasonal]), changes - inputs @ omegas
    if not unconditional:
        return lfilter([1], ma, w)
    covariances = np.pad(np.correlate(ma, ma, "full")[13:], (0, len(w) - 14))
    return linalg.solve_triangular(np.linalg.cholesky(linalg.toeplitz(covariances)), w, lower=True)


@pytest.mark.parametrize(("backforecast", "gap"), [(0, 0.001), (1, [0.003, 0.04, *[0.003] * 3])])
def test_ozone_model_of_box_and_tiao(tmp_path, published, backforecast, gap):
    """The inputs are those of the SAS/ETS User's Guide, "An Intervention Model for Ozone Data".

    As it says, the seasonal θ depends on the estimator. The exact unconditional sum of squares
    falls all the way to θ = 1, and PACK's two cycles of back-forecasts stop just short of that.
    """
    ozone, (year, month) = published("ozone"), np.divmod(np.arange(216), 12)
    step, late = (year >= 5) * 1.0, year >= 11
    summer = late & (month >= 5) & (month <= 9)
    winter = late & ~summer
    result = fit(
        tmp_path,
        [step, summer, winter, ozone],
        differences(12) | factors("MA", {1: -0.1}, {12: 0.1}) | {"IWBF": backforecast},
        transfer(1, [{0: -0.5}], kind=1),
        transfer(2, [{0: -0.1}], kind=1, differenced=[12]),
        transfer(3, [{0: -0.1}], kind=1, differenced=[12]),
    )
    inputs = np.column_stack([step[12:] - step[:-12], summer[12:], winter[12:]])
    problem = ozone[12:] - ozone[:-12], inputs, backforecast
    peer = optimize.least_squares(
        ozone_residuals, [0, 0.5, -1, 0, 0], bounds=(-9, 0.999), ftol=1e-6, args=problem
    )
    assert np.all(np.abs(values(result) - peer.x) < gap)
    # Exact likelihood, by SARIMAX of statsmodels 0.15.0: the three effects and standard errors.
    effects, errors = np.array([[-1.3306, -0.2394, -0.0802], [0.1931, 0.0599, 0.0504]])
    assert np.all(np.abs(values(result)[2:] - effects) < 0.6 * errors)


def test_search_over_lambda_takes_logs_of_the_airline_series(tmp_path, published):
    passengers = published("series_g")
    result = fit(tmp_path, [passengers], AIRLINE, powers(1, 0.5, 0, -1))
    assert result.best.transformation.power == 0
    geometric = np.exp(np.log(passengers).mean())
    for each in result.fits[1::2]:
        power = each.transformation.power
        normalised = (passengers**power - 1) / (power * geometric ** (power - 1))
        alone = fit(tmp_path, [normalised], AIRLINE)
        assert each.common_sum_of_squares == pytest.approx(alone.sum_of_squares, rel=1e-6)
    assert result.best.common_sum_of_squares == pytest.approx(result.sum_of_squares * geometric**2)
    assert "TRANSFORMATION CHOSEN - LAMBDA = .0000E+00" in listing(result)


def test_shift_and_power_apply_before_the_mean_is_estimated(tmp_path):
    series = noise(50)
    result = fit(tmp_path, [series], powers(0.5, shift=10), {"AVEPA": 3})
    assert values(result) == pytest.approx([np.sqrt(series + 10).mean()])
    assert result.fitted + result.residuals == pytest.approx(np.sqrt(series + 10))


def test_without_backforecasts_chosen_lags_are_a_regression(tmp_path, published):
    z = published("series_e")
    result = fit(tmp_path, [z], factors("AR", {9: 0.1, 1: 0.5}), {"IWBF": 0, "AVEPA": 40})
    constant, ninth, first = least_squares(z[9:], np.ones(91), z[:-9], z[8:-1])
    assert values(result) == pytest.approx([constant / (1 - first - ninth), ninth, first], rel=1e-4)
    assert (result.first_time, result.degrees_of_freedom) == (10, 88)


@pytest.mark.parametrize("differenced", [(), (1,)])
def test_trend_is_the_constant_of_the_equation(tmp_path, published, differenced):
    z = published("series_c")
    answers = {"IWBF": 0, "AVEPA": 20, "ITREND": 1, "TREPA": 0.1}
    result = fit(tmp_path, [z], differences(*differenced), factors("AR", {1: 0.5}), answers)
    w = np.diff(z) if differenced else z - 20
    assert values(result) == pytest.approx(
        least_squares(w[1:], w[:-1], np.ones(len(w) - 1)), rel=1e-3
    )


def test_first_observation_moves_the_span(tmp_path):
    result = fit(tmp_path, [np.arange(30.0) ** 2], {"FOB(1)": 11, "NOB": 15})
    assert values(result) == pytest.approx([np.mean(np.arange(10, 25) ** 2)])


def test_products_of_factors_on_two_inputs_are_recovered(tmp_path):
    one, two = noise(600, 1), noise(600, 2)
    output = (
        lfilter(np.convolve([0, 0, 2, -1], [1, 0, 0, 0, 0.5]), [1, -0.8], one)
        + lfilter([3], np.convolve([1, -0.5], [1, 0, 0, 0.3]), two)
        + lfilter([1], np.convolve([1, -0.6], [1, 0, 0, 0, -0.3]), noise(600) / 2)
    )
    result = fit(
        tmp_path,
        [one, two, output + 7],
        factors("AR", {1: 0.1}, {4: 0.1}),
        transfer(1, [{0: 1, 1: 0.2}, {4: -0.1}], delta=[{1: 0.5}], delay=2),
        transfer(2, [{0: 1}], delta=[{1: 0.1}, {3: -0.1}]),
        {"AVEPA": 6},
    )
    truth = [7, 0.6, 0.3, 0.8, 2, 1, -0.5, 0.5, -0.3, 3]
    assert values(result) == pytest.approx(truth, abs=0.15)
    assert result.first_time == 8
    assert result.input_checks[0].weights[:4] == pytest.approx([0, 0, 2, 0.6], abs=0.06)


def test_differenced_output_and_transformed_differenced_input(tmp_path):
    level = np.exp(np.cumsum(noise(80, 1)) / 10)
    output = 4 * np.log(level + 1) + np.cumsum(noise(80)) / 10
    result = fit(
        tmp_path,
        [level, output],
        transfer(1, [{0: 1}], differenced=[1]),
        differences(1, of="X1") | differences(1, names="NDIFY NDY IODY"),
        {"TLAM(X1)": 0, "TM(X1)": 1, "AVEPA": 99, "AVEPA(X1)": 99},
    )
    changes = np.diff(np.log(level + 1))
    assert values(result) == pytest.approx(least_squares(np.diff(output), changes))
    crossed = result.input_checks[0].with_noise
    assert crossed.first_lagged[0] == pytest.approx(np.corrcoef(changes, result.residuals)[0, 1])


@pytest.mark.parametrize(("kind", "shape"), [(1, np.cumsum), (2, np.diff)])
def test_an_intervention_is_integrated_or_differenced(tmp_path, kind, shape):
    step = (np.arange(60) >= 30) * 1.0
    effect = shape(step)
    output = noise(60) + 5 * np.concatenate([np.zeros(60 - len(effect)), effect])
    result = fit(tmp_path, [step, output], transfer(1, [{0: 1}], kind=kind, differenced=[1]))
    expected = least_squares(output[-len(effect) :], np.ones(len(effect)), effect)
    assert values(result) == pytest.approx(expected, rel=1e-5)
    assert f"IN {'DENOMINATOR' if kind == 1 else 'NUMERATOR'} OF" in listing(result)


def test_a_ratio_counts_output_lag_factors_first(tmp_path):
    pulses = (noise(200, 1) > 1) * 1.0
    output = lfilter([4, -2], [1, 0.5], pulses) + noise(200) / 20
    parts = transfer(1, [{0: 3, 1: 1}], kind=1, delta=[{1: -0.3}])
    result = fit(tmp_path, [pulses, output], parts, ratio((1, 2, 2), (1, 2, 1), 0.5))
    assert values(result) == pytest.approx([0, -0.5, 4, 2], abs=0.02)
    assert result.estimates[3].value == result.estimates[2].value / 2
    assert result.estimates[3].standard_error is None
    assert result.degrees_of_freedom == 199 - 3


@pytest.mark.parametrize(
    ("answers", "stop"),
    [
        ({"MIT": 0}, StopReason.ITERATION_LIMIT),
        ({"MIT": 2}, StopReason.ITERATION_LIMIT),
        ({"EPS1": 0.01}, StopReason.SMALL_GAIN),
        ({"EPS2": 0.01}, StopReason.SMALL_CHANGE),
    ],
)
def test_stop_rules(tmp_path, published, answers, stop):
    result = fit(tmp_path, [published("series_g")], AIRLINE, answers)
    assert result.best.minimum.stop is stop
    assert listing(result).count("ITERATION NO.") <= answers.get("MIT", 6)
    assert bool(result.warnings) == (answers == {"MIT": 2})


@pytest.mark.parametrize("unit", [1e-9, 1, 1e15])
def test_zero_starting_values_work_in_any_units(tmp_path, published, unit):
    z = published("series_a")
    usual = factors("AR", {1: 0.8}) | factors("MA", {1: 0.4}) | {"AVEPA": 17}
    zeros = factors("AR", {1: 0}) | factors("MA", {1: 0})
    expected = values(fit(tmp_path, [z], usual))
    found = values(fit(tmp_path, [(z - 17) * unit], zeros))
    assert [found[0] / unit + 17, *found[1:]] == pytest.approx(expected, abs=2e-3)
