"""GMM for a linear equation with instruments, where the minimum has a formula.

gᵢ(β) = zᵢ(yᵢ − xᵢ′β),    b = (X′Z W Z′X)⁻¹ X′Z W Z′y
"""

from dataclasses import replace
from typing import Any

import numpy as np

from teachkit.core.columns import is_constant
from teachkit.core.covariance import CovarianceChoice, choose_covariance, score_variance
from teachkit.core.errors import DataError
from teachkit.core.least_squares import least_squares
from teachkit.core.options import one_of
from teachkit.core.types import Data, Matrix, Vector
from teachkit.regression.gmm.estimator import METHODS, GmmFit, fit_gmm
from teachkit.regression.gmm.weights import read_weight, sensitivity
from teachkit.regression.iv.equation import Equation, read_equation
from teachkit.regression.iv.two_stage import fit_iv


class LinearConditions:
    """One moment for each instrument."""

    def __init__(self, equation: Equation, covariance: CovarianceChoice) -> None:
        self.equation, self.design, self.covariance = equation, equation.design, covariance
        self.parameters, self.labels = equation.design.names, equation.instruments
        self.strength: dict[str, float] = {}  # each endogenous regressor's first-stage F, where it is known
        Z, n = equation.Z, len(equation.Z)
        self.zx, self.zy = Z.T @ self.design.X / n, Z.T @ self.design.y / n

    def mean(self, theta: Vector) -> Vector:
        return self.zy - self.zx @ theta

    def slope(self, theta: Vector) -> Matrix:
        return -self.zx

    def variance(self, theta: Vector) -> Matrix:
        Z, e = self.equation.Z, self.design.y - self.design.X @ theta
        if self.covariance.kind == "classical":
            return np.mean(e**2) * (Z.T @ Z) / len(e)
        return score_variance(Z * e[:, None], self.covariance) / len(e)

    def solve(self, root: Matrix, start: Vector) -> tuple[Vector, tuple[str, ...]]:
        return sensitivity(self.zx, root, self.parameters) @ self.zy, ()

    def residuals(self, theta: Vector) -> dict[str, Any]:
        design, fitted = self.design, self.design.X @ theta
        return {"dependent": design.dependent, "resid_values": design.y - fitted, "fitted_values": fitted}

    def trusting(self, names: list[str]) -> "LinearConditions":
        """The conditions with these endogenous regressors added to the instruments."""
        old, columns = self.equation, [self.parameters.index(name) for name in names]
        Z = np.hstack([old.Z, self.design.X[:, columns]])
        return LinearConditions(replace(old, Z=Z, instruments=(*self.labels, *names)), self.covariance)

    def two_stage_root(self) -> Matrix:
        """The root of W = (Z′Z/n)⁻¹, the weight that gives 2SLS."""
        return least_squares(self.design.y, self.equation.Z, self.labels).root.T * len(self.design.y) ** 0.5


def linear_gmm(
    y: Data,
    X: Data = None,
    *,
    data: Data = None,
    endogenous: Data = None,
    instruments: Data = None,
    intercept: bool = True,
    method: str = "two-step",
    weight: Data = None,
    cov: str = "hc0",
    lags: int | None = None,
    groups: Data = None,
) -> GmmFit:
    """GMM on an equation written as for `iv`: ``linear_gmm("y ~ x + [w ~ z1 + z2]", table)``.

    `method` is "one-step", "two-step" or "iterated". The first step is 2SLS, unless you give its
    `weight`: exogenous regressors first, then excluded instruments. `cov` sets both the efficient weight
    and the standard errors: "hc0", "hac" (with `lags`), "cluster" (with `groups`) or "classical". The
    moments are not centred, there is no small-sample factor, and tests use the normal and χ².

    >>> import teachkit as tk
    >>> model = "lwage ~ exper + expersq + [educ ~ motheduc + fatheduc + huseduc]"
    >>> fit = tk.linear_gmm(model, tk.datasets.load("mroz"))
    >>> print(f"{fit.params['educ']:.4f} ({fit.std_errors['educ']:.4f})")
    0.0804 (0.0213)
    """
    one_of(method, "method", METHODS)
    one_of(cov, "cov", ("hc0", "hac", "cluster", "classical"))
    equation = read_equation(y, X, data, endogenous, instruments, intercept)
    covariance = choose_covariance(equation.design, cov, lags, groups)
    first = fit_iv(equation, CovarianceChoice())  # checks identification, and flags weak instruments
    if is_constant(first.resid_values + np.abs(equation.design.y).max()):
        raise DataError(f"The regressors fit {first.dependent!r} exactly, so the moments have no variance.")
    conditions = LinearConditions(
        replace(equation, design=replace(equation.design, notes=first.notes)), covariance
    )
    conditions.strength = first._first_stage_strength()
    if weight is None:
        root = first._first[0]._solution.root.T * first.nobs**0.5
    else:
        root = read_weight(weight, len(conditions.labels))
    return fit_gmm(conditions, root, first.coef, method, f" regression of {first.dependent}")
