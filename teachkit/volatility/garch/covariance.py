"""Standard errors. With A = −∂²ℓ/∂θ∂θ′, B = Σ sₜsₜ′ for the scores sₜ, and I = E[A | the past]:

    hessian: A⁻¹    opg: B⁻¹    sandwich: A⁻¹BA⁻¹    information: I⁻¹    bollerslev_wooldridge: I⁻¹BI⁻¹

A parameter on a bound is held there, and has a variance of zero.
"""

import numpy as np

from teachkit.core.types import Matrix, Vector
from teachkit.regression.likelihood.maximum import covariance
from teachkit.volatility.climb import Summit
from teachkit.volatility.garch.search import Point, Space

COVARIANCES = {
    "sandwich": ("robust (sandwich)", "A^{-1} B A^{-1}"),
    "hessian": ("inverse Hessian", "A^{-1}"),
    "opg": ("outer product of scores", "B^{-1}"),
    "information": ("expected information", "I^{-1}"),
    "bollerslev_wooldridge": ("robust (Bollerslev–Wooldridge)", "I^{-1} B I^{-1}"),
}
NORMAL_ONLY = ("information", "bollerslev_wooldridge")


def garch_covariance(space: Space, summit: Summit[Point], kind: str) -> Matrix:
    """The covariance of the scaled model's coefficients; NaN if the peak is flat."""
    x, point = summit.x, summit.point
    free = (space.lower < x) & (x < space.upper)
    scores = point.scores()
    A = B = scores @ scores.T
    if kind in NORMAL_ONLY:
        A = _information(space, point)
    elif kind != "opg":
        A = _curvature(space, summit, free, B)
    formula = {"information": "hessian", "bollerslev_wooldridge": "sandwich"}.get(kind, kind)
    jacobian = point.jacobian[:, free]
    return jacobian @ covariance(A[free][:, free], B[free][:, free], formula) @ jacobian.T


def _curvature(space: Space, summit: Summit[Point], free: Vector, B: Matrix) -> Matrix:
    """A, from differences of the analytic gradient. Each step is a small part of a standard error."""
    here, A = summit.point.gradient(), np.zeros(B.shape)
    steps = np.diag(1e-5 / np.sqrt(B.diagonal() + 1e-12))
    for j in np.flatnonzero(free):
        point = space.at(summit.x + steps[j])
        if point.loglik == -np.inf:
            return np.full(B.shape, np.nan)
        point.likelihood.round_corners(summit.point.likelihood)
        A[j] = (here - point.gradient()) / steps[j, j]
    return (A + A.T) / 2


def _information(space: Space, point: Point) -> Matrix:
    """I = Σ (∂ε)(∂ε)′/h + ½ (∂ln h)(∂ln h)′, for normal errors."""
    model, h, m = space.model, point.likelihood.path.h, space.mean_count
    state, shock = point.likelihood.slopes()
    in_logs = state if model.in_logs else state / h
    information = shock / h @ shock.T + in_logs @ in_logs.T / 2
    if not (model.asymmetric or model.in_mean):  # by symmetry, these blocks have expectation zero
        information[:m, m:] = information[m:, :m] = 0
    return point.jacobian.T @ information @ point.jacobian
