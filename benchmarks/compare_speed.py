"""The time that `compare` takes on long listings, and how it grows with their length.

Times are processor seconds. A listing has seven figures to a line.
"""

import random
import time

from usprograms.verification import compare

SIZES = (5_000, 15_000)


def listing(lines, seed, *, repetitive=False):
    """Give tables of 50 rows under headings, each row a count and six figures."""
    rng = random.Random(seed)
    out = []
    for line in range(lines):
        figures = [0.0 if repetitive else rng.gauss(0, 10**power) for power in range(6)]
        row = f"{1 if repetitive else line % 50:5}" + "".join(f"{x:16.4f}" for x in figures)
        out.append(row if line % 50 else "  LAG   ESTIMATED VALUE   STANDARD ERROR")
    return out


def scanned(lines, seed=3):
    """Lose 2% of the lines, damage every figure's point, and misread or change some digits."""
    rng = random.Random(seed)
    faults = [("0", "O"), ("1", "l"), ("4", "11"), ("0", "7"), ("•", " •")]
    kept = (" ".join(line.split()).replace(".", "•") for line in lines if rng.random() > 0.02)
    return [line.replace(*rng.choice(faults), 1) if rng.random() < 0.3 else line for line in kept]


def by_columns(lines):
    """Give a seventh of the listing column by column, which makes as many lines."""
    tables = [lines[at + 1 : at + 50] for at in range(0, len(lines) // 7, 50)]
    return [x for rows in tables for col in zip(*map(str.split, rows), strict=True) for x in col]


def pairs(size):
    plain, zeros = listing(size, 1), listing(size, 1, repetitive=True)
    yield "equal", plain, plain
    yield "scanned", plain, scanned(plain)
    yield "by columns", plain, by_columns(plain)
    yield "repetitive, scanned", zeros, scanned(zeros)
    yield "another series", plain, listing(size, 2)


def seconds(ours, theirs):
    texts = "\n".join(ours), "\n".join(theirs)
    start = time.process_time()
    compare(*texts)
    return time.process_time() - start


def main():
    small, large = SIZES
    print(f"{'':22}{small:>8} lines{large:>8} lines   ratio (linear: {large / small:g})")
    for (name, *short), (_, *long) in zip(pairs(small), pairs(large), strict=True):
        first, second = seconds(*short), seconds(*long)
        print(f"{name:22}{first:12.2f} s{second:12.2f} s{second / first:8.1f}")


if __name__ == "__main__":
    main()
