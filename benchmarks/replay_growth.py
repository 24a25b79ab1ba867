"""How a replay's time and memory grow with the series' length: deck in, listing out.

The peer of each length is the one before it, which is a quarter as long. Linear growth gives 4.
"""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from legacy_io import deck, us_decks
from usprograms import uses, usfo, usid, usmo, uspe

LENGTHS = 2_500, 10_000, 40_000


def decks(length):
    shocks = np.random.default_rng(1).normal(size=length + 1)
    series = np.round(1000 + np.cumsum(1 + shocks[1:] - 0.4 * shocks[:-1]), 3).tolist()
    fields = {"CODE": 1, "N": length, "W": series, "MAX": 15, "D": 1, "F": 20, "M": 10}
    return {
        usid: "\n".join(deck.punch(us_decks.USID, fields)),
        uspe: usid.punch(usid.run(usid.Job(series, differences=[1]))),
        uses: uspe.punch(uspe.run(uspe.Job(series, orders=[(0, 1)], differences=1))),
        usfo: uses.punch(uses.run(uses.Job(series, order=(0, 1), differences=1))),
        usmo: "\n".join(us_decks.usmo_deck(1, 1, series)),
    }


def cost(program, path):
    start = time.process_time()
    program.replay(path)
    seconds = time.process_time() - start
    tracemalloc.start()
    program.replay(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([seconds, peak / 1e6])


def main():
    before = {}
    print("program  length  seconds  growth      MB  growth")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "deck")
        for length in LENGTHS:
            for program, cards in decks(length).items():
                path.write_text(cards)
                now = cost(program, path)
                growth = now / before.get(program, np.nan)
                before[program] = now
                name = program.__name__.rpartition(".")[2]
                figures = f"{now[0]:8.2f} {growth[0]:7.1f} {now[1]:7.1f} {growth[1]:7.1f}"
                print(f"{name:7} {length:7} {figures}".replace("nan", "  -"))


if __name__ == "__main__":
    main()
