"""Forecast errors on the dates that outcomes and forecasts share."""

from collections.abc import Mapping

import pandas as pd

from teachkit.core.errors import DataError
from teachkit.core.series import TimeTable, aligned, as_table
from teachkit.core.types import Data


def forecast_errors(actual: Data, forecasts: Mapping[str, Data], least: int) -> TimeTable:
    """Actual less forecast, one column each. A forecast may be a table that the library made."""
    names = ["actual", *forecasts]
    parts = [
        _column(actual, ("actual",)),
        *(_column(each, ("forecast", "mean")) for each in forecasts.values()),
    ]
    frames, notes = aligned(parts, names)
    for name, frame in zip(names, frames, strict=True):
        if frame.shape[1] != 1:
            raise DataError(f"{name} must be one series, but has {frame.shape[1]} columns.")
    columns = pd.concat([frame.iloc[:, 0] for frame in frames], axis=1, keys=["actual outcome", *forecasts])
    table = as_table(columns, least=least, varying=False)
    if notes:
        notes = (f"The series were aligned by date or label; they share {len(columns)} rows.",)
    errors = table.values[:, :1] - table.values[:, 1:]
    return TimeTable(errors, table.index, tuple(forecasts), notes + table.notes)


def _column(data: Data, wanted: tuple[str, ...]) -> Data:
    found = [name for name in wanted if isinstance(data, pd.DataFrame) and name in data]
    return data[found[0]] if found else data
