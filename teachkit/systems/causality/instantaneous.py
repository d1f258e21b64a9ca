"""Instantaneous causality: are two groups' shocks correlated within the period?

The Wald test uses Cov(σ̂ᵢⱼ, σ̂ₖₗ) = (σᵢₖσⱼₗ + σᵢₗσⱼₖ)/T. For one pair with correlation r it is T r²/(1 + r²).
"""

from functools import partial

import numpy as np
import pandas as pd

from teachkit.core.distributions import ChiSquared
from teachkit.core.formatting import tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.report import Working
from teachkit.core.restrictions import wald_statistic
from teachkit.core.types import Data, Integers, Matrix
from teachkit.systems.causality.groups import phrase, two_groups
from teachkit.systems.var.estimate import VarFit


def instantaneous_causality_test(fit: VarFit, first: Data, second: Data = None) -> TestResult:
    """Do the shocks to `first` and `second` (by default, all others) move together? It has no direction.

    >>> import teachkit as tk
    >>> fit = tk.var(tk.datasets.load("us_macro")[["infl", "unemp", "tbilrate"]], lags=2)
    >>> tk.instantaneous_causality_test(fit, "unemp", "tbilrate").reject()
    True
    """
    one, other = two_groups(fit, {"first": first, "second": second})
    size = np.sqrt(fit.sigma.diagonal())
    correlations = fit.sigma / np.outer(size, size)
    rows, columns = np.repeat(one, len(other)), np.tile(other, len(one))
    statistic = wald_statistic(
        correlations[rows, columns], entry_covariance(correlations, rows, columns) / fit.nobs
    )
    table = pd.DataFrame(correlations, list(fit.variables), list(fit.variables)).iloc[one, other]
    return TestResult(
        title="Instantaneous causality",
        symbol="W",
        statistic=statistic,
        distribution=ChiSquared(len(rows)),
        null=f"the shocks to {phrase(fit, one)} are uncorrelated with those to {phrase(fit, other)}",
        alternative="each helps to predict the other within the same period",
        steps=partial(_work, table, fit.nobs, statistic),
    )


def entry_covariance(sigma: Matrix, rows: Integers, columns: Integers) -> Matrix:
    """T times the covariance of these entries of Σ̂, for normal shocks."""
    across = sigma[np.ix_(rows, columns)]
    return sigma[np.ix_(rows, rows)] * sigma[np.ix_(columns, columns)] + across * across.T


def _work(table: pd.DataFrame, T: int, statistic: float, working: Working) -> None:
    working.step("Correlations of the residuals").table(table).step("Statistic")
    if table.size == 1:
        r2 = tex_number(table.iloc[0, 0] ** 2)
        working.formula(
            rf"W = \frac{{T r^2}}{{1 + r^2}} = \frac{{{T} \times {r2}}}{{1 + {r2}}} = {tex_number(statistic)}"
        )
    else:
        working.say("With s for those covariances, and V for the covariance of their estimates,")
        working.formula(rf"W = s' \hat V^{{-1}} s = {tex_number(statistic)}")
