"""`read_table`: a file as its owner saved it, to a table that the estimators take."""

import re
import warnings
from collections.abc import Collection, Iterable
from typing import Any

import pandas as pd

from teachkit.core.errors import DataError, suggestion
from teachkit.core.options import one_of, whole_number
from teachkit.datasets.reading import exports, files, layout
from teachkit.datasets.reading.cells import MISSING, Column, Row
from teachkit.datasets.reading.dates import TIME_NAME, holds_dates, read_dates
from teachkit.datasets.reading.numbers import NumberColumn
from teachkit.datasets.reading.text import decoded, text_rows


def read_table(
    source: Any,
    *,
    sheet: str | int | None = None,
    header: int | None = None,
    date_column: str | bool | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    missing: Iterable[object] = (),
    text: Iterable[str] = (),
) -> pd.DataFrame:
    """Read a CSV, TSV, Excel or Stata file of up to 100 MB. Dates become the index, oldest first.

    Every option is worked out from the file, and where the file cannot settle one, the error names it.
    `sheet` is a name or a number from 1. `header` is the number of the row of names, from 1, or 0 for
    none. `date_column` is a name, or False for no dates. `decimal` is "." or ",". `missing` lists more
    marks for a missing value, and `text` the columns to keep as words. ``attrs["notes"]`` of the result
    says which rows were skipped. 5.2% is read as 5.2, but a workbook's cell gives what it stores: 0.052.

    >>> import io
    >>> import teachkit as tk
    >>> export = "Quarterly accounts\\n\\nDate;Real GDP\\n1990 Q2;1.234,5\\n1990 Q1;..\\nSource: ours"
    >>> tk.read_table(io.StringIO(export))["Real GDP"].to_dict()
    {Period('1990Q1', 'Q-DEC'): nan, Period('1990Q2', 'Q-DEC'): 1234.5}
    """
    notes: list[str] = []
    doubts: list[str] = []
    if day_first not in (None, True, False):
        raise DataError(f"day_first must be True or False, not {day_first!r}.")
    decimal = None if decimal is None else one_of(decimal, "decimal", (".", ","))
    header = None if header is None else whole_number(header, "header")
    marks = MISSING | {str(mark).lower() for mark in _listed(missing)}
    content = files.content_of(source)
    rows, separator = _rows(content, sheet, separator, encoding, doubts)
    header = 1 if header is None and files.is_stata(content) else header
    columns = exports.dates_across(rows) if header is None and date_column is None else None
    columns = columns or exports.one_a_row(layout.columns_of(rows, header, marks, notes))
    words = [_find(columns, name, "text").name for name in _listed(text)]
    index, columns = _dates(
        [c for c in columns if c.name not in words], columns, date_column, day_first, doubts
    )
    numbers = [NumberColumn(column, marks) for column in columns if column.name not in words]
    numeric = {each.column.name: each for each in numbers if each.is_numeric}
    in_use = {mark for each in numeric.values() for mark in each.marks}
    values = {
        c.name: numeric[c.name].read(decimal, in_use, separator, doubts)
        if c.name in numeric
        else _words(c, marks)
        for c in columns
    }
    table = pd.DataFrame(values, index=index)
    table = table.sort_index() if table.index.is_unique else table
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    table.attrs["notes"] = [*notes, *doubts]
    return table


def _listed(option: Any) -> list[Any]:
    return list(option) if isinstance(option, Iterable) and not isinstance(option, str) else [option]


def _rows(
    content: bytes, sheet: str | int | None, separator: str | None, encoding: str | None, doubts: list[str]
) -> tuple[list[Row], str]:
    is_workbook = files.is_workbook(content)
    if sheet is not None and not is_workbook:
        raise DataError("sheet= is for a workbook, and this file is not one.")
    if not is_workbook and not files.is_stata(content):
        rows, separator = text_rows(decoded(content, encoding, doubts), separator)
        return layout.padded(rows), separator
    if separator is not None or encoding is not None:
        raise DataError("separator= and encoding= are for a text file, and this file is not one.")
    return layout.padded(
        files.workbook_rows(content, sheet) if is_workbook else files.stata_rows(content)
    ), "\t"


def _find(columns: list[Column], name: object, option: str) -> Column:
    for column in columns:
        if column.name == name:
            return column
    raise DataError(
        f"{option} names {name!r}, which is no column.{suggestion(name, [c.name for c in columns])}"
    )


def _dates(
    candidates: list[Column],
    columns: list[Column],
    chosen: str | bool | None,
    day_first: bool | None,
    doubts: list[str],
) -> tuple[pd.Index | None, list[Column]]:
    """The index, if there is one, and the other columns."""
    if chosen is None or chosen is True:
        found = [column for column in candidates if holds_dates(column, column is columns[0])]
        found.sort(key=lambda column: (column.name.lower() == "year", not TIME_NAME.fullmatch(column.name)))
    else:
        found = [] if chosen is False else [_find(columns, chosen, "date_column")]
    if not found:
        return None, columns
    dated, used = found[0], found[:1]
    for column in candidates if dated.name.lower() == "year" and chosen is None else []:
        if column.name.lower() in ("quarter", "qtr", "month") and len(used) == 1:
            letter = column.name[0]
            parts = (
                letter + cell.upper().lstrip("QM") if re.search(r"\d", cell) else cell
                for cell in column.cells
            )
            joined = [f"{year} {part}" for year, part in zip(dated.cells, parts, strict=True)]
            if len(set(joined)) == len(joined):
                dated, used = Column(f"{dated.name} and {column.name}", joined, dated.lines), [dated, column]
    repeats = len(set(dated.cells)) < len(dated.cells)
    if chosen is None and repeats and all(re.fullmatch(r"\d{4}([.,]0+)?|", cell) for cell in dated.cells):
        return None, columns  # a panel's years are a column like any other
    index = read_dates(dated, day_first, doubts)
    return index, [column for column in columns if not any(column is each for each in used)]


def _words(column: Column, missing: Collection[str]) -> Any:
    if all(re.fullmatch("[A-Z]{2}|", cell) for cell in column.cells):  # NA is Namibia
        missing = [""]
    return pd.Series([None if cell.lower() in missing else str(cell) for cell in column.cells]).array
