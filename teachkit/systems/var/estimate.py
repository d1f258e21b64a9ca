"""A VAR by least squares, equation by equation, which is conditional maximum likelihood.

    Y = XB + U,    B̂ = (X′X)⁻¹X′Y,    Σ̂ = U′U/T,    Var(vec B̂) = Σ ⊗ (X′X)⁻¹

Standard errors divide U′U by T less the number of regressors, as each equation's own OLS would.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachkit.core.errors import DataError
from teachkit.core.formatting import counted, tex_number
from teachkit.core.least_squares import LeastSquares, least_squares
from teachkit.core.options import fits_in_memory, one_of, whole_number
from teachkit.core.report import Report, Working
from teachkit.core.series import TimeTable, as_table, lag_matrix
from teachkit.core.types import Data, Matrix
from teachkit.systems import dynamics
from teachkit.systems.regressors import Terms, checked_triangle, lag_names, lagged_products, require_rows
from teachkit.systems.system_fit import SystemFit, gaussian_loglik, with_ratios

_TRENDS = {"n": 0, "c": 1, "ct": 2}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class VarFit(SystemFit):
    """`params` are named like "y: L(x, 1)". `equations` has the same numbers, one column an equation."""

    _solution: LeastSquares

    @property
    def equations(self) -> pd.DataFrame:
        rows = self._terms.names + lag_names(self.variables, self.lags)
        return pd.DataFrame(self._solution.coef, rows, list(self.variables), copy=True)

    @property
    def largest_modulus(self) -> float:
        """Of the companion matrix's eigenvalues."""
        return float(np.abs(np.linalg.eigvals(dynamics.companion(self.coefs))).max())

    @property
    def is_stable(self) -> bool:
        return self.largest_modulus < dynamics.STABLE

    def summary(self, level: float = 0.95) -> Report:
        """The equations side by side. `conf_int` has the intervals; `level` marks those that exclude zero."""
        interval, k = self.conf_int(level), len(self.variables)
        clear = (interval["lower"] * interval["upper"] > 0).to_numpy().reshape(k, -1).T
        table = with_ratios(self.equations, self._errors().reshape(k, -1).T) + np.where(clear, "*", "")
        report = Report(self.title).facts(self._sample_facts()).table(table)
        report.say(
            "Each column is an equation, with t ratios in parentheses; * "
            f"if the {level:.0%} interval excludes zero."
        )
        return report.facts({**self._fit_facts(), "Largest modulus": self.largest_modulus}).notes(self.notes)

    def _work(self, working: Working) -> None:
        k, T, names = len(self.variables), self.nobs, list(self.variables)
        working.step("One regression for each variable").formula(r"\hat B = (X'X)^{-1} X'Y")
        working.say(
            f"Every equation has the same {counted(self._regressors, 'regressor')}, and T = {T} rows."
        )
        working.table(self.equations).step("Covariance of the shocks").formula(r"\hat\Sigma = U'U/T")
        working.table(pd.DataFrame(self.sigma, names, names)).step("Log-likelihood")
        log_det = tex_number(np.linalg.slogdet(self.sigma)[1])
        working.formula(r"\ell = -\frac{T}{2} \left(k (\ln 2\pi + 1) + \ln |\hat\Sigma|\right)")
        working.formula(
            rf"\ell = -\frac{{{T}}}{{2}} ({k} \times {np.log(2 * np.pi) + 1:.3f} "
            rf"+ ({log_det})) = {self.loglik:.2f}"
        )
        working.step("Stability").say(
            f"The companion matrix's largest eigenvalue has modulus {self.largest_modulus:.3f}, "
            f"so the fitted system is {'stable' if self.is_stable else 'not stable'}."
        )

    def _refit(self, samples: Matrix) -> tuple[Matrix, Matrix]:
        terms, m = self._terms.columns(self.lags, len(samples)), self._regressors
        products = lagged_products(samples, self.lags, terms)
        B = np.linalg.solve(products[:, :m, :m], products[:, :m, m:])
        sigma = (products[:, m:, m:] - products[:, m:, :m] @ B) / self.nobs
        return dynamics.by_lag(B[:, terms.shape[1] :].astype(float, copy=False)), sigma


def var(data: Data, lags: int = 1, *, trend: str = "c", seasons: int | None = None) -> VarFit:
    """Fit a VAR to the columns of a table.

    `trend` is "n" (nothing), "c" (a constant) or "ct" (and a trend).
    seasons=4 adds centred quarterly dummies.

    >>> import teachkit as tk
    >>> fit = tk.var(tk.datasets.load("us_macro")[["infl", "unemp", "tbilrate"]], lags=2)
    >>> fit.coefs.shape, fit.is_stable
    ((2, 3, 3), True)
    """
    table, p, terms = read_system(data, lags, trend, seasons)
    Z, names = stacked(table, p, terms)
    k, T = len(table.names), len(Z)
    fits_in_memory((k * len(names)) ** 2, "The covariance matrix of so many coefficients")
    if len(names) == k:
        raise DataError("With no lags and no constant there is nothing to estimate.")
    checked_triangle(Z, names)
    solution = least_squares(Z[:, -k:], Z[:, :-k], names[:-k])
    U, m, d = solution.resid, len(names) - k, len(terms.names)
    sigma, coefs, notes = U.T @ U / T, dynamics.by_lag(solution.coef[d:]), table.notes
    modulus = np.abs(np.linalg.eigvals(dynamics.companion(coefs))).max()
    if modulus >= dynamics.STABLE:
        notes += (
            "The fitted VAR is not stable: an eigenvalue has modulus "
            f"{modulus:.3f}. Its shocks never die out, and "
            "the usual tests may not apply. Consider differences or tk.vecm.",
        )
    return VarFit(
        title=f"VAR({p}) in {', '.join(table.names)}",
        dependent=table.names,
        names=tuple(f"{equation}: {regressor}" for equation in table.names for regressor in names[:m]),
        coef=solution.coef.T.ravel(),
        coef_cov=np.kron(sigma * T / (T - m), solution.xtx_inverse).astype(float, copy=False),
        resid_values=U,
        fitted_values=Z[:, -k:] - U,
        index=table.index[p:],
        df_inference=T - m,
        loglik=gaussian_loglik(sigma, T),
        notes=notes,
        coefs=coefs,
        sigma=sigma,
        _table=table,
        _terms=terms,
        _term_coefs=solution.coef[:d],
        _regressors=m,
        _solution=solution,
    )


def read_system(
    data: Data, lags: int, trend: str, seasons: int | None, option: str = "lags"
) -> tuple[TimeTable, int, Terms]:
    """The checked table, order and deterministic terms."""
    table, p = as_table(data), whole_number(lags, option)
    terms = Terms.read(_TRENDS[one_of(trend, "trend", _TRENDS)], seasons, len(table))
    require_rows(table, p, len(terms.names) + p * len(table.names))
    return table, p, terms


def stacked(table: TimeTable, lags: int, terms: Terms) -> tuple[Matrix, list[str]]:
    """[X Y], and the names of its columns."""
    y = table.values
    Z = np.hstack([terms.columns(lags, len(y)), lag_matrix(y, lags), y[lags:]])
    return Z, [*terms.names, *lag_names(table.names, lags), *table.names]
