"""Files as people save them give the same table as a clean one, or an error that names the cause."""

import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import teachkit as tk
from teachkit.datasets.reading import files

QUARTERS = pd.period_range("1989Q3", periods=7, freq="Q", name="date")
MONTHS = pd.period_range("1999-08", periods=18, freq="M", name="date")
DAYS = pd.bdate_range("1990-01-08", periods=9, name="date").as_unit("us")


def clean(index):
    steps = np.arange(len(index))
    return pd.DataFrame(
        {"Réal GDP": 1234.5 + 100 * steps, "rate": np.where(steps == 2, np.nan, steps - 1.25)}, index
    )


def read(content, **options):
    return tk.read_table(content.encode() if isinstance(content, str) else content, **options)


def same(found, wanted):
    pd.testing.assert_frame_equal(found, wanted, check_freq=False)


def lines(index, dates, number=str, separator=",", missing=""):
    rows = [
        [date, *(missing if np.isnan(x) else number(x) for x in values)]
        for date, values in zip(dates, clean(index).to_numpy().tolist(), strict=True)
    ]
    return [separator.join(row) for row in [["Date", "Réal GDP", "rate"], *rows]]


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


PLAIN = lines(QUARTERS, QUARTERS.astype(str))
SERIALS = (DAYS - pd.Timestamp("1899-12-30")).days.astype(str)
DATE_FORMS = [
    *(
        (QUARTERS, QUARTERS.strftime(f))
        for f in ["%YQ%q", "%Y Q%q", "%Y-Q%q", "%Yq%q", "%Y:%q", "%Y.%q", "Q%q %Y", "Q%q/%y"]
    ),
    (QUARTERS, [str(q.year + (q.quarter - 1) / 4) for q in QUARTERS]),
    *((QUARTERS, QUARTERS.start_time.strftime(f)) for f in ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%b-%y"]),
    (QUARTERS, QUARTERS.end_time.strftime("%d.%m.%Y")),
    *(
        (MONTHS, MONTHS.strftime(f))
        for f in ["%YM%m", "%Y%m", "%b-%y", "%Y-%m", "%Y:%m", "%m/%Y", "%Y%b", "%B %Y", "%Y.%m", "%m.%Y"]
    ),
    *(
        (DAYS, DAYS.strftime(f))
        for f in ["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%y", "%Y%m%d", "%d-%b-%y", "%d%b%Y"]
    ),
    *((DAYS, DAYS.strftime(f)) for f in ['"%b %d, %Y"', "%Y-%m-%d 00:00:00-05:00", "%Y/%m/%d"]),
    (DAYS, SERIALS),
]


@pytest.mark.parametrize(("index", "dates"), DATE_FORMS, ids=[f"{i.freqstr} {d[-1]}" for i, d in DATE_FORMS])
@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
def test_dates(index, dates, step):
    header, *body = lines(index, dates)
    same(read("\n".join([header, *body[::step]])), clean(index))


def test_two_digit_years_run_on_through_a_long_century():
    months = pd.period_range("1926-07", "2024-06", freq="M", name="date")
    same(read("\n".join(lines(months, months.strftime("%b-%y")))), clean(months))


def test_a_year_and_a_quarter_in_two_columns():
    text = "year,quarter,x\n" + "\n".join(f"{q.year},{q.quarter},1.5" for q in QUARTERS)
    same(read(text), pd.DataFrame({"x": 1.5}, QUARTERS))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_unicode(encoding, end):
    same(read(end.join(PLAIN).encode(encoding)), clean(QUARTERS))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Réal GDP", "cp1252"), ("Preis in €", "cp1252"), ("Валовой внутренний продукт", "cp1251")],
)
def test_a_code_page_is_guessed_aloud(name, encoding):
    content = "\n".join(PLAIN).replace("Réal GDP", name).encode(encoding)
    with pytest.warns(UserWarning, match="encoding="):
        assert read(content).columns[0] == name
    assert read(content, encoding=encoding).columns[0] == name


