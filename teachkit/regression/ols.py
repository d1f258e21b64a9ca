"""Ordinary least squares.

y = Xβ + ε,    b = (X′X)⁻¹X′y,    s² = e′e/(n − k),    Var(b | X) = σ²(X′X)⁻¹
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.columns import is_constant
from teachkit.core.covariance import CovarianceChoice, choose_covariance, coefficient_covariance
from teachkit.core.design import Design, regression_design
from teachkit.core.errors import DataError
from teachkit.core.fit import Fit
from teachkit.core.least_squares import LeastSquares, least_squares
from teachkit.core.new_rows import new_regressors
from teachkit.core.options import one_of, probability
from teachkit.core.report import Working
from teachkit.core.types import Data
from teachkit.regression.ols_working import explain_ols


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OlsFit(Fit):
    """A least-squares fit. AIC and BIC count the k coefficients, not the variance."""

    _design: Design
    _solution: LeastSquares
    _covariance: CovarianceChoice

    @property
    def df_resid(self) -> int:
        return self.nobs - len(self.names)

    @property
    def ssr(self) -> float:
        """The sum of squared residuals."""
        return self._solution.ssr

    @property
    def tss(self) -> float:
        """The total sum of squares: about the mean, or about zero if the model has no constant."""
        y = self._design.y
        return float(np.sum((y - y.mean() * self._spans_constant()) ** 2))

    @property
    def sigma(self) -> float:
        """s, the standard error of the regression."""
        return float(np.sqrt(self.ssr / self.df_resid))

    @property
    def r2(self) -> float:
        return 1 - self.ssr / self.tss

    @property
    def adj_r2(self) -> float:
        return 1 - (1 - self.r2) * (self.nobs - self._spans_constant()) / self.df_resid

    @property
    def is_exact(self) -> bool:
        """Whether the residuals are no more than rounding error."""
        return _is_exact(self._design, self._solution)

    def predict(self, data: Data, *, level: float = 0.95, interval: str = "observation") -> pd.DataFrame:
        """Predictions at new values of the regressors, as columns mean, std_error, lower and upper.

        interval="mean" is for E[y | x]. interval="observation" is for one new y, so it adds the error
        variance s², and rests on normal errors of constant variance in any sample size.
        """
        one_of(interval, "interval", ("observation", "mean"))
        X, index = new_regressors(self._design, data)
        if self._covariance.kind == "classical":
            variance = self.sigma**2 * np.sum(self._solution.basis(X) ** 2, axis=1)  # s² x′(X′X)⁻¹x
        else:
            variance = np.maximum(np.sum(X @ self.coef_cov * X, axis=1), 0)
        error = np.sqrt(variance + self.sigma**2 * (interval == "observation"))
        mean, margin = X @ self.coef, self._reference().ppf(0.5 + probability(level) / 2) * error
        columns = {"mean": mean, "std_error": error, "lower": mean - margin, "upper": mean + margin}
        return pd.DataFrame(columns, index=index)

    def _spans_constant(self) -> bool:
        """True with an intercept, and with a full set of dummies in its place."""
        if self._design.has_intercept:
            return True
        return bool(np.sum(self._solution.basis().sum(axis=0) ** 2) > self.nobs * (1 - 1e-12))

    def _fit_facts(self) -> Mapping[str, object]:
        r2 = "R²" if self._spans_constant() else "Uncentred R²"
        measures = {r2: f"{self.r2:.4f}", "Adjusted R²": f"{self.adj_r2:.4f}", "s": self.sigma}
        return {**measures, **super()._fit_facts()}

    def _work(self, working: Working) -> None:
        explain_ols(self, working)


def ols(
    y: Data,
    X: Data = None,
    *,
    data: Data = None,
    intercept: bool = True,
    cov: str = "classical",
    lags: int | None = None,
    groups: Data = None,
) -> OlsFit:
    """Regress y on X by least squares: ``ols("y ~ x1 + x2", table)`` or ``ols(y, X)``.

    `cov` is "classical"; "hc0" to "hc3" (robust to heteroskedasticity); "hac" (Newey–West, with `lags`);
    or "cluster" (with `groups`). Rows with a missing value are dropped and counted.

    >>> import teachkit as tk
    >>> fit = tk.ols("lwage ~ educ + exper + I(exper**2)", tk.datasets.load("mroz"))
    >>> print(f"{fit.params['educ']:.4f} ({fit.std_errors['educ']:.4f}), n = {fit.nobs}")
    0.1075 (0.0141), n = 428
    """
    design = regression_design(y, X, data=data, intercept=intercept)
    return fit_ols(design, choose_covariance(design, cov, lags, groups))


def fit_ols(
    design: Design, covariance: CovarianceChoice | None = None, kind: type[OlsFit] = OlsFit, **more: Any
) -> Any:
    """Least squares on checked data. Estimators that build on OLS pass their own `kind` and its fields."""
    covariance = covariance or CovarianceChoice()
    n, k = design.X.shape
    if k == 0:
        raise DataError("The model has no regressors and no intercept, so there is nothing to estimate.")
    solution = least_squares(design.y, design.X, design.names)
    if is_constant(design.y):
        raise DataError(f"{design.dependent!r} is constant in the rows used, so there is nothing to explain.")
    notes = design.notes
    if _is_exact(design, solution):
        notes += ("The fit is exact, so the standard errors and tests reflect rounding error only.",)
    with np.errstate(divide="ignore"):
        loglik = float(-n / 2 * (np.log(2 * np.pi * solution.ssr / n) + 1))
    fields = {
        "title": f"OLS regression of {design.dependent}",
        "dependent": design.dependent,
        "names": design.names,
        "coef": solution.coef,
        "coef_cov": coefficient_covariance(solution, covariance),
        "resid_values": solution.resid,
        "fitted_values": design.y - solution.resid,
        "index": design.index,
        "df_inference": covariance.degrees_of_freedom(n - k),
        "cov_label": covariance.label,
        "loglik": loglik,
        "notes": notes,
    }
    return kind(**(fields | more), _design=design, _solution=solution, _covariance=covariance)


def _is_exact(design: Design, solution: LeastSquares) -> bool:
    return bool(solution.ssr <= 1e-28 * (design.y @ design.y))
