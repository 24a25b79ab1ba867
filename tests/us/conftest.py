import pytest


@pytest.fixture
def peru(published):
    return published("peru_3102")


@pytest.fixture
def cards(golden):
    """cards("3102-usmo") gives that case's deck as a list of lines."""
    return lambda case: (golden / case / "deck.txt").read_text().splitlines()


@pytest.fixture
def saved(tmp_path):
    """saved(lines) writes a file and gives its path."""

    def save(lines, name="my.deck"):
        path = tmp_path / name
        path.write_text(lines if isinstance(lines, str) else "\n".join(lines) + "\n")
        return path

    return save
