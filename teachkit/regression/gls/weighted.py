"""GLS with a known Ω, with known weights, and with weights estimated from the residuals.

WLS minimises Σ wᵢ(yᵢ − xᵢ′β)², and is efficient when wᵢ is proportional to 1/Var(εᵢ).
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.columns import place, to_floats, to_frame
from teachkit.core.covariance import CovarianceChoice, choose_covariance
from teachkit.core.design import Design, regression_design
from teachkit.core.errors import DataError
from teachkit.core.formatting import counted, number
from teachkit.core.least_squares import least_squares
from teachkit.core.report import Working
from teachkit.core.types import Data, Vector
from teachkit.regression.diagnostics.auxiliary import suspects, with_constant
from teachkit.regression.gls.transformed import GlsFit, first_step, fit_gls


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FeasibleFit(GlsFit):
    """Weighted least squares with an estimated variance function."""

    _variance: dict[str, float]

    @property
    def variance_params(self) -> pd.Series:
        """The coefficients in the regression of ln e²."""
        return pd.Series(self._variance, name="estimate")


def wls(
    y: Data,
    X: Data = None,
    *,
    weights: Data,
    data: Data = None,
    intercept: bool = True,
    cov: str = "classical",
    lags: int | None = None,
    groups: Data = None,
) -> GlsFit:
    """Weighted least squares. `weights`, a column or its name, are inverse variances up to a factor.

    The other options are those of `ols`. A robust `cov` insures against wrong weights.

    >>> import teachkit as tk
    >>> engel = tk.datasets.load("engel")
    >>> print(f"{tk.wls('foodexp ~ income', engel, weights=1 / engel.income**2).params['income']:.3f}")
    0.574
    """
    design = regression_design(y, X, data=data, intercept=intercept)
    w = to_floats(design.column(weights, "weights"), "weights")
    if not (w > 0).all():
        row = (w > 0).argmin()
        raise DataError(
            f"weights must be positive, but is {w[row]:g} at {place(design.index[row])}. "
            "A weight is an inverse variance; to leave a row out, drop it from the data."
        )
    choice = choose_covariance(design, cov, lags, groups)
    steps = partial(_weight_steps, w.min(), w.max())
    return _weighted(design, w, "Weighted least squares", choice, _steps=steps)


def fgls(
    y: Data,
    X: Data = None,
    *,
    variance_x: Data = None,
    data: Data = None,
    intercept: bool = True,
    cov: str = "classical",
    lags: int | None = None,
    groups: Data = None,
) -> FeasibleFit:
    """Feasible GLS for Var(εᵢ) = σ² exp(zᵢ′γ): regress ln e² on z, then weight by exp(−fitted).

    z is `variance_x`, as column names or values; by default, the regressors.

    >>> import teachkit as tk
    >>> fit = tk.fgls("lwage ~ educ + exper + expersq", tk.datasets.load("mroz"))
    >>> print(f"{fit.params['educ']:.4f}, {fit.variance_params['exper']:.3f}")
    0.1053, -0.115
    """
    design = regression_design(y, X, data=data, intercept=intercept)
    choice, e = choose_covariance(design, cov, lags, groups), first_step(design)
    Z, names = with_constant(*suspects(design, variance_x, "variance_x"))
    usable = np.abs(e) > 1e-10 * e.std()  # a residual of zero has no logarithm
    gamma = least_squares(np.log(e[usable] ** 2), Z[usable], names).coef
    w, variance = np.exp(-Z @ gamma), dict(zip(names, gamma, strict=True))
    note = f"The variance regression leaves out {counted(int(np.sum(~usable)), 'residual')} equal to zero."
    return _weighted(
        design,
        w,
        "Feasible GLS regression",
        choice,
        kind=FeasibleFit,
        loglik=None,  # the weights do not maximise one
        notes=(note,) * (not usable.all()),
        _variance=variance,
        _steps=partial(_variance_steps, variance, w.min(), w.max()),
    )


def gls(y: Data, X: Data = None, *, omega: Data, data: Data = None, intercept: bool = True) -> GlsFit:
    """GLS when the errors' covariance is a known n × n matrix `omega`, up to a factor.

    Its rows and columns follow the data as you passed them, rows with missing values included.

    >>> import teachkit as tk
    >>> engel = tk.datasets.load("engel")
    >>> print(f"{tk.gls('foodexp ~ income', engel, omega=np.diag(engel.income**2)).params['income']:.3f}")
    0.574
    """
    from scipy.linalg import solve_triangular

    design = regression_design(y, X, data=data, intercept=intercept)
    table = to_frame(omega, "omega")
    if table.shape != (design.size, design.size):
        raise DataError(
            f"omega must be {design.size} × {design.size}, with one row an observation, but is "
            f"{table.shape[0]} × {table.shape[1]}. For variances alone, use tk.wls."
        )
    matrix = to_floats(table.to_numpy().ravel(), "omega").reshape(table.shape)[
        np.ix_(design.rows, design.rows)
    ]
    if not np.abs(matrix - matrix.T).max() <= 1e-10 * np.abs(matrix).max():
        raise DataError("omega must be symmetric, with no missing value.")
    try:
        root = np.linalg.cholesky(matrix)  # Ω = CC′, so H = C⁻¹
    except np.linalg.LinAlgError:
        raise DataError("omega is not positive definite, so it cannot be a covariance matrix.") from None
    y_star, X_star = (solve_triangular(root, each, lower=True) for each in (design.y, design.X))
    log_det = -float(np.log(root.diagonal()).sum())
    return fit_gls(design, y_star, X_star, "GLS regression", log_det, _steps=_cholesky_steps)


def _weighted(design: Design, w: Vector, title: str, choice: CovarianceChoice, **more: Any) -> Any:
    root = np.sqrt(w)
    log_det = float(np.log(root).sum())
    return fit_gls(design, design.y * root, design.X * root[:, None], title, log_det, choice, **more)


def _weight_steps(least: float, most: float, working: Working) -> None:
    working.step("Transform").formula(r"y_i^* = \sqrt{w_i}\, y_i, \qquad x_i^* = \sqrt{w_i}\, x_i")
    working.say(f"The weights run from {number(least)} to {number(most)}. The constant is transformed too.")


def _variance_steps(gamma: dict[str, float], least: float, most: float, working: Working) -> None:
    working.step("Variance regression").say("Take the OLS residuals e, and regress ln e² on z.")
    working.table(pd.DataFrame({"γ": gamma})).formula(r"w_i = \exp(-z_i'\hat\gamma)")
    _weight_steps(least, most, working)


def _cholesky_steps(working: Working) -> None:
    working.step("Transform").say("Factor Ω, with C lower triangular.")
    working.formula(r"\Omega = CC', \qquad y^* = C^{-1}y, \qquad X^* = C^{-1}X")
