"""Finding the highest peak of the likelihood, for returns scaled to a variance of one.

Variances are kept positive. Stationarity is not imposed, so that a fit can report that it fails.
EGARCH keeps α₁ ≥ 0: below that the recursion can magnify its own errors, and the likelihood has no peak.
"""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import numpy as np

from teachkit.core.progress import progress_bar
from teachkit.core.series import lag_matrix
from teachkit.core.types import Matrix, Vector
from teachkit.timeseries.lag_polynomials import reflected
from teachkit.volatility.climb import Summit, climb
from teachkit.volatility.garch.likelihood import Likelihood
from teachkit.volatility.garch.model import Model, Sample

# Pairs of Σα and Σβ. The later ones are tried only when the first peak leaves room for doubt.
_STARTS = ((0.08, 0.88), (0.15, 0.5), (0.01, 0.985), (0.2, 0.0), (0.0, 0.999), (0.03, 0.8), (0.6, 0.3))
_CLEAR_GAIN = 20  # in log-likelihood over a constant variance
_LONG_SERIES = 10_000


class Space:
    """Coordinates x in which every constraint is a bound on one of them.

    GJR has α + γ in place of γ. IGARCH leaves out the `implied` one of its α's and β's. ν becomes 1/ν,
    in which the likelihood is nearer a parabola.
    """

    def __init__(self, model: Model, sample: Sample, implied: int = 0) -> None:
        self.model, self.sample, k = model, sample, len(model.names)
        limits = np.repeat([[-np.inf, np.inf]], k, axis=0)
        bounds = model.split(limits)
        at: Any = model.split(np.arange(k))
        if model.in_logs:
            bounds.alpha[0, 0] = 0
            bounds.beta[:] = (-1, 1) if model.garch_lags == 1 else (-np.inf, np.inf)
        else:
            bounds.omega[:, 0], bounds.beta[:] = 1e-12, (0, 1)
            bounds.alpha[:, 0] = bounds.gamma[:, 0] = bounds.delta[:, 0] = 0
        bounds.nu[:] = (1 / 500, 1 / 2.05) if model.errors == "t" else (1 / 50, 1 / 0.3)
        matrix, self._shift, self.kept = np.eye(k), np.zeros(k), np.ones(k, dtype=bool)
        if model.kind == "gjr":
            matrix[at.gamma, at.alpha] = -1
        if model.kind == "igarch":
            shares = np.r_[at.beta, at.alpha]
            bounds.alpha[:, 1] = 1
            matrix[shares[implied], shares] = -1
            self._shift[shares[implied]], self.kept[shares[implied]] = 1, False
        self._matrix, (self.lower, self.upper) = matrix[:, self.kept], limits[self.kept].T
        self.mean_count = int(at.omega[0])
        self._guess: Vector | None = None

    def coef(self, x: Vector) -> Vector:
        coef = self._matrix @ x + self._shift
        if self.model.errors != "normal":
            coef[-1] = 1 / x[-1]
        return coef

    def jacobian(self, x: Vector) -> Matrix:
        """∂coef/∂x′."""
        if self.model.errors == "normal":
            return self._matrix
        matrix = self._matrix.copy()
        matrix[-1, -1] = -1 / x[-1] ** 2
        return matrix

    def at(self, x: Vector) -> "Point":
        """The likelihood at x. Each path that is solved is the first guess for the next."""
        likelihood = Likelihood(self.model, self.sample, self.coef(x), self._guess)
        if likelihood.loglik > -np.inf:
            self._guess = likelihood.path.state
        return Point(likelihood, self.jacobian(x))

    def start(self, mean: Vector, alpha: float, beta: float) -> Vector:
        """Starting values with an unconditional variance near one."""
        model, x = self.model, np.zeros(len(self.kept))
        p, self._guess = model.split(x), None
        x[: len(mean)] = mean
        if model.garch_lags == 0:
            alpha, beta = min(4 * alpha + 0.01, 0.9), 0
        if model.kind == "igarch":
            alpha, beta = alpha / (alpha + beta), beta / (alpha + beta)
        p.alpha[:], p.beta[:1] = alpha / model.arch_lags, beta
        if model.in_logs:
            p.alpha[:], p.beta[:1] = 2 * p.alpha, alpha + beta
        else:
            p.omega[:], p.gamma[:] = max(1 - alpha - beta, 0.001), p.alpha[: len(p.gamma)]
        p.nu[:] = 1 / 8 if model.errors == "t" else 1 / 1.5
        return x[self.kept]


