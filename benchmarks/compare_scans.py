"""What `compare` makes of the raw text of the scanned pages.

    python benchmarks/compare_scans.py [FOLDER_OF_SCANS]

Each page is compared, without tolerances, with our replay and with the golden transcription.
The second shows how well the scan is read, whatever the replay's own last digits may be.
"""

import sys
from pathlib import Path

from legacy_io.cards import read_text
from usprograms.verification import Verdict, compare, verify

ROOT = Path(__file__).resolve().parent.parent
REPORT, MANUAL = "us-report.txt", "pack2-manual-1986.txt"

# case: the scan, and the first and last line of the printout in it
PAGES = {
    "3102-usid": (REPORT, 4287, 4475),
    "3102-usfo": (REPORT, 4885, 4941),
    "3102-usfo-update": (REPORT, 5014, 5074),
    "3102-uses": (REPORT, 4627, 4875),
    "3102-usmo": (REPORT, 5130, 5677),
    "pack2-gas-rate": (MANUAL, 381, 718),
    "pack2-gas-furnace": (MANUAL, 1256, 1790),
    "pack2-promotions": (MANUAL, 1794, 2358),
}


def raw_page(folder, case):
    name, first, last = PAGES[case]
    return "\n".join(read_text(folder / name).split("\n")[first - 1 : last])


def row(name, comparison):
    counts = "".join(f"{count:11}" for count in comparison.counts.values())
    total = len(comparison.figures)
    return f"{name:34}{total:8}{counts}{comparison.confirmed / total:11.1%}"


def main():
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT.parent / "shared" / "sources"
    if not (folder / REPORT).is_file():
        sys.exit(f"{folder} does not hold the scans; give their folder as the argument")
    verdicts = "".join(f"{verdict.value.removeprefix('within '):>11}" for verdict in Verdict)
    print(f"{'raw page, against':34}{'figures':>8}{verdicts}{'confirmed':>11}")
    for case in verify(PAGES):
        page = raw_page(folder, case.name)
        print(row(f"{case.name}, replay", compare(case.comparison.listing, page)))
        print(row(f"{case.name}, transcription", compare(case.comparison.printout, page)))


if __name__ == "__main__":
    main()
