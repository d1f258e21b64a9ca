"""Generalised least squares is OLS on transformed data.

Var(ε | X) = σ²Ω,    H′H = Ω⁻¹,    Hy = HXβ + Hε,    β̂ = (X′Ω⁻¹X)⁻¹X′Ω⁻¹y
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.columns import is_constant
from teachkit.core.covariance import CovarianceChoice
from teachkit.core.design import Design
from teachkit.core.errors import DataError
from teachkit.core.fit import Fit
from teachkit.core.forecast import Forecast, check_horizon, forecast_table
from teachkit.core.formatting import tex_number
from teachkit.core.new_rows import new_regressors
from teachkit.core.options import probability
from teachkit.core.report import Working
from teachkit.core.types import Data, Matrix, Vector
from teachkit.regression.ols import OlsFit, fit_ols
from teachkit.regression.ols_working import explain_covariance


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GlsFit(Fit):
    """`resid` and `fitted` are in the data's own units; `transformed` is the regression that was run."""

    transformed: OlsFit
    _design: Design
    _steps: Callable[[Working], object]  # how the transform was found

    @property
    def sigma(self) -> float:
        """s, the standard error of the transformed regression."""
        return self.transformed.sigma

    @property
    def df_resid(self) -> int:
        return self.transformed.df_resid

    def predict(self, data: Data, *, level: float = 0.95) -> pd.DataFrame:
        """The mean x′β at new regressors, as columns mean, std_error, lower and upper."""
        X, index = new_regressors(self._design, data)
        k = X.shape[1]
        mean, error = X @ self.coef[:k], np.sqrt(np.sum(X @ self.coef_cov[:k, :k] * X, axis=1))
        margin = self._reference().ppf(0.5 + probability(level) / 2) * error
        columns = {"mean": mean, "std_error": error, "lower": mean - margin, "upper": mean + margin}
        return pd.DataFrame(columns, index=index)

    def _fit_facts(self) -> Mapping[str, object]:
        return {"s (transformed)": self.sigma, **super()._fit_facts()}

    def _work(self, working: Working) -> None:
        self._steps(working)
        fit = self.transformed
        working.step("Least squares on the transformed data").say("From here on, X and y are transformed.")
        numbers = rf"\frac{{{tex_number(fit.ssr)}}}{{{fit.df_resid}}} = {tex_number(fit.sigma**2)}"
        working.formula(rf"\hat\beta = (X'X)^{{-1}}X'y, \qquad s^2 = {numbers}").step("Standard errors")
        if self.df_inference is None:
            working.say("They come from the inverse of the information matrix, with SSR/T for the variance.")
        else:
            explain_covariance(working, fit._covariance)
        working.table(pd.concat([self.params, self.std_errors], axis=1))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SerialFit(GlsFit):
    """A regression whose errors can themselves be forecast."""

    def forecast(self, horizon: int, *, data: Data = None, level: float = 0.95) -> Forecast:
        """x′β plus what is left of the last error. `data` holds the regressors for the periods ahead.

        The intervals treat the parameters and those regressors as known.
        """
        horizon, design = check_horizon(horizon), self._design
        if data is None and len(design.names) > design.has_intercept:
            raise DataError("A forecast needs the future regressors: pass data=, with one row a period.")
        X = np.ones((horizon, 1)) if data is None else new_regressors(design, data)[0]
        if len(X) != horizon:
            raise DataError(f"data gives {len(X)} complete rows of regressors, but the horizon is {horizon}.")
        carried, variance = self._errors_ahead(horizon)
        history = pd.Series(
            design.y, design.index if design.dates is None else design.dates, name=self.dependent
        )
        return forecast_table(history, X @ self.coef[: X.shape[1]] + carried, np.sqrt(variance), level)

    def _errors_ahead(self, horizon: int) -> tuple[Vector, Vector]:
        raise NotImplementedError


def fit_gls(
    design: Design,
    y: Vector,
    X: Matrix,
    title: str,
    log_det: float | None,
    covariance: CovarianceChoice | None = None,
    kind: type[GlsFit] = GlsFit,
    **more: Any,
) -> Any:
    """OLS on the transformed y and X, which may lack the first row. `log_det` is ln |H|, if ℓ is wanted."""
    kept = slice(len(design.y) - len(y), None)
    rows = replace(design, index=design.index[kept], rows=design.rows[kept])
    rows = replace(rows, dates=None if design.dates is None else design.dates[kept])
    # Stars mark the transformed columns. The intercept's is no longer constant.
    starred = tuple(f"{name}*" for name in design.names)
    if len(design.y) > 1 and is_constant(design.y):
        raise DataError(f"{design.dependent!r} is constant in the rows used, so there is nothing to explain.")
    try:
        fit = fit_ols(replace(rows, y=y, X=X, names=starred, terms=None, recipe=None), covariance)
    except DataError:
        fit_ols(design)  # if the fault is in the user's own columns, say so in their names
        raise
    fitted = design.X[kept] @ fit.coef
    fields = {
        "title": f"{title} of {design.dependent}",
        "dependent": design.dependent,
        "names": design.names,
        "coef": fit.coef,
        "coef_cov": fit.coef_cov,
        "resid_values": design.y[kept] - fitted,
        "fitted_values": fitted,
        "index": rows.index,
        "df_inference": fit.df_inference,
        "cov_label": fit.cov_label,
        "loglik": None if log_det is None else fit.loglik + log_det,
        "notes": fit.notes + more.pop("notes", ()),
    }
    return kind(**(fields | more), transformed=fit, _design=design)


def first_step(design: Design) -> Vector:
    """The OLS residuals, from which a feasible estimator learns about Ω."""
    fit = fit_ols(design)
    if fit.is_exact:
        raise DataError("The fit is exact, so the residuals say nothing about the errors. Use tk.ols.")
    return np.asarray(fit.resid_values)
