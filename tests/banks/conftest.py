import pytest

from legacy_io.banks import read_bank
from tests.banks.samples import quietly


@pytest.fixture
def save(tmp_path):
    def write(content, name="bank.dat"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(save):
    """read(text, name, **options) gives the Bank, with its damage in place of errors."""
    return lambda content, name="bank.dat", **options: quietly(
        read_bank, save(content, name), keep_going=True, **options
    )
