"""The Durbin–Watson test for first-order serial correlation.

    d = Σ (eₜ − eₜ₋₁)² / Σ eₜ² = e′Ae/e′e ≈ 2(1 − ρ)

With normal errors d is distributed as Σ λⱼzⱼ² / Σ zⱼ², where the λⱼ are the n − k largest eigenvalues
of MAM. They depend on X, which is why printed tables can give only bounds.
"""

from functools import partial
from typing import Literal

import numpy as np

from teachkit.core.errors import DataError
from teachkit.core.fit import Fit
from teachkit.core.formatting import tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.options import one_of
from teachkit.core.report import Working
from teachkit.core.types import Matrix
from teachkit.regression.diagnostics.auxiliary import regression_of
from teachkit.regression.diagnostics.quadratic_ratio import MatchedNormal, QuadraticRatio

MOST_EXACT = 1000  # the exact distribution needs an n × n matrix
_TAILS: dict[str, Literal["left", "right", "both"]] = {
    "positive": "left",
    "negative": "right",
    "either": "both",
}


def durbin_watson_test(fit: Fit, *, alternative: str = "positive") -> TestResult:
    """Test against "positive", "negative" or "either" serial correlation at lag one.

    The p-value is exact, for normal errors and strictly exogenous regressors, up to 1,000 observations.
    Beyond, it is from the normal distribution with d's exact mean and variance, and says so.

    >>> import teachkit as tk
    >>> test = tk.durbin_watson_test(tk.ols("volume ~ 1", tk.datasets.load("nile")))
    >>> round(test.statistic, 2), test.reject(0.01)
    (0.98, True)
    """
    one_of(alternative, "alternative", _TAILS)
    regression = regression_of(fit)
    design, e, Q = regression._design, regression.resid_values, regression._solution.basis()
    design.require_time_order()
    if regression.df_resid < 2:
        raise DataError("The sample is too short: with one degree of freedom, d does not depend on y.")
    changes, notes = float(np.sum(np.diff(e) ** 2)), []
    if len(e) > MOST_EXACT:
        notes.append(f"Beyond {MOST_EXACT:,} observations the p-value is a normal approximation.")
    if has_lagged_outcome(design.y, design.X):
        notes.append(
            f"A lag of {design.dependent} is a regressor, which pulls d towards 2 and voids this p-value. "
            "Use tk.breusch_godfrey_test."
        )
    return TestResult(
        title="Durbin–Watson test",
        symbol="d",
        statistic=changes / regression.ssr,
        distribution=_exact(Q) if len(e) <= MOST_EXACT else _approximate(Q),
        tail=_TAILS[alternative],
        null=f"the errors in {design.dependent} are serially uncorrelated",
        alternative="successive errors are correlated" + f" {alternative}ly" * (alternative != "either"),
        notes=tuple(notes),
        steps=partial(_steps, changes, regression.ssr),
    )


def has_lagged_outcome(y: np.ndarray, X: Matrix) -> bool:
    """Whether a column of X is y at one of its first twelve lags."""
    lags = range(1, min(13, len(y) - 3))
    return any(np.array_equal(x[j : j + 50], y[:-j][:50]) for x in X.T for j in lags)


def _exact(Q: Matrix) -> QuadraticRatio:
    n, k = Q.shape
    DM = np.diff(np.eye(n) - Q @ Q.T, axis=0)  # A = D′D, where D takes differences
    weights = np.asarray(np.linalg.eigvalsh(DM.T @ DM)[k:], dtype=np.float64)
    return QuadraticRatio(weights, "the exact distribution of d for these regressors")


def _approximate(Q: Matrix) -> MatchedNormal:
    n, k = Q.shape
    DQ = np.diff(Q, axis=0)
    QAQ = DQ.T @ DQ
    AQ_squares = np.sum(np.diff(DQ, axis=0) ** 2) + np.sum(DQ[[0, -1]] ** 2)
    first, second = 2 * (n - 1) - np.trace(QAQ), 6 * n - 8 - 2 * AQ_squares + np.sum(QAQ**2)  # Σλ, Σλ²
    mean = first / (n - k)
    return MatchedNormal(mean, np.sqrt(2 * (second - first * mean) / ((n - k) * (n - k + 2))))


def _steps(changes: float, ssr: float, working: Working) -> None:
    ratio, d = rf"\frac{{{tex_number(changes)}}}{{{tex_number(ssr)}}}", changes / ssr
    working.step("Statistic")
    working.formula(rf"d = \frac{{\sum (e_t - e_{{t-1}})^2}}{{\sum e_t^2}} = {ratio} = {tex_number(d)}")
    working.step("Implied correlation").formula(rf"\hat\rho \approx 1 - d/2 = {tex_number(1 - d / 2)}")
