"""The long-run variance: T times the variance of the mean of a dependent series.

    Σⱼ γⱼ over all j,  estimated by  γ̂₀ + 2 Σ (1 − j/(m + 1)) γ̂ⱼ,  j = 1, …, m

Each γ̂ⱼ divides by T. With that and the sloping weights, the estimate cannot be negative.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.columns import to_array
from teachkit.core.covariance import bartlett_sum, choose_covariance, newey_west_lags
from teachkit.core.fit import require_fit
from teachkit.core.formatting import counted
from teachkit.core.options import whole_number
from teachkit.core.report import Working
from teachkit.core.series import as_series, as_table
from teachkit.core.types import Data
from teachkit.regression.ols import OlsFit, fit_ols


def long_run_variance(data: Data, lags: int | None = None, *, demean: bool = True) -> Any:
    """The Newey–West estimate: a number for a series, and a labelled matrix for a table.

    `lags` is the bandwidth m, by default ⌊4 (T/100)^(2/9)⌋, which is too short for persistent data.

    >>> long_run_variance([1.0, -1.0, 1.0, -1.0], lags=1)
    0.25
    """
    several = isinstance(data, dict | pd.DataFrame) or to_array(data, "data").ndim == 2
    checked: Any = as_table(data) if several else as_series(data, "data")
    T = len(checked)
    values = checked.values.reshape(T, -1)
    m = min(newey_west_lags(T), T - 1) if lags is None else whole_number(lags, "lags", most=T - 1)
    S = bartlett_sum(values - values.mean(axis=0) if demean else values, m) / T
    return pd.DataFrame(S, list(checked.names), list(checked.names)) if several else float(S[0, 0])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HomoskedasticHacFit(OlsFit):
    """OLS, with standard errors for autocorrelation that does not depend on the regressors."""

    def _work(self, working: Working) -> None:
        working.step("Least squares").formula(r"b = (X'X)^{-1}X'y").step("Autocovariances of the residuals")
        working.formula(r"\hat\gamma_j = \frac{1}{T} \sum_t e_t e_{t-j}").step("Standard errors")
        working.formula(
            r"M = \sum_{|j| \le m} \left(1 - \frac{|j|}{m+1}\right) \hat\gamma_j \sum_t x_t x_{t-j}'"
        )
        working.formula(rf"\hat V = (X'X)^{{-1}} M (X'X)^{{-1}}, \qquad m = {self._covariance.lags}")
        working.table(pd.concat([self.params, self.std_errors], axis=1))


def homoskedastic_hac(fit: OlsFit, lags: int | None = None) -> HomoskedasticHacFit:
    """The same OLS fit, with standard errors that allow autocorrelation but not heteroskedasticity.

    Newey–West's Σ eₜeₜ₋ⱼxₜxₜ₋ⱼ′ becomes γ̂ⱼ Σ xₜxₜ₋ⱼ′, with the same Bartlett weights and bandwidth.

    >>> import teachkit as tk
    >>> fit = tk.ols("volume ~ 1", tk.datasets.load("nile"))
    >>> bool(tk.homoskedastic_hac(fit, lags=8).std_errors.iloc[0] > fit.std_errors.iloc[0])
    True
    """
    require_fit(fit, OlsFit, "tk.ols")
    choice = choose_covariance(fit._design, "hac", lags, None)
    e, Q, root, m = fit.resid_values, fit._solution.basis(), fit._solution.root, choice.lags
    filling = (e @ e / len(e)) * np.eye(Q.shape[1])
    for j in range(1, m + 1):
        products = Q[j:].T @ Q[:-j]
        filling += (1 - j / (m + 1)) * (e[j:] @ e[:-j] / len(e)) * (products + products.T)
    label = f"homoskedastic Newey–West, {counted(m, 'lag')}"
    refit = fit_ols(fit._design, kind=HomoskedasticHacFit, coef_cov=root @ filling @ root.T, cov_label=label)
    return replace(refit, _covariance=choice)
