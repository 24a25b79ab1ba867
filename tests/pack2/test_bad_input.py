"""Wrong answers and hopeless models give a result or a message, never a traceback."""

import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from legacy_io.errors import InputError
from tests.pack2.jobs import differences, factors, fit, noise, powers, ratio, transfer, write
from usprograms.numerics.errors import ModelError
from usprograms.pack2 import listing, read_answers, run
from usprograms.plain import to_json

PULSES = (noise(40, 1) > 0) * 1.0
TWO_TERMS = transfer(1, [{0: 1, 1: 0.5}], kind=1)


@pytest.mark.parametrize(
    ("answers", "name", "restriction"),
    [
        ({"IOUT": 3}, "IOUT", "1 or 6"),
        ({"NMODEL": 2}, "NMODEL", "must be 1,"),
        ({"IWBF": 2}, "IWBF", "0 or 1"),
        ({"NOB": 10**9}, "NOB", "from 2 to 100000"),
        ({"NAC": 1.5}, "NAC", "whole number"),
        ({"NPAC": 13}, "NPAC", "at most NAC = 12"),
        ({"AVEPA": "1O.5"}, "AVEPA", "letter O for zero"),
        ({"AVEPA": "1,5"}, "AVEPA", "decimal point"),
        ({"EPS1": -1}, "EPS1", "0 or more"),
        ({"IFYON": 1}, "IFYON", "no forecasting stage"),
        ({"RNAM(1)": ""}, "RNAM(1)", "1 to 100 characters"),
        ({"NAME(2)": "lost.dat"}, "NAME(2)", "lost.dat: there is no such file"),
        ({"NOB": 41}, "NAME(1)", "40 values, fewer than NOB = 41"),
        ({"FOB(2)": 3}, "FOB(2)", "fewer than FOB + NOB - 1 = 42"),
        (powers(0), "PLAM(1)", "needs values above zero"),
        (factors("MA", {40: 0.1}), "IOPA(MA1,1)", "below NOB = 40"),
        ({"JOPA(X1,IN1,2)": 0}, "JOPA(X1,IN1,2)", "already has a parameter of order 0"),
        (factors("OUT", {0: 0.1}, of="X1"), "JOPA(X1,OUT1,1)", "only the first input lag factor"),
        (ratio((2, 1, 1), (1, 1, 1), 2), "MUPAR1(1)", "there is no input 2"),
        (ratio((1, 1, 2), (1, 2, 1), 2), "MUPAR5(1)", "input 1 has no factor 2"),
        (ratio((1, 1, 3), (1, 1, 1), 2), "MUPAR3(1)", "has no parameter 3"),
        (ratio((1, 1, 1), (1, 1, 1), 2), "MUPAR6(1)", "must be a free parameter"),
    ],
)
def test_a_wrong_answer_names_its_line_question_and_restriction(
    cli, tmp_path, answers, name, restriction
):
    path = write(tmp_path, [PULSES, noise(40)], TWO_TERMS, answers)
    line = [each.split(" =")[0] for each in path.read_text().splitlines()].index(name) + 1
    done = cli("pack2", path)
    assert (done.status, done.out) == (2, "")
    assert done.err.startswith(f"error: {path}:{line}: {name} (input ")
    assert restriction in done.err


@pytest.mark.parametrize(
    ("first", "answers", "cause"),
    [
        (PULSES * 0, TWO_TERMS, r"parameter 2 has no effect.*input 1 \(SERIES S1\) is constant"),
        (PULSES * 0 + 1, TWO_TERMS | differences(1), "is constant"),
        (PULSES, transfer(1, [{0: 0}], delta=[{1: 0.5}], kind=1), "is zero; change its TFPA"),
        (PULSES, TWO_TERMS | differences(20, 18), "NOB = 40 is too few"),
        (PULSES, TWO_TERMS | factors("MA", {1: 1e9}), "overflow at the starting values"),
        (PULSES * 1e200, TWO_TERMS, "rescale"),
        (noise(40, 2), transfer(1, [{0: 1}]) | factors("MA", {1: 1e9}, of="X1"), "prewhitening"),
    ],
)
def test_a_hopeless_model_names_the_cause(tmp_path, first, answers, cause):
    with pytest.raises(ModelError, match=cause):
        fit(tmp_path, [first, noise(40)], answers)


def test_a_singular_matrix_gives_estimates_without_limits(cli, tmp_path):
    twins = transfer(1, [{0: 1}], kind=1) | transfer(2, [{0: 1}], kind=1)
    done = cli("pack2", write(tmp_path, [PULSES, PULSES, noise(40)], twins))
    assert done.status == 0
    assert "THE MATRIX IS SINGULAR - NO LIMITS" in done.out
    assert "warning: the matrix of the normal equations is singular" in done.err


def test_a_constant_continuous_input_is_named(cli, tmp_path):
    done = cli("pack2", write(tmp_path, [np.full(40, 3.0), noise(40)], transfer(1, [{0: 1}])))
    assert done.status == 0
    assert "warning: input 1 (SERIES S1) is constant" in done.err


def test_an_exact_fit_and_a_model_without_parameters_are_results(tmp_path):
    exact = listing(fit(tmp_path, [np.full(20, 5.0)], {"AVEPA": 5}))
    assert "EVERY RESIDUAL IS ZERO" in exact
    assert "NaN" not in exact
    walk = fit(tmp_path, [noise(20)], differences(1), {"IWBF": 0, "NAC": 30})
    assert walk.residuals == pytest.approx(np.diff(noise(20)))
    assert walk.warnings == ("there are 19 residuals, so their correlations end at lag 18",)
    assert "SINGULAR" not in listing(walk)


@given(st.data())
def test_any_change_of_an_answer_gives_a_listing_or_a_message(tmp_path, data):
    model = factors("AR", {1: 0.2}) | factors("MA", {2: 0.2}) | powers(1, 0.5, shift=9)
    inputs = transfer(1, [{0: 1, 1: 0.5}], delta=[{1: 0.5}]) | transfer(2, [{0: 1}], kind=2)
    path = write(tmp_path, [noise(16, 3), PULSES[:16], noise(16)], model, inputs, {"MIT": 3})
    lines = path.read_text().splitlines()
    line = data.draw(st.integers(0, len(lines) - 1))
    wrong = data.draw(st.sampled_from(["0", "1", "2", "-1", "15", "1e300", "1e-300", "x", ""]))
    lines[line] = f"{lines[line].split('=')[0]}= {wrong}"
    path.write_text("\n".join(lines))
    with contextlib.suppress(InputError, ModelError):
        for result in map(run, read_answers(path)):
            assert "END OF ESTIMATION" in listing(result)
            assert "NaN" not in listing(result) + to_json(result)


def test_an_explosive_start_is_not_blamed_on_an_input(tmp_path):
    inputs = transfer(1, [{0: 1}], delta=[{1: 1.5}]) | transfer(2, [{0: 1}], kind=1)
    with pytest.raises(ModelError, match="explode at the starting values"):
        fit(tmp_path, [noise(200, 1), np.arange(200) > 150, noise(200)], inputs)
