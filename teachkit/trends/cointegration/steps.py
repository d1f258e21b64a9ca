"""Estimating a cointegrated system in steps.

1. Regress y on x in levels. The slope θ̂ converges at rate T, but its t ratio is not normal.
2. Regress Δyₜ on the lagged residual, with coefficient α, and on changes (Engle and Granger).
3. Regress the residuals of step 2 on −α̂xₜ₋₁. The slope corrects θ̂, and its standard error is valid for
   the corrected value (Engle and Yoo).
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachkit.core.covariance import coefficient_covariance
from teachkit.core.fit import Fit
from teachkit.core.formatting import tex_number
from teachkit.core.least_squares import least_squares
from teachkit.core.options import one_of
from teachkit.core.report import Working
from teachkit.core.types import Data
from teachkit.timeseries.dynamic.error_correction import ImposedFit, Relation, fit_error_correction
from teachkit.trends.cointegration.static import StaticRegression, static_regression


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TwoStepFit(ImposedFit):
    """The error-correction model of step 2. It takes step 1 as known, as large samples allow."""

    _static: StaticRegression

    @property
    def relation(self) -> pd.Series:
        """The coefficients of step 1. A trend counts from 0."""
        return self._static.params

    @property
    def gap(self) -> pd.Series:
        """The residuals of step 1."""
        return pd.Series(self._static.gap.values, self._static.gap.index, name="gap", copy=True)

    def _work(self, working: Working) -> None:
        self._static.write(working)
        working.step("Error correction").say(
            f"Regress {self.dependent} on the lagged gap and on changes. All are stationary under "
            "cointegration, so the usual standard errors apply in large samples."
        ).table(self._coefficient_table().iloc[:, :3])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ThreeStepFit(Fit):
    """The corrected long-run slopes. `resid` is the gap that they leave, less any constant."""

    second_step: TwoStepFit

    def _fit_facts(self) -> Mapping[str, object]:
        return {"Adjustment α": self.second_step.params["L(gap, 1)"]}

    def _work(self, working: Working) -> None:
        self.second_step._work(working)
        first = self.second_step.relation.iloc[-len(self.names) :]
        working.step("Correction").say("Regress the residuals of the error-correction model on").formula(
            rf"-\hat\alpha x_{{t-1}} = {tex_number(-self.second_step.params['L(gap, 1)'])} x_{{t-1}}"
        )
        columns = {"first": first, "correction": self.params - first, "corrected": self.params}
        working.table(pd.DataFrame(columns | {"std. error": self.std_errors}))


def engle_granger(
    y: Data,
    X: Data = None,
    *,
    data: Data = None,
    trend: str = "c",
    y_lags: int = 1,
    x_lags: int = 1,
    cov: str = "classical",
    lags: int | None = None,
) -> TwoStepFit:
    """Estimate the long-run relation, then the error-correction model. Test for cointegration first.

    `y_lags` and `x_lags` count lags in levels, as in `ecm`: 1 and 1 regress Δyₜ on the lagged gap and Δxₜ.

    >>> import teachkit as tk
    >>> tk.engle_granger("gs10 ~ tb3ms", tk.datasets.load("us_rates")).names
    ('Intercept', 'L(gap, 1)', 'D(tb3ms)')
    """
    static = static_regression(y, X, data, one_of(trend, "trend", ("n", "c", "ct")))
    relation = Relation(*np.split(static.coef, [-len(static.sample.names)]))
    title = f"Engle–Granger two-step model of {static.series[0]}"
    return fit_error_correction(
        static.sample, y_lags, x_lags, relation, cov, lags, TwoStepFit, title=title, _static=static
    )


def engle_granger_yoo(
    y: Data,
    X: Data = None,
    *,
    data: Data = None,
    trend: str = "c",
    y_lags: int = 1,
    x_lags: int = 1,
    cov: str = "classical",
    lags: int | None = None,
) -> ThreeStepFit:
    """Long-run slopes whose t ratios are normal in large samples. The options are those of `engle_granger`.

    That needs one cointegrating relation, enough lags, and regressors that do not themselves respond to
    the gap (weak exogeneity). Test a unit slope with ``wald_test(fit, "x = 1")``.

    >>> import teachkit as tk
    >>> rates = tk.datasets.load("us_rates")
    >>> round(float(tk.engle_granger_yoo("gs1 ~ tb3ms", rates).params["tb3ms"]), 2)
    1.05
    """
    second = engle_granger(y, X, data=data, trend=trend, y_lags=y_lags, x_lags=x_lags, cov=cov, lags=lags)
    static, alpha, constant = second._static, second.params["L(gap, 1)"], int(trend != "n")
    regressors = static.X[-second.nobs - 1 : -1].copy()
    regressors[:, constant:] *= -alpha
    third = least_squares(second.resid_values, regressors, static.names)
    covariance = coefficient_covariance(third, second._covariance, df_resid=second.df_resid)
    slopes = (static.coef + third.coef)[constant:]
    gap = static.sample.y - static.X[:, constant:] @ slopes
    gap -= constant * gap.mean()
    doubt = "The gap does not close (α is not negative), so the correction has no meaning."
    return ThreeStepFit(
        title=f"Engle–Granger–Yoo long-run relation for {static.series[0]}",
        dependent=static.series[0],
        names=static.names[constant:],
        coef=slopes,
        coef_cov=covariance[constant:, constant:],
        resid_values=gap,
        fitted_values=static.sample.y - gap,
        index=static.sample.index,
        cov_label=second.cov_label,
        notes=second.notes + (doubt,) * bool(alpha >= 0),
        second_step=second,
    )
