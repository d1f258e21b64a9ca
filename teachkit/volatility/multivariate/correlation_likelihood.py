"""The normal likelihood of constant and dynamic conditional correlation, with its analytic scores.

    hᵢₜ = ωᵢ + αᵢε²ᵢₜ₋₁ + βᵢhᵢₜ₋₁,    zᵢₜ = εᵢₜ/√hᵢₜ
    Qₜ = (1 − a − b) R̄ + a zₜ₋₁zₜ₋₁′ + b Qₜ₋₁,    Rₜ = Qₜ scaled to a unit diagonal
    ℓₜ = −(n ln 2π + Σᵢ ln hᵢₜ + ln |Rₜ| + zₜ′Rₜ⁻¹zₜ)/2

The correlation is constant if a = b = 0. Before the first period, Q and zz′ are the sample correlation
matrix of the returns, and each hᵢ and εᵢ² is the mean of εᵢ². Time is the last axis of every array.
"""

from typing import NamedTuple

import numpy as np

from teachkit.core.types import Matrix, Vector
from teachkit.volatility.multivariate.stacking import invert_all
from teachkit.volatility.recursion import Recursion, lagged


class Correlation(NamedTuple):
    """The coefficients; or their derivatives, with one more axis in front for the parameters."""

    mu: Vector
    omega: Vector
    alpha: Vector
    beta: Vector
    target: Matrix  # R̄
    dcc: Vector  # a and b


class CorrelationLikelihood:
    """The paths run one period past the sample, for the forecast."""

    def __init__(self, y: Matrix, p: Correlation) -> None:
        T, n = y.shape
        self.p, self.loglik, self.resid = p, -np.inf, y - p.mu
        self._h = np.empty((n, T + 1))
        for i, e in enumerate(self.resid.T):
            start = e @ e / T
            pushes = p.omega[i] + p.alpha[i] * np.r_[start, e**2]
            pushes[0] += p.beta[i] * start
            self._h[i] = Recursion([p.beta[i]], T + 1).forward(pushes)
        self._z = z = self.resid.T / np.sqrt(self._h[:, :T])
        # Qₜ − R̄ = a(zₜ₋₁zₜ₋₁′ − R̄) + b(Qₜ₋₁ − R̄)
        start = np.corrcoef(y.T).reshape(n, n, 1)
        self._news = np.concatenate([start, z[:, None] * z], axis=-1) - p.target[..., None]
        pushes = p.dcc[0] * self._news
        pushes[..., 0] += p.dcc[1] * self._news[..., 0]
        self._gap = _carried(pushes, p.dcc[1])
        self.Q = p.target[..., None] + self._gap
        self._q = np.sqrt(np.einsum("iit->it", self.Q))
        self._R = self.Q / (self._q[:, None] * self._q)
        inverted = invert_all(self._R[..., :T])
        if inverted is None or np.linalg.eigvalsh(p.target)[0] <= 0:
            return
        self._inverse, log_det = inverted
        self._w = (self._inverse * z).sum(axis=1)
        total = T * n * np.log(2 * np.pi) + np.log(self._h[:, :T]).sum() + log_det.sum() + (self._w * z).sum()
        self.loglik = -float(total) / 2 if np.isfinite(total) else -np.inf

    def covariances(self) -> Matrix:
        """H₁ to H_{T+1}."""
        return (self._R * np.sqrt(self._h[:, None] * self._h)).transpose(2, 0, 1)

    def scores(self, slopes: Correlation) -> Matrix:
        """∂ℓₜ/∂θ, one row a parameter."""
        (n, T), (a, b), z = self._z.shape, self.p.dcc, self._z
        q, by_R = self._q[:, :T], (self._w[:, None] * self._w - self._inverse) / 2
        by_Q = by_R / (q[:, None] * q)
        by_Q[range(n), range(n)] -= (by_R * self._R[..., :T]).sum(axis=1) / q**2
        scores = np.zeros((len(slopes.mu), T))
        for i in range(n):
            by_log_h, dz = self._margin_slopes(i)
            own = -by_log_h / 2 - self._w[i] * dz
            if a:  # zᵢ also moves row i and column i of every later Q
                dQ = _carried(dz[:, None, :-1] * z[:, :-1], b)
                own[:, 1:] += 2 * a * (dQ * by_Q[i, :, 1:]).sum(axis=1)
            scores += np.column_stack([each[:, i] for each in slopes[:4]]) @ own
        by_target = by_Q * (1 - a - b) * _carried(np.ones(T), b)
        scores += slopes.target.reshape(len(scores), -1) @ by_target.reshape(-1, T)
        if slopes.dcc.any():
            past_gap = np.concatenate([self._news[..., :1], self._gap[..., : T - 1]], axis=-1)
            dQ = _carried(np.array([self._news[..., :T], past_gap]), b)
            scores += slopes.dcc @ (by_Q * dQ).sum(axis=(1, 2))
        return scores

    def gradient(self, slopes: Correlation) -> Vector:
        return self.scores(slopes).sum(axis=1)

    def _margin_slopes(self, i: int) -> tuple[Matrix, Matrix]:
        """The derivatives of ln hᵢₜ and of zᵢₜ by μᵢ, ωᵢ, αᵢ and βᵢ."""
        e, h, alpha, beta = self.resid[:, i], self._h[i, :-1], self.p.alpha[i], self.p.beta[i]
        start = float(e @ e / len(e))
        by_mu = -2 * lagged(alpha * e, 1, (alpha + beta) * e.mean())
        pushes = np.array([by_mu, np.ones(len(e)), lagged(e**2, 1, start), lagged(h, 1, start)])
        by_log_h = _carried(pushes, beta) / h
        dz = -self._z[i] * by_log_h / 2
        dz[0] -= 1 / np.sqrt(h)
        return by_log_h, dz


def _carried(pushes: Matrix, weight: float) -> Matrix:
    """xₜ = pushₜ + weight × xₜ₋₁, along the last axis."""
    if weight == 0:
        return pushes
    length = pushes.shape[-1]
    return Recursion([weight], length).forward(pushes.reshape(-1, length)).reshape(pushes.shape)
