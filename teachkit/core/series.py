"""Time series as estimators need them: floats in date order, with no hole."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachkit.core.columns import is_constant, place, to_array, to_column, to_floats, to_frame
from teachkit.core.dates import as_dates, date_name, frequency, require_distinct, require_no_gap, table_dates
from teachkit.core.errors import DataError, listed
from teachkit.core.formatting import counted
from teachkit.core.types import Data, Matrix, Vector


@dataclass(frozen=True, eq=False)
class TimeSeries:
    """One checked series. `notes` say what was done to it, for the result's summary."""

    values: Vector
    index: pd.Index
    name: str
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.values)


@dataclass(frozen=True, eq=False)
class TimeTable:
    """Several checked series on the same dates, one a column."""

    values: Matrix
    index: pd.Index
    names: tuple[str, ...]
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.values)


def as_series(data: Data, name: str = "y", *, least: int = 3, varying: bool = True) -> TimeSeries:
    """Check one series: at least `least` observations, and not constant if it must be `varying`."""
    if isinstance(data, np.ndarray) and data.ndim == 1:  # simulations skip pandas
        values, index, dates = to_floats(to_array(data, name), name), pd.RangeIndex(len(data)), None
    else:
        column = to_column(data, name)
        name, index, dates = str(column.name), column.index, as_dates(column.index)
        values = to_floats(column, name)
    table = _checked(values[:, None], index, dates, (name,), least, varying)
    return TimeSeries(table.values[:, 0], table.index, name, table.notes)


def as_table(data: Data, name: str = "data", *, least: int = 3, varying: bool = True) -> TimeTable:
    """Check a table of series. A column of dates becomes the index."""
    if type(data) is np.ndarray and data.ndim == 2 and data.size:  # simulations skip pandas
        names = tuple(f"y{j + 1}" for j in range(data.shape[1]))
        values = np.column_stack([to_floats(data[:, j], label) for j, label in enumerate(names)])
        return _checked(values, pd.RangeIndex(len(data)), None, names, least, varying)
    frame = to_frame(data, name, prefix="y")
    dates = table_dates(frame)
    if dates is not None and as_dates(frame.index) is None:
        frame = frame.drop(columns=dates.name)
    if frame.shape[1] == 0:
        raise DataError(f"{name} has no columns.")
    values = np.column_stack([to_floats(column, label) for label, column in frame.items()])
    return _checked(values, frame.index, dates, tuple(map(str, frame.columns)), least, varying)


def aligned(parts: Sequence[Data], names: Sequence[str]) -> tuple[list[pd.DataFrame], tuple[str, ...]]:
    """Columns or tables on common rows, and a note if any were left out.

    pandas objects are matched by label, never by position. Plain arrays must have the same length.
    """
    frames = [to_frame(part, name, name.lower()) for part, name in zip(parts, names, strict=True)]
    labelled = [isinstance(part, pd.Series | pd.DataFrame) for part in parts]
    index = frames[labelled.index(True) if any(labelled) else 0].index
    if all(frame.index.equals(index) for frame, own in zip(frames, labelled, strict=True) if own):
        if any(len(frame) != len(index) for frame in frames):
            sizes = ", ".join(f"{name} has {len(frame)}" for name, frame in zip(names, frames, strict=True))
            raise DataError(f"The numbers of rows are unequal: {sizes}.")
        return [frame.set_axis(index) for frame in frames], ()
    if not all(labelled):
        raise DataError(f"{listed(names)} cannot be matched: give all of them an index, or the same one.")
    frames = _on_one_calendar(frames, names)
    common = frames[0].index
    for frame in frames[1:]:
        common = common[common.isin(frame.index)]
    if len(common) == 0:
        raise DataError(f"{listed(names)} have no date or label in common, and are never paired by position.")
    note = f"{listed(names)} were aligned by date or label; they share {counted(len(common), 'row')}."
    return [frame.loc[common] for frame in frames], (note,)


def _on_one_calendar(frames: list[pd.DataFrame], names: Sequence[str]) -> list[pd.DataFrame]:
    for frame, name in zip(frames, names, strict=True):
        if not frame.index.is_unique:
            raise DataError(f"{name} repeats {place(frame.index[frame.index.duplicated()][0])}.")
    calendars = [dates for frame in frames if (dates := as_dates(frame.index)) is not None]
    if len(calendars) < len(frames):
        return frames
    kinds = [frequency(dates.sort_values()) for dates in calendars]
    if len(set(kinds)) > 1:
        found = ", ".join(f"{name} is {kind}" for name, kind in zip(names, kinds, strict=True))
        raise DataError(f"The frequencies differ: {found}. Convert them to one, with resample().")
    # One source may stamp a month with its first day and another with its last.
    unit = {"annual": "Y", "quarterly": "Q", "monthly": "M"}.get(kinds[0])
    if unit:
        calendars = [d.to_period(unit) if isinstance(d, pd.DatetimeIndex) else d for d in calendars]
    return [frame.set_axis(dates) for frame, dates in zip(frames, calendars, strict=True)]


def _checked(
    values: Matrix, index: pd.Index, dates: pd.Index | None, names: tuple[str, ...], least: int, varying: bool
) -> TimeTable:
    subject, notes = listed(names), []
    if dates is not None:
        require_distinct(dates)
        index = dates
        if not dates.is_monotonic_increasing:
            order = dates.argsort()
            values, index = values[order], dates[order]
    missing = np.isnan(values)
    if missing.any():
        complete = np.flatnonzero(~missing.any(axis=1))
        kept = slice(complete[0], complete[-1] + 1) if len(complete) else slice(0)
        holes = np.argwhere(missing[kept])
        if len(holes):
            label = index[kept][holes[0, 0]]
            raise hole_error(names[holes[0, 1]], place(label) if dates is None else date_name(label))
        notes.append(f"Dropped {counted(len(values) - len(complete), 'row')} missing at the ends.")
        values, index = values[kept], index[kept]
    if len(values) < least:
        raise DataError(f"{subject} is too short: {counted(len(values), 'observation')}, {least} needed.")
    if dates is not None:
        require_no_gap(index, subject)
    for name, column in zip(names, values.T, strict=True):
        if varying and is_constant(column):
            raise DataError(f"{name!r} is constant (always {column[0]:g}), so there is nothing to model.")
    return TimeTable(values.copy(), index, names, tuple(notes))


def hole_error(name: str, where: str) -> DataError:
    """The refusal of a missing value inside a series."""
    return DataError(
        f"{name!r} has a hole: it is missing at {where}, and the order of the observations matters here. "
        "Fill it, or use the stretch on one side of it."
    )


def lag_matrix(values: Vector | Matrix, lags: int) -> Matrix:
    """Lags 1 to `lags` side by side, for the rows from `lags` on.

    >>> lag_matrix(np.array([1.0, 2.0, 3.0, 4.0]), 2)
    array([[2., 1.],
           [3., 2.]])
    """
    rows = len(values) - lags
    columns = [values[lags - lag : lags - lag + rows] for lag in range(1, lags + 1)]
    return np.column_stack(columns) if lags else np.empty((rows, 0))
