"""Black's CAPM, which has no safe asset: α = γ(1 − β), where γ is the mean return on zero-beta portfolios.

For a given γ this is the Sharpe–Lintner null on returns in excess of γ, so its likelihood ratio is

    T ln(1 + d(γ)),    d(γ) = a′Σ⁻¹a / (1 + (m̄ − γ)²/Var(m)),    a = α − γ(1 − β).

d is a ratio of two quadratic forms in (1, γ). Its minimum is the smaller root of a 2 × 2 eigenproblem.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from teachkit.core.distributions import ChiSquared
from teachkit.core.errors import DataError
from teachkit.core.fit import require_fit
from teachkit.core.formatting import tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.options import one_of
from teachkit.core.report import Working
from teachkit.volatility.capm.market_model import CapmFit


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BlackTest(TestResult):
    """The test, with the maximum-likelihood estimate of γ and its large-sample standard error."""

    zero_beta_return: float
    zero_beta_std_error: float


def black_capm_test(fit: CapmFit, *, kind: str = "lr") -> BlackTest:
    """Test Black's CAPM on a `tk.capm` fit to real returns, against χ²(N − 1).

    kind="corrected_lr" replaces T by T − N/2 − 2. On excess returns, γ is the excess over the safe rate.

    >>> import teachkit as tk
    >>> data = tk.datasets.load("french_industries")
    >>> tk.black_capm_test(tk.capm(data.loc[:, "nodur":], data.market)).df
    11
    """
    from scipy.linalg import eigh

    require_fit(fit, CapmFit, "tk.capm")
    (T, N), m = fit.resid_values.shape, fit._market
    weight = T if one_of(kind, "kind", ("lr", "corrected_lr")) == "lr" else T - N / 2 - 2
    if N < 2:
        raise DataError("Black's test needs at least two assets: with one, some γ always fits its alpha.")
    # With g = (γ − m̄)/sd(m), the denominator is 1 + g², and a = first + g × second.
    shortfall = 1 - fit.coef[N:]
    columns = np.column_stack([fit.coef[:N] - m.mean() * shortfall, -m.std() * shortfall])
    form = columns.T @ np.linalg.solve(fit._sigma, columns)
    values, vectors = eigh(form)
    if form[1, 1] < 1e-20 or abs(vectors[0, 0]) < 1e-12:
        raise DataError("The zero-beta return cannot be estimated: the betas say nothing about it.")
    d, g = max(float(values[0]), 0.0), vectors[1, 0] / vectors[0, 0]
    gamma, error = float(m.mean() + g * m.std()), float(m.std() * np.sqrt((1 + g**2) / (T * form[1, 1])))
    return BlackTest(
        title=f"{'Likelihood' if kind == 'lr' else 'Corrected likelihood'}-ratio test of Black's CAPM",
        statistic=weight * float(np.log1p(d)),
        distribution=ChiSquared(N - 1),
        null="mean returns lie on one line in beta, which passes through the market",
        alternative=f"{fit._market_name} is not on the mean–variance frontier",
        symbol="LR",
        details={"Assets": N, "Periods": T, "Zero-beta return": gamma, "Its standard error": error},
        notes=fit.notes,
        steps=partial(_work, gamma, d, weight),
        zero_beta_return=gamma,
        zero_beta_std_error=error,
    )


def _work(gamma: float, d: float, weight: float, working: Working) -> None:
    working.step("Measure the alphas from a trial zero-beta return γ").say(
        "Σ is the covariance matrix of the residuals, and s the market's Sharpe ratio in excess of γ."
    )
    working.formula(r"a = \alpha - \gamma (1 - \beta), \qquad d = a' \Sigma^{-1} a / (1 + s^2)")
    working.step("Choose the γ that makes d smallest").say("Estimating it costs one degree of freedom.")
    working.formula(rf"\gamma = {tex_number(gamma)}, \qquad d = {tex_number(d)}")
    statistic = tex_number(weight * np.log1p(d))
    working.step("The statistic").formula(rf"\text{{LR}} = {weight:g} \ln(1 + d) = {statistic}")
