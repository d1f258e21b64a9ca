"""Replay history: at each origin, fit to the past alone and forecast."""

from collections.abc import Callable
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.dates import date_name
from teachkit.core.errors import DataError
from teachkit.core.forecast import check_horizon
from teachkit.core.options import whole_number
from teachkit.core.progress import progress_bar
from teachkit.core.series import as_series
from teachkit.core.types import Data


def rolling_forecasts(
    y: Data,
    model: Callable[[pd.Series], Any],
    *,
    start: Data = None,
    horizon: int = 1,
    window: int | None = None,
) -> pd.DataFrame:
    """Forecast `horizon` periods ahead from each origin, with the data up to that origin only.

    ``model(history)`` returns a fit that has ``forecast()``, or the forecast itself as a number.
    `start` is the first origin: a date such as "1984Q4", or a number of observations; by default, half.
    The sample grows with the origin (the recursive scheme) unless `window` fixes its length.

    The table is indexed by the date that is forecast. Its columns are origin, actual, forecast and
    error (actual − forecast), and for a fit also std_error, lower and upper.

    >>> import teachkit as tk
    >>> nile = tk.datasets.load("nile")
    >>> tk.rolling_forecasts(nile, lambda past: past.iloc[-1], start="1968")["error"].tolist()
    [-4.0, 26.0]
    """
    series, horizon = as_series(y), check_horizon(horizon)
    if not callable(model):
        raise DataError(
            "model must be a function of the past, as in `lambda past: tk.arima(past, (1, 0, 1))`."
        )
    data = pd.Series(series.values, series.index, name=series.name)
    first = _first_sample(data, start)
    if first + horizon > len(data):
        raise DataError(
            f"{series.name!r} is too short: from a start after {first} of its {len(data)} observations, "
            f"nothing is left to forecast at horizon {horizon}. Start earlier; give a year as text."
        )
    length = len(data) if window is None else whole_number(window, "window", least=1, most=first)
    rows, ends = [], range(first, len(data) - horizon + 1)
    with progress_bar(len(ends), "Forecasting") as bar:
        for end in ends:
            try:
                rows.append(_forecast(model(data.iloc[max(end - length, 0) : end].copy()), horizon))
            except Exception as error:
                error.add_note(f"This happened at the origin {date_name(data.index[end - 1])}.")
                raise
            bar.update()
    actual = data.iloc[first + horizon - 1 :]
    table = pd.DataFrame(rows, index=actual.index)
    table.insert(0, "origin", data.index[first - 1 : len(data) - horizon])
    table.insert(1, "actual", actual)
    table.insert(3, "error", actual - table["forecast"])
    return table


def _first_sample(data: pd.Series, start: Data) -> int:
    if start is None or isinstance(start, Integral | float):
        return len(data) // 2 if start is None else whole_number(start, "start", least=1)
    try:
        count = len(data.loc[: int(start) if data.index.dtype.kind in "iu" else start])
    except (TypeError, ValueError, KeyError):
        raise DataError(
            f"start={start!r} is neither a date of this series nor a number of observations."
        ) from None
    if count == 0:
        raise DataError(f"start={start!r} comes before the series does, at {date_name(data.index[0])}.")
    return count


def _forecast(result: Any, horizon: int) -> dict[str, float]:
    if hasattr(result, "forecast"):
        table = result.forecast(horizon)
        names = {"forecast": "mean", "std_error": "std_error", "lower": "lower", "upper": "upper"}
        return {name: float(table[column].iloc[-1]) for name, column in names.items()}
    if not isinstance(result, int | float | np.number) or not np.isfinite(result):
        raise DataError(f"model must return a fit that can forecast, or a finite number, not {result!r:.60}.")
    return {"forecast": float(result)}
