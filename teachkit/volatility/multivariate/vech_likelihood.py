"""The normal likelihood of every form that can be written as a VECH, with its analytic derivatives.

    yₜ = μ + D hₜ + εₜ,    hₜ = vech(Hₜ) = c + A vech(εₜ₋₁εₜ₋₁′) + B hₜ₋₁
    ℓₜ = −(n ln 2π + ln |Hₜ| + εₜ′Hₜ⁻¹εₜ)/2

Before the first period, both H and εε′ are the mean of (yₜ − μ)(yₜ − μ)′.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dtbtrs

from teachkit.core.types import Matrix, Vector
from teachkit.volatility.multivariate.stacking import invert_all, pairs, positions, products, stack
from teachkit.volatility.returns import start_variance

_MOST_ROUNDS = 25


class Vech(NamedTuple):
    """The coefficients; or their derivatives, with one more axis in front for the parameters."""

    mu: Vector
    D: Matrix
    c: Vector
    A: Matrix
    B: Matrix


class BlockRecursion:
    """xₜ₊₁ = bₜ₊₁ + Mₜxₜ for vectors. It is one banded triangular system, which LAPACK solves."""

    def __init__(self, M: Matrix, length: int) -> None:
        m = M.shape[-1]
        i, j = np.indices((m, m))
        block = np.zeros((*M.shape[:-1], 2 * m))
        block[..., j, m + i - j] = -M
        self._bands = np.asfortranarray(np.broadcast_to(block, (length, m, 2 * m)).reshape(-1, 2 * m).T)

    def solve(self, b: Matrix, *, backward: bool = False) -> Matrix:
        """x, one row a period. `backward` runs the transposed recursion from the last period."""
        return dtbtrs(self._bands, b.reshape(-1, 1), "L", "T" if backward else "N", "U")[0].reshape(b.shape)


class VechLikelihood:
    """`loglik` is −∞ unless every Hₜ, tomorrow's included, is positive definite."""

    def __init__(self, y: Matrix, p: Vech) -> None:
        T, n = y.shape
        self.p, self.loglik, self._centred = p, -np.inf, y - p.mu
        self._start = stack(start_variance(self._centred))
        self.resid = self._centred - p.D @ self._start
        self._recursion = BlockRecursion(p.B, T)
        pushes = p.c + self._lagged(products(self.resid)) @ p.A.T
        pushes[0] += p.B @ self._start
        self._h = self._recursion.solve(pushes)
        if p.D.any() and not self._feed_back():
            return
        self._h_next = p.c + p.A @ products(self.resid[-1]) + p.B @ self._h[-1]
        inverted = invert_all(np.vstack([self._h, self._h_next]).T[positions(n)])
        if inverted is None:
            return
        self._inverse = inverted[0][..., :T]
        self._w = (self._inverse * self.resid.T).sum(axis=1).T  # Hₜ⁻¹εₜ
        total = T * n * np.log(2 * np.pi) + inverted[1][:T].sum() + (self._w * self.resid).sum()
        self.loglik = -float(total) / 2 if np.isfinite(total) else -np.inf

    def covariances(self) -> Matrix:
        """H₁ to H_{T+1}."""
        return np.vstack([self._h, self._h_next])[:, positions(len(self.p.mu))]

    def scores(self, slopes: Vech) -> Matrix:
        """∂ℓₜ/∂θ, one row a parameter: differentiate the recursion, and run it forward."""
        p, h, by_h, rows = self.p, self._h, self._by_h(), []
        past_products, past_h = self._lagged(products(self.resid)), self._lagged(h)
        response, start_slope = p.A @ _product_slopes(self.resid[:-1]), self._start_slope()
        for d in map(Vech._make, zip(*slopes, strict=True)):
            pushes, direct = d.c + past_products @ d.A.T + past_h @ d.B.T, 0.0
            if d.mu.any() or d.D.any():
                shift = d.mu + h @ d.D.T
                pushes[1:] -= np.einsum("tki,ti->tk", response, shift[:-1])
                pushes[0] += start_slope @ d.mu
                direct = np.einsum("ti,ti->t", self._w, shift)
            rows.append(direct + np.einsum("tk,tk->t", by_h, self._recursion.solve(pushes)))
        return np.array(rows)

    def gradient(self, slopes: Vech) -> Vector:
        """The sum of the scores, from a single backward pass whatever the number of parameters."""
        worth = self._recursion.solve(self._by_h(), backward=True)  # of a push to hₜ, over all later periods
        by_mean = self._w.copy()
        by_mean[:-1] -= np.einsum("tk,tki->ti", worth[1:] @ self.p.A, _product_slopes(self.resid[:-1]))
        totals = Vech(
            by_mean.sum(axis=0) + worth[0] @ self._start_slope(),
            by_mean.T @ self._h,
            worth.sum(axis=0),
            worth.T @ self._lagged(products(self.resid)),
            worth.T @ self._lagged(self._h),
        )
        parts = [d.reshape(len(d), -1) @ total.ravel() for d, total in zip(slopes, totals, strict=True)]
        return np.sum(parts, axis=0)

    def _feed_back(self) -> bool:
        """With hₜ in the mean the recursion is not linear. Solve for the whole path by Newton's method."""
        p = self.p
        for _ in range(_MOST_ROUNDS):
            self.resid = self._centred - self._h @ p.D.T
            gap = p.c + self._lagged(products(self.resid)) @ p.A.T + self._lagged(self._h) @ p.B.T - self._h
            worst = np.abs(gap).max()
            if not worst < 1e12:
                break
            self._recursion = BlockRecursion(p.B - p.A @ _product_slopes(self.resid) @ p.D, len(gap))
            if worst < 1e-13 * (1 + np.abs(self._h).max()):
                return True
            self._h = self._h + self._recursion.solve(gap)
        return False

    def _by_h(self) -> Matrix:
        """∂ℓₜ/∂hₜ: the entries of (ww′ − Hₜ⁻¹)/2, those off the diagonal twice, and the path through εₜ."""
        rows, columns = pairs(len(self.p.mu))
        weights = np.where(rows == columns, 0.5, 1.0)
        return weights * (products(self._w) - self._inverse[rows, columns].T) + self._w @ self.p.D

    def _start_slope(self) -> Matrix:
        """∂h₁/∂μ′."""
        return -(self.p.A + self.p.B) @ _product_slopes(self._centred.mean(axis=0, keepdims=True))[0]

    def _lagged(self, values: Matrix) -> Matrix:
        return np.vstack([self._start, values[:-1]])


def _product_slopes(u: Matrix) -> Matrix:
    """∂vech(uu′)/∂u′ for each row u."""
    n = u.shape[1]
    first, second = (np.eye(n)[side] for side in pairs(n))
    table = first.T[:, :, None] * second + second.T[:, :, None] * first
    return (u @ table.reshape(n, -1)).reshape(len(u), -1, n)
