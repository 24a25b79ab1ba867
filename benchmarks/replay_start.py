"""A replay's time, start to finish, as a ratio to ``python -c "import numpy"``.

Run it with the Python of an environment into which the product was just installed: the column
"first" is then the first run that the installation makes of that command.
"""

import statistics
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COMMAND = str(Path(sys.executable).with_name("usprograms"))
PEER = [sys.executable, "-c", "import numpy"]
ROUNDS = 15

RUNS = [
    *([name, f"golden/3102-{name}/deck.txt"] for name in ("usmo", "usid", "uspe", "uses", "usfo")),
    ["usfo", "golden/3102-usfo/deck.txt", "--arithmetic", "ibm360"],
    ["usmo", "--data", "docs/data/peru_3102.txt"],
    *(["pack2", str(file.relative_to(ROOT))] for file in sorted(ROOT.glob("golden/*/answers.txt"))),
]


def seconds(command):
    start = time.perf_counter()
    subprocess.run(command, cwd=ROOT, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def main():
    seconds(PEER)
    print(f"{'first':>6} {'median':>7} {'ms':>5} {'numpy ms':>9}")
    for words in RUNS:
        pairs = [(seconds([COMMAND, *words]), seconds(PEER)) for _ in range(ROUNDS)]
        ours, peer = (statistics.median(times) for times in zip(*pairs, strict=True))
        ratios = f"{pairs[0][0] / peer:6.2f} {ours / peer:7.2f}"
        print(f"{ratios} {ours * 1000:5.0f} {peer * 1000:9.0f}  {' '.join(words)}")


if __name__ == "__main__":
    main()
