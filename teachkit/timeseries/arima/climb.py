"""Climb an ARMA likelihood from one starting point, by BFGS from a Gauss–Newton first step."""

from dataclasses import dataclass

import numpy as np

from teachkit.core.series import lag_matrix
from teachkit.core.types import Matrix, Vector
from teachkit.timeseries.arima import likelihood
from teachkit.timeseries.arima.model import Model

_GAIN = 1e-9  # stop when the next step promises less log-likelihood than this
_MOST_STEPS = 200


@dataclass(frozen=True, eq=False)
class Point:
    x: Vector
    loglik: float
    gradient: Vector
    evaluation: likelihood.Evaluation


@dataclass(frozen=True, eq=False)
class Surface:
    """The log-likelihood of one differenced, standardised series."""

    w: Vector
    model: Model
    exact: bool
    with_mean: bool

    def at(self, x: Vector) -> Point | None:
        """None where the likelihood cannot be computed."""
        # The exact likelihood is symmetric about the MA unit circle, and often peaks on it. Letting the
        # search stray a little outside makes that an ordinary maximum; further out the filter explodes.
        if not self.model.is_invertible(x, 1 + 4 / len(self.w) if self.exact else 1):
            return None
        if self.exact and not self.model.is_stationary(x):
            return None
        evaluate = likelihood.exact if self.exact else likelihood.conditional
        try:
            found = evaluate(self.w, *self.model.expand(x), self.with_mean)
        except np.linalg.LinAlgError:
            return None
        if not found.squares > 0:
            return None
        return Point(x, found.loglik, self.model.collect(x, found.phi_gradient, found.theta_gradient), found)

    def information(self, point: Point) -> Matrix:
        """The Gauss–Newton curvature: the products of the shocks' derivatives, over σ²."""
        from scipy.signal import lfilter

        (phi, theta), found = self.model.expand(point.x), point.evaluation
        series = [self.w[-len(found.shocks) :] - found.mean, found.shocks]
        filtered = lfilter([1.0], likelihood.with_one(theta), series)
        slopes = [
            lag_matrix(np.concatenate([np.zeros(lags), row]), lags).T
            for row, lags in zip(filtered, (len(phi), len(theta)), strict=True)
        ]
        J = self.model.collect(point.x, *slopes)
        return J @ J.T / found.sigma2


def climb(surface: Surface, point: Point) -> tuple[Point, bool]:
    """The local maximum above a point, and whether the search converged."""
    inverse, fresh = _first_guess(surface, point), True
    for _ in range(_MOST_STEPS):
        direction = inverse @ point.gradient
        promise = float(point.gradient @ direction / 2)
        if promise < _GAIN:
            return _invertible(surface, point), True
        higher = _step(surface, point, direction)
        if higher is None:
            if fresh:  # rounding error, or a wall
                return _invertible(surface, point), promise < 1e-4
            inverse, fresh = _first_guess(surface, point), True
            continue
        move, change, point, fresh = higher.x - point.x, point.gradient - higher.gradient, higher, False
        if not surface.model.is_invertible(point.x, 1 + 2 / len(surface.w)):
            point = _invertible(surface, point)
            inverse = _first_guess(surface, point)
        elif (curvature := move @ change) > 0:
            turn = np.eye(len(move)) - move[:, None] * change / curvature
            inverse = turn @ inverse @ turn.T + move[:, None] * move / curvature
        else:  # convex here, so be bolder
            inverse = 2 * inverse
    return _invertible(surface, point), False


def _first_guess(surface: Surface, point: Point) -> Matrix:
    return np.asarray(np.linalg.inv(surface.information(point) + np.eye(len(point.x))), dtype=float)


def _step(surface: Surface, point: Point, direction: Vector) -> Point | None:
    move = direction * min(1.0, 0.5 / np.abs(direction).max())
    for _ in range(30):
        trial = surface.at(point.x + move)
        if trial and trial.loglik > point.loglik + 1e-4 * (point.gradient @ move):
            return trial
        move = move / 2.5
    return None


def _invertible(surface: Surface, point: Point) -> Point:
    if surface.model.is_invertible(point.x):
        return point
    return surface.at(surface.model.reflected(point.x)) or point
