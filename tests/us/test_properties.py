import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from legacy_io.cards import cards_from_text
from legacy_io.us_decks import deck_series, usmo_deck
from usprograms import usmo

programs = st.sampled_from(["usid", "uspe", "uses", "usfo", "usmo"])
edits = st.lists(st.tuples(st.integers(0, 800), st.sampled_from(" 0129-.E,\t\nO")), max_size=3)


@given(program=programs, content=st.binary(max_size=200))
def test_any_bytes_give_our_own_error(cli, program, content):
    assert cli(program, "-", stdin=content).status == 2


@settings(max_examples=200)
@given(program=programs, edits=edits, arithmetic=st.sampled_from(["double"] * 4 + ["ibm360"]))
def test_a_mispunched_deck_gives_a_listing_or_our_own_error(cli, cards, program, edits, arithmetic):
    text = list("\n".join(cards(f"3102-{program}")))
    for position, character in edits:
        text[position % len(text)] = character
    run = cli(program, "-", "--arithmetic", arithmetic, stdin="".join(text).encode())
    assert run.out if run.status < 2 else run.err.splitlines()[-1].startswith("error: <stdin>")
    assert "NaN" not in run.out


@settings(max_examples=25)
@given(seed=st.integers(0, 10**6), power=st.integers(-40, 40), length=st.integers(15, 60))
def test_results_scale_with_the_unit(seed, power, length):
    series = np.random.default_rng(seed).normal(1, 1, length).cumsum()
    unit = 2.0**power
    plain, scaled = (usmo.run(usmo.Job(series * each)) for each in (1, unit))
    assert scaled.differences == plain.differences
    for first, second in zip(plain.attempts, scaled.attempts, strict=True):
        assert second.estimation.ar == pytest.approx(first.estimation.ar)
        assert second.estimation.deviation / unit == pytest.approx(first.estimation.deviation)
    if plain.forecasts:
        assert scaled.forecasts.forecasts / unit == pytest.approx(plain.forecasts.forecasts)


@pytest.mark.parametrize("unit", [1e-7, 1e-3, 1e9])
def test_the_published_run_scales_with_a_decimal_unit(peru, unit):
    result = usmo.run(usmo.Job(peru * unit))
    assert result.forecasts.forecasts[-1, 9] / unit == pytest.approx(127160.3, abs=0.05)


@given(st.lists(st.decimals(-99999, 999999, places=5).map(float), min_size=1, max_size=40))
def test_a_punched_series_reads_back(values):
    (series,) = deck_series(cards_from_text("\n".join(usmo_deck(7, 1900, values)), "deck"))
    assert series == (7, 1900, values, None)
