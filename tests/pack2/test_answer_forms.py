"""The three forms of answers give one and the same run."""

import json
import random
import shutil
import subprocess
import sys

import numpy as np
import pytest

from legacy_io.errors import InputError, InputWarning
from tests.pack2.jobs import differences, factors, noise, powers, transfer, write
from usprograms.pack2 import listing, read_answers, replay, run
from usprograms.pack2.questions import QUESTIONS
from usprograms.pack2.script import questions_in
from usprograms.verification import Verdict, compare, verify

CASES = ["pack2-gas-rate", "pack2-gas-furnace", "pack2-promotions"]


@pytest.fixture
def answers(golden, tmp_path):
    """The promotions example, in a folder of its own."""
    return shutil.copytree(golden / "pack2-promotions", tmp_path / "case") / "answers.txt"


@pytest.fixture(scope="module")
def expected(golden):
    return replay(golden / "pack2-promotions" / "answers.txt")


def named(path):
    """The answers as NAME = value lines, from their comments, without the closing IPROG."""
    pairs = (line.rpartition("#") for line in path.read_text().splitlines()[:-1])
    return [f"{name.strip()} = {value.strip()}" for value, _, name in pairs]


def summary(job):
    entries = [entry for entry in job.transcript if hasattr(entry, "key")]
    given = [(e.key, e.value) for e in entries if e.question.name not in ("NAME", "RNAM")]
    return given, job.output.values.tolist(), [each.values.tolist() for each in job.inputs]


@pytest.mark.parametrize("case", CASES)
def test_every_figure_of_the_manuals_example_is_confirmed(golden, case):
    (result,) = verify([golden / case])
    assert result.passed
    assert result.comparison.confirmed == len(result.comparison.figures) > 800


def test_the_sum_of_squares_at_the_printed_first_iteration_of_the_promotions_example(answers):
    """The one step that we do not repeat: its parameters do give its printed sum of squares."""
    printed = {"UPA(AR1,1)": -0.8156, "UPA(AR1,2)": -0.6052, "UPA(MA1,1)": 0.5134, "MIT": 0}
    printed |= {"TFPA(X1,IN1,2)": -1.007, "TFPA(X2,IN1,1)": -0.7943}
    given = dict(line.split(" = ") for line in named(answers)) | printed
    answers.write_text("\n".join(f"{name} = {value}" for name, value in given.items()))
    assert run(*read_answers(answers)).sum_of_squares == pytest.approx(14.394, abs=5e-4)


def test_named_answers_in_any_order_and_letter_case(answers, expected):
    lines = [line if "RNAM" in line else line.lower() for line in named(answers)]
    random.Random(1).shuffle(lines)
    answers.write_text("\n".join(lines).replace("conpar(1)", "CONPAR"))
    assert replay(answers) == expected


def test_named_answers_need_no_subscripts_in_the_order_of_the_questions(answers, expected):
    lines = [f"{a.split('(')[0]}={b}" for a, b in (x.split(" = ") for x in named(answers))]
    answers.write_text("\n".join(lines))
    assert replay(answers) == expected
    answers.write_text("\n".join(sorted(lines)))
    with pytest.raises(InputError, match="give each name once, with its subscripts"):
        replay(answers)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("NAC = 18", "NACC = 18", 'no question is called "NACC"; did you mean'),
        ("NAC = 18", "", r"NAC \(input 42.*add a line NAC ="),
        ("NAC = 18", "NAC 18", "is not NAME = value"),
        ("NAC = 18", "NAC = 18\nTREPA = 1", "TREPA is not asked"),
        ("NAC = 18", "NAC = 18\nUPA(AR1,3) = 1", r"UPA\(AR1,3\) is not asked"),
        ("NAC = 18", "NAC = 18\nNAC = 20", "NAC stands on lines"),
    ],
)
def test_unknown_missing_and_surplus_names(answers, old, new, message):
    answers.write_text("\n".join(named(answers)).replace(old, new))
    with pytest.raises(InputError, match=message):
        read_answers(answers)


