"""The Kalman filter and smoother for an AR(1) seen through noise.

    xₜ = aₜ + noise of variance R,    aₜ = φaₜ₋₁ + shock of variance Q

The filter moves its prediction towards each observation by the gain Kₜ = Pₜ/(Pₜ + R), where Pₜ is the
variance of the prediction's error.
"""

from dataclasses import dataclass

import numpy as np

from teachkit.core.types import Vector
from teachkit.volatility.recursion import Recursion, lagged


@dataclass(frozen=True, eq=False)
class Kalman:
    """The mean of aₜ and its variance, given the periods before t and given those up to t."""

    phi: float
    predicted: Vector
    predicted_variance: Vector
    filtered: Vector
    filtered_variance: Vector
    terms: Vector  # of the Gaussian log-likelihood

    def smoothed(self) -> tuple[Vector, Vector]:
        """The mean of aₜ and its variance given every period, from the last one backwards."""
        # aₜ|T = aₜ|ₜ + Jₜ (aₜ₊₁|T − φaₜ|ₜ),    Jₜ = φPₜ|ₜ/Pₜ₊₁
        J = np.r_[self.phi * self.filtered_variance[:-1] / self.predicted_variance[1:], 0]
        kept = 1 - self.phi * J
        mean = Recursion([J], len(J)).backward(kept * self.filtered)
        return mean, Recursion([J * J], len(J)).backward(kept * self.filtered_variance)


def kalman_filter(x: Vector, phi: float, Q: float, R: float) -> Kalman:
    """Start from the stationary distribution of a."""
    variances = [Q / (1 - phi**2)]
    for _ in range(len(x) - 1):  # Pₜ does not depend on the data, and soon settles
        last = variances[-1]
        variances.append(phi**2 * last * R / (last + R) + Q)
        if abs(variances[-1] - last) < 1e-15 * last:
            break
    P = np.full(len(x), variances[-1])
    P[: len(variances)] = variances
    gain = P / (P + R)
    # aₜ₊₁ = φ(1 − Kₜ) aₜ + φKₜ xₜ
    predicted = Recursion([phi * (1 - gain)], len(x)).forward(lagged(phi * gain * x, 1))
    surprise = x - predicted
    terms = -0.5 * (np.log(2 * np.pi * (P + R)) + surprise**2 / (P + R))
    return Kalman(phi, predicted, P, predicted + gain * surprise, gain * R, terms)
