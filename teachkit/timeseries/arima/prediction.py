"""Predictions from an ARMA model with known coefficients: one step ahead in the sample, and beyond it.

The symbols are those of `likelihood`. `w` is measured from its mean, and variances are in units of σ².
"""

import numpy as np

from teachkit.core.types import Matrix, Vector
from teachkit.timeseries import lag_polynomials as polynomials
from teachkit.timeseries.arima.likelihood import pulse_responses, with_one


def prediction_errors(w: Vector, phi: Vector, theta: Vector) -> tuple[Vector, Vector]:
    """The error of the best forecast of each wₜ from the sample before it, and that error's variance."""
    from scipy.signal import lfilter

    errors, variances = lfilter(with_one(-phi), with_one(theta), w), np.ones(len(w))
    P = polynomials.state_covariance(*polynomials.state_form(phi, theta))
    H = pulse_responses(with_one(theta), len(w), len(P)).T
    reach = int(np.flatnonzero(np.abs(H).max(axis=1) > 1e-14)[-1]) + 1
    M, pull, block = np.zeros_like(P), np.zeros(len(P)), max(1, 250_000 // P.size)
    # Each period re-estimates the starting state from the periods before it; a block of them at a time.
    for start in range(0, reach, block):
        rows = slice(start, min(start + block, reach))
        squares, products = H[rows, :, None] * H[rows, None], H[rows] * errors[rows, None]
        ridge = np.eye(len(P)) + P @ (M + squares.cumsum(axis=0) - squares)
        gain = np.linalg.solve(ridge, (H[rows] @ P)[:, :, None])[:, :, 0]
        errors[rows] -= np.sum(gain * (pull + products.cumsum(axis=0) - products), axis=1)
        variances[rows] += np.sum(gain * H[rows], axis=1)
        M, pull = M + squares.sum(axis=0), pull + products.sum(axis=0)
    return errors, variances


def project(w: Vector, shocks: Vector, phi: Vector, theta: Vector, horizon: int) -> Vector:
    """Run the model forward from its last values and shocks, with future shocks at zero."""
    from scipy.signal import lfilter, lfiltic

    if len(phi) + len(theta) == 0:
        return np.zeros(horizon)
    ar, ma = with_one(-phi), with_one(theta)
    return lfilter(
        ma, ar, np.zeros(horizon), zi=lfiltic(ma, ar, w[::-1][: len(phi)], shocks[::-1][: len(theta)])
    )[0]


def start_up_errors(T: int, phi: Vector, theta: Vector, horizon: int) -> Matrix:
    """Independent sources of forecast error, one a row, that remain because the start is never known.

    They are negligible unless an MA root is near the unit circle.
    """
    P = polynomials.state_covariance(*polynomials.state_form(phi, theta))
    Ht = pulse_responses(with_one(theta), T, len(P))
    if Ht.shape[1] < T:
        return np.zeros((1, horizon))
    values, vectors = np.linalg.eigh(np.linalg.solve(np.eye(len(P)) + P @ Ht @ Ht.T, P))
    doubts = (vectors * np.sqrt(np.maximum(values, 0))).T @ Ht  # the errors that they leave in the shocks
    return np.array([project(np.zeros(T), shocks, phi, theta, horizon) for shocks in doubts])
