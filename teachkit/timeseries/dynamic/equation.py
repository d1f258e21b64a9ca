"""The equation that every dynamic regression comes down to,

    yₜ = (a polynomial in t) + φ₁yₜ₋₁ + … + φₚyₜ₋ₚ + β₀′xₜ + … + βᵣ′xₜ₋ᵣ + εₜ,

and what follows from it. The multipliers are the coefficients of β(L)/φ(L).
"""

from dataclasses import dataclass

import numpy as np

from teachkit.core.types import Matrix, Vector


@dataclass(frozen=True, eq=False)
class LagEquation:
    """`terms` multiply 1, t, …; `beta[j, k]` multiplies lag j of regressor k."""

    terms: Vector
    phi: Vector
    beta: Matrix

    def multipliers(self, count: int) -> Matrix:
        """The response to a one-period pulse, a row for each lag from 0 and a column for each regressor."""
        from scipy.signal import lfilter

        # mⱼ = βⱼ + φ₁mⱼ₋₁ + … + φₚmⱼ₋ₚ
        padded = np.vstack([self.beta, np.zeros((count, self.beta.shape[1]))])[:count]
        return lfilter([1.0], np.r_[1, -self.phi], padded, axis=0)

    def long_run(self) -> Vector:
        # β(1) / φ(1)
        return self.beta.sum(axis=0) / (1 - self.phi.sum())

    def mean_lag(self) -> Vector:
        # Σ j mⱼ / Σ mⱼ = β′(1)/β(1) − φ′(1)/φ(1)
        direct = np.arange(len(self.beta)) @ self.beta / self.beta.sum(axis=0)
        return direct + np.arange(1, len(self.phi) + 1) @ self.phi / (1 - self.phi.sum())

    def times_factor(self, rho: float) -> "LagEquation":
        """Both sides multiplied by 1 − ρL, which turns AR(1) errors into white noise."""
        beta = np.column_stack([np.convolve(column, [1, -rho]) for column in self.beta.T])
        return LagEquation(self.terms * (1 - rho), -np.convolve(np.r_[1, -self.phi], [1, -rho])[1:], beta)

    def continued(self, y: Vector, X: Matrix) -> Vector:
        """The values after `y` if no more shocks arrive. `X` starts with `y`, and runs on into the future."""
        path, p, r = np.r_[y, np.zeros(len(X) - len(y))], len(self.phi), len(self.beta) - 1
        for t in range(len(y), len(X)):
            level = self.terms @ float(t) ** np.arange(len(self.terms))
            path[t] = level + self.phi @ path[t - p : t][::-1] + np.sum(self.beta * X[t - r : t + 1][::-1])
        return path[len(y) :]
