import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, signal, stats

from usprograms.numerics import chisquare, correlation
from usprograms.numerics import polynomial as lag
from usprograms.numerics.backforecast import Passes, backforecast
from usprograms.numerics.errors import ModelError
from usprograms.numerics.linear import inverse, solve
from usprograms.numerics.marquardt import Settings, StopReason, minimise

parameters = st.lists(st.floats(-0.3, 0.3), max_size=3)


@given(st.lists(st.integers(-999, 999), min_size=30), st.integers(0, 2), st.integers(1, 12))
def test_summing_undoes_differencing(values, order, period):
    series, operator = np.array(values, dtype=float), lag.differencing(order, period)
    lost = order * period
    restored = lag.recurse(operator, lag.apply(operator, series), series[:lost])
    assert restored.tolist() == values[lost:]


@given(parameters, parameters, st.integers(0, 2))
def test_psi_and_pi_weights_invert_each_other(phi, theta, order):
    ar, ma = lag.product(lag.operator(phi), lag.differencing(order)), lag.operator(theta)
    both = lag.product(lag.weights(ma, ar, 20), lag.weights(ar, ma, 20))[:20]
    assert both == pytest.approx(np.eye(20)[0], abs=1e-9)


@pytest.mark.parametrize("length", [50, 30_000])
def test_the_recursion_is_a_linear_filter_at_any_length(length):
    series = np.random.default_rng(1).normal(size=length)
    operator = lag.operator([0.5, -0.2], [1, 4])
    whole = signal.lfilter([1], operator, series)
    assert lag.recurse(operator, series[3:], whole[:3]) == pytest.approx(whole[3:])


def test_the_nist_autocorrelations_of_series_f(published):
    found = correlation.autocorrelations(published("series_f"), 3)
    assert found == pytest.approx([-0.389878319, 0.304394082, -0.165554717], abs=1e-9)


def test_the_b34s_partial_autocorrelations_of_the_gas_rate(published):
    r = correlation.autocorrelations(published("series_j_gas"), 4)
    expected = [0.9525, -0.7880, 0.3390, 0.1212]
    assert correlation.partial_autocorrelations(r) == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize("degrees", [1, 2, 9, 20, 333])
def test_the_chi_square_is_scipys(degrees):
    for probability in (0.025, 0.9, 0.975):
        point = stats.chi2.ppf(probability, degrees)
        assert chisquare.quantile(probability, degrees) == pytest.approx(point)
        assert chisquare.upper_tail(point, degrees) == pytest.approx(1 - probability)


def test_back_forecasts_give_the_exact_sum_of_squares_of_an_ar1():
    series = np.random.default_rng(2).normal(size=30)
    shocks = backforecast(lag.operator([0.6]), lag.operator([]), series, Passes(60)).shocks
    exact = 0.64 * series[0] ** 2 + np.sum((series[1:] - 0.6 * series[:-1]) ** 2)
    assert shocks @ shocks == pytest.approx(exact)


def test_elimination_solves_and_knows_a_singular_matrix():
    matrix = np.array([[0.0, 2, 1], [1, 1, 0], [3, 0, 4]])
    assert inverse(matrix) == pytest.approx(np.linalg.inv(matrix))
    assert solve(np.array([[1.0, 2], [2, 4]]), np.ones(2)) is None


def decay(beta):
    time = np.arange(10.0)
    return beta[0] * np.exp(beta[1] * time) - 5 * np.exp(-0.3 * time) - 0.01 * np.cos(time)


def test_marquardt_finds_the_minimum_that_minpack_finds():
    found = minimise(decay, np.array([1.0, 0.0]), Settings())
    assert found.stop.converged
    assert found.best.parameters == pytest.approx(optimize.leastsq(decay, [1, 0])[0], rel=1e-6)


def test_marquardt_stays_in_the_allowed_region():
    found = minimise(lambda b: b - 2 if b[0] <= 1 else None, np.zeros(1), Settings())
    assert 0.999 < found.best.parameters[0] <= 1


def test_marquardt_names_its_other_stops():
    start = np.array([1.0, 0.0])
    assert minimise(decay, start, Settings(gain_tolerance=0.5)).stop is StopReason.SMALL_GAIN
    assert minimise(lambda b: b[:1] * [1, 2] - 3, start, Settings()).stop is StopReason.SINGULAR
    with pytest.raises(ModelError, match="overflow"):
        minimise(decay, np.array([1.0, 500.0]), Settings())


def test_the_inverse_is_computed_once_and_only_when_asked_for(monkeypatch):
    calls = []
    monkeypatch.setattr("usprograms.numerics.marquardt.inverse", lambda m: calls.append(m) or m)
    found = minimise(lambda at: np.array([2 * at[0] - 1, 1.0]), np.zeros(1), Settings())
    assert not calls
    assert found.inverse == pytest.approx(0.25)
    assert found.to_dict()["inverse"] is found.inverse
    assert len(calls) == 1
