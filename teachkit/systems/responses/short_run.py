"""A structural VAR from restrictions on what happens within the period.

    A εₜ = B uₜ,    Var(uₜ) = I,    so  Σ = A⁻¹BB′A⁻¹′

Σ has k(k + 1)/2 distinct entries, so at most that many entries of A and B can be free.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from teachkit.core.distributions import ChiSquared
from teachkit.core.errors import DataError, caution
from teachkit.core.fit import require_fit
from teachkit.core.formatting import counted, tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.report import Working
from teachkit.core.types import Data, Matrix
from teachkit.systems.responses.ab_model import AbModel
from teachkit.systems.responses.structural_fit import StructuralFit, shared_fields
from teachkit.systems.var.estimate import VarFit

_STARTS = 12


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ShortRunFit(StructuralFit):
    """`params` are the free entries, named like "A[rate, infl]"."""

    _model: AbModel
    _misfit: float

    @property
    def A(self) -> pd.DataFrame:
        names = list(self.reduced_form.variables)
        return pd.DataFrame(self._model.matrices(self.coef[None])[0][0], names, names)

    @property
    def B(self) -> pd.DataFrame:
        return self._by_shock(self._model.matrices(self.coef[None])[1][0])

    def overidentification_test(self) -> TestResult:
        """The likelihood-ratio test of the restrictions beyond those that identification needs."""
        if self._spare() == 0:
            raise DataError(
                "The model is exactly identified, so it fits any covariance and cannot be tested."
            )
        return TestResult(
            title="Test of the over-identifying restrictions",
            symbol="LR",
            statistic=self.nobs * self._misfit,
            distribution=ChiSquared(self._spare()),
            null="the restrictions on A and B hold",
            alternative="they cannot reproduce the shocks' covariance",
            steps=partial(_work_test, self),
        )

    def _spare(self) -> int:
        k = len(self.shock_names)
        return k * (k + 1) // 2 - len(self.names)

    def _parameter_count(self) -> int:
        return len(self.reduced_form.names) - self._spare()

    def _identify(self, coefs: Matrix, sigma: Matrix) -> Matrix:
        theta, reached = self._model.climb(np.tile(self.coef, (len(sigma), 1)), sigma)
        if reached.mean() < 0.99:
            caution(
                f"The structural model was not solved in {1 - reached.mean():.0%} "
                "of the draws: the bands are rough."
            )
        return self._model.impact(theta)

    def _work(self, working: Working) -> None:
        names = list(self.reduced_form.variables)
        working.step("Count").formula(r"A \varepsilon_t = B u_t, \qquad \Sigma = A^{-1} B B' (A^{-1})'")
        working.say(
            f"Σ has {len(self.names) + self._spare()} distinct entries, "
            f"and A and B have {len(self.names)} free "
            f"ones. That leaves {counted(self._spare(), 'restriction')} to test."
        )
        working.step("The covariance to reproduce").table(pd.DataFrame(self.reduced_form.sigma, names, names))
        working.step("Maximum likelihood").table(self.A.rename_axis("A")).table(self.B.rename_axis("B"))
        working.step("Effects on impact").formula("P = A^{-1} B").table(self.impact)


def svar(fit: VarFit, *, A: Data = None, B: Data = None, shocks: Sequence[str] | None = None) -> ShortRunFit:
    """Estimate A εₜ = B uₜ. Give A and B as k × k patterns, with ``np.nan`` (or None) for a free entry.

    Without A it is the identity. Without B it is diagonal and free, or the identity if A's diagonal is
    free. Without both, the model is recursive. Shocks are signed to make the diagonal positive.

    >>> import teachkit as tk
    >>> fit = tk.var(tk.datasets.load("us_macro")[["infl", "tbilrate"]], lags=4)
    >>> tk.svar(fit, A=[[1, 0], [None, 1]]).names
    ('A[tbilrate, infl]', 'B[infl, infl]', 'B[tbilrate, tbilrate]')
    """
    require_fit(fit, VarFit, "tk.var")
    k, fields = len(fit.variables), shared_fields(fit, fit.variables if shocks is None else shocks)
    left = np.eye(k) if A is None else _pattern(A, "A", k)
    usual = (
        np.where(np.tri(k), np.nan, 0)
        if A is None
        else np.diag(np.where(np.isnan(left.diagonal()), 1, np.nan))
    )
    model = AbModel(np.array([left, usual if B is None else _pattern(B, "B", k)]))
    starts = _starts(model, fit.sigma)
    _require_identified(model, starts[-1:])
    theta, reached = model.climb(starts, fit.sigma)
    misfits = np.where(reached | ~reached.any(), model.misfit(theta, fit.sigma), np.inf)
    best = int(np.argmax(misfits < misfits.min() + 1e-9))  # among equals, the start nearest the diagonal
    coef, notes = _signed(model, theta[best : best + 1]), fit.notes
    slopes, misfit = model.slopes(coef)[0], max(float(misfits[best]), 0.0)
    if not reached[best]:
        notes += (
            caution("The search did not converge: these restrictions may be unable to fit the covariance."),
        )
    size = np.linalg.norm(slopes, axis=1)
    columns = (fit.variables, fields["shock_names"])
    return ShortRunFit(
        title=f"Short-run identification of a {fit.title}",
        names=tuple(
            f"{'AB'[m]}[{fit.variables[i]}, {columns[m][j]}]" for m, i, j in zip(*model.free, strict=True)
        ),
        coef=coef[0],
        coef_cov=np.linalg.pinv(slopes @ slopes.T / np.outer(size, size))
        / np.outer(size, size)
        * 2
        / fit.nobs,
        loglik=(fit.loglik or 0.0) - fit.nobs * misfit / 2,
        notes=notes,
        _impact=model.impact(coef)[0],
        _model=model,
        _misfit=misfit,
        **fields,
    )


def _pattern(given: Data, name: str, k: int) -> Matrix:
    try:
        pattern = np.array(given, dtype=float)
    except (ValueError, TypeError):
        pattern = np.empty(0)
    if pattern.shape != (k, k) or np.isinf(pattern).any():
        raise DataError(
            f"{name} has the wrong shape or entries: it must be {k} × {k}, of numbers and np.nan."
        )
    return pattern


def _starts(model: AbModel, sigma: Matrix) -> Matrix:
    """Points of the right scale: the first nearly diagonal, the others scattered."""
    (which, rows, columns), size = model.free, np.sqrt(sigma.diagonal())
    own, other = (
        np.nan_to_num(np.abs(model.pattern[0].diagonal())),
        np.nan_to_num(np.abs(model.pattern[1].diagonal())),
    )
    equation = np.where(own > 0, own * size, np.where(other > 0, other, size))
    scale = equation[rows] / np.where(which == 0, size[columns], 1)
    spread = np.r_[0.05, np.full(_STARTS - 1, 0.7)][:, None]
    return scale * (
        (rows == columns) + spread * np.random.default_rng(0).uniform(-1, 1, (_STARTS, len(rows)))
    )


def _require_identified(model: AbModel, point: Matrix) -> None:
    k, free = model.pattern.shape[1], point.shape[1]
    if not 0 < free <= k * (k + 1) // 2:
        raise DataError(
            f"The model is not identified: it has {free} free entries, and the shocks' covariance can "
            f"determine from 1 to {k * (k + 1) // 2}. Change the restrictions."
        )
    for name, matrix in zip("AB", model.matrices(point), strict=True):
        if np.linalg.slogdet(matrix[0])[0] == 0:
            raise DataError(f"{name} is singular whatever its free entries are. Check its zeros.")
    slopes = model.slopes(point)[0]
    if np.linalg.matrix_rank(slopes / np.linalg.norm(slopes, axis=1, keepdims=True), tol=1e-8) < free:
        raise DataError(
            "The model is not identified: there are enough restrictions, but different values of the free "
            "entries give the same covariance. Spread the restrictions over the shocks."
        )


def _signed(model: AbModel, theta: Matrix) -> Matrix:
    """Flip a column of B, or an equation, where that makes the diagonal positive and moves no fixed entry."""
    (A,), (B,) = model.matrices(theta)
    fixed = np.nan_to_num(model.pattern) != 0
    for j in range(len(A)):
        if A[j, j] < 0 and not fixed[0, j].any() and not np.delete(fixed[1, j] | fixed[1, :, j], j).any():
            A[j], B[j] = -A[j], -B[j]
            B[:, j] = -B[:, j]
        if (B[j, j] or B[np.abs(B[:, j]).argmax(), j]) < 0 and not fixed[1, :, j].any():
            B[:, j] = -B[:, j]
    return np.array([A, B])[model.free][None]


def _work_test(fit: ShortRunFit, working: Working) -> None:
    free, restricted = fit.reduced_form.loglik or 0.0, fit.loglik or 0.0
    working.step("Two log-likelihoods").facts(
        {"Free covariance": f"{free:.3f}", "Restricted": f"{restricted:.3f}"}
    )
    working.step("Statistic").formula(
        rf"\text{{LR}} = 2(\ell - \ell_0) = {tex_number(2 * (free - restricted))}"
    )
