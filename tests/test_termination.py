"""A command that is told to stop leaves the folder as it found it."""

import signal
import subprocess
import sys

import pytest

# The signal arrives at the worst moment: the new file is written, and not yet in place.
STOPPED_BEFORE_THE_RENAME = """
import os, signal, sys
from usprograms.cli import main

signal.signal(signal.SIGINT, signal.default_int_handler)
os.replace = lambda *_: signal.raise_signal(int(sys.argv[1]))
sys.exit(main(["convert", "in.csv", "-o", "out.csv", "--force"]))
"""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_stopped_command_keeps_the_old_file_and_leaves_no_other(tmp_path, number):
    (tmp_path / "in.csv").write_text("year,y\n1960,1\n1961,2\n1962,4\n")
    (tmp_path / "out.csv").write_text("old")
    command = [sys.executable, "-c", STOPPED_BEFORE_THE_RENAME, str(number.value)]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.csv", "out.csv"]
    assert (tmp_path / "out.csv").read_text() == "old"
    assert (done.returncode, done.stderr) == (128 + number, "")