def test_several_runs_end_at_iprog_0_or_at_the_end_of_the_file(answers, expected):
    bare = [line.split("#")[0].strip() for line in answers.read_text().splitlines()]
    answers.write_text("\n".join(bare[:-1] * 2))
    assert replay(answers) == expected + "\f\n" + expected
    answers.write_text("\n".join(bare * 2))
    with pytest.warns(InputWarning, match="follow IPROG = 0"):
        assert len(read_answers(answers)) == 1
    answers.write_text("\n".join(bare[:-2]))
    with pytest.raises(InputError, match=rf":{len(bare) - 2}: IWTPA .* the answers end before"):
        read_answers(answers)


def test_answers_as_windows_saves_them(answers, expected):
    text = "# promotions\n\n" + answers.read_text().replace("dmba4.dat", "DMBA4.DAT")
    answers.write_bytes(text.replace("\n", "\r\n\r\n").encode("utf-16"))
    assert replay(answers) == expected


def test_a_datafile_may_be_a_table_of_one_series(tmp_path):
    rows = [f"{1960 + i},{i * i % 7}.5" for i in range(20)]
    path = write(tmp_path, [noise(20)], {"NAME(1)": "sales.csv"})
    (tmp_path / "sales.csv").write_text("\n".join(["year,sales", *rows]))
    assert read_answers(path)[0].output.values.tolist() == [i * i % 7 + 0.5 for i in range(20)]
    (tmp_path / "sales.csv").write_text("\n".join(["year,sales", *rows[:4], "1964,", *rows[5:]]))
    with pytest.raises(InputError, match=r"value 5 of .* is missing"):
        read_answers(path)
    (tmp_path / "sales.csv").write_text("\n".join(["year,a,b", *(f"{row},1" for row in rows)]))
    with pytest.raises(InputError, match="holds 2 series"):
        read_answers(path)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("heading", "date"),
    [("date,sales", "{}Q{},"), ("DATE SALES", "{}.{} "), ("YEAR QUARTER SALES", "{} {} ")],
)
def test_a_dated_table_of_any_name_is_read_without_a_warning(tmp_path, heading, date):
    sales = [i * i % 7 + 0.5 for i in range(20)]
    rows = [date.format(1960 + i // 4, i % 4 + 1) + str(each) for i, each in enumerate(sales)]
    path = write(tmp_path, [noise(20)])
    (tmp_path / "s1.dat").write_text("\n".join([heading, *rows]))
    assert read_answers(path)[0].output.values.tolist() == sales


def test_a_datafile_keeps_its_own_warning(tmp_path):
    path = write(tmp_path, [noise(20)])
    (tmp_path / "s1.dat").write_text("SALES\n" + "1.5 2.5 4.5 3.5 1.5 0.5 2.5\n" * 3)
    with pytest.warns(InputWarning, match="skipped as a title") as caught:
        assert read_answers(path)[0].output.values[:3].tolist() == [1.5, 2.5, 4.5]
    assert len(caught) == 1


@pytest.mark.parametrize("asa", [False, True])
def test_our_own_listing_repeats_its_run(tmp_path, asa):
    prewhitening = differences(1, of="X1") | factors("MA", {1: 0.3}, of="X1")
    path = write(
        tmp_path,
        [noise(30, 1).round(3), noise(30).round(3)],
        transfer(1, [{0: 1}], differenced=[1]) | prewhitening | {"ITREND(X1)": 1, "TREPA(X1)": 1},
        differences(1, names="NDIFY NDY IODY") | powers(1, 0, shift=9),
        {"NOB": 25, "FOB(2)": 4, "ITREND": 1, "TREPA": 0.5, "RNAM(1)": "PRICE = A/B, #2"},
    )
    first = listing(run(*read_answers(path)), asa=asa)
    (tmp_path / "s1.dat").unlink()
    path.write_text(first * 2)
    assert [listing(run(job), asa=asa) for job in read_answers(path)] == [first, first]


def test_a_printout_without_its_series_needs_datafiles(cli, golden, tmp_path):
    case = golden / "pack2-gas-furnace"
    printout = shutil.copy(case / "printout.txt", tmp_path)
    refused = cli("pack2", printout)
    assert refused.status == 2
    assert "series 1 (CODED TS017) needs its values" in refused.err
    assert "--data 1=FILE" in refused.err
    shutil.copy(case / "ts017.dat", tmp_path / "TS017")
    done = cli("pack2", printout, "--data", f"2={case / 'ts018.dat'}")
    assert done.out == replay(case / "answers.txt")
    assert "series 1 (CODED TS017) is read from" in done.err
    assert "series 3, but" in cli("pack2", case / "printout.txt", "--data", "3=x").err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (".940000E+01", "940000E+01", "line 158 of its listing is damaged"),
        (".940000E+01", "", "line 158 of its listing is damaged"),
        ("17-  24   .600000E+01", "", "has 16 values in a row, not NOB = 36"),
        (".559440E+01", "559440E+01", "lost its decimal point"),
        ("IWBF   =", "IWBF", "IWBF .* this question comes next, not EPS1"),
    ],
)
def test_a_damaged_printout_is_not_guessed_at(golden, tmp_path, old, new, message):
    text = (golden / "pack2-promotions" / "printout.txt").read_text()
    (tmp_path / "page.txt").write_text(text.replace(old, new))
    with pytest.raises(InputError, match=message):
        read_answers(tmp_path / "page.txt")


