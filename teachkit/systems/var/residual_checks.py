"""Are a system's residuals uncorrelated over time, normal, and of constant variance?

Each test works on the residuals zₜ after standardising them to have covariance I.
"""

from functools import partial

import numpy as np
import pandas as pd

from teachkit.core.distributions import ChiSquared
from teachkit.core.errors import DataError
from teachkit.core.fit import require_fit
from teachkit.core.formatting import counted, tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.least_squares import least_squares
from teachkit.core.options import whole_number
from teachkit.core.report import Working
from teachkit.core.series import lag_matrix
from teachkit.core.types import Matrix
from teachkit.systems.system_fit import SystemFit


def var_portmanteau_test(fit: SystemFit, lags: int | None = None, *, small_sample: bool = True) -> TestResult:
    """Is any residual correlated with any, up to `lags` periods earlier? For a VAR or a VECM.

    small_sample=True is Hosking's form, the analogue of Ljung–Box. `lags` must exceed the model's own.

    >>> import teachkit as tk
    >>> fit = tk.var(tk.datasets.load("us_macro")[["infl", "unemp"]], lags=2)
    >>> tk.var_portmanteau_test(fit, lags=12).df
    40
    """
    z = _standardised(fit)
    T, k = z.shape
    m = whole_number(min(fit.lags + 10, T - 1) if lags is None else lags, "lags", least=1, most=T - 1)
    if m <= fit.lags:
        raise DataError(
            f"lags={m} leaves no degrees of freedom after the model's own {counted(fit.lags, 'lag')}."
        )
    fitted = fit._dynamic_parameters()
    parts = [np.sum((z[j:].T @ z[:-j]) ** 2) / (T - j * bool(small_sample)) for j in range(1, m + 1)]
    table = pd.DataFrame({"adds to Q": parts}, pd.RangeIndex(1, m + 1, name="lag"))
    factor = r"\frac{T^2}{T - j}" if small_sample else "T"
    formula = rf"Q = \sum_{{j=1}}^{{m}} {factor} \operatorname{{tr}}(C_j' C_0^{{-1}} C_j C_0^{{-1}})"
    words = "C is the matrix of the residuals' autocovariances at each lag."
    null = f"the residuals have no correlation at lags 1 to {m}"
    return _result(
        "Portmanteau",
        "Q",
        sum(parts),
        k * k * m - fitted,
        null,
        "some dynamics are missing",
        words,
        table,
        formula,
    )


def var_normality_test(fit: SystemFit) -> TestResult:
    """Jarque and Bera's test on each standardised residual, summed. It depends on the variables' order.

    >>> import teachkit as tk
    >>> tk.var_normality_test(tk.var(tk.datasets.load("us_macro")[["infl", "unemp"]], lags=2)).reject()
    True
    """
    z = _standardised(fit)
    skewness, kurtosis = np.mean(z**3, axis=0), np.mean(z**4, axis=0)
    table = pd.DataFrame({"skewness S": skewness, "kurtosis K": kurtosis}, list(fit.variables))
    statistic = len(z) * np.sum(skewness**2 / 6 + (kurtosis - 3) ** 2 / 24)
    formula = r"\text{JB} = T \sum_i \left(\frac{S_i^2}{6} + \frac{(K_i - 3)^2}{24}\right)"
    words = "Standardise the residuals with the Cholesky factor of their covariance."
    faults = "they are skewed, or their tails are not normal"
    return _result(
        "Normality", "JB", statistic, 2 * z.shape[1], "the shocks are normal", faults, words, table, formula
    )


def var_arch_test(fit: SystemFit, lags: int = 1) -> TestResult:
    """Do past squares and cross-products of the residuals predict the present ones?

    >>> import teachkit as tk
    >>> tk.var_arch_test(tk.var(tk.datasets.load("us_macro")[["infl", "unemp"]], lags=2)).df
    9
    """
    z = _standardised(fit)
    first, second = np.triu_indices(z.shape[1])
    products, m, q = (
        z[:, first] * z[:, second],
        len(first),
        whole_number(lags, "lags", least=1, most=len(z) - 1),
    )
    Y, T = products[q:] - products[q:].mean(axis=0), len(z) - q
    U = least_squares(Y, np.column_stack([np.ones(T), lag_matrix(products, q)])).resid
    explained = float(m - np.trace(np.linalg.solve(Y.T @ Y, U.T @ U)))
    table = pd.DataFrame(
        {"rows T": [T], "products m": [m], "share explained": [explained / m]}, ["regression"]
    )
    formula = r"\text{LM} = T \left(m - \operatorname{tr}(\Omega_0^{-1} \Omega_1)\right)"
    words = "Regress the m distinct products on their lags. Their covariance is Ω₀ before and Ω₁ after."
    null, other = "the shocks have a constant covariance", "their variances or covariances cluster in time"
    return _result("ARCH", "LM", T * explained, q * m * m, null, other, words, table, formula)


def _standardised(fit: SystemFit) -> Matrix:
    require_fit(fit, SystemFit, "tk.var or tk.vecm")
    U = fit.resid_values - fit.resid_values.mean(axis=0)
    Q, R = np.linalg.qr(U)
    return np.asarray(Q * np.sign(R.diagonal()) * np.sqrt(len(U)), dtype=float)


def _result(
    kind: str,
    symbol: str,
    statistic: float,
    df: int,
    null: str,
    alternative: str,
    words: str,
    table: pd.DataFrame,
    formula: str,
) -> TestResult:
    return TestResult(
        title=f"{kind} test on a system's residuals",
        symbol=symbol,
        statistic=float(statistic),
        distribution=ChiSquared(df),
        null=null,
        alternative=alternative,
        steps=partial(_work, words, table, f"{formula} = {tex_number(statistic)}"),
    )


def _work(words: str, table: pd.DataFrame, formula: str, working: Working) -> None:
    working.step("Ingredients").say(words).table(table).step("Statistic").formula(formula)
