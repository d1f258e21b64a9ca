"""Tests that every alpha is zero. All but the robust one are functions of a single number,

d = α′Σ⁻¹α / (1 + m̄²/Var(m)),    with Σ and Var(m) divided by T.
"""

from functools import partial

import numpy as np

from teachkit.core.distributions import ChiSquared, FisherF
from teachkit.core.fit import require_fit
from teachkit.core.formatting import tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.options import one_of
from teachkit.core.report import Working
from teachkit.core.restrictions import wald_statistic
from teachkit.volatility.capm.market_model import CapmFit

_KINDS = {  # title, symbol, formula
    "f": ("Gibbons–Ross–Shanken F", "F", r"d\, (T - N - 1) / N"),
    "wald": ("Wald", "W", r"T d"),
    "lr": ("Likelihood-ratio", "LR", r"T \ln(1 + d)"),
    "corrected_lr": ("Corrected likelihood-ratio", "LR", r"(T - N/2 - 2) \ln(1 + d)"),
    "robust": ("Robust Wald", "W", r"\alpha' V^{-1} \alpha"),
}


def sharpe_lintner_test(fit: CapmFit, *, kind: str = "f") -> TestResult:
    """Test that all the alphas of a `tk.capm` fit to excess returns are zero.

    kind="f" is exact if the errors are independent and normal. "wald", "lr" and "corrected_lr" (Jobson
    and Korkie's) are compared with χ²(N). "robust" is a large-sample Wald test that allows
    heteroskedasticity. The choice is made here alone: the fit's `cov=` plays no part.

    >>> import teachkit as tk
    >>> data = tk.datasets.load("french_industries")
    >>> fit = tk.capm(data.loc[:, "nodur":], data.market)
    >>> print(f"{tk.sharpe_lintner_test(fit).statistic:.2f}")
    2.67
    """
    require_fit(fit, CapmFit, "tk.capm")
    title, symbol, _ = _KINDS[one_of(kind, "kind", _KINDS)]
    (T, N), m = fit.resid_values.shape, fit._market
    alpha, sharpe = fit.coef[:N], float(m.mean() / m.std())
    gain = wald_statistic(alpha, fit._sigma)  # the rise in the squared Sharpe ratio that the assets offer
    d = gain / (1 + sharpe**2)
    if kind == "robust":
        influence = fit.resid_values * (1 - m.mean() * (m - m.mean()) / m.var())[:, None] / T
        statistic = wald_statistic(alpha, influence.T @ influence)
    elif kind in ("f", "wald"):
        statistic = d * ((T - N - 1) / N if kind == "f" else T)
    else:
        statistic = float(np.log1p(d)) * (T if kind == "lr" else T - N / 2 - 2)
    ratios = {"Market's Sharpe ratio": sharpe, "Highest Sharpe ratio": (sharpe**2 + gain) ** 0.5}
    return TestResult(
        title=f"{title} test of the Sharpe–Lintner CAPM",
        statistic=statistic,
        distribution=FisherF(N, T - N - 1) if kind == "f" else ChiSquared(N),
        null="every alpha is zero",
        alternative=f"{fit._market_name} is not the portfolio with the highest Sharpe ratio",
        symbol=symbol,
        details={"Assets": N, "Periods": T, **ratios},
        notes=fit.notes,
        steps=partial(_work, fit, kind, gain, sharpe, statistic),
    )


def _work(fit: CapmFit, kind: str, gain: float, sharpe: float, statistic: float, working: Working) -> None:
    T, N = fit.resid_values.shape
    working.step("Regress each asset on the market").table(fit.alpha.to_frame().assign(beta=fit.beta))
    working.step("Measure the alphas against their noise")
    if kind == "robust":
        working.say("V is White's covariance matrix of the alphas.")
    else:
        working.say("Σ is the covariance matrix of the residuals, and s is the market's Sharpe ratio.")
        numbers = f"{tex_number(gain)} / {tex_number(1 + sharpe**2)} = {tex_number(gain / (1 + sharpe**2))}"
        working.formula(rf"d = \alpha' \Sigma^{{-1}} \alpha / (1 + s^2) = {numbers}")
    _, symbol, formula = _KINDS[kind]
    working.step("The statistic").say(f"There are T = {T} periods and N = {N} assets.")
    working.formula(rf"\text{{{symbol}}} = {formula} = {tex_number(statistic)}")