def european(x):
    return f"{x:,.2f}".translate(str.maketrans(",.", ".,"))


@pytest.mark.parametrize(
    ("number", "separator"),
    [
        (european, ";"),
        (european, "\t"),
        (lambda x: f'"{european(x)}"', ","),
        (lambda x: f'"{x:,.2f}"', ","),
        (lambda x: european(x).replace(".", "\u202f"), ";"),
        (lambda x: f"{x:,.2f}".replace(",", "'"), ";"),
        (lambda x: f"{x}%", ","),
        (lambda x: f"{european(x)} €", ";"),
        (lambda x: f"({-x})" if x < 0 else f"${x}", ","),
        (lambda x: f" {x:.6E} ".replace("-1", "−1"), "|"),
    ],
)
def test_numbers(number, separator):
    same(read("\n".join(lines(QUARTERS, QUARTERS.astype(str), number, separator))), clean(QUARTERS))


@pytest.mark.parametrize("mark", [".", "NA", "#N/A", "..", ":", "null", "n.a."])
def test_missing(mark):
    same(read("\n".join(lines(QUARTERS, QUARTERS.astype(str), missing=mark))), clean(QUARTERS))


@pytest.mark.parametrize(
    "rows",
    [
        ["National accounts", "", *PLAIN],
        [
            "Accounts, 1989 to 1991",
            "Updated:,2024-01-05",
            ",,",
            *PLAIN,
            ",,",
            "Source: ours, 2024",
            "* revised",
        ],
        ["# made by hand", "sep=,", *PLAIN][1:],
        [*PLAIN[:3], "", ",,", PLAIN[0], *PLAIN[3:], "Total,9999,1"],
        [PLAIN[0], ",bn,%", *PLAIN[1:]],
        ["```csv", *PLAIN, "```"],
        [f",{row},," for row in PLAIN],
        [PLAIN[0].removeprefix("Date"), *PLAIN[1:]],
    ],
)
def test_titles_notes_and_gaps(rows):
    same(read("\n".join(rows)), clean(QUARTERS))


def test_skipped_rows_are_reported():
    assert read("\n".join(["Title", *PLAIN, "Source: ours"])).attrs["notes"][0].endswith("row 1, 10.")


def test_workbooks_stata_and_gzip(tmp_path):
    table = clean(DAYS)
    rows = [
        ["Prices"],
        [],
        ["Date", *table.columns],
        *table.replace(np.nan, "#N/A").reset_index().to_numpy().tolist(),
    ]
    same(read(workbook(README=[["About", "these data"]], Daily=rows)), table)
    with pytest.raises(tk.DataError, match=r"sheet=.*'one', 'two'"):
        read(workbook(one=rows, two=rows))
    same(read(workbook(one=[["a"], [1], [2]], two=rows), sheet="two"), table)
    assert read(workbook(one=[["x", "y"], [1.234, 2], [5.678, 3]]), decimal=",").x.tolist() == [1.234, 5.678]

    quarterly = clean(QUARTERS).set_axis(["gdp", "rate"], axis=1).assign(small=0.1)
    for version in (114, 118):
        stored = quarterly.to_timestamp().astype({"small": "float32"})
        stored.to_stata(tmp_path / "a.dta", convert_dates={"date": "tq"}, version=version)
        same(tk.read_table(tmp_path / "a.dta"), quarterly)
    same(read(gzip.compress("\n".join(PLAIN).encode())), clean(QUARTERS))


