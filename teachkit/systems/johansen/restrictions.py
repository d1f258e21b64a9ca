"""Likelihood-ratio tests on the relations, β = Hφ, and on the adjustment, α = Aψ.

Each is the same eigenvalue problem on fewer columns. With λ* for its eigenvalues,

    LR = T Σᵢ₌₁ʳ ln((1 − λ*ᵢ)/(1 − λᵢ)),

which is χ²: the rank is the same under the null and the alternative.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachkit.core.distributions import ChiSquared
from teachkit.core.errors import DataError
from teachkit.core.fit import require_fit
from teachkit.core.formatting import tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.least_squares import independent_columns, triangular_factor
from teachkit.core.matrices import as_matrix
from teachkit.core.report import Report, Working
from teachkit.core.restrictions import read_restrictions
from teachkit.core.types import Data, Matrix, Vector
from teachkit.systems.johansen.canonical import canonical_pairs
from teachkit.systems.johansen.vecm import VecmFit, relation_names


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CointegrationRestrictionTest(TestResult):
    """`beta` is the estimate under the null, normalised on the first variables that enter."""

    beta: pd.DataFrame
    _eigenvalues: pd.DataFrame
    _nobs: int

    def summary(self, level: float = 0.05) -> Report:
        """The test, and the relations under the null."""
        return super().summary(level).table(self.beta.T.rename_axis("restricted β"))

    def _work(self, working: Working) -> None:
        working.step("Solve the eigenvalue problem freely, and under the null").table(self._eigenvalues)
        ratios = " + ".join(
            rf"\ln \frac{{{1 - b:.4f}}}{{{1 - a:.4f}}}" for a, b in self._eigenvalues.to_numpy()
        )
        working.step("Statistic").formula(
            r"\text{LR} = T \sum_{i \le r} \ln \frac{1 - \lambda^*_i}{1 - \lambda_i}"
        )
        working.formula(rf"\text{{LR}} = {self._nobs} \left({ratios}\right) = {tex_number(self.statistic)}")


def beta_restriction_test(fit: VecmFit, restrictions: Data) -> CointegrationRestrictionTest:
    """Test restrictions that every relation obeys: words such as "m + y = 0", or the matrix H of β = Hφ.

    In words, each name stands for its coefficient, and the right-hand side is zero, since β has no scale.

    >>> import teachkit as tk
    >>> money = tk.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]]
    >>> fit = tk.vecm(money, rank=1, deterministic="restricted_constant")
    >>> round(tk.beta_restriction_test(fit, "lrm + lry = 0, ibo + ide = 0").statistic, 2)
    1.41
    """
    _require_relations(fit)
    H, words = _basis(restrictions, fit._layout.level_names, "H", fit.rank)
    levels, changes = np.split(fit._triangle, [len(H)], axis=1)
    correlations, weights, _ = canonical_pairs(
        triangular_factor(np.hstack([levels @ H, changes])), H.shape[1]
    )
    return _result(fit, "β", f"every relation has {words or 'the form β = Hφ'}", H, correlations, H @ weights)


def alpha_restriction_test(fit: VecmFit, restrictions: Data) -> CointegrationRestrictionTest:
    """Test restrictions on the adjustment: names of variables that do not adjust, words, or A of α = Aψ.

    A variable that does not adjust is weakly exogenous for the relations.

    >>> import teachkit as tk
    >>> fit = tk.vecm(tk.datasets.load("us_rates")[["tb3ms", "gs10"]], deterministic="restricted_constant")
    >>> tk.alpha_restriction_test(fit, "gs10").df
    1
    """
    _require_relations(fit)
    A, words = _basis(restrictions, list(fit.variables), "A", fit.rank)
    levels, changes = np.split(fit._triangle, [len(fit._beta)], axis=1)
    # The combinations of changes that do not adjust join the short-run terms, and are removed too.
    still = _complement(A.T)
    adjusting = changes[:, independent_columns(A.T)]
    R = triangular_factor(np.hstack([changes @ still, levels, adjusting]))[still.shape[1] :, still.shape[1] :]
    correlations, weights, _ = canonical_pairs(R, levels.shape[1])
    return _result(
        fit, "α", f"the adjustment coefficients have {words or 'the form α = Aψ'}", A, correlations, weights
    )


def _require_relations(fit: VecmFit) -> None:
    require_fit(fit, VecmFit, "tk.vecm")
    if fit.rank == 0:
        raise DataError("A model of rank 0 has no relations to restrict.")


def _basis(restrictions: Data, names: list[str], symbol: str, rank: int) -> tuple[Matrix, str]:
    """The columns whose combinations obey the restrictions, and the restrictions in words if given so."""
    if isinstance(restrictions, str | list | tuple) and all(isinstance(each, str) for each in restrictions):
        parsed = read_restrictions(restrictions, names)
        if parsed.q.any():
            raise DataError(
                "Relations have no scale, so compare coefficients: for b = −a, write 'a + b = 0'."
            )
        basis, words = _complement(parsed.R), " and ".join(parsed.equations)
    else:
        basis, words = as_matrix(restrictions, symbol), ""
    if len(basis) != len(names) or not rank <= len(independent_columns(basis)) == basis.shape[1] < len(names):
        raise DataError(
            f"The restriction matrix {symbol} has the wrong shape, {basis.shape[0]} "
            f"× {basis.shape[1]}. It needs one row "
            f"for each of {', '.join(names)}, and from {rank} to {len(names) - 1} independent columns."
        )
    return basis, words


def _complement(rows: Matrix) -> Matrix:
    """A basis of the vectors that these rows send to zero, with exact zeros where a variable is excluded."""
    solved = independent_columns(rows)
    others = [j for j in range(rows.shape[1]) if j not in solved]
    basis = np.eye(rows.shape[1])[:, others]
    basis[solved] = -np.linalg.solve(rows[:, solved], rows[:, others])
    return basis


def _result(
    fit: VecmFit, symbol: str, null: str, basis: Matrix, correlations: Vector, vectors: Matrix
) -> CointegrationRestrictionTest:
    r = fit.rank
    free, restricted = canonical_pairs(fit._triangle, len(fit._beta))[0][:r] ** 2, correlations[:r] ** 2
    entering = independent_columns(vectors[:, :r].T)
    beta = np.linalg.solve(vectors[entering, :r].T, vectors[:, :r].T).T
    beta[entering] = np.eye(r)
    return CointegrationRestrictionTest(
        title=f"Likelihood-ratio test on {symbol}",
        symbol="LR",
        statistic=max(float(fit.nobs * np.sum(np.log1p(-restricted) - np.log1p(-free))), 0.0),
        distribution=ChiSquared(r * (basis.shape[0] - basis.shape[1])),
        null=null,
        alternative="these restrictions do not all hold",
        beta=pd.DataFrame(beta + 0.0, fit._layout.level_names, relation_names(r)),
        _eigenvalues=pd.DataFrame({"λ": free, "λ*": restricted}, pd.RangeIndex(1, r + 1, name="i")),
        _nobs=fit.nobs,
    )
