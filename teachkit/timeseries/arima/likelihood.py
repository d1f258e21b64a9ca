"""The Gaussian likelihood of φ(L)(wₜ − μ) = θ(L)εₜ, with its gradient.

Given the state z that the unobserved past hands to the sample, the shocks are ε = e − Hz. Here e is
what the recursion gives when it starts from zeros, and column i of H is the response of 1/θ(L) to a
unit pulse in period i. Since z ~ N(0, σ²P), integrating it out leaves

    −2ℓ = T ln 2πσ² + ln |I + PH′H| + S/σ²,    S = min over z of (ε′ε + z′P⁻¹z).

So the exact likelihood costs one filter and a small ridge regression, and no T × T matrix.
The conditional likelihood fixes the first p observations and sets earlier shocks to zero.
"""

from dataclasses import dataclass

import numpy as np

from teachkit.core.types import Matrix, Vector
from teachkit.timeseries import lag_polynomials as polynomials

_ONE = np.ones(1)


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The likelihood at given φ and θ, with μ and σ² at their best values."""

    squares: float  # S
    log_det: float
    mean: float
    mean_precision: float  # σ²/Var(μ̂), given φ and θ
    shocks: Vector
    phi_gradient: Vector  # of the log-likelihood
    theta_gradient: Vector

    @property
    def sigma2(self) -> float:
        return self.squares / len(self.shocks)

    @property
    def loglik(self) -> float:
        return float(-(len(self.shocks) * (np.log(2 * np.pi * self.sigma2) + 1) + self.log_det) / 2)


def with_one(coefficients: Vector) -> Vector:
    return np.concatenate([_ONE, coefficients])


def pulse_responses(ma: Vector, T: int, size: int) -> Matrix:
    """H′, without the trailing periods in which the responses have died out."""
    from scipy.signal import lfilter

    length = min(T, 256 + size)
    while True:
        pulse = np.zeros(length)
        pulse[0] = 1
        h = lfilter(_ONE, ma, pulse)
        if length == T or np.abs(h[-size:]).max() < 1e-14:
            break
        length = min(T, 4 * length)
    responses = np.zeros((size, length))
    for i in range(min(size, length)):
        responses[i, i:] = h[: length - i]
    return responses


def exact(w: Vector, phi: Vector, theta: Vector, with_mean: bool) -> Evaluation:
    """The exact likelihood. φ must be stationary."""
    from scipy.signal import lfilter

    ar, ma, T = with_one(-phi), with_one(theta), len(w)
    A, b = polynomials.state_form(phi, theta)
    P, size = polynomials.state_covariance(A, b), len(b)
    Ht = pulse_responses(ma, T, size)
    reach, M = Ht.shape[1], Ht @ Ht.T
    ridge = np.eye(size) + P @ M
    inverse = np.linalg.inv(ridge)
    # Filter the data and a constant alike; μ is then a GLS regression of one on the other.
    both = np.ones((2, T))
    both[0] = w
    e = lfilter(ar, ma, both)
    pulls = e[:, :reach] @ Ht.T
    states = pulls @ (inverse @ P)
    products = e @ e.T - states @ pulls.T
    mean = products[0, 1] / products[1, 1] if with_mean else 0.0
    state, shocks = states[0] - mean * states[1], e[0] - mean * e[1]
    shocks[:reach] -= state @ Ht
    pull = Ht @ shocks[:reach]  # P⁻¹z
    squares = float(shocks @ shocks + pull @ state)
    precision = T / squares

    # The gradient. S is a minimum over z and μ, so they can be held fixed.
    carried = lfilter(_ONE, ma, shocks[::-1])[::-1] * precision
    phi_gradient = _lagged_products(carried, w - mean, len(phi))
    theta_gradient = _lagged_products(carried, shocks, len(theta))
    # θ also moves H, and so the determinant.
    weighted = lfilter(_ONE, ma, (inverse @ P @ Ht)[:, ::-1])[:, ::-1]
    theta_gradient += [np.vdot(weighted[:, j:], Ht[:, :-j]) for j in range(1, len(theta) + 1)]
    # Both move P. One more Lyapunov equation carries ∂ℓ/∂P back to A and b.
    adjoint = polynomials.lyapunov(A.T, precision * pull[:, None] * pull - M @ inverse)
    through_b = adjoint @ b
    phi_gradient += (through_b + adjoint @ (A @ P[:, 0]))[: len(phi)]
    theta_gradient += through_b[: len(theta)]
    log_det = float(np.linalg.slogdet(ridge)[1])
    return Evaluation(squares, log_det, mean, products[1, 1], shocks, phi_gradient, theta_gradient)


def conditional(w: Vector, phi: Vector, theta: Vector, with_mean: bool) -> Evaluation:
    """The likelihood of all but the first p observations, given those and no earlier shocks."""
    from scipy.signal import lfilter

    ar, ma, p = with_one(-phi), with_one(theta), len(phi)
    e, constant = lfilter(_ONE, ma, [np.convolve(w, ar, "valid"), np.full(len(w) - p, ar.sum())])
    weight = float(constant @ constant)
    mean = float(e @ constant) / weight if with_mean and weight else 0.0
    shocks = e - mean * constant
    squares = float(shocks @ shocks)
    carried = lfilter(_ONE, ma, shocks[::-1])[::-1] * len(shocks) / max(squares, 1e-300)
    phi_gradient = _lagged_products(np.concatenate([np.zeros(p), carried]), w - mean, p)
    return Evaluation(
        squares, 0.0, mean, weight, shocks, phi_gradient, _lagged_products(carried, shocks, len(theta))
    )


def _lagged_products(later: Vector, earlier: Vector, lags: int) -> Vector:
    return np.array([later[j:] @ earlier[:-j] for j in range(1, lags + 1)], dtype=float)
