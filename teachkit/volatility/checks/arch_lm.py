"""Engle's test for ARCH: do past squared shocks predict the next one?

e²ₜ = a₀ + a₁e²ₜ₋₁ + … + a_q e²ₜ₋q + error,    LM = (T − q) R² ~ χ²(q)
"""

from functools import partial

import numpy as np
import pandas as pd

from teachkit.core.distributions import ChiSquared
from teachkit.core.errors import DataError
from teachkit.core.fit import Fit
from teachkit.core.formatting import counted, tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.least_squares import least_squares
from teachkit.core.options import whole_number
from teachkit.core.report import Working
from teachkit.core.series import as_series, lag_matrix
from teachkit.core.types import Data, Vector
from teachkit.regression.ols import OlsFit
from teachkit.volatility.returns import as_returns
from teachkit.volatility.volatility_fit import VolatilityFit


def arch_lm_test(returns: Data, lags: int = 5) -> TestResult:
    """Test a series, less its mean, or a fit's residuals, for a variance that depends on past shocks.

    A volatility fit is tested on its standardised residuals, for the clustering that it has missed.
    Autocorrelation and breaks in the variance also make the test reject.

    >>> import teachkit as tk
    >>> round(tk.arch_lm_test(tk.datasets.load("dem2gbp").ret, lags=5).statistic, 1)
    182.4
    """
    q = whole_number(lags, "lags", least=1)
    if isinstance(returns, Fit):
        if isinstance(returns, OlsFit):
            returns._design.require_time_order()
        resid = returns.standardised_resid if isinstance(returns, VolatilityFit) else returns.resid
        series = as_series(resid, least=2 * q + 5)
        e, subject, notes = series.values, f"the {series.name} of {returns.dependent}", series.notes
    else:
        series = as_returns(returns, least=2 * q + 5)
        e, subject, notes = series.values - series.values.mean(), series.name, series.notes
    if isinstance(returns, VolatilityFit):
        notes += (
            "The χ² distribution takes no account of the fitted variance, so the test rejects too rarely.",
        )
    size = np.abs(e).max()
    squares = (e / size) ** 2
    y, n = squares[q:], len(e) - q
    if np.ptp(y) < 1e-12:
        raise DataError(f"The squares of {subject} are constant, so there is nothing to test.")
    names = ["Intercept", *(f"lag {j}" for j in range(1, q + 1))]
    solution = least_squares(y, np.column_stack([np.ones(n), lag_matrix(squares, q)]), names)
    r2 = max(1 - solution.ssr / (n * y.var()), 0.0)
    return TestResult(
        title="ARCH-LM test",
        symbol="LM",
        statistic=float(n * r2),
        distribution=ChiSquared(q),
        null=f"{subject} has no ARCH up to lag {q}",
        alternative="its variance depends on recent shocks",
        details={"Observations": n, "Lags": q},
        notes=notes,
        steps=partial(_work, names, solution.coef * np.r_[size**2, np.ones(q)], n, r2),
    )


def _work(names: list[str], coef: Vector, n: int, r2: float, working: Working) -> None:
    lags = counted(len(names) - 1, "lag")
    working.step("Auxiliary regression").say(f"Regress the squared shock on a constant and its own {lags}.")
    working.table(pd.DataFrame({"estimate": coef}, names))
    working.step("Statistic").formula(
        rf"LM = (T - q) R^2 = {n} \times {tex_number(r2)} = {tex_number(n * r2)}"
    )
