"""GMM on a student's own moment conditions, E[gᵢ(θ)] = 0."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.covariance import choose_covariance, score_variance
from teachkit.core.derivatives import jacobian
from teachkit.core.errors import DataError
from teachkit.core.formatting import counted
from teachkit.core.optimise import read_bounds, read_start
from teachkit.core.options import one_of
from teachkit.core.own_function import by_name
from teachkit.core.types import Data, Matrix, Vector
from teachkit.regression.gmm.estimator import METHODS, GmmFit, fit_gmm
from teachkit.regression.gmm.own_function import as_numbers, require_finite, row_design, search_quietly
from teachkit.regression.gmm.weights import inverse_root, read_weight

_WHAT = "The moment function"


class OwnConditions:
    """A function that returns one row an observation and one column a moment."""

    def __init__(self, function: Data, start: Data, data: Data, bounds: Data, *options: Any) -> None:
        self.function, self.data, self.bounds = function, data, bounds
        self.parameters, self.start = read_start(start)
        read_bounds(bounds, self.parameters, self.start)
        self.scale: Vector | None = None  # each parameter's typical size, once a search has found it
        returned = self._caller()(self.start)
        returned = pd.DataFrame(returned) if isinstance(returned, dict | pd.Series) else returned
        g = as_numbers(returned, _WHAT)
        (n, m), k = self._checked_shape(g), len(self.start)
        named = isinstance(returned, pd.DataFrame) and all(isinstance(c, str) for c in returned.columns)
        self.labels = tuple(returned.columns) if named else tuple(f"g{j + 1}" for j in range(m))
        if m < k:
            raise DataError(
                f"The model is not identified: {counted(m, 'moment condition')} for {k} parameters. "
                "The moment function must return at least one column for each parameter, with one row "
                "an observation: do not average."
            )
        self.shape, index = (n, m), returned.index if isinstance(returned, pd.DataFrame) else None
        self.design = row_design(np.zeros(n), "moments", index, data)
        require_finite(g[self.design.rows], self.design.index, _WHAT)
        self.covariance = choose_covariance(self.design, *options)

    def contributions(self, theta: Vector, call: Callable[[Vector], Any] | None = None) -> Matrix:
        returned = (call or self._caller())(theta)
        g = as_numbers(pd.DataFrame(returned) if isinstance(returned, dict) else returned, _WHAT)
        if g.size != self.shape[0] * self.shape[1]:
            raise DataError(f"{_WHAT} returned the shape {self.shape} at first, but {g.shape} later.")
        return g.reshape(self.shape)

    def mean(self, theta: Vector) -> Vector:
        return self.contributions(theta).mean(axis=0)

    def slope(self, theta: Vector) -> Matrix:
        return jacobian(self.mean, theta, self.scale)

    def variance(self, theta: Vector) -> Matrix:
        return score_variance(self.contributions(theta)[self.design.rows], self.covariance) / self.shape[0]

    def solve(self, root: Matrix, start: Vector) -> tuple[Vector, tuple[str, ...]]:
        call, n, theta, noise = self._caller(), self.shape[0], start, np.inf

        def criterion(theta: Vector) -> float:
            return float(n * np.sum((root @ self.contributions(theta, call).mean(axis=0)) ** 2) / noise)

        # Measure the criterion against the moments' noise, which falls as a poor start improves.
        for _ in range(8):
            latest = float(np.mean((self.contributions(theta, call) @ root.T) ** 2)) or 1.0
            if latest > noise / 4:
                break
            noise = latest
            search = search_quietly(criterion, theta, self.parameters, self.bounds)
            theta, self.scale = search.x, search.scale
        return theta, search.notes

    def residuals(self, theta: Vector) -> dict[str, Any]:
        g = self.contributions(theta)[self.design.rows]
        return {"dependent": self.labels, "resid_values": g, "fitted_values": np.zeros_like(g)}

    def standardising_root(self) -> tuple[Matrix, Vector]:
        """The diagonal weight that gives each moment unit variance at the estimates that it leads to."""
        theta, spread = self.start, np.zeros(self.shape[1])
        for _ in range(20):
            previous, spread = spread, np.sqrt(np.mean(self.contributions(theta) ** 2, axis=0))
            spread[spread == 0] = 1
            if np.allclose(previous, spread, rtol=1e-4, atol=0):
                break
            theta, _notes = self.solve(np.diag(1 / spread), theta)
        return np.diag(1 / spread), theta

    def __getstate__(self) -> dict[str, Any]:
        """A stored fit leaves the student's function behind, so that it opens where that is not defined."""
        return vars(self) | {"function": None, "arguments": []}

    def _caller(self) -> Callable[[Vector], Any]:
        if self.function is None:
            raise DataError("There is no moment function: a stored fit does not keep it. Fit again with one.")
        return by_name(self.function, self.parameters, self.data)

    @staticmethod
    def _checked_shape(g: Matrix) -> tuple[int, int]:
        n, m = (len(g), g.size // max(len(g), 1)) if g.ndim in (1, 2) else (0, 0)
        if n <= m or m == 0 or (g.ndim == 1 and n <= 2):
            raise DataError(
                f"{_WHAT} returned the shape {g.shape}. It must return one row an observation and one column "
                "a moment, with more rows than columns. Do not average; np.column_stack joins columns."
            )
        return n, m


def gmm(
    moments: Callable[..., Data],
    start: Data,
    data: Data = None,
    *,
    method: str = "two-step",
    weight: Data = None,
    bounds: Data = None,
    cov: str = "hc0",
    lags: int | None = None,
    groups: Data = None,
) -> GmmFit:
    """Bring the column means of ``moments(params)``, or of ``moments(params, data)``, close to zero.

    `start` names the parameters, and `params` is a Series in that order. The function returns one row an
    observation and one column a moment: an array, or a table or dict whose keys name the moments.

    `method` is "one-step", "two-step" or "iterated". The first step divides each moment by its own
    standard deviation, so units do not matter; `weight` replaces that, say by the identity matrix.
    `cov` sets both the efficient weight and the standard errors: "hc0", "hac" (with `lags`) or "cluster"
    (with `groups`). The moments are not centred. `bounds` is like ``{"sigma": (0, None)}``. The search is
    local and assumes smooth moments, so try several starts.

    >>> import teachkit as tk
    >>> def gamma(p, x):  # the mean and variance of a gamma distribution
    ...     gap = x - p["shape"] * p["scale"]
    ...     return {"mean": gap, "variance": gap**2 - p["shape"] * p["scale"] ** 2}
    >>> tk.gmm(gamma, {"shape": 1, "scale": 1}, tk.datasets.load("mroz").huswage).params.round(2).tolist()
    [3.11, 2.4]
    """
    one_of(method, "method", METHODS)
    one_of(cov, "cov", ("hc0", "hac", "cluster"))
    conditions = OwnConditions(moments, start, data, bounds, cov, lags, groups)
    if weight is None:
        root, theta = conditions.standardising_root()
        inverse_root(conditions.variance(theta), conditions.labels)  # refuses repeated moments
    else:
        root, theta = read_weight(weight, len(conditions.labels)), conditions.start
    return fit_gmm(conditions, root, theta, method)
