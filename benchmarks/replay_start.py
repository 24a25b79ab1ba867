"""A replay's time, start to finish, as a ratio to ``python -c "import numpy"``.

Each round installs the product into a new folder and runs the command twice. The column "first"
is thus the median over runs that were an installation's very first, and "worst" is their slowest.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PEER = [sys.executable, "-c", "import numpy"]
ROUNDS = 9

RUNS = [
    *([name, f"golden/3102-{name}/deck.txt"] for name in ("usmo", "usid", "uspe", "uses", "usfo")),
    ["usfo", "golden/3102-usfo/deck.txt", "--arithmetic", "ibm360"],
    ["usmo", "--data", "docs/data/peru_3102.txt"],
    *(["pack2", str(file.relative_to(ROOT))] for file in sorted(ROOT.glob("golden/*/answers.txt"))),
]


def pip(*words):
    subprocess.run([sys.executable, "-m", "pip", "-qq", *words, "--no-deps"], check=True)


def seconds(command, environment=None):
    start = time.perf_counter()
    subprocess.run(command, cwd=ROOT, env=environment, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def one_round(wheel, words):
    """The seconds of the first run, of the peer, and of the second run."""
    with tempfile.TemporaryDirectory() as folder:
        pip("install", wheel, "--target", folder)
        command = [Path(folder, "bin", "usprograms"), *words]
        environment = os.environ | {"PYTHONPATH": folder}
        return seconds(command, environment), seconds(PEER), seconds(command, environment)


def main():
    with tempfile.TemporaryDirectory() as folder:
        pip("wheel", ROOT, "--wheel-dir", folder)
        (wheel,) = Path(folder).glob("*.whl")
        seconds(PEER)
        print(f"{'first':>6} {'worst':>6} {'later':>6} {'numpy ms':>9}")
        for words in RUNS:
            firsts, peers, laters = zip(
                *(one_round(wheel, words) for _ in range(ROUNDS)), strict=True
            )
            peer = statistics.median(peers)
            times = statistics.median(firsts), max(firsts), statistics.median(laters)
            ratios = " ".join(f"{taken / peer:6.2f}" for taken in times)
            print(f"{ratios} {peer * 1000:9.0f}  {' '.join(words)}", flush=True)


if __name__ == "__main__":
    main()
