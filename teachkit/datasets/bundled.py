"""Load a bundled data set, or read its entry in SOURCES.md."""

from importlib.resources import files

import pandas as pd

from teachkit.core.dates import as_dates
from teachkit.core.errors import DataError, suggestion
from teachkit.core.report import Report

_FOLDER = files("teachkit.datasets")


def names() -> list[str]:
    """The names that `load` and `describe` take.

    >>> "us_macro" in names()
    True
    """
    return sorted(file.name.removesuffix(".csv") for file in (_FOLDER / "data").iterdir())


def load(name: str) -> pd.DataFrame:
    """A fresh copy of a data set. Dates become the index: periods, or timestamps for daily data.

    >>> load("nile").shape
    (100, 1)
    """
    with (_FOLDER / "data" / f"{_known(name)}.csv").open(encoding="utf-8") as file:
        table = pd.read_csv(file, dtype={"date": str})
    if "day" in table:
        return table.set_index("day")
    if "date" not in table:
        return table
    text = pd.Index(table.pop("date"))
    dates = as_dates(text)
    return table.set_axis(pd.PeriodIndex(text, freq="Y") if dates is None else dates)


def describe(name: str) -> Report:
    """What a data set holds, its units, whom to credit, and its terms.

    >>> "Credit" in str(describe("nile"))
    True
    """
    contents, credit, route, terms = entry(name)
    report = Report(name).say(f"{contents}.")
    return report.say(f"Credit: {credit}. Obtained through {route}.").say(f"Terms: {terms}.")


def entry(name: str) -> list[str]:
    """A data set's contents, credit, route and terms."""
    lines = (_FOLDER / "SOURCES.md").read_text(encoding="utf-8").splitlines()
    start = f"| {_known(name)} |"
    row = next(line for line in lines if line.startswith(start))
    return [part.strip() for part in row.strip("|").split("|")][1:]


def _known(name: str) -> str:
    if name not in names():
        raise DataError(f"There is no data set {name!r}.{suggestion(name, names())}")
    return name