TWO = pd.DataFrame({"AT": [1.5, 2.5, np.nan], "BE": [3.5, 4.5, 5.5]}, QUARTERS[:3])
EXPORTS = {
    "FRED": "observation_date,AT,BE\n1989-07-01,1.5,3.5\n1989-10-01,2.5,4.5\n1990-01-01,.,5.5",
    "Eurostat TSV": "freq,unit,geo\\TIME_PERIOD\t1990-Q1 \t1989-Q4 \t1989-Q3\n"
    "Q,PC,AT\t: c\t2.5 p\t1.5\nQ,PC,BE\t5.5\t4.5 \t3.5 e",
    "Eurostat sheet": "Dataset:;GDP [namq]\nUnit;;Per cent\n\n"
    "TIME;1989-Q3;;1989-Q4;;1990-Q1;\nGEO (Labels);;;;;;\n"
    "AT;1,5;;2,5;p;:;\nBE;3,5;;4,5;;5,5;\n\nSpecial value\n:;not available",
    "Eurostat SDMX": "DATAFLOW,freq,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\nESTAT:A(1.0),Q,AT,1989-Q3,1.5,\n"
    "ESTAT:A(1.0),Q,AT,1989-Q4,2.5,p\nESTAT:A(1.0),Q,BE,1989-Q3,3.5,\nESTAT:A(1.0),Q,BE,1989-Q4,4.5,\n"
    "ESTAT:A(1.0),Q,BE,1990-Q1,5.5,",
    "ECB portal": '"DATE","TIME PERIOD","AT","BE"\n"1989-09-30","1989Q3","1.5","3.5"\n'
    '"1989-12-31","1989Q4","2.5","4.5"\n"1990-03-31","1990Q1","","5.5"',
    "ECB warehouse": "Data Source in SDW: null\n,AT,BE\n,Austria,Belgium\n"
    "Collection:,End,End\nPeriod\\Unit:,[%],[%]\n"
    "1990Q1,-,5.5\n1989Q4,2.5,4.5\n1989Q3,1.5,3.5",
    "yfinance": "Price,AT,BE\nTicker,X,X\nDate,,\n"
    "1989-07-01,1.5,3.5\n1989-10-01,2.5,4.5\n1990-01-01,null,5.5",
}


@pytest.mark.parametrize("source", EXPORTS)
def test_exports(source):
    same(read(EXPORTS[source]), TWO)


def test_several_tickers_keep_their_names():
    text = "Price,Close,Close,Open,Open\nTicker,A,B,A,B\nDate,,,,\n2020-01-02,1,2,3,4\n2020-01-03,5,6,7,8"
    assert read(text).iloc[0].to_dict() == {"Close A": 1, "Close B": 2, "Open A": 3, "Open B": 4}


def test_a_cross_section_keeps_its_rows_codes_and_words():
    table = read(
        "country,zip,year,income\nNA,00123,1985.0,\nZM,01000,1985.0,2\nZW,02000,1985.0,3\nYE,03000,1985.0,"
    )
    assert table.country.tolist() == ["NA", "ZM", "ZW", "YE"] and table.zip[0] == "00123"
    assert table.year.tolist() == [1985] * 4 and table.income.isna().tolist() == [True, False, False, True]
    assert read("x\n1,5\n2,25\n3").x.tolist() == [1.5, 2.25, 3]
    assert read("x y\n1.5   2\n 3   4").y.tolist() == [2, 4]
    assert read("1,2\n3,4", header=0, separator=",").x2.tolist() == [2, 4]


