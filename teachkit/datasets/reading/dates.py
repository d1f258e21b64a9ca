"""A column of dates. The whole column decides what no single cell can: 1990:1, 01/02/1990, Jan-90."""

import datetime
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from teachkit.core.dates import frequency
from teachkit.core.errors import DataError
from teachkit.datasets.reading.cells import Column
from teachkit.datasets.reading.date_forms import Written, in_digits, written

TIME_NAME = re.compile(
    r"(observation|trade|calendar)?[ _]?(dates?|datetime|timestamp|time|periods?|year|quarter|month|day|obs)"
    r"|time[ _]period|datum|fecha|data|jahr|année|año|zeit|période|periodo|quartal|monat|mois|yyyymm(dd)?",
    re.I,
)
_UNITS = {"annual": "Y", "quarterly": "Q", "monthly": "M"}
_EXCEL_ZERO = datetime.datetime(1899, 12, 30)


def holds_dates(column: Column, is_first: bool) -> bool:
    """Plain numbers count only under a name for time, or if they come first and tick like a calendar."""
    sample, named = [cell for cell in column.cells[:200] if cell], bool(TIME_NAME.fullmatch(column.name))
    if not sample or not (named or is_first):
        return False
    if sum(bool(written(cell)) for cell in sample) > len(sample) / 2:
        return True
    if named and sum(bool(in_digits(cell)) for cell in sample) > 0.8 * len(sample):
        return True
    if named:
        return column.name.lower() not in ("time", "obs", "data") and all(map(_serial, sample))
    if len(sample) < 8 or not all(map(in_digits, sample)):
        return False
    try:
        dates = read_dates(column, None, [])
    except DataError:
        return False
    return isinstance(dates, pd.PeriodIndex) and set(np.diff(dates.asi8)) in ({1}, {-1})


def read_dates(column: Column, day_first: bool | None, doubts: list[str]) -> pd.Index:
    """Periods for annual, quarterly and monthly data, and timestamps for the rest."""
    dates = []
    for cell in column.cells:
        if not (date := written(cell) or in_digits(cell) or _serial(cell)):
            raise DataError(
                f"{column.where(cell)}, which is not a date. Correct it, or pass date_column=False."
            )
        dates.append(date)
    dates = _with_centuries(_with_kinds_settled(dates, column), column, doubts)
    if any(date.kind in ("either", "dotted") for date in dates):
        return _with_order_settled(dates, column, day_first)
    return _index(dates, column)


def _serial(cell: str) -> Written | None:
    """Excel counts days from 1900. Small counts are more likely to be something else."""
    if not re.fullmatch(r"[1-6]\d{4}([.,]\d+)?|[3-9]\d{3}", cell):
        return None
    moment = _EXCEL_ZERO + datetime.timedelta(seconds=round(86400 * float(cell.replace(",", "."))))
    seconds = 3600 * moment.hour + 60 * moment.minute + moment.second
    return Written("day", moment.year, moment.month, moment.day, seconds)


def _with_kinds_settled(dates: list[Written], column: Column) -> list[Written]:
    kinds, parts = {date.kind for date in dates}, {date.part for date in dates if date.kind != "year"}
    if "fraction" in kinds:
        if parts <= {25, 50, 75}:
            return [Written("quarter", date.year, date.part // 25 + 1) for date in dates]
        if parts <= {10, 20, 30, 40} and len(parts) > 1:
            return [Written("quarter", date.year, date.part // 10) for date in dates]
        return [date._replace(kind="month" if date.kind == "fraction" else date.kind) for date in dates]
    if "part" in kinds:
        # 1990:1 to 1990:4 are quarters. Months have two digits, or go past four.
        is_quarterly = max(parts) <= 4 and not all(re.search(r"\D0\d$", cell) for cell in column.cells)
        is_quarterly |= parts == {1, 2, 3, 4} and len({date.year for date in dates}) > 1
        kind = "quarter" if is_quarterly else "month"
        return [date._replace(kind=kind) if date.kind == "part" else date for date in dates]
    return dates


def _with_centuries(dates: list[Written], column: Column, doubts: list[str]) -> list[Written]:
    """Two-digit years end no later than ten years from now, and a run of them does not jump a century."""
    if all(date.year >= 100 for date in dates):
        return dates
    latest = datetime.date.today().year + 10
    years = np.array([d.year if d.year >= 100 else latest - (latest - d.year) % 100 for d in dates])
    steps = (np.diff(years) + 50) % 100 - 50
    if set(steps) <= {0, 1} or set(steps) <= {0, -1}:
        run = np.r_[0, np.cumsum(steps)]
        years = run - run.max() + years[run.argmax()]
    elif np.ptp(years) > 90:
        doubts.append(f"Column {column.name!r} has two-digit years, read as {years.min()} to {years.max()}.")
    return [date._replace(year=int(year)) for date, year in zip(dates, years, strict=True)]


def _with_order_settled(dates: list[Written], column: Column, day_first: bool | None) -> pd.Index:
    def read(swap: bool) -> pd.Index:
        swapped = (
            d._replace(part=d.day, day=d.part) if swap and d.kind in ("either", "dotted") else d
            for d in dates
        )
        return _index([date._replace(kind="day") for date in swapped], column)

    open_dates = {
        cell: d for cell, d in zip(column.cells, dates, strict=True) if d.kind in ("either", "dotted")
    }
    if day_first is not None:
        return read(day_first)
    if any(date.part > 12 for date in open_dates.values()):
        return read(True)
    if any(date.day > 12 for date in open_dates.values()):
        return read(False)
    unequal = [cell for cell, date in open_dates.items() if date.part != date.day]
    if not unequal or all(date.kind == "dotted" for date in open_dates.values()):
        return read(True)
    # The first of each month, year after year, is no run of days in January.
    regular = [index for index in map(read, (True, False)) if isinstance(index, pd.PeriodIndex)]
    if len(regular) == 1 and len({date.year for date in dates}) > 1:
        return regular[0]
    raise DataError(
        f"{column.where(unequal[0])}, and no date in it shows whether the day or the month comes first. "
        "Pass day_first=True or day_first=False."
    )


def _index(dates: Sequence[Written], column: Column) -> pd.Index:
    moments = []
    for cell, date in zip(column.cells, dates, strict=True):
        if date.kind != dates[0].kind:
            raise DataError(f"{column.where(cell)}, but starts with {column.cells[0]!r}. Keep one frequency.")
        try:
            moments.append(_moment(date))
        except ValueError:
            raise DataError(
                f"{column.where(cell)}, which is not on the calendar. Check it, and day_first=."
            ) from None
    index = pd.DatetimeIndex(moments, name="date").as_unit("us")
    if dates[0].kind in ("year", "quarter"):
        return index.to_period(dates[0].kind[0].upper())
    distinct = index.unique().sort_values()
    on_one_day = distinct.day.max() <= 4 or distinct.day.min() >= 25 or distinct.day.nunique() == 1
    unit = _UNITS.get(frequency(distinct)) if len(distinct) > 2 and on_one_day else None
    return index.to_period(unit or "M") if unit or dates[0].kind == "month" else index


def _moment(date: Written) -> datetime.datetime:
    if date.kind == "week":
        return datetime.datetime.fromisocalendar(date.year, date.part, 1)
    month = 3 * date.part - 2 if date.kind == "quarter" else date.part
    return datetime.datetime(date.year, month, date.day) + datetime.timedelta(seconds=date.seconds)
