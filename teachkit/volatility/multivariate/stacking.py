"""Symmetric matrices and their vech, for a whole stack of them at once. Complex entries are allowed."""

from functools import cache

import numpy as np

from teachkit.core.types import Integers, Matrix, Vector


@cache
def pairs(n: int) -> tuple[Integers, Integers]:
    """The row and the column of each entry of vech: (0, 0), (1, 0), (1, 1) for two series."""
    columns, rows = np.triu_indices(n)
    return rows, columns


@cache
def positions(n: int) -> Integers:
    """Where each entry of a symmetric matrix lies in its vech."""
    rows, columns = pairs(n)
    table = np.empty((n, n), dtype=np.int64)
    table[rows, columns] = table[columns, rows] = np.arange(len(rows))
    return table


def stack(matrices: Matrix) -> Matrix:
    """vech, over the last two axes."""
    rows, columns = pairs(matrices.shape[-1])
    return matrices[..., rows, columns]


def unstack(values: Matrix) -> Matrix:
    """The inverse of `stack`."""
    return values[..., positions(int(np.sqrt(2 * values.shape[-1])))]


def products(u: Matrix) -> Matrix:
    """vech(uu′)."""
    rows, columns = pairs(u.shape[-1])
    return u[..., rows] * u[..., columns]


def bekk_as_vech(A: Matrix) -> Matrix:
    """The matrix that turns vech(S) into vech(A′SA).

    >>> bekk_as_vech(np.array([[1, 2], [3, 4]]))[0]
    array([1, 6, 9])
    """
    k, l = pairs(A.shape[-1])
    i, j = k[:, None], l[:, None]
    return A[..., k, i] * A[..., l, j] + (k != l) * A[..., l, i] * A[..., k, j]


def from_factors(x: Matrix) -> Matrix:
    """vech(LDL′), where x is the vech of the unit triangle L with D written on its diagonal.

    Every positive semidefinite matrix has this form with D ≥ 0, so simple bounds keep it one.
    """
    square = unstack(x)
    n = square.shape[-1]
    L = square * np.tri(n, k=-1) + np.eye(n)
    return stack((L * np.diagonal(square, axis1=-2, axis2=-1)[..., None, :]) @ np.swapaxes(L, -1, -2))


def to_factors(matrix: Matrix) -> Vector:
    """The inverse of `from_factors`, for one positive definite matrix."""
    root = np.linalg.cholesky(matrix)
    return stack(root / root.diagonal() + np.diag(root.diagonal() ** 2 - 1))


def invert_all(H: Matrix) -> tuple[Matrix, Vector] | None:
    """The inverses and log determinants of H[:, :, t]; None unless every one is positive definite.

    This is Gauss–Jordan elimination on all periods together. Its pivots multiply to the determinant.
    """
    inverse, log_det = H.copy(), np.zeros(H.shape[-1])
    for j in range(len(H)):
        column = inverse[:, j].copy()
        if not (column[j] > 1e-12 * np.abs(H[j, j])).all():
            return None
        log_det += np.log(column[j])
        ratio = column / column[j]
        inverse -= column[:, None] * ratio
        inverse[j] = inverse[:, j] = ratio
        inverse[j, j] = -1 / column[j]
    return -inverse, log_det
