"""Fixtures that make an unexpected InputWarning fail a test, unless the test asks for `quietly`."""

import warnings

import pytest

from legacy_io import InputWarning


@pytest.fixture(autouse=True)
def strictly():
    warnings.simplefilter("error", InputWarning)


@pytest.fixture
def quietly(strictly):
    warnings.simplefilter("ignore", InputWarning)
