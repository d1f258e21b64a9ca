"""Pagan and Schwert's regression: is a fitted variance an unbiased forecast of the squared shock?

    levels:  e²ₜ = a + b hₜ + error,          H₀: a = 0 and b = 1
    logs:    ln e²ₜ = a + b ln hₜ + error,    H₀: b = 1

In logs the intercept is E[ln z²], which is −1.27 for normal z, and not zero.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachkit.core.distributions import ChiSquared
from teachkit.core.errors import DataError
from teachkit.core.fit import require_fit
from teachkit.core.formatting import counted, tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.options import whole_number
from teachkit.core.report import Working
from teachkit.core.restrictions import wald_statistic
from teachkit.core.types import Data
from teachkit.regression.ols import OlsFit, ols
from teachkit.volatility.volatility_fit import VolatilityFit

NO_SHOCK = 1e-14  # a squared shock below this share of the average is zero, and has no logarithm


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PaganSchwertTest(TestResult):
    """`regression` is the auxiliary fit. Among models that pass, prefer the higher `r2`."""

    regression: OlsFit
    _logs: bool

    @property
    def r2(self) -> float:
        return self.regression.r2

    def _work(self, working: Working) -> None:
        fit, ln = self.regression, r"\ln " * self._logs
        (a, b), error = fit.coef, fit.std_errors.iloc[1]
        working.step("Auxiliary regression").formula(rf"{ln}e_t^2 = a + b\, {ln}h_t + u_t")
        working.table(pd.concat([fit.params, fit.std_errors], axis=1))
        working.step("Statistic").say("V is the heteroskedasticity-robust covariance of a and b.")
        if self._logs:
            formula = rf"(b - 1)^2 / V_{{bb}} = ({tex_number(b - 1)})^2 / {tex_number(error)}^2"
        else:
            formula = (
                rf"d' V^{{-1}} d, \quad d = (a, b - 1)' = ({tex_number(a)}, {tex_number(b - 1)})', \quad W"
            )
        working.formula(f"W = {formula} = {tex_number(self.statistic)}")


def pagan_schwert_test(fit: Data, *, logs: bool = False, last: int | None = None) -> PaganSchwertTest:
    """Regress a volatility fit's squared residuals on its variances, in levels or in `logs`.

    `last` keeps only that many final periods, such as those that `fit.extend` added. The Wald statistic
    is robust to heteroskedasticity, and treats the variances as known. On the fitted sample it therefore
    rejects too rarely, though in levels very fat tails can make it reject too often.

    >>> import teachkit as tk
    >>> test = tk.pagan_schwert_test(tk.garch(tk.datasets.load("dem2gbp").ret))
    >>> test.df, round(test.r2, 2)
    (2, 0.09)
    """
    require_fit(fit, VolatilityFit, "tk.garch or tk.stochastic_volatility")
    n = fit.nobs if last is None else whole_number(last, "last", least=10, most=fit.nobs)
    table = pd.DataFrame({"squared residual": fit.resid**2, "variance": fit.variance}).iloc[-n:]
    if np.ptp(table["variance"]) < 1e-6 * table["variance"].max():
        raise DataError("The fitted variance is constant, so the regression has no slope to test.")
    notes: tuple[str, ...] = ()
    if logs:
        squares = table["squared residual"]
        table = np.log(table[squares > NO_SHOCK * squares.mean()]).add_prefix("log ")
        if len(table) < n:
            notes = (f"Left out {counted(n - len(table), 'residual')} of zero, which has no logarithm.",)
    regression = ols(table.iloc[:, 0], table.iloc[:, 1:], cov="hc3")
    tested = slice(int(bool(logs)), 2)
    gap = (regression.coef - [0, 1])[tested]
    claim = "moves in proportion to" if logs else "is an unbiased forecast of"
    a, b = regression.coef
    return PaganSchwertTest(
        title=f"Pagan–Schwert test in {'logs' if logs else 'levels'}",
        symbol="W",
        statistic=wald_statistic(gap, regression.coef_cov[tested, tested]),
        distribution=ChiSquared(len(gap)),
        null=f"the fitted variance of {fit.dependent} {claim} its squared shock",
        alternative="the fitted variance errs systematically",
        details={"Observations": len(table), "Intercept": a, "Slope": b, "R²": regression.r2},
        notes=notes,
        regression=regression,
        _logs=bool(logs),
    )
