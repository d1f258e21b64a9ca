"""Finding the maximum of a multivariate GARCH likelihood, and the covariance of the estimates."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from teachkit.core.types import Matrix, Vector
from teachkit.volatility.climb import Summit, climb
from teachkit.volatility.multivariate.correlation_likelihood import CorrelationLikelihood
from teachkit.volatility.multivariate.model import Model
from teachkit.volatility.multivariate.vech_likelihood import Vech, VechLikelihood

COVARIANCES = {"sandwich": "robust (sandwich)", "hessian": "Hessian", "opg": "outer product of scores"}
_GUESSES = [(0.02, 0.97), (0.05, 0.93), (0.05, 0.85), (0.12, 0.8), (0.15, 0.5), (0.05, 0.3)]
_CLIMBS = 2  # from this many of the best guesses
_TINY = 1e-30  # the imaginary part of f(x + i × tiny)/tiny is f′(x), with no rounding error
Tick = Callable[[], object]


class Point:
    """The likelihood at the search's coordinates x."""

    def __init__(self, model: Model, y: Matrix, x: Vector) -> None:
        self.model, self.x, self.coef = model, x, model.coefficients(x)
        p = model.parameters(self.coef)
        self.likelihood: Any = VechLikelihood(y, p) if isinstance(p, Vech) else CorrelationLikelihood(y, p)
        self.loglik: float = self.likelihood.loglik

    def gradient(self) -> Vector:
        return self.likelihood.gradient(self._slopes)

    def scores(self) -> Matrix:
        return self.likelihood.scores(self._slopes)

    def jacobian(self) -> Matrix:
        """∂coef/∂x′."""
        return self._nudged().imag.T / _TINY

    def _nudged(self) -> Any:
        return self.model.coefficients(self.x + 1j * _TINY * np.eye(len(self.x)))

    @cached_property
    def _slopes(self) -> Any:
        p: Any = self.model.parameters(self._nudged())
        return p._make(each.imag / _TINY for each in p)


def search(model: Model, y: Matrix, tick: Tick, also: Point | None = None) -> Summit[Point]:
    """The highest of a few local maxima. A model also starts from those that it nests, such as `also`."""

    def evaluate(x: Vector) -> Point:
        tick()
        return Point(model, y, x)

    if model.premium != "none":
        nested = [search(replace(model, premium="none"), y, tick).point]
    elif model.form == "vech":
        nested = [search(replace(model, form=form), y, tick).point for form in ("bekk", "diagonal")]
    else:
        nested = []
    starts = [np.clip(_embedded(model, point), *model.bounds()) for point in [*nested, also] if point]
    if not nested:
        guesses = [model.guess(y, *pair) for pair in _GUESSES]
        starts += sorted(guesses, key=lambda x: -evaluate(x).loglik)[:_CLIMBS]
    summits = []
    for x in starts:
        summit = climb(evaluate, x, *model.bounds())
        summits.append(summit if summit.converged else climb(evaluate, summit.x, *model.bounds()))
    if model.form == "vech":  # its likelihood has spikes, of any height, where one Hₜ is nearly singular
        summits = [summit for summit in summits if summit.converged] or summits
    best = max(summits, key=lambda summit: summit.point.loglik)
    if model.form != "bekk":
        return best
    x = best.x.copy()
    for at in (model.at["a"], model.at["b"]):  # −A gives the same Hₜ as A
        x[at] *= -1 if x[at][0] < 0 else 1
    return replace(best, x=x, point=evaluate(x))


def _embedded(model: Model, point: Point) -> Vector:
    """A smaller model's point in this one's coordinates."""
    blocks: dict[str, Any] = {name: point.x[at] for name, at in point.model.at.items()}
    p = point.likelihood.p
    if point.model.form != model.form:
        blocks |= {"omega": p.c, "a": p.A.ravel(), "b": p.B.ravel()}
    if point.model.premium != model.premium:
        blocks["D"] = p.D.ravel() if model.premium == "free" else 0
    return model.assemble({name: values for name, values in blocks.items() if np.size(values)})


def on_bound(point: Point) -> Any:
    lower, upper = point.model.bounds()
    return (point.x <= lower) | (point.x >= upper)


def covariance(point: Point, y: Matrix, kind: str, tick: Tick) -> Matrix:
    """Of the reported parameters; NaN if the peak is flat. What is on a bound or has no effect is held."""
    scores = point.scores()
    sizes = np.sqrt((scores**2).sum(axis=1))
    free = np.flatnonzero(~on_bound(point) & (sizes > 1e-4))
    scores, missing = scores[free] / sizes[free, None], np.full((len(sizes), len(sizes)), np.nan)
    outer = curvature = scores @ scores.T
    if kind != "opg":
        rows = []
        for step in np.diag(1e-4 / np.maximum(sizes, 1))[free]:
            tick()
            below, above = (Point(point.model, y, point.x + side * step) for side in (-1, 1))
            if not np.isfinite(below.loglik + above.loglik):
                return missing
            rows.append((below.gradient() - above.gradient())[free] / (2 * step.sum()))
        curvature = (np.array(rows) + np.array(rows).T) / (2 * np.outer(sizes[free], sizes[free]))
    if not np.isfinite(curvature).all() or np.linalg.eigvalsh(curvature)[0] < 1e-10:
        return missing
    inverse, G = np.linalg.inv(curvature), point.jacobian()[:, free] / sizes[free]
    return G @ (inverse @ outer @ inverse if kind == "sandwich" else inverse) @ G.T
