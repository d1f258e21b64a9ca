"""Forecasts whose distribution is not normal, so that each interval comes from its own quantiles."""

from collections.abc import Callable

import pandas as pd

from teachkit.core.forecast import Forecast, forecast_table
from teachkit.core.types import Vector


def quantile_forecast(
    history: pd.Series, mean: Vector, std_error: Vector, quantile: Callable[[float], Vector], level: float
) -> Forecast:
    """The usual table and fan. `quantile(share)` gives that quantile at every horizon."""
    table = forecast_table(history, mean, std_error, level)
    table._bands = {each: (quantile(0.5 - each / 2), quantile(0.5 + each / 2)) for each in table._bands}
    table["lower"], table["upper"] = table._bands[level]
    return table
