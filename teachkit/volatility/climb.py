"""Maximising a log-likelihood with analytic scores, within bounds.

Each step maximises the quadratic g′d − d′Bd/2 inside the bounds. B starts as the outer product of the
scores (the BHHH method) and then learns the true curvature from the changes in the gradient (BFGS).
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import numpy as np
from scipy.linalg.lapack import dposv

from teachkit.core.types import Matrix, Vector

_MOST_STEPS = 250
_SETTLED = 1e-13  # the gain that a further step may still promise, as a share of the log-likelihood
_NEGLIGIBLE = 1e-4  # the gain itself, once no step helps


class Point(Protocol):
    """The likelihood at one value of the parameters. It is −∞ where the model is undefined."""

    loglik: float

    def gradient(self) -> Vector: ...
    def scores(self) -> Matrix:
        """One row a parameter, one column an observation."""


P = TypeVar("P", bound=Point)


@dataclass(frozen=True, eq=False)
class Summit(Generic[P]):
    x: Vector
    point: P
    steps: int
    converged: bool


def climb(evaluate: Callable[[Vector], P], x: Vector, lower: Vector, upper: Vector) -> Summit[P]:
    """The local maximum above x."""
    point = evaluate(x)
    if not np.isfinite(point.loglik):
        return Summit(x, point, 0, False)
    g, B, age = point.gradient(), _outer_product(point), 0
    for steps in range(_MOST_STEPS):
        move = _bounded_step(g, B, lower - x, upper - x)
        promised = float(g @ move)
        if (
            promised < _SETTLED * (1000 + abs(point.loglik)) and age < 25
        ):  # an old B may have grown too steep to trust
            return Summit(x, point, steps, True)
        found = _along(evaluate, x, point.loglik, move, promised, lower, upper)
        if found is None:
            if age == 0:
                return Summit(x, point, steps, promised < _NEGLIGIBLE)
            B, age = _outer_product(point), 0
            continue
        moved, slope, (x, point) = found[0] - x, g, found
        g, age = point.gradient(), age + 1
        B = _outer_product(point) if steps < 2 else _updated(B, moved, slope - g)
    return Summit(x, point, _MOST_STEPS, False)


def _outer_product(point: Point) -> Matrix:
    scores = point.scores()
    B = scores @ scores.T
    return B + np.diag(1e-9 * B.diagonal() + 1e-9)  # invertible even if a parameter has no effect


def _bounded_step(g: Vector, B: Matrix, low: Vector, high: Vector) -> Vector:
    """Head for the quadratic's peak. On meeting a bound, hold that parameter there and aim again."""
    _, move, failed = dposv(B, g)
    if not failed and ((low <= move) & (move <= high)).all():
        return move
    move, free = np.zeros(len(g)), ~((low >= 0) & (g < 0) | (high <= 0) & (g > 0))
    while free.any():
        aim = np.zeros(len(g))
        _, aim[free], failed = dposv(B[free][:, free], (g - B @ move)[free])
        if failed:
            return np.clip(g / np.abs(B.diagonal()), low, high)
        room = np.full(len(g), np.inf)
        np.divide(np.where(aim > 0, high, low) - move, aim, out=room, where=aim != 0)
        first = room.argmin()
        if room[first] >= 1:
            return move + aim
        move += room[first] * aim
        move[first], free[first] = (high if aim[first] > 0 else low)[first], False
    return move


def _along(
    evaluate: Callable[[Vector], P],
    x: Vector,
    height: float,
    move: Vector,
    promised: float,
    lower: Vector,
    upper: Vector,
) -> tuple[Vector, P] | None:
    """A higher point on the way to x + move."""
    share = 1.0
    while share * promised >= _SETTLED * (1000 + abs(height)) and share > 1e-12:
        trial = x + share * move
        trial = np.where(trial < lower + 1e-14, lower, np.where(trial > upper - 1e-14, upper, trial))
        point = evaluate(trial)
        gain, hoped = point.loglik - height, share * promised
        if gain > 1e-4 * hoped:
            return trial, point
        share *= max(0.5 * hoped / (hoped - gain), 0.2)  # the peak of a parabola through what is known
    return None


def _updated(B: Matrix, moved: Vector, fall: Vector) -> Matrix:
    """BFGS, with Powell's damping to keep B positive definite."""
    expected = B @ moved
    bend, seen = moved @ expected, moved @ fall
    if not bend > 0:
        return B
    if seen < 0.2 * bend:
        share = 0.8 * bend / (bend - seen)
        fall, seen = share * fall + (1 - share) * expected, 0.2 * bend
    return B + fall[:, None] * (fall / seen) - expected[:, None] * (expected / bend)
