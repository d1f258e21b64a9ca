"""Reading the returns and regressors of a GARCH model, and taking their units out and back."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.columns import to_column, to_floats, to_frame
from teachkit.core.errors import DataError, listed
from teachkit.core.least_squares import least_squares
from teachkit.core.series import TimeSeries, aligned, as_table
from teachkit.core.types import Data, Matrix, Vector
from teachkit.volatility.garch.model import Model, Sample
from teachkit.volatility.returns import FEWEST_RETURNS, as_returns, price_notes


@dataclass(frozen=True, eq=False)
class Inputs:
    series: TimeSeries
    sample: Sample
    mean_names: tuple[str, ...] = ()
    variance_names: tuple[str, ...] = ()


def read_inputs(returns: Data, mean_x: Data, variance_x: Data, start: float | None) -> Inputs:
    """The returns and any regressors on their common dates."""
    given = {name: x for name, x in (("mean_x", mean_x), ("variance_x", variance_x)) if x is not None}
    if not given:
        series = as_returns(returns)
        return Inputs(
            series, Sample(series.values, np.ones((1, len(series))), np.empty((0, len(series))), start)
        )
    name = str(to_column(returns, "returns").name)
    frames, notes = aligned([returns, *given.values()], ["returns", *given])
    columns = {
        option: tuple(map(str, frame.columns)) for option, frame in zip(given, frames[1:], strict=True)
    }
    mean_names, variance_names = columns.get("mean_x", ()), columns.get("variance_x", ())
    labels = [name, *(f"{column} in {option}" for option in columns for column in columns[option])]
    table = as_table(pd.concat(frames, axis=1).set_axis(labels, axis=1), least=FEWEST_RETURNS)
    y, X, W = np.split(np.ascontiguousarray(table.values.T), [1, 1 + len(mean_names)])
    ones = np.ones((1, len(table)))
    for regressors, names in ((X, mean_names), (W, variance_names)):  # refuses collinear columns by name
        resid = least_squares(y[0], np.vstack([ones, regressors]).T, ["the constant", *names]).resid
        if resid.std() < 1e-10 * y.std():
            raise DataError(f"{name!r} is an exact function of {listed(names)}. Did you mean to lag them?")
    series = TimeSeries(y[0], table.index, name, notes + table.notes + price_notes(y[0], name))
    return Inputs(series, Sample(y[0], np.vstack([ones, X]), W, start), mean_names, variance_names)


def require_positive(model: Model, variance_x: Matrix) -> None:
    """A linear variance equation cannot take a negative regressor."""
    for name, values in zip(model.variance_names, variance_x, strict=True):
        if not model.in_logs and values.min() < 0:
            raise DataError(
                f"The variance regressor {name!r} has negative values (down to {values.min():.3g}), which "
                "could make the variance negative. Use its square or its size, or kind='egarch'."
            )


def future_regressors(given: Data, names: tuple[str, ...], option: str, horizon: int) -> Matrix:
    """A row of `horizon` values for each regressor. One value, or one row, stands for every period."""
    if given is None and names:
        raise DataError(f"A forecast needs the coming values of {listed(names)}. Pass them as {option}=.")
    if given is None:
        return np.empty((0, horizon))
    if not names:
        raise DataError(f"The model was fitted without {option}, so the forecast cannot use it.")
    frame = to_frame([given] if np.isscalar(given) else given, option)
    if isinstance(given, pd.DataFrame | dict):
        frame = frame.rename(columns=str)
        if missing := [name for name in names if name not in frame]:
            raise DataError(f"{option} lacks {listed(missing)}.")
        frame = frame[list(names)]
    if frame.shape[1] != len(names) or len(frame) not in (1, horizon):
        raise DataError(f"{option} needs a column for each of {listed(names)}, and {horizon} rows or one.")
    values = np.array([to_floats(column, label) for label, column in frame.items()])
    if np.isnan(values).any():
        raise DataError(f"{option} has a missing value. A forecast needs all of them.")
    return np.broadcast_to(values, (len(names), horizon))


class Units:
    """The search sees returns of variance one and regressors no larger than one, whatever their units."""

    def __init__(self, model: Model, sample: Sample) -> None:
        largest = np.abs(sample.y).max()
        if not 1e-60 < largest < 1e60:
            raise DataError(f"Returns as large as {largest:.1e} have variances beyond a computer's range.")
        c = self.scale = float(sample.y.std())
        x_size, w_size = (np.abs(x).max(axis=1, keepdims=True) for x in (sample.mean_x, sample.variance_x))
        start = sample.start and sample.start / c**2
        self.sample = Sample(sample.y / c, sample.mean_x / x_size, sample.variance_x / w_size, start)
        factors, self._shift = np.ones(len(model.names)), np.zeros(len(model.names))
        by, state = model.split(factors), 1.0 if model.in_logs else c**2
        by.mean[:], by.premium[:], by.omega[:], by.delta[:] = c / x_size.T, 1 / c, state, state / w_size.T
        self._matrix = np.diag(factors)
        if model.in_logs:  # ω gains (1 − Σβ) ln c²
            at: Any = model.split(np.arange(len(factors)))
            self._shift[at.omega], self._matrix[at.omega[0], at.beta] = 2 * np.log(c), -2 * np.log(c)

    def restore(self, coef: Vector, cov: Matrix) -> tuple[Vector, Matrix]:
        return self._matrix @ coef + self._shift, self._matrix @ cov @ self._matrix.T
