import datetime
import re
import zipfile

import openpyxl
import pandas as pd
import pytest

from legacy_io.banks import read_bank
from legacy_io.errors import InputError
from tests.banks.samples import lines, quietly, shown

TWO = {"a": ("1960-01", [1.5, 2, 3]), "b": ("1960-02", [4, 5])}
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


def table(text):
    return text.replace("|", "\n") + "\n"


@pytest.mark.parametrize(
    "text",
    [
        "unique_id,ds,y|a,1960-01-01,1.5|a,1960-02-01,2|a,1960-03-01,3|b,1960-02-01,4|b,1960-03-01,5",
        "Value,Country,Date|3,a,1960-03|5,b,1960-03|1.5,a,1960-01|4,b,1960-02|2,a,1960-02",
        "a,1960M1,1.5|a,1960M2,2|a,1960M3,3|b,1960M2,4|b,1960M3,5",
        "id,year,month,sales|a,1960,1,1.5|a,1960,2,2|a,1960,3,3|b,1960,2,4|b,1960,3,5",
        "date,a,b|1960-01-31,1.5,|1960-02-29,2,4|1960-03-31,3,5",
        "Sales||Monat;a;b|01.03.1960;3;5|01.02.1960;2;4|01.01.1960;1,5;|;;|Quelle: Amt",
        "name,Jan 1960,Feb 1960,Mar 1960|a,1.5,2,3|b,..,4,5|Source: the office, 1961",
        "Year,Month,a,b|1960,Jan,1.5,NA|,Feb,2,4|,Mar,3,5|Total,,6.5,9",
        '"","date","a","b"|"1",1960-01-01,1.5,NA|"2",1960-02-01,2,4|"3",1960-03-01,3,5',
        "date     a    b|1960-01  1.5  .|1960-02  2    4|1960-03  3    5",
        "date     a     b|1960-01  1.5|1960-02  2     4|1960-03  3     5",
        "a b|Jan 1960 1.5 NA|Feb 1960 2 4|Mar 1960 3 5",
        ",1960,,|,Jan,Feb,Mar|a,1.5,2,3|b,,4,5",
        "sep=;|date;a;b|;tons;tons|19600101;1.5;|19600201;2;4|19600301;3;5",
        "# exported 2020|time\ta\tb|1960\t1.5\t|1960.083\t2\t4|1960.167\t3\t5",
    ],
)
@pytest.mark.parametrize("name", ["bank.csv", "bank.txt"])
def test_layouts(read, text, name):
    bank = read(table(text), name)
    assert (shown(bank), bank.errors) == (TWO, [])


@pytest.mark.parametrize(
    ("dates", "start"),
    [
        ("1/1/1960 2/1/1960 3/1/1960 4/1/1960 5/1/1960 6/1/1960 1/1/1961", None),
        ("1/31/1960 2/29/1960 3/31/1960", "1960-01"),
        ("Nov-60 Dec-60 Jan-61", "1960-11"),
        ("1960.09 1960.1 1960.11 1960.12", "1960-09"),
        ("1960.3 1960.4 1961.1", "1960Q3"),
        ("1960.5 1960.75 1961", "1960Q3"),
        ("1960-Q4 1961-Q1 1961-Q2", "1960Q4"),
        ("19600104 19600111 19600118", "1960-01-04"),
        ("21916 21947 21976", "1960-01"),
        ("1960.0 1961.0 1962.0", "1960"),
        ("1950 1955 1960", "1950"),
        ("0 1 2", "0"),
        ("2000/01 2001/02 2002/03", "2000"),
        ("2020-W52 2020-W53 2021-W01", "2020-12-21"),
        ("1960-01-07 1960-01-08 1960-01-11", "1960-01-07"),
        ("1960-01-01T23:00 1960-01-02T00:00 1960-01-02T01:00", "1960-01-01 23:00:00"),
    ],
)
def test_date_spellings(read, dates, start):
    dates = dates.split()
    bank = read(lines(["date,y", *(f"{date},{i}" for i, date in enumerate(dates))]), "bank.csv")
    if start is None:
        assert "--date-order" in bank.errors[0].message
    else:
        assert shown(bank) == {"bank": (start, list(range(len(dates))))}


def test_day_and_month_are_told_apart_by_the_only_unbroken_reading(read):
    dates = [f"{i % 12 + 1}/1/{1960 + i // 12}" for i in range(14)]
    series = read(lines(["date,y", *(f"{date},1" for date in dates)]), "bank.csv")[0]
    assert (series.timeline.spacing, len(series)) == ("monthly", 14)
    text = table("date,y|01/02/1960,1|01/03/1960,2")
    assert "--date-order" in read(text).errors[0].message
    assert shown(read(text, date_order="mdy")) == {"bank": ("1960-01-02", [1, 2])}


