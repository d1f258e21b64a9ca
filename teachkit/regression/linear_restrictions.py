"""Tests of g linear restrictions Rβ = q.

    W = (Rb − q)′ (R V R′)⁻¹ (Rb − q),    F = W/g

V is the fit's own covariance, so a robust fit gives a robust test. With the classical covariance of
OLS, F equals the comparison of sums of squares ((SSR₀ − SSR)/g) / (SSR/(n − k)).
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachkit.core.distributions import ChiSquared, FisherF
from teachkit.core.errors import DataError
from teachkit.core.fit import Fit, require_fit
from teachkit.core.formatting import counted, tex_number
from teachkit.core.formula import INTERCEPT
from teachkit.core.hypothesis import TestResult
from teachkit.core.report import Working
from teachkit.core.restrictions import Restrictions, read_restrictions, wald_statistic
from teachkit.core.types import Data
from teachkit.regression.ols import OlsFit


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RestrictionTest(TestResult):
    """An F or Wald test."""

    _fit: Fit
    _restrictions: Restrictions
    _wald: float

    def _work(self, working: Working) -> None:
        fit, R, q = self._fit, self._restrictions.R, self._restrictions.q
        g, wald, statistic = len(q), tex_number(self._wald), tex_number(self.statistic)
        working.step("How far are the estimates from the null?").say(
            f"Write the null as Rβ = q, with g = {counted(g, 'restriction')}. "
            f"The covariance V of the estimates b is {fit.cov_label}."
        )
        errors = np.sqrt(np.diag(R @ fit.coef_cov @ R.T))
        columns = {"Rb": R @ fit.coef, "q": q, "Rb − q": R @ fit.coef - q, "std. error": errors}
        working.table(pd.DataFrame(columns, index=list(self._restrictions.equations)))
        working.step("Statistic").formula(rf"W = (Rb - q)'(R \hat V R')^{{-1}}(Rb - q) = {wald}")
        if self.symbol == "W":
            return
        working.formula(rf"F = \frac{{W}}{{g}} = \frac{{{wald}}}{{{g}}} = {statistic}")
        if isinstance(fit, OlsFit) and fit.cov_label == "classical":
            free, restricted = (tex_number(fit.ssr + w * fit.sigma**2, 6) for w in (0, self._wald))
            working.say("Equivalently, imposing the null raises the sum of squares from SSR to SSR₀:")
            working.formula(
                r"F = \frac{(\text{SSR}_0 - \text{SSR})/g}{\text{SSR}/(n-k)} = "
                rf"\frac{{({restricted} - {free})/{g}}}{{{free}/{fit.df_resid}}} = {statistic}"
            )


def f_test(fit: Fit, restrictions: Data = None) -> RestrictionTest:
    """Test linear restrictions against the F distribution; by default, that all slopes are zero.

    Write them as "x1 = 0, x2 + x3 = 1" or "x1 = x2 = 0", or pass the matrices as (R, q).

    >>> import teachkit as tk
    >>> fit = tk.ols("lwage ~ educ + exper + expersq", tk.datasets.load("mroz"))
    >>> test = tk.f_test(fit, "exper = expersq = 0")
    >>> round(test.statistic, 2), test.df, test.reject(0.01)
    (9.79, (2, 424), True)
    """
    parsed, wald = _distance(fit, restrictions)
    if fit.df_inference is None:
        raise DataError("This fit has large-sample standard errors only. Use tk.wald_test.")
    g = len(parsed.q)
    return _result("F", wald / g, FisherF(g, fit.df_inference), fit, parsed, wald)


def wald_test(fit: Fit, restrictions: Data = None) -> RestrictionTest:
    """Test linear restrictions on any fit against χ², its large-sample distribution. See `f_test`.

    >>> import teachkit as tk
    >>> fit = tk.ols("lwage ~ educ + exper", tk.datasets.load("mroz"))
    >>> round(tk.wald_test(fit, "educ = 0.1, exper = 0").statistic, 2)
    15.58
    """
    parsed, wald = _distance(fit, restrictions)
    return _result("W", wald, ChiSquared(len(parsed.q)), fit, parsed, wald)


def _distance(fit: Fit, restrictions: Data) -> tuple[Restrictions, float]:
    require_fit(fit)
    if isinstance(fit, OlsFit) and fit.is_exact:
        raise DataError("The fit is exact: with no residual variation, there is nothing to test against.")
    if restrictions is None:
        restrictions = np.eye(len(fit.names))[[name != INTERCEPT for name in fit.names]]
        if len(restrictions) == 0:
            raise DataError("The fit has no slopes to test. Name a restriction, such as 'Intercept = 0'.")
    parsed = read_restrictions(restrictions, fit.names)
    used = parsed.R.any(axis=0)  # other parameters may lack a standard error
    R = parsed.R[:, used]
    return parsed, wald_statistic(R @ fit.coef[used] - parsed.q, R @ fit.coef_cov[np.ix_(used, used)] @ R.T)


def _result(
    symbol: str, statistic: float, null: ChiSquared | FisherF, fit: Fit, parsed: Restrictions, wald: float
) -> RestrictionTest:
    equations = parsed.equations
    return RestrictionTest(
        title=f"{'F' if symbol == 'F' else 'Wald'} test of {counted(len(equations), 'restriction')}",
        symbol=symbol,
        statistic=statistic,
        distribution=null,
        null=" and ".join(equations),
        alternative=" ≠ ".join(equations[0].rsplit(" = ", 1))
        if len(equations) == 1
        else "at least one of these is false",
        details={"Covariance": fit.cov_label},
        _fit=fit,
        _restrictions=parsed,
        _wald=wald,
    )
