"""Colours and axes for the library's pictures. matplotlib loads on first use."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from teachkit.core.dates import as_dates
from teachkit.core.errors import DataError
from teachkit.core.types import Data, Vector

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, YELLOW, GREY = "#CC79A7", "#56B4E9", "#F0E442", "#767676"
PALETTE = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY, YELLOW)


def one_panel(ax: Axes | None) -> Axes:
    """The axes that the user gave, or those of a new figure."""
    return panels(None, 1, 1)[0] if ax is None else ax


def panels(axes: Any, rows: int, columns: int) -> Any:
    """The axes that the user gave, or those of a new grid, as a flat array."""
    if axes is None:
        import matplotlib.pyplot as plt

        size = (7.2, 3.4 if rows == 1 else min(2.2 * rows, 9.0))
        axes = plt.subplots(rows, columns, figsize=size, layout="constrained")[1]
    flat = np.ravel(axes)
    if len(flat) != rows * columns:
        raise DataError(f"This plot has {rows * columns} panels, but axes= holds {len(flat)}.")
    return flat


def plain(text: object) -> str:
    """A user's name as a label that matplotlib will not read as mathematics."""
    return str(text).replace("$", r"\$")


def time_axis(data: Data) -> Vector:
    """The dates of a series, table or index as years with a fraction, for any plot.

    An undated index gives its own numbers, or else the positions.

    >>> time_axis(pd.period_range("1990Q1", periods=3, freq="Q"))
    array([1990.  , 1990.25, 1990.5 ])
    """
    labelled = isinstance(data, pd.Series | pd.DataFrame)
    index = data if isinstance(data, pd.Index) else data.index if labelled else pd.RangeIndex(len(data))
    dates = as_dates(index)
    if isinstance(dates, pd.PeriodIndex):
        dates = dates.asfreq("D", how="start")
    if isinstance(dates, pd.PeriodIndex | pd.DatetimeIndex):
        day = dates.day - 1 + (dates.hour + dates.minute / 60) / 24
        return np.asarray(dates.year + (dates.month - 1 + day / dates.days_in_month) / 12, dtype=float)
    return index.to_numpy(dtype=float) if index.dtype.kind in "iuf" else np.arange(len(index), dtype=float)


def time_label(index: pd.Index) -> str:
    """What `time_axis` measures."""
    dates = as_dates(index)
    if dates is not None and (dates.dtype.kind not in "iu" or dates.name is None):
        return "year"
    return plain(index.name or "observation")
