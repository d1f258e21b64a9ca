"""The calendar behind an index: order, gaps, and the dates that come next.

Weekly and slower data run on the calendar, so an absent period is a gap. Daily and faster data count
in trading time: each row is one step, whatever its date. An undated index is taken in the order given.
"""

import datetime

import numpy as np
import pandas as pd

from teachkit.core.columns import place
from teachkit.core.errors import DataError
from teachkit.core.types import Integers

_TIME_NAMES = ("date", "year", "period", "time")
_TEXT_DATES = {r"\d{4}-?Q[1-4]": "Q", r"\d{4}-\d\d": "M", r"\d{4}-\d\d-\d\d": "D"}


def as_dates(index: pd.Index) -> pd.Index | None:
    """The index as periods, timestamps or whole years; None if it does not tell the time."""
    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        return index
    if len(index) == 0 or isinstance(index, pd.MultiIndex):
        return None
    if index.dtype.kind in "iu":
        named = str(index.name).lower() in _TIME_NAMES
        from_zero = isinstance(index, pd.RangeIndex) and index.step > 0
        return index if named or (not from_zero and index.min() >= 1500 and index.max() <= 2200) else None
    try:
        if isinstance(index[0], datetime.date):
            return pd.DatetimeIndex(index)
        for pattern, frequency in _TEXT_DATES.items():
            if isinstance(index[0], str) and np.all(index.str.fullmatch(pattern)):
                return pd.DatetimeIndex(index) if frequency == "D" else pd.PeriodIndex(index, freq=frequency)
    except (ValueError, TypeError):
        return None
    return None


def table_dates(table: pd.DataFrame) -> pd.Index | None:
    """A table's dates: its index, or else a column called date, year, period or time."""
    dates = as_dates(table.index)
    by_name = {str(column).lower(): column for column in table.columns}
    for name in _TIME_NAMES:
        if dates is None and name in by_name and table[by_name[name]].notna().all():
            dates = as_dates(pd.Index(table[by_name[name]]))
    return dates


def require_distinct(dates: pd.Index) -> None:
    """Refuse missing and repeated dates."""
    if dates.hasnans:
        raise DataError("A row has no date. Give it one, or drop it.")
    if not dates.is_unique:
        raise DataError(
            f"The date {date_name(dates[dates.duplicated()][0])} is repeated, so the rows have no order "
            "in time. Keep one row a date; for several entities, pick one or use a panel estimator."
        )


def date_name(date: object) -> str:
    """A date as text; whole numbers are years."""
    return str(date) if isinstance(date, int | np.integer) else place(date)


def clock(dates: pd.Index) -> tuple[Integers, str]:
    """Each date as a count of units, and the unit: 'month', 'week', 'period' or 'row'."""
    if isinstance(dates, pd.PeriodIndex):
        if dates.freqstr.lstrip("0123456789")[0] in "YAQMW":
            return dates.asi8, "period"
        dates = dates.to_timestamp()
    if not isinstance(dates, pd.DatetimeIndex):
        return dates.to_numpy(dtype=np.int64), "period"
    moments = dates.tz_localize(None).to_numpy()
    days = moments.astype("datetime64[D]").astype(np.int64)
    spacing = np.median(np.diff(np.unique(days))) if len(np.unique(days)) > 1 else 0
    months = moments.astype("datetime64[M]").astype(np.int64)
    if spacing >= 28 and len(np.unique(months)) == len(np.unique(days)):
        return months, "month"
    if spacing >= 6:
        # A holiday may move a weekly quote by a day or two, so centre the weeks on the usual weekday.
        return (days - np.bincount(days % 7).argmax() + 3) // 7, "week"
    return np.unique(moments, return_inverse=True)[1], "row"


def _stride(ticks: Integers) -> int:
    """Units from one observation to the next: 3 for quarters counted in months, 10 for censuses."""
    return int(np.gcd.reduce(np.diff(np.unique(ticks)))) or 1


def steps(dates: pd.Index) -> Integers:
    """The number of observation periods from the earliest date to each date."""
    ticks, _ = clock(dates)
    return (ticks - ticks.min()) // _stride(ticks)


def require_no_gap(dates: pd.Index, name: str) -> None:
    """Refuse sorted, distinct dates that skip a period."""
    skips = np.flatnonzero(np.diff(steps(dates)) > 1) if len(dates) > 2 else np.empty(0, dtype=int)
    if len(skips):
        before, after = dates[skips[0]], dates[skips[0] + 1]
        raise DataError(
            f"{name} has a hole at {date_name(_after(dates, skips[0], 1)[0])}: the dates jump from "
            f"{date_name(before)} to {date_name(after)}. Fill it, or use the stretch on one side of it."
        )


def frequency(dates: pd.Index) -> str:
    """How often sorted dates recur, as a word."""
    ticks, unit = clock(dates)
    if unit == "row":
        return "daily"
    if isinstance(dates, pd.PeriodIndex):
        months = {"Y": 12, "A": 12, "Q": 3, "M": 1, "W": 0}[dates.freqstr.lstrip("0123456789")[0]]
    else:
        months = {"period": 12, "month": 1, "week": 0}[unit]
    months *= _stride(ticks)
    return {0: "weekly", 1: "monthly", 3: "quarterly", 12: "annual"}.get(months, f"{months}-monthly")


def future_dates(index: pd.Index, horizon: int) -> pd.Index:
    """The next `horizon` labels. Trading-day data continue on weekdays; undated data are counted on.

    >>> future_dates(pd.period_range("2020Q1", "2020Q4", freq="Q"), 2).astype(str).tolist()
    ['2021Q1', '2021Q2']
    """
    dates = as_dates(index)
    if dates is not None:
        return _after(dates, len(dates) - 1, horizon).rename(index.name)
    counted = index.dtype.kind in "iu" and index.is_monotonic_increasing
    start = int(index[-1]) + 1 if counted else len(index)
    return pd.RangeIndex(start, start + horizon, name=index.name)


def _after(dates: pd.Index, position: int, count: int) -> pd.Index:
    ticks, unit = clock(dates)
    last, ahead = dates[position], _stride(ticks) * np.arange(1, count + 1)
    if unit == "period":
        if isinstance(dates, pd.PeriodIndex):
            return pd.PeriodIndex.from_ordinals(ticks[position] + ahead, freq=dates.freq)
        return pd.Index(last + ahead)
    if isinstance(dates, pd.PeriodIndex):
        return _after(dates.to_timestamp(), position, count).to_period(dates.freq)
    if unit == "month":
        later = pd.DatetimeIndex([last + pd.DateOffset(months=int(n)) for n in ahead])
        return later + pd.offsets.MonthEnd(0) if np.median(dates.day) >= 28 else later
    if unit == "week":
        usual = np.bincount(dates.day_of_week).argmax()
        anchor = last + pd.DateOffset(days=int((usual - last.day_of_week + 3) % 7 - 3))
        return pd.DatetimeIndex([anchor + pd.DateOffset(weeks=int(n)) for n in ahead])
    if not dates.normalize().is_unique:
        return pd.date_range(last, periods=count + 1, freq=(dates[1:] - dates[:-1]).min())[1:]
    day = pd.offsets.Day() if (dates.day_of_week >= 5).mean() > 0.2 else pd.offsets.BDay()
    return pd.date_range(last + day, periods=count, freq=day)
