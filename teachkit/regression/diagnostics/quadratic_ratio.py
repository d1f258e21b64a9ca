"""The distribution of Σ λⱼzⱼ² / Σ zⱼ² for independent standard normal zⱼ.

The ratio is below x when Q = Σ (λⱼ − x) zⱼ² is negative. Q has the moment-generating function
M(s) = Π (1 − 2s(λⱼ − x))^(−1/2), and for any c < 0 at which that exists,

    P(Q < 0) = (1/π) ∫ Re[−M(c + iu)/(c + iu)] du,    u from 0 to ∞.

Taking c at the saddle point stops the integrand oscillating, so tiny tail probabilities keep their digits.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from teachkit.core.distributions import Normal
from teachkit.core.types import Vector


@dataclass(frozen=True, eq=False)
class QuadraticRatio:
    """The exact distribution, from the weights λ."""

    weights: Vector
    name: str

    def cdf(self, x: Any) -> Any:
        return np.vectorize(lambda at: _negative(self.weights - at), otypes=[float])(x)[()]

    def sf(self, x: Any) -> Any:
        return np.vectorize(lambda at: _negative(at - self.weights), otypes=[float])(x)[()]

    def ppf(self, q: Any) -> Any:
        from scipy.optimize import brentq

        ends = self.weights.min(), self.weights.max()
        return np.vectorize(lambda p: brentq(lambda x: self.cdf(x) - p, *ends, xtol=1e-10))(q)[()]

    def pdf(self, x: Any) -> Any:
        return np.maximum(self.cdf(x + 1e-4) - self.cdf(x - 1e-4), 0) / 2e-4


@dataclass(frozen=True)
class MatchedNormal:
    """The normal distribution with the ratio's mean and standard deviation."""

    mean: float
    sd: float

    @property
    def name(self) -> str:
        return f"approximately N({self.mean:.3f}, {self.sd:.3g}²)"

    def cdf(self, x: Any) -> Any:
        return Normal().cdf((x - self.mean) / self.sd)

    def sf(self, x: Any) -> Any:
        return Normal().sf((x - self.mean) / self.sd)

    def ppf(self, q: Any) -> Any:
        return self.mean + self.sd * Normal().ppf(q)

    def pdf(self, x: Any) -> Any:
        return Normal().pdf((x - self.mean) / self.sd) / self.sd


def _negative(w: Vector) -> float:
    """P(Σ wⱼzⱼ² < 0)."""
    from scipy.optimize import brentq

    if w.min() >= 0:
        return 0.0
    if w.sum() < 0:
        return 1 - _negative(-w)  # integrate over the smaller tail
    w = w / -w.min()
    c = brentq(lambda s: np.sum(w / (1 - 2 * s * w)) - 1 / s, -0.5 + 1e-9, -1e-9, xtol=1e-4)
    width = (np.sum(2 * (w / (1 - 2 * c * w)) ** 2) + c**-2) ** -0.5
    t = np.arange(0.075, 4.5 + 70 / len(w), 0.15)  # u = width × sinh t makes the tails die quickly
    s = c + 1j * width * np.sinh(t)
    integrand = -np.exp(-0.5 * np.log(1 - 2 * np.outer(s, w)).sum(axis=1)) / s
    return float(np.clip(0.15 * width / np.pi * integrand.real @ np.cosh(t), 0, 1))
