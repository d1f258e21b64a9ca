"""The control function: keep the endogenous regressors, and control for their first-stage residuals.

    X₂ = ZΠ + V,    y = Xβ + V̂γ + u

β is the 2SLS estimate exactly, and γ is the slope of the equation's error on V.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachkit.core.covariance import score_variance
from teachkit.core.fit import Fit
from teachkit.core.least_squares import LeastSquares, least_squares
from teachkit.core.options import one_of
from teachkit.core.report import Working
from teachkit.core.types import Data, Matrix
from teachkit.regression.iv.specification import first_stage_residuals
from teachkit.regression.iv.two_stage import IvFit, iv


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ControlFunctionFit(Fit):
    """The augmented regression, with standard errors that allow for the estimated first stage."""

    _iv: IvFit

    def _checks(self) -> list:
        return self._iv._checks()

    def _first_stage_strength(self) -> dict[str, float]:
        return self._iv._first_stage_strength()

    def _fit_facts(self) -> Mapping[str, object]:
        return {label: value for label, value in self._iv._fit_facts().items() if label != "s"}

    def _work(self, working: Working) -> None:
        working.step("First stage").formula(r"\hat V = X_2 - Z(Z'Z)^{-1}Z'X_2")
        working.table(pd.DataFrame({name: fit.params for name, fit in self._iv.first_stage.items()}))
        working.step("Add the residuals to the equation").formula(r"y = X\beta + \hat V\gamma + u")
        working.table(pd.concat([self.params, self.std_errors], axis=1))
        working.step("Standard errors").say(
            "OLS would treat the residuals as data. These errors add the first stage's sampling "
            f"variation, and for β they equal those of 2SLS. Covariance: {self.cov_label}."
        )


def control_function(
    y: Data,
    X: Data = None,
    *,
    data: Data = None,
    endogenous: Data = None,
    instruments: Data = None,
    intercept: bool = True,
    cov: str = "classical",
    lags: int | None = None,
    groups: Data = None,
) -> ControlFunctionFit:
    """OLS with the first-stage residuals added. The arguments are those of `iv`, without hc2 and hc3.

    The standard errors hold whether or not the regressors are endogenous. `wu_hausman_test` assumes
    under its null that they are not, so its statistic differs a little from this table's squared t.

    >>> import teachkit as tk
    >>> model = "lwage ~ exper + expersq + [educ ~ motheduc + fatheduc]"
    >>> tk.control_function(model, tk.datasets.load("mroz")).params.round(4).tolist()[-2:]
    [0.0614, 0.0582]
    """
    one_of(cov, "cov", ("classical", "hc0", "hc1", "hac", "cluster"))
    roles = {"data": data, "endogenous": endogenous, "instruments": instruments}
    fit = iv(y, X, **roles, intercept=intercept, cov=cov, lags=lags, groups=groups)
    V, names = first_stage_residuals(fit)
    control = least_squares(fit.resid_values, V)  # γ = (V̂′V̂)⁻¹V̂′(y − Xβ)
    return ControlFunctionFit(
        title=f"Control-function regression of {fit.dependent}",
        dependent=fit.dependent,
        names=fit.names + names,
        coef=np.concatenate([fit.coef, control.coef]),
        coef_cov=_covariance(fit, control),
        resid_values=control.resid,
        fitted_values=fit._equation.design.y - control.resid,
        index=fit.index,
        df_inference=fit.df_inference,
        cov_label=fit.cov_label,
        notes=fit.notes,
        _iv=fit,
    )


def _covariance(fit: IvFit, control: LeastSquares) -> Matrix:
    """γ̂ − γ = (V̂′V̂)⁻¹V̂′u − (V̂′V̂)⁻¹V̂′X(β̂ − β): its own noise, and that of 2SLS passed on."""
    choice, second, V, n = fit._covariance, fit._second, control.X, fit.nobs
    k, g = len(fit.names), V.shape[1]
    if choice.kind == "classical":
        parts = np.zeros((k + g, k + g))
        parts[:k, :k], parts[k:, k:] = fit.coef_cov, control.ssr / (n - k - g) * control.xtx_inverse
    else:
        sources = (second, fit.resid_values), (control, control.resid)
        influence = np.hstack([each.basis() @ each.root.T * e[:, None] for each, e in sources])
        parts = score_variance(influence, choice)
        if choice.kind == "hc1":
            parts *= n / (n - k)
        if choice.kind == "cluster":
            parts *= choice.clusters / (choice.clusters - 1) * (n - 1) / (n - k)
    passed_on = np.eye(k + g)
    passed_on[k:, :k] = -control.xtx_inverse @ V.T @ fit._equation.design.X
    return passed_on @ parts @ passed_on.T
