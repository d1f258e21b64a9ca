"""One step of any form, which is all that simulation and forecasting need."""

from dataclasses import dataclass

import numpy as np

from teachkit.core.errors import DataError
from teachkit.core.types import Matrix, Vector
from teachkit.volatility.multivariate.correlation_likelihood import Correlation
from teachkit.volatility.multivariate.stacking import stack, unstack
from teachkit.volatility.multivariate.vech_likelihood import Vech


@dataclass(frozen=True, eq=False)
class State:
    """What is known of a period on its eve: H, and for the correlation forms Q."""

    H: Matrix
    Q: Matrix


def roots(p: Vech | Correlation) -> Vector:
    """The moduli of the eigenvalues of A + B, or each series' α + β. The largest comes first."""
    values = np.linalg.eigvals(p.A + p.B) if isinstance(p, Vech) else p.alpha + p.beta
    return np.sort(np.abs(values))[::-1]


def steady_state(p: Vech | Correlation) -> State:
    """The long-run state; or Ω, in a model that has none."""
    stationary = roots(p)[0] < 1 - 1e-10
    if isinstance(p, Vech):
        h = np.linalg.solve(np.eye(len(p.c)) - p.A - p.B, p.c) if stationary else p.c
        H = unstack(h.astype(float))
        return State(H, H)
    return State(
        _with_variances(p.target, p.omega / (1 - p.alpha - p.beta) if stationary else p.omega), p.target
    )


def mean(p: Vech | Correlation, H: Matrix) -> Matrix:
    """μ + D vech(H)."""
    return p.mu + stack(H) @ p.D.T if isinstance(p, Vech) else np.broadcast_to(p.mu, H.shape[:-1])


def advance(p: Vech | Correlation, now: State, shock: Matrix | None = None) -> State:
    """The next state. With no shock given, εε′ is replaced by H and zz′ by Q."""
    square = now.H if shock is None else shock[..., None] * shock[..., None, :]
    if isinstance(p, Vech):
        return State(unstack(p.c + stack(square) @ p.A.T + stack(now.H) @ p.B.T), now.Q)
    h, (a, b) = _diagonal(now.H), p.dcc
    news = now.Q if shock is None else square / np.sqrt(h[..., None] * h[..., None, :])
    Q = (1 - a - b) * p.target + a * news + b * now.Q
    return State(_with_variances(Q, p.omega + p.alpha * _diagonal(square) + p.beta * h), Q)


def expected_path(p: Vech | Correlation, now: State, horizon: int) -> Matrix:
    """The forecasts of H, beginning with the one that is known."""
    path = np.empty((horizon, *now.H.shape))
    with np.errstate(all="ignore"):
        for t in range(horizon):
            path[t], now = now.H, advance(p, now)
    _root(path)
    return path


def random_paths(p: Vech | Correlation, now: State, draws: Matrix) -> tuple[Matrix, Matrix]:
    """Returns and their Hₜ, from standardised shocks indexed by path, period and series."""
    shocks, H = np.empty(draws.shape), np.empty((*draws.shape, draws.shape[-1]))
    with np.errstate(all="ignore"):
        for t in range(draws.shape[1]):
            H[:, t] = now.H
            shocks[:, t] = (_root(now.H) @ draws[:, t, :, None])[..., 0]
            now = advance(p, now, shocks[:, t])
    return mean(p, H) + shocks, H


def _root(H: Matrix) -> Matrix:
    if not np.abs(H).max() < 1e300:
        raise DataError("This explosive model overflows. Ask for fewer periods.")
    try:
        return np.linalg.cholesky(H).astype(float, copy=False)
    except np.linalg.LinAlgError:
        raise DataError(
            "These parameters lead to a covariance matrix that is not positive definite. "
            "A stationary model with form='bekk' never does."
        ) from None


def _diagonal(matrices: Matrix) -> Matrix:
    return matrices.diagonal(axis1=-2, axis2=-1)


def _with_variances(Q: Matrix, variances: Matrix) -> Matrix:
    stretch = np.sqrt(variances / _diagonal(Q))
    return Q * stretch[..., None] * stretch[..., None, :]
