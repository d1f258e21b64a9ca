"""Blanchard and Quah's identification: later shocks have no lasting effect on earlier variables.

The long-run effects Ψ(1)P are lower triangular, and PP′ = Σ. So

    Ψ(1)P = the Cholesky factor of Ψ(1) Σ Ψ(1)′.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachkit.core.derivatives import delta_covariance
from teachkit.core.fit import require_fit
from teachkit.core.report import Working
from teachkit.core.types import Matrix, Vector
from teachkit.systems import dynamics
from teachkit.systems.causality.instantaneous import entry_covariance
from teachkit.systems.responses.structural_fit import StructuralFit, require_stable, shared_fields
from teachkit.systems.var.estimate import VarFit


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LongRunFit(StructuralFit):
    """`params` are the entries of `impact`, named like "supply → growth"."""

    def _identify(self, coefs: Matrix, sigma: Matrix) -> Matrix:
        return _impact(coefs, sigma)

    def _parameter_count(self) -> int:
        return len(self.reduced_form.names)

    def _work(self, working: Working) -> None:
        fit, names = self.reduced_form, list(self.reduced_form.variables)
        total = dynamics.long_run(fit.coefs)
        working.step("Sum the reduced form's responses").formula(
            r"\Psi(1) = (I - \Phi_1 - \dots - \Phi_p)^{-1}"
        )
        working.table(pd.DataFrame(total, names, names))
        working.step("Long-run covariance").formula(r"\Omega = \Psi(1) \Sigma \Psi(1)'")
        working.table(pd.DataFrame(total @ fit.sigma @ total.T, names, names))
        working.step("Its Cholesky factor C holds the long-run effects").table(self.long_run)
        working.step("Effects on impact").formula(r"P = \Psi(1)^{-1} C").table(self.impact)


def blanchard_quah(fit: VarFit, *, shocks: Sequence[str] | None = None) -> LongRunFit:
    """Identify a stable VAR's shocks by long-run restrictions.

    With output growth first and unemployment second, the second shock cannot move the level of output
    for ever. Each shock is signed to have a positive long-run effect on its own variable.

    >>> import teachkit as tk
    >>> macro = tk.datasets.load("us_macro")
    >>> fit = tk.var(macro[["unemp"]].assign(growth=macro.realgdp.pct_change())[["growth", "unemp"]], lags=8)
    >>> print(tk.blanchard_quah(fit).long_run.loc["growth", "transitory"])
    0.0
    """
    require_fit(fit, VarFit, "tk.var")
    require_stable(fit, "long-run effects to restrict")
    k = len(fit.variables)
    if shocks is None:
        shocks = ["permanent", "transitory"] if k == 2 else [f"shock {j + 1}" for j in range(k)]
    fields = shared_fields(fit, shocks)
    return LongRunFit(
        title=f"Long-run identification of a {fit.title}",
        names=tuple(f"{shock} → {name}" for name in fit.variables for shock in fields["shock_names"]),
        coef=_impact(fit.coefs, fit.sigma).ravel(),
        coef_cov=_covariance(fit),
        loglik=fit.loglik,
        notes=fit.notes,
        _impact=_impact(fit.coefs, fit.sigma),
        **fields,
    )


def _impact(coefs: Matrix, sigma: Matrix) -> Matrix:
    total = dynamics.long_run(coefs)
    return (np.eye(sigma.shape[-1]) - coefs.sum(axis=-3)) @ np.linalg.cholesky(total @ sigma @ total.mT)


def _covariance(fit: VarFit) -> Matrix:
    """The delta method. P depends on the sum of the Φ's and on Σ, whose estimates are independent."""
    k, lower = len(fit.variables), np.tril_indices(len(fit.variables))
    one_equation = np.hstack([np.zeros((k, len(fit._terms.names))), np.tile(np.eye(k), fit.lags)])
    adding = np.kron(np.eye(k), one_equation)

    def by_sum(entries: Vector) -> Vector:
        return _impact(entries.reshape(1, k, k), fit.sigma).ravel()

    def by_sigma(entries: Vector) -> Vector:
        sigma = np.zeros((k, k))
        sigma[lower] = sigma.T[lower] = entries
        return _impact(fit.coefs, sigma).ravel()

    from_sum = delta_covariance(by_sum, adding @ fit.coef, adding @ fit.coef_cov @ adding.T)
    return from_sum + delta_covariance(
        by_sigma, fit.sigma[lower], entry_covariance(fit.sigma, *lower) / fit.nobs
    )
