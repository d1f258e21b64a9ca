"""The cointegrating regression, in levels and with no lags:

yₜ = (deterministic terms) + θ′xₜ + gapₜ
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachkit.core.errors import DataError, listed
from teachkit.core.least_squares import least_squares
from teachkit.core.options import one_of
from teachkit.core.report import Working
from teachkit.core.series import TimeSeries
from teachkit.core.types import Data, Matrix, Vector
from teachkit.timeseries.dynamic.sample import Sample, read_sample

# Each case has as many deterministic terms as its place in this table.
TRENDS = {"n": "none", "c": "constant", "ct": "constant and trend", "ctt": "constant and quadratic trend"}
_TERMS = ("Intercept", "Trend", "Trend squared")


@dataclass(frozen=True, eq=False)
class StaticRegression:
    """The fitted regression. Its time runs from 0, and its usual standard errors are not valid."""

    sample: Sample
    trend: str
    names: tuple[str, ...]
    X: Matrix
    coef: Vector
    gap: TimeSeries

    @property
    def series(self) -> tuple[str, ...]:
        return (self.sample.design.dependent, *self.sample.names)

    @property
    def params(self) -> pd.Series:
        return pd.Series(self.coef, list(self.names), name="estimate", copy=True)

    def write(self, working: Working) -> None:
        working.step("Long-run regression").say(
            f"Regress {self.series[0]} on {listed(self.names)} by least squares, in levels, on "
            f"{len(self.gap)} rows. Call the residual the gap."
        ).table(self.params.to_frame())


def static_regression(y: Data, X: Data, data: Data, trend: str) -> StaticRegression:
    """Read the data, and fit."""
    count = list(TRENDS).index(one_of(trend, "trend", TRENDS))
    sample = read_sample(y, X, data, intercept=count > 0)
    if count and not sample.design.has_intercept:
        raise DataError(f"The formula drops the intercept that trend={trend!r} asks for. Use trend='n'.")
    if any("trend(" in name for name in sample.names):
        raise DataError("A time trend is not one of the series. Leave it out, and use trend='ct'.")
    columns = np.hstack([np.vander(np.arange(float(len(sample.y))), count, increasing=True), sample.X])
    names = (*_TERMS[:count], *sample.names)
    solution = least_squares(sample.y, columns, names)
    if solution.ssr <= 1e-24 * (sample.y @ sample.y):
        raise DataError(
            f"{sample.design.dependent!r} is an exact combination of {listed(names)}. That is an identity, "
            "and leaves no gap to study."
        )
    gap = TimeSeries(solution.resid, sample.index, "gap")
    return StaticRegression(sample, trend, names, columns, solution.coef, gap)