@pytest.mark.parametrize(
    "rows",
    [
        [["Year", *MONTHS, "Annual"], [1960, "", *range(1, 12), 66], [1961, 12, 13]],
        [["", *range(1, 13)], [1960, "", *range(1, 12)], [1961, 12, 13]],
        [
            ["", 1960, 1961],
            ["Jan", "", 12],
            ["Feb", 1, 13],
            *([m, i] for i, m in enumerate(MONTHS[2:], 2)),
        ],
    ],
)
def test_year_by_month_grids(read, rows):
    bank = read(lines(",".join(map(str, row)) for row in rows), "bank.csv")
    assert shown(bank) == {"bank": ("1960-02", list(range(1, 14)))}


def test_a_grid_in_columns_keeps_its_empty_cells(read):
    text = "     Qtr1 Qtr2 Qtr3 Qtr4|1949            132  129|1950  115  126  141  135|1951  145"
    assert shown(read(table(text))) == {"bank": ("1949Q3", [132, 129, 115, 126, 141, 135, 145])}


def test_lost_digits_are_said(read):
    assert [each.kind for each in read("y\n9007199254740993\n").damage] == ["digits"]
    assert not read("y\n1.019999999999999929e+01\n10.199999999999999289457264\n").damage


def test_a_grid_without_a_header_needs_its_frequency(read):
    text = table("1960 1 2 3 4|1961 5 6 7 8|1962 9 10 11 12")
    assert "--frequency 4" in read(text).errors[0].message
    assert shown(read(text, frequency=4)) == {"bank": ("1960Q1", list(range(1, 13)))}
    assert len(read(text, frequency=1)) == 4


def test_years_across_the_top_under_lines_of_metadata(read):
    text = '"Data Source","Indicators",||"Last Updated","2024-06-28",||'
    text += '"Country Name","Country Code","Indicator","1960","1961","1962",|'
    text += '"Peru","PER","GDP","","1990","1991",|"Chile","CHL","GDP","","","",|'
    text += '"Mali","MLI","GDP","1","2","3",'
    assert shown(read(table(text), "bank.csv")) == {
        "Peru": ("1961", [1990, 1991]),
        "Mali": ("1960", [1, 2, 3]),
    }


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sales|1.5|NA|3", {"sales": ("1", [1.5, None, 3])}),
        ("1.5|#N/A|3", {"bank": ("1", [1.5, None, 3])}),
        ('y|1.5|""|3', {"bank": ("1", [1.5, None, 3])}),
        ("Umsatz|1,5|2|3,25", {"Umsatz": ("1", [1.5, 2, 3.25])}),
        ('sales|"1,234.5"|(12)|$7|Source: us', {"sales": ("1", [1234.5, -12, 7])}),
        ("1960Q1,5|1960Q2,6", {"bank": ("1960Q1", [5, 6])}),
        ("1.5,2.5,3.5|4.5", {"bank": ("1", [1.5, 2.5, 3.5, 4.5])}),
        (
            "p,q|1813.2,1|1813.1,2|1813.4,3",
            {"p": ("1", [1813.2, 1813.1, 1813.4]), "q": ("1", [1, 2, 3])},
        ),
        ("gas,co2|1.5,50|2,51", {"gas": ("1", [1.5, 2]), "co2": ("1", [50, 51])}),
        ("date,x,y|1960,1,2|1961,3,4", {"x": ("1960", [1, 3]), "y": ("1960", [2, 4])}),
        ("year;gdp|1960;1.234,5|1961;2\xa0345,5", {"gdp": ("1960", [1234.5, 2345.5])}),
        ('year,gdp|1960,"31,465"|1961,987', {"gdp": ("1960", [31465, 987])}),
        ("1960,1500|1961,1600|1962,1700", {"bank": ("1960", [1500, 1600, 1700])}),
        ("V1,V2,V3,V4,V5|Y1,1,2,3,4|Y2,5,6,,", {"Y1": ("1", [1, 2, 3, 4]), "Y2": ("1", [5, 6])}),
        (
            "land,year,p,q|A,1960,1,2|B,1960,3,4",
            {f"{'AB'[i // 2]}/{'pq'[i % 2]}": ("1960", [i + 1]) for i in range(4)},
        ),
    ],
)
def test_columns_and_numbers(read, text, expected):
    assert shown(read(table(text), "bank.csv")) == expected


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("year;gdp|1960;1.234|1961;2.345", "--decimal-mark"),
        ("1,5|2,25|7,1", "--decimal-mark"),
        ("year,gdp|1960,1,234|1961,2,345", "quotes"),
        ("year,gdp|1960,999|1961,2,345", "3 cells"),
        ("year,gdp|1960,1|1961,about 2|1962,3", "bank.csv:3: columns 6-12"),
        ("year,gdp|1960,1|1961,2²|1962,3", "not a number"),
        ("year,gdp|1960,1|1961,inf", "not a number"),
        ("year,gdp|1960,1|1961,2|1961,3", "also on line 3, with another value"),
        ("date,gdp|1960-01,1|1960-13,2|1960-03,3", "is no date"),
        ("date,gdp|1960-01,1|1960-02,2|2960-03,3", "no line stands between"),
        ('name,year,y|a,1960,1|"a,1961,2|a,1962,3', "quote"),
        ("gdp|1|oops|3", "not a number"),
        ("year,a,year,b|1960,1,1970,5|1961,2,1971,6", "both hold dates"),
        ("year a b|1960 1 25|1961 333|1962 4444 5", "fewer than 3 cells"),
        ("1,234|2,345|3,456", "--decimal-mark"),
        ("gdp|about 1|2|3", "not a number"),
        ("gdp|#DIV/0!|2|3", "not a number"),
        ("unique_id,ds,y|a,1,1|,2,2", "no name"),
        ("unique_id,ds,y", "no values"),
    ],
)
def test_what_cannot_be_known_is_refused(read, text, said):
    assert said in str(read(table(text), "bank.csv").errors[0])


