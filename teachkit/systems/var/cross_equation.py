"""Tests of restrictions g(Φ) = 0 that tie a VAR's equations together, as rational expectations do.

    LR = T (ln|Σ̂₀| − ln|Σ̂|),    W = g′ (G V G′)⁻¹ g,  with G = ∂g/∂Φ′

LR does not depend on how the restriction is written down. W does, when g is not linear.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.derivatives import jacobian
from teachkit.core.distributions import ChiSquared
from teachkit.core.errors import DataError
from teachkit.core.fit import require_fit
from teachkit.core.formatting import counted, tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.options import one_of
from teachkit.core.report import Working
from teachkit.core.restrictions import wald_statistic
from teachkit.core.types import Matrix, Vector
from teachkit.systems import dynamics
from teachkit.systems.var.estimate import VarFit

_STARTS = 6  # the set where g is zero may have several branches


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CrossEquationTest(TestResult):
    """`restricted_coefs` are the maximum-likelihood Φ's under the null; the Wald form has none."""

    restricted_coefs: Matrix | None
    _gaps: pd.DataFrame
    _nobs: int

    def _work(self, working: Working) -> None:
        statistic = tex_number(self.statistic)
        working.step("The restrictions at the free estimates").say(
            "Each would be zero if the null held exactly."
        )
        working.table(self._gaps).step("Statistic")
        if self.restricted_coefs is None:
            working.formula(rf"W = g' (G \hat V G')^{{-1}} g = {statistic}")
        else:
            working.say("Maximise the likelihood again, subject to the restrictions, to get Σ₀.").formula(
                r"\text{LR} = T (\ln |\hat\Sigma_0| - \ln |\hat\Sigma|) = "
                rf"{self._nobs} \times {tex_number(self.statistic / self._nobs)} = {statistic}"
            )


def cross_equation_test(
    fit: VarFit, restriction: Callable[[Matrix], Any], *, form: str = "lr"
) -> CrossEquationTest:
    """Test that ``restriction(coefs)`` is zero, by form="lr" or "wald". Intercepts stay free.

    The function gets an array like ``fit.coefs``, and returns one number for each restriction.

    >>> import teachkit as tk
    >>> fit = tk.var(tk.datasets.load("us_macro")[["infl", "tbilrate"]], lags=1)
    >>> tk.cross_equation_test(fit, lambda coefs: coefs[0, 0, 1] - coefs[0, 1, 0]).df
    1
    """
    require_fit(fit, VarFit, "tk.var")
    one_of(form, "form", ("lr", "wald"))
    if not callable(restriction) or fit.lags == 0:
        raise DataError("restriction must be a function of the coefficients of a VAR that has lags.")
    # Move the slopes by `moves` of their standard errors, so that the search has no units.
    d, k = len(fit._terms.names), len(fit.variables)
    by_regressor, by_equation = fit._solution.root[d:, d:], np.linalg.cholesky(fit.sigma).T

    def coefs(moves: Vector) -> Matrix:
        return dynamics.by_lag(fit._solution.coef[d:] + by_regressor @ moves.reshape(-1, k) @ by_equation)

    def gaps(moves: Vector) -> Vector:
        return _numbers(restriction, coefs(moves))

    origin = np.zeros(fit.coefs.size)
    gap, G = gaps(origin), jacobian(gaps, origin, np.full(len(origin), 10.0))
    if not np.isfinite(gap).all() or not np.isfinite(G).all():
        raise DataError("restriction gives a missing or infinite value at the estimates.")
    errors = np.linalg.norm(G, axis=1)
    if errors.min() == 0 or np.linalg.matrix_rank(G / errors[:, None], tol=1e-7) < len(gap):
        raise DataError(
            "The restrictions are not independent: one repeats the others, or involves no coefficient."
        )
    if form == "wald":
        statistic, restricted = wald_statistic(gap, G @ G.T), None
    else:
        statistic, moves = _restricted_maximum(lambda at: gaps(at) / errors, len(origin), k, fit.nobs)
        restricted = coefs(moves)
    return CrossEquationTest(
        title=f"{'Wald' if form == 'wald' else 'Likelihood-ratio'} test of "
        f"{counted(len(gap), 'restriction')} on a VAR",
        symbol="W" if form == "wald" else "LR",
        statistic=statistic,
        distribution=ChiSquared(len(gap)),
        null=f"the dynamics of {', '.join(fit.variables)} obey the restrictions",
        alternative="they do not",
        restricted_coefs=restricted,
        _gaps=pd.DataFrame({"g": gap, "std. error": errors}, pd.RangeIndex(1, len(gap) + 1)),
        _nobs=fit.nobs,
    )


def _numbers(restriction: Callable[[Matrix], Any], coefs: Matrix) -> Vector:
    result = restriction(coefs)
    try:
        values = np.ravel(np.asarray(result, dtype=float))
    except (ValueError, TypeError):
        values = np.empty(0)
    if result is None or len(values) == 0:
        raise DataError("restriction must return a number, or a flat list of numbers.")
    return values


def _restricted_maximum(gaps: Callable[[Vector], Vector], size: int, k: int, T: int) -> tuple[float, Vector]:
    from scipy.optimize import minimize

    def ratio(moves: Vector) -> tuple[float, Vector]:
        # In these units, Σ̂₀ is Σ̂ times I + M′M/T.
        M = moves.reshape(-1, k)
        growth = np.eye(k) + M.T @ M / T
        return T * float(np.linalg.slogdet(growth)[1]), 2 * (M @ np.linalg.inv(growth)).ravel()

    starts = [np.zeros(size), *4 * np.random.default_rng(0).standard_normal((_STARTS - 1, size))]
    options = {"ftol": 1e-11, "maxiter": 200}
    with np.errstate(all="ignore"):
        runs = [
            minimize(
                ratio,
                start,
                jac=True,
                method="SLSQP",
                constraints={"type": "eq", "fun": gaps},
                options=options,
            )
            for start in starts
        ]
        feasible = [run for run in runs if run.success and np.abs(gaps(run.x)).max() < 1e-6]
    if not feasible:
        raise DataError(
            "The search found no VAR that obeys the restrictions. Check them, or use form='wald'."
        )
    best = min(feasible, key=lambda run: run.fun)
    return float(best.fun), best.x
