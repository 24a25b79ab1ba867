"""Series a second of `forecast` and of R's auto.arima, on the same M3 series and one core.

    python benchmarks/m3_speed.py [--full]

Both sides are warm, give 95% limits, and are timed in CPU seconds. --full takes the sets of the
accuracy table, on which R needs some minutes. Needs Rscript with the package forecast.
"""

import os
import subprocess
import sys
import time
from pathlib import Path

ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
os.environ.update(ONE_THREAD)

import numpy as np  # noqa: E402
from m3_data import coverage, evenly_spaced, load, mase, ours  # noqa: E402

QUICK = {"yearly": 215, "quarterly": 50, "monthly": 20}
FULL = {"yearly": 645, "quarterly": 100, "monthly": 40}


def in_r(cases):
    lines = [" ".join(map(str, [c.period, len(c.future), *c.past])) + "\n" for c in cases]
    command = ["Rscript", Path(__file__).with_name("m3_auto_arima.R")]
    run = subprocess.run(command, input="".join(lines), capture_output=True, text=True, check=True)
    rows = np.loadtxt(run.stdout.splitlines())
    return rows[:, 1:].reshape(len(cases), 3, -1), rows[:, 0].sum()


def in_python(cases):
    """The mean time of as many calls as fill two seconds."""
    figures, calls, start = ours(cases), 0, time.process_time()
    while (seconds := time.process_time() - start) < 2:
        figures, calls = ours(cases), calls + 1
    return figures, seconds / calls


def main():
    sets = load()
    print(f"{'':17}{'series a second':^27}{'MASE':^16}{'95% coverage':^16}")
    print(f"{'M3':10}{'series':>7}{'ours':>9}{'R':>9}{'ratio':>9}" + f"{'ours':>8}{'R':>8}" * 2)
    for name, count in (FULL if "--full" in sys.argv else QUICK).items():
        cases = evenly_spaced(sets[name], count)
        (own, own_time), (peer, peer_time) = in_python(cases), in_r(cases)
        print(
            f"{name:10}{count:7}{count / own_time:9.0f}{count / peer_time:9.2f}"
            f"{peer_time / own_time:9.0f}{mase(cases, own):8.3f}{mase(cases, peer):8.3f}"
            f"{coverage(cases, own):8.1f}{coverage(cases, peer):8.1f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