def test_gaps_and_exact_repeats_are_warnings(read):
    bank = read(table("date,y|1960-01,1|1960-02,2|1960-02,2|1960-05,5"), "bank.csv")
    assert shown(bank) == {"bank": ("1960-01", [1, 2, None, None, 5])}
    assert [each.kind for each in bank.damage] == ["doubled", "gap"]
    assert len(bank[0].warnings) == 2


def test_a_guessed_code_page_is_said(read):
    text = table("year,Цена|1960,1|1961,2").encode("cp1251")
    assert [each.kind for each in read(text).damage] == ["encoding"]
    bank = read(text, encoding="cp1251")
    assert (bank.names, bank.damage) == (["Цена"], ())


def test_columns_can_be_chosen(read):
    text = table("when,k,p,q|1960-01-03,7,1,2|1961-05-04,7,3,4|1961-05-05,8,5,6")
    bank = read(text, date_column="none", name_column="K", value_column="4")
    assert shown(bank) == {"7": ("1", [2, 4]), "8": ("1", [6])}
    assert read(text, name_column="k,p").names == ["7/1", "7/3", "8/5"]


def test_damage_far_down_a_table_has_its_line(read):
    rows = [f"a,{i},{i % 7}" for i in range(1, 30_001)]
    rows[25_000:25_002] = ["", rows[25_000], "a,25002,999999"]
    (damage,) = read(lines(["unique_id,ds,y", *rows]), "bank.csv").damage
    assert (damage.kind, damage.place.line) == ("missing-code", 25_004)


def test_a_long_table_beyond_the_sample(read):
    rows = [f"{name},{i},{i}" for name in ("north", "south") for i in range(1, 12_001)]
    bank = read(lines(["region,period,sales", *rows]), "bank.csv")
    assert {each.name: each.values.sum() for each in bank} == {"north": 72006000, "south": 72006000}


@pytest.fixture
def workbook(tmp_path):
    def write(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "bank.xlsx")
        return tmp_path / "bank.xlsx"

    return write


def test_workbook_with_date_cells_and_several_sheets(workbook):
    rows = [[None, datetime.date(1960, i, 1), v] for i, v in enumerate([1.5, "2", 3], 1)]
    path = workbook(
        Notes=[["Made in the office"]],
        first=[["A title"], [], [None, "Date", "a"], *rows],
        b=[["1960-02", 4], ["1960-03", 5]],
    )
    assert shown(read_bank(path)) == TWO
    assert read_bank(path, sheet="B").names == ["b"]


def test_workbook_formulas_give_their_saved_results(workbook, save):
    path = workbook(Sheet1=[["year", "a"], [1960, 1], [1961, "=B2+1"]])
    with pytest.raises(InputError, match=r"\[Sheet1\]:3: column 2: .*no saved result"):
        read_bank(path)

    with zipfile.ZipFile(path) as old, zipfile.ZipFile(path.with_stem("saved"), "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>2</v>", old.read(name)))
    assert shown(read_bank(path.with_stem("saved"))) == {"a": ("1960", [1, 2])}


def test_a_workbook_cell_can_be_repaired(workbook, save):
    path = workbook(Sheet1=[["year", "a"], [1960, 1], [1961, "2O"], [1962, 3]])
    repairs = save(read_bank(path, keep_going=True).errors[0].repair, "repairs.txt")
    assert shown(read_bank(path, repairs=repairs)) == {"a": ("1960", [1, 20, 3])}


def test_parquet_from_pandas_keeps_decimal_digits(tmp_path):
    dates = pd.date_range("1960-01-31", periods=3, freq="ME", tz="America/Lima")
    frame = pd.DataFrame({"a": [10.2, None, 3], "b": [1, 2, 3]}, index=dates).astype(
        {"a": "float32"}
    )
    frame.to_parquet(tmp_path / "bank.parquet")
    bank = quietly(read_bank, tmp_path / "bank.parquet")
    assert shown(bank) == {"a": ("1960-01", [10.2, None, 3]), "b": ("1960-01", [1, 2, 3])}
    assert bank["a"].timeline.label(3) == "1960-04-30"


def test_json_lists(read):
    assert shown(read("[1.5, null, 3]")) == {"bank": ("1", [1.5, None, 3])}
    assert shown(read('[{"year": 1960, "a": 1.125}, {"year": 1961, "a": 2}]')) == {
        "a": ("1960", [1.125, 2])
    }
