"""Least squares by QR.

    b = (X′X)⁻¹X′y

is the formula, but forming X′X squares the condition number. With X = QR, where Q has orthonormal
columns and R is triangular, b solves Rb = Q′y and (X′X)⁻¹ = R⁻¹R⁻¹′. When X starts with a constant,
the other columns are centred first, which removes the commonest source of ill-conditioning.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from teachkit.core.errors import DataError, listed
from teachkit.core.formatting import counted
from teachkit.core.types import Matrix, Vector

# A column counts as collinear when the earlier ones explain all but this fraction of its length.
# Exact dependence leaves about 1e-16; the hardest NIST problem, Filip, leaves 5e-8.
COLLINEAR = 1e-11
_BLOCK = 4096  # rows factorised at a time: they stay in the processor's cache


@dataclass(frozen=True, eq=False)
class LeastSquares:
    """A solved problem. With several outcomes, `coef` and `resid` have one column for each."""

    coef: Vector
    resid: Vector
    root: Matrix  # R⁻¹, so that (X′X)⁻¹ = root @ root.T
    X: Matrix
    means: Vector | None  # of the columns after the constant, if there is one

    @property
    def ssr(self) -> float:
        return float(np.vdot(self.resid, self.resid))

    @property
    def xtx_inverse(self) -> Matrix:
        return self.root @ self.root.T

    def basis(self, X: Matrix | None = None) -> Matrix:
        """Q = XR⁻¹, on the fitted rows or on new ones. A row's squared length is its leverage."""
        X = self.X if X is None else X
        if self.means is None:
            return (self.root.T @ X.T).T
        Q = np.empty(X.shape, order="F")
        Q[:, 0] = self.root[0, 0]
        for start in range(0, len(X), _BLOCK):
            rows = slice(start, start + _BLOCK)
            Q[rows, 1:] = (self.root[1:, 1:].T @ (X[rows, 1:] - self.means).T).T
        return Q


def least_squares(y: Vector | Matrix, X: Matrix, names: Sequence[str] | None = None) -> LeastSquares:
    """Regress y (one column or several) on X. Too few rows and collinear columns are refused."""
    n, k = X.shape
    if n <= k:
        raise DataError(
            f"The sample is too short: {counted(n, 'observation')} for {counted(k, 'coefficient')}. "
            "Use more data or fewer regressors and lags."
        )
    constant = int(k > 0 and X[0, 0] == 1 and (X[:, 0] == 1).all())
    Z = np.empty((n, k - constant + (y.size // n)), order="F")  # the slopes' columns, then y
    p = k - constant
    Z[:, :p], Z[:, p:] = X[:, constant:], y.reshape(n, -1)
    means = Z.sum(axis=0) / n if constant else np.zeros(Z.shape[1])
    if constant:
        Z -= means
    # One factorisation of [X y] gives both R and Q′y.
    triangle = triangular_factor(Z)
    R, projection = triangle[:p, :p], triangle[:p, p:]
    _require_full_rank(R, means[:p], n, names or [f"column {j + 1}" for j in range(k)], constant)
    solved: Matrix = np.asarray(np.linalg.solve(R, np.concatenate([projection, np.eye(p)], axis=1)))
    coef, inverse = solved[:, : projection.shape[1]], solved[:, projection.shape[1] :]
    resid = Z[:, p:] - Z[:, :p] @ coef
    root = inverse
    if constant:
        coef = np.concatenate([[means[p:] - means[:p] @ coef], coef])  # the intercept is ȳ − x̄′b
        root = np.zeros((k, k))
        root[0, 0], root[0, 1:], root[1:, 1:] = n**-0.5, -means[:p] @ inverse, inverse
    if y.ndim == 1:
        coef, resid = coef[:, 0], resid[:, 0]
    return LeastSquares(coef, resid, root, X, means[:p] if constant else None)


def triangular_factor(Z: Matrix) -> Matrix:
    """R of Z = QR. The R of stacked blocks' own factors is the R of the whole."""
    if len(Z) > _BLOCK > 8 * Z.shape[1]:
        Z = np.vstack([np.linalg.qr(Z[i : i + _BLOCK], mode="r") for i in range(0, len(Z), _BLOCK)])
    packed = np.linalg.qr(Z, mode="raw")[0].T[: Z.shape[1]]  # R, with Q's reflections below it
    return np.where(_upper(*packed.shape), packed, 0.0)


@lru_cache(maxsize=64)
def _upper(rows: int, columns: int) -> np.ndarray:
    return np.triu(np.ones((rows, columns), dtype=bool))


def independent_columns(X: Matrix) -> list[int]:
    """The positions of the columns that the earlier ones do not span."""
    R = triangular_factor(X)
    kept: list[int] = []
    for j in range(X.shape[1]):
        if len(kept) < len(R):
            left_over = triangular_factor(R[:, [*kept, j]])[-1, -1]
            kept += [j] if abs(left_over) > COLLINEAR * np.linalg.norm(R[:, j]) else []
    return kept


def _require_full_rank(R: Matrix, means: Vector, n: int, names: Sequence[str], constant: int) -> None:
    lengths = np.sqrt((R * R).sum(axis=0) + n * means**2)
    dependent = np.abs(R.diagonal()) <= COLLINEAR * lengths
    if not dependent.any():
        return
    j = int(dependent.argmax())
    name, earlier = names[j + constant], names[constant : j + constant]
    if lengths[j] == 0:
        raise DataError(f"{name!r} is constant at zero in the rows used. Drop it.")
    weights = np.linalg.solve(R[:j, :j], R[:j, j])
    shares = np.abs(weights) * lengths[:j] / lengths[j]
    partners = [each for each, share in zip(earlier, shares, strict=True) if share > 1e-7]
    if not partners:
        raise DataError(
            f"{name!r} is constant in the rows used, so it is collinear with the intercept. "
            "Drop it: the intercept is added for you."
        )
    if constant and abs(means[j] - means[:j] @ weights) * n**0.5 > 1e-7 * lengths[j]:
        partners.insert(0, names[0])
    raise DataError(
        f"{name!r} is collinear with {listed(partners)}: it is an exact linear combination, so their "
        "effects cannot be told apart. Drop one of them."
    )
