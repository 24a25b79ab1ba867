"""MASE and coverage of `forecast` on M3, beside the random walk with drift.

python benchmarks/m3_accuracy.py
"""

import numpy as np
from m3_data import Case, coverage, evenly_spaced, load, mase, ours


def drift(cases):
    rows = []
    for case in cases:
        changes, leads = np.diff(case.past), np.arange(1, len(case.future) + 1)
        centre = case.past[-1] + changes.mean() * leads
        width = 1.96 * changes.std() * np.sqrt(leads * (1 + leads / len(changes)))
        rows.append([centre, centre - width, centre + width])
    return np.array(rows)


def earlier(cases):
    """Move the origin back by the horizon, where that leaves 10 values."""
    lead = len(cases[0].future)
    return [
        Case(case.name, case.past[:-lead], case.past[-lead:], case.period)
        for case in cases
        if len(case.past) - lead >= 10
    ]


def main():
    sets = load()
    rows = {
        "yearly": sets["yearly"],
        "quarterly, evenly spaced": evenly_spaced(sets["quarterly"], 100),
        "monthly, evenly spaced": evenly_spaced(sets["monthly"], 40),
        **{name: sets[name] for name in ("quarterly", "monthly", "other")},
        "yearly, 6 years earlier": earlier(sets["yearly"]),
    }
    print(f"{'':33}{'usprograms':^32}{'walk with drift':^18}")
    print(f"{'M3':26}{'series':>7}{'MASE':>8}{'95%':>8}{'80%':>8}{'50%':>8}{'MASE':>10}{'95%':>8}")
    for name, cases in rows.items():
        found, walk = [ours(cases, level) for level in (95, 80, 50)], drift(cases)
        covered = "".join(f"{coverage(cases, figures):8.1f}" for figures in found)
        print(
            f"{name:26}{len(cases):7}{mase(cases, found[0]):8.3f}{covered}"
            f"{mase(cases, walk):10.3f}{coverage(cases, walk):8.1f}"
        )


if __name__ == "__main__":
    main()
