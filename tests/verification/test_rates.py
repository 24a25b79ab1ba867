"""The published targets, on the real replays."""

import random
from collections import Counter

import pytest

from benchmarks import compare_planted, compare_scans
from usprograms.verification import compare, verify


@pytest.fixture(scope="module")
def cases():
    names = ["3102-usid", "3102-usfo", "3102-usmo", "3102-first-18", "pack2-promotions"]
    return {case.name: case for case in verify(names)}


@pytest.mark.parametrize(("name", "least"), [("3102-usfo", 0.9), ("3102-usid", 0.85)])
def test_a_raw_page_is_confirmed(cases, shared, name, least):
    page = compare_scans.raw_page(shared / "sources", name)
    comparison = compare(cases[name].comparison.listing, page)
    assert len(comparison.figures) >= 0.98 * len(cases[name].comparison.figures)
    assert comparison.confirmed >= least * len(comparison.figures)


@pytest.mark.parametrize("form", ["by columns", "worn"])
def test_a_simulated_scan_is_confirmed(cases, form):
    clean = cases["3102-usfo"].comparison
    page = compare_planted.FORMS[form](clean.printout, random.Random(1))
    comparison = compare(clean.listing, page)
    assert comparison.confirmed >= 0.97 * len(comparison.figures) > 350


def test_planted_errors_are_reported_in_their_place(cases):
    pages = [(case.comparison.listing, case.comparison.printout) for case in cases.values()]
    counts = sum(compare_planted.measure(pages, "as transcribed").values(), Counter())
    assert counts["reported"] >= 0.99 * counts.total() > 400


@pytest.mark.parametrize("name", ["3102-usid", "3102-usfo"])
def test_another_series_is_rejected(cases, name, tmp_path):
    comparison = compare_planted.another_series(cases[name], tmp_path, random.Random(1))
    assert not comparison.passed
    assert comparison.first_divergence.printed.text == "31465.00000"


def test_another_program_s_printout_is_rejected(cases):
    usid, promotions = cases["3102-usid"].comparison, cases["pack2-promotions"].comparison
    assert not compare(promotions.listing, usid.printout).passed
