"""A vector error-correction model of a given rank, by reduced-rank regression.

    Δyₜ = α β′yₜ₋₁ + Γ₁Δyₜ₋₁ + … + Γ_qΔyₜ₋q + deterministic terms + εₜ

β holds the first r canonical vectors, rescaled so that its top block is the identity. Given β, the rest
is least squares. β̂ converges at rate T, so its error does not affect the others' in large samples.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachkit.core.errors import DataError
from teachkit.core.formatting import percent
from teachkit.core.least_squares import triangular_factor
from teachkit.core.options import probability, whole_number
from teachkit.core.report import Report, Working
from teachkit.core.types import Data, Matrix
from teachkit.systems import dynamics
from teachkit.systems.johansen.canonical import canonical_pairs
from teachkit.systems.johansen.layout import CASES, Layout, read_layout
from teachkit.systems.system_fit import SystemFit, gaussian_loglik, with_ratios


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class VecmFit(SystemFit):
    """`fitted` and `forecast` are in levels. `gamma[lag − 1, equation, variable]` holds the Γ's.

    `params` are the free entries of β, named like "ec1: x", then each equation's, like "D(y): ec1".
    """

    rank: int
    gamma: Matrix
    _beta: Matrix
    _equations: pd.DataFrame
    _layout: Layout
    _triangle: Matrix  # of [levels, changes], after the short run is removed

    @property
    def beta(self) -> pd.DataFrame:
        """One column a relation. A restricted constant or trend is the last row."""
        return pd.DataFrame(self._beta, self._layout.level_names, relation_names(self.rank), copy=True)

    @property
    def alpha(self) -> pd.DataFrame:
        """How fast each variable (row) responds to each relation (column)."""
        return self._equations.iloc[: self.rank].T.set_axis(list(self.variables)).copy()

    @property
    def relations(self) -> pd.DataFrame:
        """β′yₜ, the departures from equilibrium, at every date of the data."""
        terms = self._terms.columns(1, len(self._table) + 1)[:, self._layout.restricted]
        return pd.DataFrame(
            np.hstack([self._table.values, terms]) @ self._beta, self._table.index, relation_names(self.rank)
        )

    def summary(self, level: float = 0.95) -> Report:
        """β and α, or with no relations the short run. `params` and `conf_int` have everything."""
        r, free = self.rank, (len(self._beta) - self.rank) * self.rank
        errors = self._errors()[free:].reshape(len(self.variables), -1).T
        report = (
            Report(self.title)
            .facts(self._sample_facts())
            .say(f"The model has {CASES[self._layout.deterministic][2]}.")
        )
        if r:
            of_beta = np.vstack([np.zeros((r, r)), self._errors()[:free].reshape(r, -1).T])
            report.table(with_ratios(self.beta, of_beta).rename_axis("β"))
            report.table(with_ratios(self.alpha, errors[:r].T).rename_axis("α"))
        elif len(self._equations):
            report.table(with_ratios(self._equations, errors))
        critical = self._reference().ppf(0.5 + probability(level) / 2)
        report.say(
            f"In parentheses are t ratios; beyond ±{critical:.2f}, the "
            f"{percent(level)} interval excludes zero."
        )
        return report.facts(self._fit_facts()).notes(self.notes)

    def _work(self, working: Working) -> None:
        eigenvalues = canonical_pairs(self._triangle, len(self._beta))[0] ** 2
        working.step("Reduced-rank regression").say(
            "After the short-run terms are removed from the changes (0) and levels (1), solve"
        )
        working.formula(r"\lambda S_{11} v = S_{10} S_{00}^{-1} S_{01} v").facts({"λ": tuple(eigenvalues)})
        if self.rank:
            working.step(f"Keep the first {self.rank} of the vectors v, and normalise").table(
                self.beta.rename_axis("β")
            )
        working.step("Least squares, given β").table(self._equations)
        working.step("Log-likelihood").formula(
            r"\ell = -\frac{T}{2} \left(k(\ln 2\pi + 1) + \ln |S_{00}| + "
            r"\sum_{i \le r} \ln(1 - \lambda_i)\right)"
            f" = {self.loglik:.2f}"
        )

    def _dynamic_parameters(self) -> int:
        return self.gamma.size + self.rank * len(self.variables)

    def _refit(self, samples: Matrix) -> tuple[Matrix, Matrix]:
        _, coefficients, squares = self._layout.solve(self._layout.triangles(samples), self.rank)
        return self._layout.in_levels(coefficients)[1], squares / self.nobs


def vecm(
    data: Data,
    rank: int = 1,
    diff_lags: int = 1,
    *,
    deterministic: str = "constant",
    seasons: int | None = None,
) -> VecmFit:
    """Fit a VECM with `rank` cointegrating relations. The other options are those of `tk.johansen`.

    The relations are normalised on the first `rank` columns, so put first those that surely enter.

    >>> import teachkit as tk
    >>> money = tk.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]]
    >>> tk.vecm(money, rank=1, deterministic="restricted_constant", seasons=4).beta["ec1"].round(3).tolist()
    [1.0, -1.033, 5.207, -4.216, -6.06]
    """
    table, layout = read_layout(data, diff_lags, deterministic, seasons)
    k, (a, b), (Z, R) = len(table.names), layout.sizes, layout.columns(table)
    r, T = whole_number(rank, "rank", most=k), len(Z)
    vectors, coefficients, squares = layout.solve(R, r)
    beta, sigma = normalised(vectors, R[a : a + b, a : a + b]), squares / T
    # Since the top block of β is the identity, the top rows of Π′ = βα′ are α′.
    alpha, U = coefficients[a : a + r].T, Z[:, a + b :] - Z[:, : a + b] @ coefficients
    rows = [*relation_names(r), *layout.short_run_names]
    equations = pd.DataFrame(
        np.vstack([alpha.T, coefficients[:a]]), rows, [f"D({name})" for name in table.names]
    )
    free = (b - r) * r
    cov = np.zeros((free + equations.size,) * 2)
    cov[:free, :free] = np.kron(
        np.linalg.inv(alpha.T @ np.linalg.solve(sigma, alpha)), _inverse_squares(R[a:, a + r : a + b])
    )
    cov[free:, free:] = np.kron(sigma, _inverse_squares(np.hstack([R[:, a : a + b] @ beta, R[:, :a]])))
    term_coefs, coefs = layout.in_levels(coefficients)
    of_beta = [f"{relation}: {name}" for relation in relation_names(r) for name in layout.level_names[r:]]
    return VecmFit(
        title=f"VECM of rank {r} in {', '.join(table.names)}",
        dependent=table.names,
        names=(*of_beta, *(f"{equation}: {row}" for equation in equations for row in rows)),
        coef=np.concatenate([beta[r:].T.ravel(), equations.to_numpy().T.ravel()]),
        coef_cov=cov,
        resid_values=U,
        fitted_values=table.values[-T:] - U,
        index=table.index[-T:],
        cov_label="large-sample",
        loglik=gaussian_loglik(sigma, T),
        notes=table.notes,
        coefs=coefs,
        sigma=sigma,
        rank=r,
        gamma=dynamics.by_lag(coefficients[a - k * layout.diff_lags : a]),
        _table=table,
        _terms=layout.terms,
        _term_coefs=term_coefs,
        _regressors=a + r,
        _beta=beta,
        _equations=equations,
        _layout=layout,
        _triangle=R[a:, a:],
    )


def relation_names(rank: int) -> list[str]:
    return [f"ec{j + 1}" for j in range(rank)]


def normalised(vectors: Matrix, levels: Matrix) -> Matrix:
    """The same relations with the identity on top. `levels` gives the variables' sizes."""
    r = vectors.shape[1]
    sized = vectors * np.linalg.norm(levels, axis=0)[:, None]
    if r and np.linalg.svd(sized[:r], compute_uv=False)[-1] < 1e-10 * np.abs(sized).max():
        raise DataError(
            "The relations cannot be normalised on the first variables, "
            "which do not enter. Reorder the columns."
        )
    return np.vstack([np.eye(r), np.linalg.solve(vectors[:r].T, vectors[r:].T).T])


def _inverse_squares(X: Matrix) -> Matrix:
    """(X′X)⁻¹."""
    root = np.linalg.inv(triangular_factor(X))
    return root @ root.T