class Point:
    """The likelihood, with derivatives in the search's coordinates."""

    def __init__(self, likelihood: Likelihood, jacobian: Matrix) -> None:
        self.likelihood, self.loglik, self.jacobian = likelihood, likelihood.loglik, jacobian

    def gradient(self) -> Vector:
        return self.likelihood.gradient() @ self.jacobian

    def scores(self) -> Matrix:
        return self.jacobian.T @ self.likelihood.scores()


def search(model: Model, sample: Sample) -> tuple[Space, Summit[Point]]:
    """The best of one climb or several."""
    # Once it has freed one large block, Linux's allocator keeps that much for reuse. Otherwise it hands
    # each evaluation's arrays back to the system, which costs a long fit a third of its time.
    np.empty(min(40 * len(sample.y), 4_000_000))
    found: list[tuple[Space, Summit[Point]]] = []
    with progress_bar(None, "Fitting") if len(sample.y) > _LONG_SERIES else nullcontext() as bar:
        for space, x in _starts(model, sample):

            def evaluate(x: Vector, space: Space = space) -> Point:
                if bar is not None:
                    bar.update()
                return space.at(x)

            summit = climb(evaluate, x, space.lower, space.upper)
            if model.has_kinks and not summit.converged:  # the mean may sit on a corner: finish the rest
                held = np.arange(len(x)) < space.mean_count
                limits = (np.where(held, summit.x, limit) for limit in (space.lower, space.upper))
                rest = climb(evaluate, summit.x, *limits)
                summit = replace(
                    rest, converged=rest.converged and _mean_is_settled(rest.point, space.mean_count)
                )
            found.append((space, summit))
            if len(found) == 1 and _is_clear(model, summit):
                break
    return max(found, key=lambda pair: pair[1].point.loglik + 1e-6 * pair[1].converged)


def _mean_is_settled(point: Point, count: int) -> bool:
    """Whether each of the mean's scores sums to well under its standard deviation."""
    scores = point.scores()[:count]
    return bool(np.all(scores.sum(axis=1) ** 2 < 0.5 * (scores**2).sum(axis=1)))


def _is_clear(model: Model, summit: Summit[Point]) -> bool:
    """Rival peaks come with weak clustering, outliers, or more lags than the data need."""
    if not summit.converged or model.ma or model.arch_lags + model.garch_lags > 2:
        return False
    likelihood = summit.point.likelihood
    e2, shock = likelihood.path.e**2, model.shock(likelihood.p)
    constant = shock.terms(e2 / e2.mean())[0].sum() - len(e2) / 2 * np.log(e2.mean())
    outlier = (e2 / likelihood.path.h).max() / 2 * (model.errors == "normal")
    return bool(likelihood.loglik - constant > _CLEAR_GAIN + outlier)


def _starts(model: Model, sample: Sample) -> Iterator[tuple[Space, Vector]]:
    space, mean = Space(model, sample), _mean_start(model, sample)
    for alpha, beta in _STARTS:
        yield space, space.start(mean, alpha, beta)
    if model.ma:
        yield space, space.start(mean[: len(sample.mean_x)], *_STARTS[0])
    if model.kind == "igarch":  # the implied coefficient cannot rest on zero, so each takes a turn
        for implied in range(1, model.arch_lags + model.garch_lags):
            space = Space(model, sample, implied)
            yield space, space.start(mean, *_STARTS[0])


def _mean_start(model: Model, sample: Sample) -> Vector:
    """Least squares, with the residuals of a long autoregression standing in for the MA shocks."""

    def regress(y: Vector, X: Matrix) -> Vector:
        return np.asarray(np.linalg.lstsq(X, y)[0], dtype=float)

    y, X = sample.y, sample.mean_x.T
    mean = regress(y, X) if model.mean_names else y.mean(keepdims=True)
    if not (model.ar or model.ma):
        return mean
    u, shocks, long = y - X @ mean, np.zeros(len(y)), min(model.ar + model.ma + 8, len(y) // 4)
    shocks[long:] = u[long:] - lag_matrix(u, long) @ regress(u[long:], lag_matrix(u, long))
    m = max(model.ar, model.ma)
    arma = regress(u[m:], np.hstack([lag_matrix(u, m)[:, : model.ar], lag_matrix(shocks, m)[:, : model.ma]]))
    return np.r_[mean, reflected(arma[: model.ar], 0.99), -reflected(-arma[model.ar :], 0.9)]
