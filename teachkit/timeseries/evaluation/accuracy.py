"""Measures of forecast accuracy."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachkit.core.errors import DataError
from teachkit.core.report import Report, Reported
from teachkit.core.series import TimeTable
from teachkit.core.types import Data
from teachkit.timeseries.evaluation.errors import forecast_errors


@dataclass(frozen=True, eq=False, repr=False)
class Accuracy(Reported):
    """`bias` (the mean of actual − forecast), `rmse` and `mae`, each by forecast."""

    bias: pd.Series
    rmse: pd.Series
    mae: pd.Series
    _errors: TimeTable

    @property
    def nobs(self) -> int:
        return len(self._errors)

    def summary(self) -> Report:
        """The measures, with each RMSE relative to the first forecast's."""
        columns = {"mean error": self.bias, "RMSE": self.rmse, "MAE": self.mae}
        if len(self.rmse) > 1 and self.rmse.iloc[0] > 0:
            columns["relative RMSE"] = self.rmse / self.rmse.iloc[0]
        table = pd.DataFrame(columns)
        return Report(f"Accuracy over {self.nobs} periods").table(table).notes(self._errors.notes)


def forecast_accuracy(actual: Data, forecasts: Data) -> Accuracy:
    """Judge one forecast, or a dict or table of several, on the dates that all of them cover.

    >>> forecast_accuracy([1, 2, 3, 4], {"flat": [2, 2, 2, 2]}).mae.to_dict()
    {'flat': 1.0}
    """
    several = isinstance(forecasts, pd.DataFrame) and not {"forecast", "mean"} & set(forecasts.columns)
    named = dict(forecasts.items()) if several or isinstance(forecasts, Mapping) else {"forecast": forecasts}
    if not named:
        raise DataError("There are no forecasts to judge.")
    errors = forecast_errors(actual, {str(name): each for name, each in named.items()}, least=1)
    e = pd.DataFrame(errors.values, columns=list(errors.names))
    return Accuracy(e.mean(), np.sqrt((e**2).mean()), e.abs().mean(), errors)
