"""Nonlinear least squares for a model that is linear once one coefficient, between −1 and 1, is known.

Try that coefficient on a grid, with OLS for the rest, and refine the best point. The sum of squares can
have several valleys, and the grid finds the deepest.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from teachkit.core.covariance import choose_covariance, coefficient_covariance
from teachkit.core.design import Design
from teachkit.core.errors import DataError, caution
from teachkit.core.formatting import number, tex_number
from teachkit.core.least_squares import least_squares
from teachkit.core.report import Working
from teachkit.core.types import Matrix, Vector
from teachkit.timeseries.dynamic.fit import DynamicFit

_GRID = np.tanh(np.linspace(-5, 5, 100))  # finer near ±1, and out to 0.9999
Regression = Callable[[float], tuple[Vector, Matrix]]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SearchedFit(DynamicFit):
    """A fit by nonlinear least squares. The coefficient that was searched for comes last."""

    _method: str

    @property
    def ssr(self) -> float:
        """The sum of squared residuals."""
        return float(self.resid_values @ self.resid_values)

    def _fit_facts(self) -> Mapping[str, object]:
        return {"s": (self.ssr / (self.nobs - len(self.names))) ** 0.5, **super()._fit_facts()}

    def _work(self, working: Working) -> None:
        working.step("Model").say(self._method)
        working.step("Search").say(
            f"For each value of {self.names[-1]}, least squares gives the other coefficients. "
            f"The sum of squares is least at {number(self.coef[-1])}:"
        ).formula(rf"\text{{SSR}} = {tex_number(self.ssr)}")
        working.step("Standard errors").say(
            "The derivatives of the fitted values by the coefficients take the place of X in the usual "
            f"formula. The covariance is {self.cov_label}."
        ).table(self._coefficient_table().iloc[:, :2])
        self._write_long_run(working)


def fit_by_search(
    regression: Regression,
    design: Design,
    name: str,
    cov: str,
    lags: int | None,
    kind: type[SearchedFit] = SearchedFit,
    **fields: Any,
) -> SearchedFit:
    """`regression(value)` gives y and X at one value of `name`. `design` has their rows and names."""
    from scipy.optimize import minimize_scalar

    choice, names = choose_covariance(design, cov, lags, None), (*design.names, name)
    if name in design.names:
        raise DataError(f"A regressor is called {name!r}, as is a parameter of this model. Rename it.")

    def ssr(value: float) -> float:
        return least_squares(*regression(value), design.names).ssr

    best = int(np.argmin([ssr(value) for value in _GRID]))
    bracket = _GRID[max(best - 1, 0)], _GRID[min(best + 1, len(_GRID) - 1)]
    value = float(minimize_scalar(ssr, bounds=bracket, method="bounded", options={"xatol": 1e-10}).x)
    y, X = regression(value)
    solution, notes = least_squares(y, X, design.names), design.notes
    if abs(value) > _GRID[-1] - 1e-6:
        notes += (caution(f"The search ended on a bound for {name}, where the usual standard errors fail."),)
    (y_up, X_up), (y_down, X_down) = regression(value + 1e-6), regression(value - 1e-6)
    slope = ((X_up - X_down) @ solution.coef - (y_up - y_down)) / 2e-6  # −∂e/∂value
    linearised = replace(least_squares(y, np.column_stack([X, slope]), names), resid=solution.resid)
    n = len(y)
    return kind(
        dependent=design.dependent,
        names=names,
        coef=np.r_[solution.coef, value],
        coef_cov=coefficient_covariance(linearised, choice),
        resid_values=solution.resid,
        fitted_values=design.y - solution.resid,
        index=design.index,
        df_inference=n - len(names),
        cov_label=choice.label,
        loglik=float(-n / 2 * (np.log(2 * np.pi * solution.ssr / n) + 1)),
        notes=notes,
        **fields,
    )
