"""Numerical derivatives by central differences.

`scale` is each parameter's typical size, such as its standard error. Steps are proportional to it,
so that the answer does not depend on the units; by default it is the parameter's own size.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from teachkit.core.types import Matrix, Vector


def _steps(x: Vector, scale: Vector | None, relative: float) -> Matrix:
    size = np.abs(x) if scale is None else np.maximum(scale, 1e-3 * np.abs(x))
    return np.diag(relative * np.where(size > 0, size, 1.0))


def jacobian(function: Callable[[Vector], Any], x: Vector, scale: Vector | None = None) -> Matrix:
    """∂f/∂x, with the parameters on the last axis. For a scalar f it is the gradient."""
    slopes = [
        (np.asarray(function(x + step)) - np.asarray(function(x - step))) / (2 * step[j])
        for j, step in enumerate(_steps(x, scale, 6e-6))
    ]
    return np.stack(slopes, axis=-1)


def hessian(function: Callable[[Vector], float], x: Vector, scale: Vector | None = None) -> Matrix:
    """∂²f/∂x∂x′ of a scalar f."""
    steps = _steps(x, scale, 1e-4)
    curvature = np.empty((len(x), len(x)))
    for i, a in enumerate(steps):
        for j, b in enumerate(steps[: i + 1]):
            change = function(x + a + b) - function(x + a - b) - function(x - a + b) + function(x - a - b)
            curvature[i, j] = curvature[j, i] = change / (4 * a[i] * b[j])
    return curvature


def delta_covariance(function: Callable[[Vector], Any], x: Vector, cov: Matrix) -> Matrix:
    """The delta method: g(b) has covariance G V G′, where G = ∂g/∂b′."""
    G = np.atleast_2d(jacobian(function, x, np.sqrt(np.maximum(cov.diagonal(), 0))))
    return G @ cov @ G.T
