"""Sargan's test of a common factor.

If φ(L) and every β(L) of an ADL share a factor 1 − ρL, dividing by it leaves a shorter ADL with AR(1)
errors. For an ADL(1, 1) the condition is β₁ + φβ₀ = 0, and what is left is a static regression.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachkit.core.derivatives import delta_covariance
from teachkit.core.distributions import ChiSquared
from teachkit.core.errors import DataError
from teachkit.core.fit import Fit, require_fit
from teachkit.core.formatting import tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.options import one_of
from teachkit.core.report import Working
from teachkit.core.restrictions import wald_statistic
from teachkit.core.types import Matrix, Vector
from teachkit.timeseries.dynamic.adl import AdlFit, fit_adl


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CommonFactorTest(TestResult):
    """To impose the factor, call `adl` with one lag fewer of each series and errors="ar1"."""

    _fit: AdlFit

    def _work(self, working: Working) -> None:
        fit, statistic = self._fit, tex_number(self.statistic)
        if self.symbol == "LR":
            free, tied = (tex_number(fit.ssr * w, 6) for w in (1, np.exp(self.statistic / fit.nobs)))
            working.step("Restricted fit").say("Drop one lag of each series, and give the errors an AR(1).")
            working.step("Statistic").formula(
                r"\text{LR} = T \ln \frac{\text{SSR}_0}{\text{SSR}} = "
                rf"{fit.nobs} \ln \frac{{{tied}}}{{{free}}} = {statistic}"
            )
            return
        distance, cov = _distance(fit)
        working.step("How far from a common factor?").say("Under the null, for each regressor,")
        working.formula(r"g = \sum_{j=0}^{r} \beta_j \phi^{r-j} = 0")
        working.table(pd.DataFrame({"g": distance, "std. error": np.sqrt(cov.diagonal())}, fit._sample.names))
        working.step("Statistic").say("V is the covariance of g, by the delta method.")
        working.formula(rf"W = g' V^{{-1}} g = {statistic}")


def comfac_test(fit: Fit, *, kind: str = "wald") -> CommonFactorTest:
    """Test that one lag of an ADL is only AR(1) errors in disguise.

    kind="wald" uses the fit's own covariance, and needs y_lags=1. kind="lr" compares sums of squares. It
    works for any lags and does not depend on how the restriction is written, but needs classical errors.

    >>> import teachkit as tk
    >>> print(f"{tk.comfac_test(tk.adl('gs10 ~ tb3ms', tk.datasets.load('us_rates'))).statistic:.2f}")
    16.88
    """
    require_fit(fit, AdlFit, "tk.adl with errors='white'")
    assert isinstance(fit, AdlFit)
    p, r = fit.y_lags, fit.x_lags
    if min(p, r) < 1:
        raise DataError(f"An ADL({p}, {r}) has no factor to share. Fit y_lags and x_lags of at least 1.")
    if fit.is_exact:
        raise DataError("The fit is exact: with no residual variation, there is nothing to test against.")
    if one_of(kind, "kind", ("wald", "lr")) == "wald":
        if p > 1:
            raise DataError(f"The Wald form needs y_lags=1, and this fit has {p}. Use kind='lr'.")
        statistic = wald_statistic(*_distance(fit))
    else:
        if fit.cov_label != "classical":
            raise DataError("kind='lr' cannot use robust standard errors. Refit without cov=, or use 'wald'.")
        resid = fit_adl(fit._sample, p - 1, r - 1, "ar1").resid_values
        statistic = max(fit.nobs * float(np.log(resid @ resid / fit.ssr)), 0.0)
    shorter = "a static regression" if p == r == 1 else f"an ADL({p - 1}, {r - 1})"
    return CommonFactorTest(
        title="Common factor test",
        statistic=statistic,
        distribution=ChiSquared(len(fit._sample.names)),
        symbol="W" if kind == "wald" else "LR",
        null=f"{fit.dependent} follows {shorter} with AR(1) errors",
        alternative="autocorrelated errors cannot account for the lags",
        details={"Covariance": fit.cov_label},
        _fit=fit,
    )


def _distance(fit: AdlFit) -> tuple[Vector, Matrix]:
    def remainder(coef: Vector) -> Vector:
        equation = fit._equation(coef)
        return equation.phi[0] ** np.arange(fit.x_lags, -1, -1) @ equation.beta

    return remainder(fit.coef), delta_covariance(remainder, fit.coef, fit.coef_cov)