@pytest.mark.parametrize("name", tk.datasets.names())
def test_every_bundled_set_survives_a_european_spreadsheet(name):
    table = tk.datasets.load(name).iloc[:150]
    found = read(table.to_csv(sep=";", decimal=",", index=table.index.name == "date"))
    numbers = table.select_dtypes("number").drop(columns="year", errors="ignore")
    np.testing.assert_array_equal(found[numbers.columns], numbers)
    if table.index.name == "date":
        assert found.index.astype(str).tolist() == table.index.astype(str).tolist()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("when,x\n01/02/2020,1\n02/02/2020,2\n03/02/2020,2", r"'when'.*day_first=True"),
        ('id,cost\na,"1,234"\nb,"2,500"', r"'cost' has '1,234' in row 2.*decimal="),
        ("id;cost\na;1.234\nb;2.500", r"'cost' has '1.234'.*decimal="),
        ("id;cost\na;1.5\nb;2,5", r"'cost' has '2,5' in row 3"),
        ("x,y\n1,about 2\n3,4\n5,6", r"'y' has 'about 2' in row 2.*missing="),
        ("x,y\n1,2\n3,4\n5,six", r"'y' has 'six' in row 4"),
        ("date,x\n30.01.1990,1\n31.02.1990,2", r"'31.02.1990' in row 3, which is not on the calendar"),
        ("date,x\n1990Q1,1\n,2\n1990Q3,3", "row 3, which is not a date"),
        ("date,x\n1990Q1,1\n1990M05,2", "one frequency"),
        ("a,b,c\n1,2,3\n1,234,5,6\n1,2,3", "Row 3 has more cells"),
        ('a,b\n"x,1\ny,2\nz,3', "never closed"),
        ("a,a\n1,2", "More than one column"),
        ("1,2,3\n4,5,6", "header=0"),
        ("a,b\nc,d\n1,2\n3,4", "header=1 or header=2"),
        ("a,b", "no table"),
        (" \n", "empty"),
        ("<html>\n<body>", "not a CSV"),
        ("PK\x03\x04 broken", "damaged"),
    ],
)
def test_what_cannot_be_settled_is_refused(text, message):
    with pytest.raises(tk.DataError, match=message):
        read(text)


def test_options_settle_it():
    dates = "when,x\n01/02/2020,1\n02/02/2020,2\n03/02/2020,2"
    assert [read(dates, day_first=first).index[0].month for first in (True, False)] == [2, 1]
    assert [read("id;cost\na;1.234", decimal=mark).cost[0] for mark in ".,"] == [1.234, 1234]
    assert read("x,y\n1,-99\n2,3", missing=[-99]).y.isna().tolist() == [True, False]
    assert read("x,y\n1,2\n3,4\n5,six", text="y").y.tolist() == ["2", "4", "six"]
    assert read("year,x\n1990,1\n1991,2", date_column=False).year.tolist() == [1990, 1991]
    with pytest.raises(tk.DataError, match="Did you mean 'when'"):
        read(dates, date_column="wen")


def test_size_limits(tmp_path, monkeypatch):
    far = openpyxl.Workbook()
    far.active["A1"], far.active["XFD1000000"] = "x", 1
    far.save(tmp_path / "far.xlsx")
    with pytest.raises(tk.DataError, match="stray cell"):
        tk.read_table(tmp_path / "far.xlsx")
    with open(tmp_path / "big.csv", "wb") as file:
        file.truncate(files.MOST_BYTES + 1)
    with pytest.raises(tk.DataError, match="limit of 100 MB"):
        tk.read_table(tmp_path / "big.csv")

    monkeypatch.setattr(files, "MOST_BYTES", 1_000_000)
    with zipfile.ZipFile(tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 1_000_001)
    for source in (tmp_path / "packed.xlsx", gzip.compress(b"1" * 1_000_001)):
        with pytest.raises(tk.DataError, match="Unpacked"):
            tk.read_table(source)


@pytest.mark.parametrize(
    "model", ["Réal GDP ~ L(Prix à l'unité) + côut", "`Réal GDP` ~ L(`Prix à l'unité`) + côut"]
)
def test_names_with_spaces_and_accents_work_in_a_formula(model):
    values = np.random.default_rng(1).normal(size=(30, 3))
    table = read(
        pd.DataFrame(values, columns=["Re\u0301al GDP", "Prix à l'unité", "côut"]).to_csv(index=False)
    )
    wanted = tk.ols(values[1:, 0], np.column_stack([values[:-1, 1], values[1:, 2]]))
    np.testing.assert_allclose(tk.ols(model, table).coef, wanted.coef)
