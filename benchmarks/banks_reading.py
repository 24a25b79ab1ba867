"""Fixed-format reading of a million values, against pandas.read_fwf with the same widths."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from legacy_io.banks import read_bank

VALUES = 1_000_000
# FORMAT: (values a card, width, how a value is punched)
CASES = {
    "(10F8.2)": (10, 8, "%8.2f"),
    "(20F4.0)": (20, 4, "%4.0f"),
    "(5E16.8)": (5, 16, "%16.8E"),
}


def best_time(function, *arguments, **options):
    times = []
    for _ in range(3):
        start = time.process_time()
        result = function(*arguments, **options)
        times.append(time.process_time() - start)
    return min(times), result


def main():
    values = np.random.default_rng(1).uniform(100, 9000, VALUES)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "cards.dat"
        for form, (per_card, width, punch) in CASES.items():
            np.savetxt(path, values.reshape(-1, per_card), fmt=punch, delimiter="")
            ours, bank = best_time(read_bank, path, fortran_format=form)
            theirs, frame = best_time(pd.read_fwf, path, widths=[width] * per_card, header=None)
            np.testing.assert_allclose(bank[0].values, frame.to_numpy(float).ravel(), rtol=1e-14)
            print(
                f"{form}: read_bank {ours:.2f} s ({VALUES / ours / 1e6:.1f} million values a"
                f" second), read_fwf {theirs:.2f} s, ratio {theirs / ours:.1f} (target 2)"
            )


if __name__ == "__main__":
    main()
