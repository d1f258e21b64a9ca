"""y and its regressors in time order, before any lag is taken."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from teachkit.core.columns import is_constant
from teachkit.core.design import Design, regression_design
from teachkit.core.errors import DataError
from teachkit.core.formatting import counted
from teachkit.core.formula import INTERCEPT
from teachkit.core.types import Data, Matrix, Vector


@dataclass(frozen=True, eq=False)
class Sample:
    """`X` and `names` leave the intercept out."""

    design: Design
    y: Vector
    X: Matrix
    names: tuple[str, ...]

    @property
    def index(self) -> pd.Index:
        return self.design.index if self.design.dates is None else self.design.dates

    def require_rows(self, lost: int, coefficients: int) -> None:
        """Refuse lags that leave nothing to estimate from."""
        if len(self.y) - lost <= coefficients:
            raise DataError(
                f"{self.design.dependent!r} is too short: {counted(len(self.y), 'observation')}, "
                f"less {lost} for the lags, cannot fit {counted(coefficients, 'coefficient')}. Use fewer."
            )

    def regression(self, y: Vector, columns: Mapping[str, Vector], dependent: str | None = None) -> Design:
        """A regression on the last `len(y)` rows, with an intercept if the sample has one."""
        base, lost = self.design, len(self.y) - len(y)
        columns = {INTERCEPT: np.ones(len(y)), **columns} if base.has_intercept else columns
        return replace(
            base,
            y=y,
            X=np.array(list(columns.values())).T,
            dependent=dependent or base.dependent,
            names=tuple(columns),
            index=self.index[lost:],
            rows=base.rows[lost:],
            dates=None if base.dates is None else base.dates[lost:],
            terms=None,
            recipe=None,
        )


def read_sample(y: Data, X: Data, data: Data, intercept: bool = True) -> Sample:
    """Check ``("y ~ x", table)`` or ``(y, X)`` as time series."""
    design = regression_design(y, X, data=data, intercept=intercept)
    design.require_time_order()
    values, names = design.X[:, int(design.has_intercept) :], design.names[design.has_intercept :]
    if not names:
        raise DataError("There is no regressor. For one series alone, use tk.arima or tk.adf_test.")
    if len(design.y) < 3:
        raise DataError(f"{design.dependent!r} is too short: {counted(len(design.y), 'observation')}.")
    for name, column in zip((design.dependent, *names), (design.y, *values.T), strict=True):
        if is_constant(column):
            raise DataError(f"{name!r} is constant (always {column[0]:g}), so there is nothing to model.")
    for name in names:
        if name == design.dependent or name.startswith((f"L({design.dependent},", f"L({design.dependent})")):
            raise DataError(f"{name!r} is the dependent variable or its lag. Name only the other series.")
    return Sample(design, design.y, values, names)


def lag_columns(name: str, values: Vector, lags: range, rows: int) -> dict[str, Vector]:
    """The last `rows` values of each lag, under the name that a formula would give it."""
    return {f"L({name}, {j})" if j else name: values[len(values) - rows - j : len(values) - j] for j in lags}
