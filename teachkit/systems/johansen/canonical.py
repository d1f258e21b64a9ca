"""Canonical correlations: the pairs of combinations of x and of y that are most correlated.

Their squares solve |λS₁₁ − S₁₀S₀₀⁻¹S₀₁| = 0, with 1 for x and 0 for y. Equivalently they are the
singular values of Qₓ′Q_y, for orthonormal bases of the two, which is how they are computed.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachkit.core.columns import to_floats
from teachkit.core.errors import DataError
from teachkit.core.formatting import counted
from teachkit.core.report import Report, Reported
from teachkit.core.series import aligned
from teachkit.core.types import Data, Matrix
from teachkit.systems.regressors import checked_triangle


def canonical_pairs(R: Matrix, size: int) -> tuple[Matrix, Matrix, Matrix]:
    """The correlations, and the weights on x and on y that give combinations of length one.

    R is the triangular factor of [x y], in which x has `size` columns. It may have leading axes.
    """
    of_y = R[..., size:]
    to_basis = np.linalg.inv(np.linalg.cholesky(of_y.mT @ of_y)).mT
    left, correlations, right = np.linalg.svd(of_y[..., :size, :] @ to_basis, full_matrices=False)
    x_weights = np.asarray(np.linalg.solve(R[..., :size, :size], left), dtype=float)
    return np.minimum(correlations, 1 - 1e-16), x_weights, to_basis @ right.mT


@dataclass(frozen=True, eq=False, repr=False)
class CanonicalCorrelations(Reported):
    """`correlations`, largest first, with weights that give combinations of variance one."""

    correlations: pd.Series
    x_weights: pd.DataFrame
    y_weights: pd.DataFrame
    nobs: int
    notes: tuple[str, ...]

    def summary(self) -> Report:
        """The correlations above their weights."""
        table = pd.concat([self.correlations.to_frame().T, self.x_weights, self.y_weights])
        return Report(f"Canonical correlations, from {self.nobs} observations").table(table).notes(self.notes)


def canonical_correlations(X: Data, Y: Data) -> CanonicalCorrelations:
    """The canonical correlations between two sets of variables, each measured from its mean.

    >>> import teachkit as tk
    >>> engel = tk.datasets.load("engel")
    >>> print(tk.canonical_correlations(engel.income, engel.foodexp).correlations.round(3).tolist())
    [0.911]
    """
    (x, y), notes = aligned([X, Y], ["X", "Y"])
    names = [*map(str, x.columns), *map(str, y.columns)]
    if not x.shape[1] or not y.shape[1]:
        raise DataError("X and Y each need one column at least.")
    Z = np.column_stack([to_floats(column, name) for frame in (x, y) for name, column in frame.items()])
    complete = ~np.isnan(Z).any(axis=1)
    Z, size = Z[complete], x.shape[1]
    if len(Z) < len(names) + 2:
        raise DataError(
            f"The sample is too short: {counted(len(Z), 'complete row')} for {len(names)} variables."
        )
    notes += (
        () if complete.all() else (f"Dropped {counted(int((~complete).sum()), 'row')} with a missing value.",)
    )
    R = checked_triangle(np.column_stack([np.ones(len(Z)), Z]), ["Intercept", *names])[1:, 1:]
    correlations, *weights = canonical_pairs(R, size)
    pairs = [f"pair {j + 1}" for j in range(len(correlations))]
    scale = np.where(weights[0][0] < 0, -1, 1) * np.sqrt(len(Z))  # the first weight is positive
    x_weights, y_weights = (
        pd.DataFrame(w * scale, rows, pairs)
        for w, rows in zip(weights, (names[:size], names[size:]), strict=True)
    )
    return CanonicalCorrelations(
        pd.Series(correlations, pairs, name="correlation"), x_weights, y_weights, len(Z), notes
    )
