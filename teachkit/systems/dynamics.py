"""The algebra of yₜ = dₜ + Φ₁yₜ₋₁ + … + Φₚyₜ₋ₚ + εₜ.

`coefs[lag − 1, equation, variable]` holds the Φ's. Leading axes, where allowed, hold bootstrap draws.
"""

import numpy as np

from teachkit.core.types import Matrix

STABLE = 1 - 1e-8  # a modulus above this is a unit root, up to rounding


def side_by_side(coefs: Matrix) -> Matrix:
    """(Φ₁ … Φₚ) as one k × kp matrix."""
    *draws, p, k, _ = coefs.shape
    return coefs.swapaxes(-3, -2).reshape(*draws, k, k * p)


def by_lag(slopes: Matrix) -> Matrix:
    """The Φ's, from regression coefficients with one column an equation."""
    *draws, rows, k = slopes.shape
    return slopes.reshape(*draws, rows // k, k, k).swapaxes(-1, -2)


def companion(coefs: Matrix) -> Matrix:
    """The matrix F of the one-lag form, in which the state stacks yₜ on its lags."""
    *draws, p, k, _ = coefs.shape
    F = np.tile(np.eye(k * max(p, 1), k=-k), (*draws, 1, 1))
    F[..., :k, : k * p] = side_by_side(coefs)
    return F


def ma_weights(coefs: Matrix, horizon: int) -> Matrix:
    """Ψ₀ = I and Ψⱼ = Φ₁Ψⱼ₋₁ + … + ΦₚΨⱼ₋ₚ, up to j = `horizon`."""
    *draws, p, k, _ = coefs.shape
    oldest_first = side_by_side(coefs[..., ::-1, :, :])
    psi = np.zeros((*draws, (p + horizon + 1) * k, k))
    psi[..., p * k : (p + 1) * k, :] = np.eye(k)
    for j in range(1, horizon + 1):
        psi[..., (p + j) * k : (p + j + 1) * k, :] = oldest_first @ psi[..., j * k : (p + j) * k, :]
    return psi[..., p * k :, :].reshape(*draws, horizon + 1, k, k)


def run_forward(coefs: Matrix, start: Matrix, inputs: Matrix) -> Matrix:
    """The p rows of `start`, then one row for each of `inputs`, which are dₜ + εₜ.

    Both have the shape (time, variable, path).
    """
    p, k, _ = coefs.shape
    oldest_first = side_by_side(coefs[::-1])
    y = np.empty((p + len(inputs), k, inputs.shape[2]))
    y[:p], y[p:] = start, inputs
    for t in range(len(inputs) if p else 0):
        y[p + t] += oldest_first @ y[t : p + t].reshape(p * k, -1)
    return y


def long_run(coefs: Matrix) -> Matrix:
    """Ψ(1) = (I − Φ₁ − … − Φₚ)⁻¹, the sum of all the Ψ's of a stable system."""
    return np.asarray(np.linalg.inv(np.eye(coefs.shape[-1]) - coefs.sum(axis=-3)), dtype=float)
