"""The command `forecast`: its cold and warm start, and its memory on 100,000 yearly series.

python benchmarks/forecast_command.py
"""

import filecmp
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

SERIES, YEARS = 100_000, 30


def write_bank(path, count):
    """Random walks with drift in the logs, as a long table."""
    random = np.random.default_rng(1)
    with path.open("w") as table:
        table.write("unique_id,ds,y\n")
        for number in range(count):
            values = 1000 * np.exp(random.normal(0.03, 0.05, YEARS).cumsum())
            table.writelines(f"s{number},{year},{y:.1f}\n" for year, y in enumerate(values, 1980))


def measure(title, bank, output, *flags):
    command = [sys.executable, "-m", "usprograms", "forecast", bank, "--horizon=6", "-o", output]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(bank.parent / "cache")}
    start = time.perf_counter()
    child = subprocess.Popen([*command, *flags], env=environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0
    elapsed, cpu = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    print(f"{title:34}{elapsed:7.1f} s{cpu:7.1f} s of CPU{usage.ru_maxrss / 1024:7.0f} MB at most")


def main():
    with tempfile.TemporaryDirectory() as name:
        one, bank, serial, parallel = (Path(name, f"{stem}.csv") for stem in "abcd")
        write_bank(one, 1)
        write_bank(bank, SERIES)
        measure("1 series, first run (compiles)", one, serial)
        measure("1 series, later runs", one, serial)
        measure(f"{SERIES:,} series, 1 job", bank, serial)
        measure(f"{SERIES:,} series, {os.cpu_count()} jobs", bank, parallel, "--jobs")
        print("the outputs are identical:", filecmp.cmp(serial, parallel, shallow=False))


if __name__ == "__main__":
    main()
