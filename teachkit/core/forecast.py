"""What `forecast()` returns: a table on future dates that draws itself as a fan chart."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.dates import future_dates
from teachkit.core.distributions import Distribution, Normal
from teachkit.core.formatting import percent
from teachkit.core.options import probability, whole_number
from teachkit.core.types import Vector

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LONGEST_HORIZON = 100_000


class Forecast(pd.DataFrame):
    """Columns mean, std_error, lower and upper. What is computed from it is an ordinary table."""

    _metadata: ClassVar[list[str]] = ["_history", "_bands"]

    def plot(self, ax: Axes | None = None, history: int | None = None) -> Axes:
        """The fan chart, after the last `history` observations."""
        shown = max(4 * len(self), 20) if history is None else whole_number(history, "history", least=1)
        past, ax = self._history.iloc[-shown:], plotting.one_panel(ax)
        before = plotting.time_axis(past)
        time = np.r_[before[-1], plotting.time_axis(self.index)]
        last = past.iloc[-1]
        for rank, (level, (lower, upper)) in enumerate(sorted(self._bands.items(), reverse=True)):
            band = np.r_[last, lower], np.r_[last, upper]
            ax.fill_between(
                time, *band, label=percent(level), color=plotting.BLUE, alpha=0.15 + 0.08 * rank, lw=0
            )
        ax.plot(before, past.to_numpy(), color=plotting.GREY, label="data")
        ax.plot(time, np.r_[last, self["mean"]], color=plotting.BLUE, label="forecast")
        name = plotting.plain(past.name)
        ax.set(title=f"Forecast of {name}", xlabel=plotting.time_label(past.index), ylabel=name)
        ax.legend(ncols=2)
        return ax


def check_horizon(horizon: int) -> int:
    """A number of steps ahead: at least one, and few enough to hold."""
    return whole_number(horizon, "horizon", least=1, most=LONGEST_HORIZON)


def forecast_table(
    history: pd.Series,
    mean: Vector,
    std_error: Vector,
    level: float = 0.95,
    *,
    errors: Distribution | None = None,
    **more: Vector,
) -> Forecast:
    """Forecasts that follow `history`. `errors` is the standardised forecast error, normal by default."""
    quantile = (errors or Normal()).ppf
    bands = {
        each: (mean + quantile(0.5 - each / 2) * std_error, mean + quantile(0.5 + each / 2) * std_error)
        for each in (0.5, 0.8, probability(level))
    }
    columns = {"mean": mean, "std_error": std_error, "lower": bands[level][0], "upper": bands[level][1]}
    table = Forecast(columns | more, index=future_dates(history.index, len(mean)))
    table._history, table._bands = history, bands
    return table
