"""The three blocks of the error-correction regression.

    Δyₜ = α β′(yₜ₋₁, restricted term) + Γ₁Δyₜ₋₁ + … + Γ_qΔyₜ₋q + free terms + εₜ

Its columns are [short run: free terms, lagged differences | levels, restricted term | Δyₜ]. They are a
linear map of the columns of the VAR in levels, which lets the bootstrap reuse the VAR's cross-products.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from teachkit.core.errors import DataError
from teachkit.core.options import one_of, whole_number
from teachkit.core.series import TimeTable, as_table
from teachkit.core.types import Data, Matrix
from teachkit.systems import dynamics
from teachkit.systems.johansen.canonical import canonical_pairs
from teachkit.systems.regressors import Terms, checked_triangle, lag_names, lagged_products, require_rows
from teachkit.systems.var.estimate import stacked

# For each case: how many powers of t it has, whether the last is confined to the relations, and its wording.
CASES = {
    "none": (0, False, "no deterministic terms"),
    "restricted_constant": (1, True, "a constant in the relations only"),
    "constant": (1, False, "a free constant"),
    "restricted_trend": (2, True, "a free constant, and a trend in the relations only"),
    "trend": (2, False, "a free constant and trend"),
}


@dataclass(frozen=True)
class Layout:
    variables: tuple[str, ...]
    diff_lags: int
    deterministic: str
    terms: Terms

    @property
    def restricted(self) -> list[int]:
        """The position, among the deterministic terms, of the one that is confined to the relations."""
        powers, confined, _ = CASES[self.deterministic]
        return [powers - 1] * confined

    @property
    def short_run_names(self) -> list[str]:
        free = [name for j, name in enumerate(self.terms.names) if j not in self.restricted]
        return free + lag_names([f"D({name})" for name in self.variables], self.diff_lags)

    @property
    def level_names(self) -> list[str]:
        return [*self.variables, *(self.terms.names[j] for j in self.restricted)]

    @property
    def sizes(self) -> tuple[int, int]:
        """The numbers of short-run and of level columns."""
        return len(self.short_run_names), len(self.level_names)

    @cached_property
    def from_var(self) -> Matrix:
        """The map from the VAR's columns, [terms, yₜ₋₁ … yₜ₋ₚ, yₜ], to these."""
        k, d, p = len(self.variables), len(self.terms.names), self.diff_lags + 1
        pick = np.eye(d + k * (p + 1))
        *lagged, now = (pick[:, d + j * k : d + (j + 1) * k] for j in range(p + 1))
        differences = [lagged[j] - lagged[j + 1] for j in range(p - 1)]
        free = np.delete(pick[:, :d], self.restricted, axis=1)
        return np.hstack([free, *differences, lagged[0], pick[:, self.restricted], now - lagged[0]])

    def columns(self, table: TimeTable) -> tuple[Matrix, Matrix]:
        """The regression's columns, and their triangular factor."""
        Z = stacked(table, self.diff_lags + 1, self.terms)[0] @ self.from_var
        levels = [*lag_names(self.variables, 1), *self.level_names[len(self.variables) :]]
        return Z, checked_triangle(
            Z, [*self.short_run_names, *levels, *(f"D({name})" for name in self.variables)]
        )

    def triangles(self, samples: Matrix) -> Matrix:
        """The triangular factor for each of many samples of shape (time, variable, draw)."""
        p = self.diff_lags + 1
        products = lagged_products(samples, p, self.terms.columns(p, len(samples)))
        return np.asarray(np.linalg.cholesky(self.from_var.T @ products @ self.from_var).mT, dtype=float)

    def solve(self, R: Matrix, rank: int) -> tuple[Matrix, Matrix, Matrix]:
        """β, the coefficients on [short run, levels], and U′U. R may have leading axes."""
        a, b = self.sizes
        vectors = canonical_pairs(R[..., a:, a:], b)[1][..., :rank]
        # These vectors make the relations orthonormal, so α′ is a plain product.
        levels = vectors @ (R[..., a : a + b, a : a + b] @ vectors).mT @ R[..., a : a + b, a + b :]
        left = R[..., a + b :] - R[..., a : a + b] @ levels
        short_run = np.linalg.solve(R[..., :a, :a], left[..., :a, :])
        return vectors, np.concatenate([short_run, levels], axis=-2), left[..., a:, :].mT @ left[..., a:, :]

    def in_levels(self, coefficients: Matrix) -> tuple[Matrix, Matrix]:
        """The same model as a VAR in levels: the deterministic terms' coefficients, and the Φ's."""
        k, d = len(self.variables), len(self.terms.names)
        B = self.from_var[:-k, :-k] @ coefficients - self.from_var[:-k, -k:]
        return B[..., :d, :], dynamics.by_lag(B[..., d:, :])


def read_layout(
    data: Data, diff_lags: int, deterministic: str, seasons: int | None
) -> tuple[TimeTable, Layout]:
    """The checked table and model."""
    table, q = as_table(data), whole_number(diff_lags, "diff_lags")
    if len(table.names) < 2:
        raise DataError("Cointegration needs two series at least. For one, use tk.adf_test.")
    terms = Terms.read(CASES[one_of(deterministic, "deterministic", CASES)][0], seasons, len(table))
    require_rows(table, q + 1, len(terms.names) + (q + 1) * len(table.names))
    return table, Layout(table.names, q, deterministic, terms)
