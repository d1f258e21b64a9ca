"""Stacking a matrix into a vector, and factorising a covariance matrix."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachkit.core.columns import to_floats, to_frame
from teachkit.core.errors import DataError
from teachkit.core.report import Report, Reported
from teachkit.core.types import Data, Matrix, Vector


def as_matrix(data: Data, name: str, *, square: bool = False, symmetric: bool = False) -> Matrix:
    """A matrix of finite numbers, as a new array. A flat list is one column."""
    table = to_frame(data, name)
    if table.size == 0:
        raise DataError(f"{name} is empty.")
    matrix = np.column_stack([to_floats(column, name) for _, column in table.items()])
    if np.isnan(matrix).any():
        raise DataError(f"{name} has a missing entry.")
    if (square or symmetric) and matrix.shape[0] != matrix.shape[1]:
        raise DataError(f"{name} must be square, but is {matrix.shape[0]} × {matrix.shape[1]}.")
    if symmetric:
        size = np.sqrt(np.abs(matrix.diagonal()))
        if np.any(np.abs(matrix - matrix.T) > 1e-8 * (np.outer(size, size) + np.abs(matrix))):
            raise DataError(f"{name} must be symmetric.")
    return matrix


def vec(matrix: Data) -> Vector:
    """The columns of a matrix, one after another.

    >>> vec([[1, 2], [3, 4]])
    array([1., 3., 2., 4.])
    """
    return as_matrix(matrix, "matrix").ravel(order="F")


def vech(matrix: Data) -> Vector:
    """The distinct entries of a symmetric matrix: each column from the diagonal down.

    >>> vech([[1, 2], [2, 4]])
    array([1., 2., 4.])
    """
    values = as_matrix(matrix, "matrix", symmetric=True)
    return values.T[np.triu_indices(len(values))]


@dataclass(frozen=True, eq=False, repr=False)
class TriangularFactors(Reported):
    """Ω = ADA′. `A` is lower triangular with ones on its diagonal, and `D` is diagonal."""

    A: pd.DataFrame
    D: pd.DataFrame

    @property
    def cholesky(self) -> pd.DataFrame:
        """AD^½, the lower-triangular square root of Ω."""
        return self.A * np.sqrt(np.diag(self.D))

    def summary(self) -> Report:
        """A, with the diagonal of D beside it."""
        variances = pd.Series(np.diag(self.D), self.D.index, name="D")
        table = pd.concat([self.A.rename_axis("A"), variances.rename_axis("A")], axis=1)
        return Report("Triangular factorisation ADA′").table(table)


def triangular_factorisation(cov: Data) -> TriangularFactors:
    """Factorise a positive definite matrix as ADA′.

    Column j of A holds each variable's loading on the part of variable j that the earlier ones do not
    predict. The j-th diagonal entry of D is that part's variance.

    >>> triangular_factorisation([[4, 2], [2, 3]]).A.to_numpy().tolist()
    [[1.0, 0.0], [0.5, 1.0]]
    """
    left = as_matrix(cov, "cov", symmetric=True)
    names = list(cov.columns) if isinstance(cov, pd.DataFrame) else list(range(len(left)))
    A, D, variances = np.eye(len(left)), np.zeros(len(left)), left.diagonal().copy()
    for j, name in enumerate(names):
        D[j] = left[j, j]
        if D[j] <= 1e-12 * abs(variances[j]):
            raise DataError(
                f"cov is not positive definite: variable {name!r} has no variance left, given earlier ones."
            )
        A[j:, j] = left[j:, j] / D[j]
        left = left - D[j] * np.outer(A[:, j], A[:, j])  # remove what this innovation explains
    return TriangularFactors(pd.DataFrame(A, names, names), pd.DataFrame(np.diag(D), names, names))
