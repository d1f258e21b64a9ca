"""Distributions for the standardised shock z. Each is symmetric, with mean zero and variance one.

    normal:  f(z) ∝ exp(−z²/2)
    t:       f(z) ∝ (1 + z²/(ν − 2))^(−(ν + 1)/2),    ν > 2
    GED:     f(z) ∝ exp(−|z/b|^ν),    b² = Γ(1/ν)/Γ(3/ν);  ν = 2 is the normal, and ν = 1 the Laplace

`terms(z²)` gives ln f, the weight w = −2 ∂ln f/∂z² that a shock has in the score, and ∂ln f/∂ν.
"""

from dataclasses import dataclass
from math import exp, inf, lgamma, log, pi, sqrt
from typing import Any

import numpy as np
from scipy import special

from teachkit.core.types import Vector

ERRORS = {"normal": "normal", "t": "Student t", "ged": "GED"}


@dataclass(frozen=True)
class NormalShock:
    kurtosis = 3.0

    def terms(self, z2: Vector) -> tuple[Vector, Any, Any]:
        return -0.5 * (log(2 * pi) + z2), 1.0, None

    def ppf(self, q: Any) -> Any:
        return special.ndtri(q)

    def draw(self, rng: np.random.Generator, size: Any) -> Vector:
        return rng.standard_normal(size)


@dataclass(frozen=True)
class StudentShock:
    nu: float

    @property
    def kurtosis(self) -> float:
        return 3 + 6 / (self.nu - 4) if self.nu > 4 else inf

    def terms(self, z2: Vector) -> tuple[Vector, Any, Any]:
        nu = self.nu
        constant = lgamma((nu + 1) / 2) - lgamma(nu / 2) - 0.5 * log(pi * (nu - 2))
        slope = special.digamma((nu + 1) / 2) - special.digamma(nu / 2) - 1 / (nu - 2)
        spread = nu - 2 + z2
        kernel, weight = np.log(spread / (nu - 2)), (nu + 1) / spread
        return constant - (nu + 1) / 2 * kernel, weight, 0.5 * (slope - kernel + weight * z2 / (nu - 2))

    def ppf(self, q: Any) -> Any:
        return special.stdtrit(self.nu, q) * sqrt(1 - 2 / self.nu)

    def draw(self, rng: np.random.Generator, size: Any) -> Vector:
        return rng.standard_t(self.nu, size) * sqrt(1 - 2 / self.nu)


@dataclass(frozen=True)
class GedShock:
    nu: float

    @property
    def kurtosis(self) -> float:
        return exp(lgamma(5 / self.nu) + lgamma(1 / self.nu) - 2 * lgamma(3 / self.nu))

    @property
    def _log_b(self) -> float:
        return 0.5 * (lgamma(1 / self.nu) - lgamma(3 / self.nu))

    def terms(self, z2: Vector) -> tuple[Vector, Any, Any]:
        nu, z2 = self.nu, z2 + 1e-30  # the density has a cusp at zero
        log_ratio = 0.5 * np.log(z2) - self._log_b
        power = np.exp(nu * log_ratio)
        b_slope = (3 * special.digamma(3 / nu) - special.digamma(1 / nu)) / (2 * nu**2)  # ∂ln b/∂ν
        by_nu = 1 / nu - b_slope + special.digamma(1 / nu) / nu**2 - power * (log_ratio - nu * b_slope)
        return log(nu / 2) - self._log_b - lgamma(1 / nu) - power, nu * power / z2, by_nu

    def ppf(self, q: Any) -> Any:
        # |z/b|^ν has a gamma distribution with shape 1/ν.
        size = special.gammaincinv(1 / self.nu, np.abs(2 * q - 1)) ** (1 / self.nu)
        return np.sign(q - 0.5) * exp(self._log_b) * size

    def draw(self, rng: np.random.Generator, size: Any) -> Vector:
        sizes = rng.gamma(1 / self.nu, size=size) ** (1 / self.nu)
        return rng.choice([-1.0, 1.0], size) * exp(self._log_b) * sizes


Shock = NormalShock | StudentShock | GedShock


def shock_distribution(errors: str, nu: float) -> Shock:
    """The distribution that `errors` names. The normal has no use for ν."""
    return NormalShock() if errors == "normal" else StudentShock(nu) if errors == "t" else GedShock(nu)
