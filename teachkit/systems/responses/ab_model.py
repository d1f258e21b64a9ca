"""Maximum likelihood for A εₜ = B uₜ, by the method of scoring, for many covariance matrices at once.

With P = A⁻¹B and W = P⁻¹ Σ̂ P⁻¹′, the log-likelihood is a constant less T/2 times

    misfit = tr W − ln |W| − k,

which is zero when PP′ = Σ̂. Each row of `theta` is one set of the free entries, those of A first.
"""

from dataclasses import dataclass

import numpy as np

from teachkit.core.types import Matrix, Vector

_MOST_STEPS = 300


@dataclass(frozen=True, eq=False)
class AbModel:
    """`pattern` stacks A on B, with NaN for a free entry."""

    pattern: Matrix

    @property
    def free(self) -> tuple[np.ndarray, ...]:
        return np.nonzero(np.isnan(self.pattern))

    def matrices(self, theta: Matrix) -> tuple[Matrix, Matrix]:
        both = np.tile(self.pattern, (len(theta), 1, 1, 1))
        both[:, np.isnan(self.pattern)] = theta
        return both[:, 0], both[:, 1]

    def impact(self, theta: Matrix) -> Matrix:
        return np.asarray(np.linalg.solve(*self.matrices(theta)), dtype=float)

    def misfit(self, theta: Matrix, sigma: Matrix) -> Vector:
        W = self._whitened(theta, sigma)
        return np.trace(W, axis1=1, axis2=2) - np.linalg.slogdet(W)[1] - W.shape[-1]

    def slopes(self, theta: Matrix) -> Matrix:
        """How each free entry moves PP′, in the shocks' own units: P⁻¹ ∂(PP′) P⁻¹′, flattened."""
        P, inverse = self.impact(theta), np.linalg.inv(self.matrices(theta)[1])
        which, rows, columns = self.free
        # P⁻¹ dP = B⁻¹(dB − dA P)
        right = np.where(which[:, None] == 0, -P[:, columns], np.eye(P.shape[-1])[columns])
        change = inverse.mT[:, rows, :, None] * right[:, :, None]
        return (change + change.mT).reshape(len(theta), len(rows), -1)

    def climb(self, theta: Matrix, sigma: Matrix) -> tuple[Matrix, np.ndarray]:
        """The maximum above each start, and whether it was reached."""
        k = sigma.shape[-1]
        for _ in range(_MOST_STEPS):
            slopes = self.slopes(theta)
            size = np.linalg.norm(slopes, axis=-1, keepdims=True)
            unit, gap = slopes / size, (self._whitened(theta, sigma) - np.eye(k)).reshape(len(theta), -1, 1)
            step = np.linalg.solve(unit @ unit.mT + 1e-10 * np.eye(theta.shape[1]), unit @ gap)
            length = np.linalg.norm(step, axis=1)
            if length.max() < 1e-9:
                break
            theta = theta + (step / size)[..., 0] * 0.5 / np.maximum(length, 0.5)
        return theta, length[:, 0] < 1e-6

    def _whitened(self, theta: Matrix, sigma: Matrix) -> Matrix:
        A, B = self.matrices(theta)
        inverse = np.linalg.solve(B, A)
        return inverse @ sigma @ inverse.mT