def test_misread_names_tabs_and_page_numbers(answers, expected):
    text = (answers.parent / "printout.txt").read_text().replace("   ", "\t")
    for right, wrong in [("IPROG", "IPROC"), ("FOB", "FOR"), ("MIT", "NIT"), ("\n\n", "\n67\n")]:
        text = text.replace(right, wrong)
    answers.write_text(text)
    assert replay(answers) == expected


def test_the_scanned_manual_gives_its_three_jobs(shared, golden, tmp_path):
    scan = shutil.copy(shared / "sources" / "pack2-manual-1986.txt", tmp_path)
    for file in (golden / "pack2-gas-furnace").glob("*.dat"):
        shutil.copy(file, tmp_path)
    with pytest.warns(InputWarning, match="is read from"):
        jobs = read_answers(scan)
    clean = [read_answers(golden / case / "answers.txt")[0] for case in CASES]
    assert [summary(job) for job in jobs[1:]] == [summary(job) for job in clean[1:]]
    assert summary(jobs[0])[0] == summary(clean[0])[0]
    misread = np.flatnonzero(jobs[0].output.values != clean[0].output.values) + 1
    assert misread.tolist() == [177, 213]


def test_switches_take_their_pages_out(tmp_path):
    off = dict.fromkeys(["LISIN", "ILDEST(1)", "IPDEST(1)", "IPRES", "MCSE", "IWTPA", "NCHI"], 0)
    pages = ["IPROG", "LISTING OF OBSERVED", "GRAPH OF", "ST.E.", "CHI-SQUARE", "PARTIAL"]
    full = replay(write(tmp_path, [noise(30)]))
    bare = replay(write(tmp_path, [noise(30)], off, {"NPAC": 0}))
    assert [page for page in pages if page in full and page not in bare] == pages
    assert compare(full, bare).counts[Verdict.DIFFERS] == 0


def test_json_from_standard_input(cli, answers, monkeypatch):
    monkeypatch.chdir(answers.parent)
    (result,) = json.loads(cli("pack2", "-", "--json", stdin=answers.read_bytes()).out)
    assert result["sum_of_squares"] == pytest.approx(8.7065, abs=5e-5)
    assert result["estimates"][2]["lag"] == 12
    assert len(result["residuals"]) == 35


def test_a_replay_imports_no_scipy(golden):
    code = (
        "import sys; from usprograms.pack2 import replay; replay(sys.argv[1]); print(*sys.modules)"
    )
    command = [sys.executable, "-c", code, golden / "pack2-gas-furnace" / "answers.txt"]
    assert "scipy" not in subprocess.check_output(command, text=True).split()


def test_the_docs_name_every_question(golden):
    page = (golden.parent / "docs" / "pack2.md").read_text()
    assert [each.name for each in questions_in(QUESTIONS) if each.name not in page] == []
