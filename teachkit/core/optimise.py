"""Minimising a student's own function of named parameters, whatever their units.

Newton's method, x ← x − H⁻¹g, takes the same path in any units. So do its numerical derivatives here:
each parameter's step is chosen afresh so that it bends the criterion by the same small amount.
Scale the criterion so that a change of 1 matters, as in a log-likelihood or Hansen's J.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.errors import DataError, caution, listed, suggestion
from teachkit.core.options import real_number
from teachkit.core.types import Data, Matrix, Vector

Criterion = Callable[[Vector], float]
_MOST_ITERATIONS = 300


@dataclass(frozen=True, eq=False)
class Search:
    """Where a search ended. It has already warned of each of its `notes`."""

    x: Vector
    value: float
    hessian: Matrix
    scale: Vector  # each parameter's typical size, for `derivatives.jacobian`
    on_bound: Any  # True for each parameter that ended on one
    iterations: int
    converged: bool
    notes: tuple[str, ...]


def read_start(start: Data, option: str = "start") -> tuple[tuple[str, ...], Vector]:
    """Names and values from a dict or Series."""
    if not isinstance(start, Mapping | pd.Series) or len(start) == 0:
        raise DataError(f"{option} must name each parameter and give its value, as in {{'mu': 0.5}}.")
    values = [real_number(value, f"{option}[{name!r}]") for name, value in start.items()]
    return tuple(map(str, dict(start))), np.array(values)


def read_bounds(bounds: Data, names: Sequence[str], start: Vector) -> Matrix:
    """Rows of lower and upper limits, from a dict such as {"sigma": (0, None)}."""
    limits = np.repeat([[-np.inf], [np.inf]], len(names), axis=1)
    if bounds is not None and not isinstance(bounds, Mapping):
        raise DataError("bounds must be a dict such as {'sigma': (0, None)}.")
    for name, pair in (bounds or {}).items():
        if name not in names:
            raise DataError(f"bounds names {name!r}, which is not a parameter.{suggestion(name, names)}")
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise DataError(f"bounds[{name!r}] must be a pair (lower, upper), with None for no limit.")
        j = names.index(name)
        for side, limit in enumerate(pair):
            if limit is not None and limit != limits[side, j]:
                limits[side, j] = real_number(limit, f"bounds[{name!r}]")
        if not limits[0, j] <= start[j] <= limits[1, j] or limits[0, j] == limits[1, j]:
            raise DataError(f"{name!r} starts at {start[j]:g}, which is not between its bounds {pair}.")
    return limits


def minimise(criterion: Criterion, start: Vector, names: Sequence[str], bounds: Data = None) -> Search:
    """Find a local minimum. Wherever the criterion is NaN or undefined, it counts as infinite."""
    limits, f = read_bounds(bounds, names, start), _guarded(criterion)
    x, value, steps, converged = start, f(start), None, False
    if value == np.inf:
        raise DataError("The function is not finite at the starting values. Choose others.")
    for iteration in range(_MOST_ITERATIONS + 1):
        g, H, steps = local_shape(f, x, limits, steps)
        free = ~((x <= limits[0]) & (g > 0) | (x >= limits[1]) & (g < 0))
        if iteration == _MOST_ITERATIONS or not np.isfinite(H).all():
            break
        newton = np.zeros(len(x))
        values, vectors = np.linalg.eigh((H * np.outer(steps, steps))[np.ix_(free, free)])
        values = np.maximum(np.abs(values), 1e-9 * _bend(value))  # downhill even where H is not positive
        newton[free] = -steps[free] * (vectors @ (vectors.T @ (g * steps)[free] / values))
        promised = float(-g @ newton / _bend(value))
        converged = promised < 1e-8
        better = None if converged else _along(f, x, value, newton, limits)
        if better is None and promised > 0.1:
            better = _along(f, x, value, -g * steps**2 / _bend(value), limits)
        if better is None:
            converged = promised < 0.1  # what is left is lost in rounding
            break
        x, value = better
    on_bound, scale = (x <= limits[0]) | (x >= limits[1]), steps / np.sqrt(_bend(value))
    notes = []
    if not converged:
        notes.append("The search did not converge. Try other starting values, or give bounds.")
    if on_bound.any():
        held = listed(np.array(names)[on_bound])
        notes.append(f"The search ended on a bound for {held}, where the usual standard errors fail.")
    return Search(x, value, H, scale, on_bound, iteration, bool(converged), tuple(map(caution, notes)))


def local_shape(
    criterion: Criterion, x: Vector, limits: Matrix, steps: Vector | None = None
) -> tuple[Vector, Matrix, Vector]:
    """The gradient and Hessian at x, and the steps that measured them. No step crosses a limit."""
    f = _guarded(criterion)
    guess = np.where(x != 0, 1e-3 * np.abs(x), 1e-3) if steps is None else steps
    value = f(x)
    h = np.array([_step(f, x, value, j, guess[j], limits) for j in range(len(x))])
    at, moves = np.clip(x, limits[0] + h, limits[1] - h), np.diag(h)
    middle, g, H = f(at), np.empty(len(x)), np.empty((len(x), len(x)))
    bends = [f(at + a) + f(at - a) - 2 * middle for a in moves]
    for i, a in enumerate(moves):
        g[i], H[i, i] = (f(at + a / 20) - f(at - a / 20)) * 10 / h[i], bends[i] / h[i] ** 2
        for j, b in enumerate(moves[:i]):
            joint = f(at + (a + b) / 2) + f(at - (a + b) / 2) - 2 * middle
            H[i, j] = H[j, i] = (4 * joint - bends[i] - bends[j]) / (2 * h[i] * h[j])
    return g + H @ (x - at) if np.isfinite(H).all() else g, H, h


def _guarded(criterion: Criterion) -> Criterion:
    def f(x: Vector) -> float:
        try:
            with np.errstate(all="ignore"):
                value = float(criterion(x))
        except (ArithmeticError, np.linalg.LinAlgError):
            return np.inf
        except ValueError as error:
            if type(error) is ValueError and ("math domain" in str(error) or "input" in str(error)):
                return np.inf  # math.log and math.sqrt raise where NumPy gives NaN
            raise
        return value if np.isfinite(value) else np.inf

    return f


def _bend(value: float) -> float:
    """A change in the criterion that is small, yet far above its rounding error."""
    return max(1e-7 * abs(value), 1e-5)


def _step(f: Criterion, x: Vector, value: float, j: int, guess: float, limits: Matrix) -> float:
    longest = (limits[1, j] - limits[0, j]) / 4
    h, unit = min(guess, longest), np.eye(len(x))[j]
    for _ in range(30):
        at = np.where(unit, np.clip(x, limits[0] + h, limits[1] - h), x)
        up, down = f(at + h * unit), f(at - h * unit)
        change = abs(up + down - 2 * (value if at[j] == x[j] else f(at))) + 1e-3 * abs(up - down)
        if not np.isfinite(change):
            h = longest = h / 10
        elif 0.1 < change / _bend(value) < 10 or (change < _bend(value) and h == longest):
            return h
        else:
            h = min(h * min(max((_bend(value) / (change + 1e-300)) ** 0.5, 0.01), 100), longest)
    return min(guess, longest)  # the parameter has no effect here


def _along(
    f: Criterion, x: Vector, value: float, move: Vector, limits: Matrix
) -> tuple[Vector, float] | None:
    """A lower point: halve the move until it helps, or double it while it does."""
    for halvings in range(60):
        trial = np.clip(x + move / 2**halvings, *limits)
        if (lower := f(trial)) < value:
            for doublings in range(1, 1 if halvings else 8):
                further = np.clip(x + move * 2**doublings, *limits)
                if not (lowest := f(further)) < lower:
                    break
                trial, lower = further, lowest
            return trial, lower
    return None
