"""Find the highest maximum of an ARMA likelihood, and its curvature.

A well-determined model has one peak, and a regression puts the start close to it. Rival peaks arise
along the ridge where an AR and an MA root cancel, and on the MA unit circle. The search starts again
from there whenever the first peak is flat, near the circle, or rests on few observations.
"""

from collections.abc import Iterator

import numpy as np

from teachkit.core.errors import DataError
from teachkit.core.series import lag_matrix
from teachkit.core.types import Matrix, Vector
from teachkit.timeseries import lag_polynomials as polynomials
from teachkit.timeseries.arima.climb import Point, Surface, climb
from teachkit.timeseries.arima.model import Model
from teachkit.timeseries.autocorrelation import autocorrelations, durbin_levinson

_RIDGE = (0.95, -0.95, 0.6, -0.6)  # the cancelling root, at each further start


def maximise(surface: Surface) -> tuple[Point, bool]:
    """The best point found, and whether its search converged."""
    model = surface.model
    guess = _regression_start(surface.w, model.p, model.q, surface.with_mean)
    start = np.concatenate([guess, np.zeros(model.P + model.Q)])
    first = surface.at(start) or surface.at(model.reflected(start, 0.98)) or surface.at(0 * start)
    if first is None:
        raise DataError("The series follows its own past exactly, so there are no shocks to model.")
    if len(start) == 0:
        return first, True
    results = [climb(surface, first)]
    if model.q + model.Q and not _is_clear(surface, results[0][0]):
        starts = (surface.at(model.reflected(x, 0.995)) for x in _further_starts(surface, results[0][0].x))
        results += [climb(surface, point) for point in starts if point]
    highest = max(point.loglik for point, _ in results)
    return max((each for each in results if each[0].loglik > highest - 1e-7), key=lambda each: each[1])


def _regression_start(w: Vector, p: int, q: int, with_mean: bool) -> Vector:
    """Hannan and Rissanen's: regress on lags, and on the lagged residuals of a long autoregression."""
    shocks = w
    if q and w.any():
        long = min(int(np.log(len(w)) ** 2 / 2) + p + q, len(w) // 3)
        shocks = np.convolve(w, np.r_[1, -durbin_levinson(autocorrelations(w, long))[0]])[: len(w)]
    skip = max(p, q)
    columns = [lag_matrix(w, p)[skip - p :], lag_matrix(shocks, q)[skip - q :]]
    X = np.column_stack([*columns, np.full(len(w) - skip, float(with_mean))])
    return np.asarray(np.linalg.lstsq(X, w[skip:], rcond=None)[0][:-1], dtype=float)


def _is_clear(surface: Surface, point: Point) -> bool:
    if len(surface.w) < 150 or not surface.model.is_invertible(point.x, 0.8):
        return False
    return bool(np.linalg.eigvalsh(surface.information(point))[0] > 1 / 0.12**2)


def _further_starts(surface: Surface, best: Vector) -> Iterator[Vector]:
    model: Model = surface.model
    ar, ma, sar, sma = model.split(best)
    yield np.zeros(len(best))
    for most in (0.7, 0.995):  # the MA roots drawn in, and pushed out to the circle
        yield np.concatenate([ar, _with_largest_root(ma, most), sar, _with_largest_root(sma, most)])
    for shared in _shared_factors(min(model.p, model.q)):
        p, q = model.p - len(shared) + 1, model.q - len(shared) + 1
        smaller = _regression_start(surface.w, p, q, surface.with_mean)
        phi = -np.convolve(np.r_[1, -polynomials.reflected(smaller[:p], 0.98)], shared)[1:]
        theta = np.convolve(np.r_[1, -polynomials.reflected(-smaller[p:], 0.98)], shared)[1:]
        yield np.concatenate([phi, theta, sar, sma])


def _shared_factors(degree: int) -> Iterator[Vector]:
    if degree >= 1:
        yield from (np.array([1, -root]) for root in _RIDGE)
    if degree >= 2:
        yield from (np.array([1, -1.8 * np.cos(angle), 0.81]) for angle in np.linspace(0.3, np.pi - 0.3, 6))


def _with_largest_root(theta: Vector, modulus: float) -> Vector:
    if not theta.any():
        return theta
    return theta * (modulus * abs(polynomials.roots(-theta)[0])) ** np.arange(1, len(theta) + 1)


def covariance(surface: Surface, point: Point) -> Matrix:
    """The inverse Hessian for (μ, x, σ²). It is NaN where the point is no proper maximum."""
    found, k = point.evaluation, len(point.x)
    slopes = np.full((k, k + 2), np.nan)  # of μ̂(x), the gradient and σ̂²(x)
    for j, step in enumerate(1e-6 * np.eye(k)):
        if near := surface.at(point.x + step) or surface.at(point.x - step):
            moved = near.evaluation
            changes = [
                moved.mean - found.mean,
                *(near.gradient - point.gradient),
                moved.sigma2 - found.sigma2,
            ]
            slopes[j] = np.array(changes) / (near.x[j] - point.x[j])
    curvature = -(slopes[:, 1:-1] + slopes[:, 1:-1].T) / 2
    if k and not (np.isfinite(curvature).all() and np.linalg.eigvalsh(curvature)[0] > 1e-6):
        return np.full((k + 2, k + 2), np.nan)
    # μ and σ² were maximised out. Each has its variance given x, plus what it inherits from x.
    inherited = np.column_stack([slopes[:, 0], np.eye(k), slopes[:, -1]])
    cov = inherited.T @ np.linalg.solve(curvature, inherited)
    cov[0, 0] += found.sigma2 / found.mean_precision if found.mean_precision > 0 else np.nan
    cov[-1, -1] += 2 * found.sigma2**2 / len(found.shocks)
    return cov
