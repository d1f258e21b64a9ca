"""Feasible GLS with MA(1) errors.

    uₜ = εₜ + θεₜ₋₁,    Corr(uₜ, uₜ₋₁) = r = θ/(1 + θ²)

Ω is tridiagonal, with 1 + θ² on the diagonal and θ beside it. Its Cholesky factor has two bands, so
the transform takes time and memory in proportion to T.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from teachkit.core.design import regression_design
from teachkit.core.errors import caution
from teachkit.core.formatting import tex_number
from teachkit.core.options import real_number
from teachkit.core.report import Working
from teachkit.core.types import Data, Vector
from teachkit.regression.gls.transformed import SerialFit, first_step, fit_gls

_EDGE = 0.95


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Ma1Fit(SerialFit):
    """A regression with MA(1) errors, whose coefficient is `theta`."""

    theta: float
    _last_root: float  # the last diagonal entry of Ω's Cholesky factor

    def _fit_facts(self) -> Mapping[str, object]:
        return {"θ": self.theta, **super()._fit_facts()}

    def _errors_ahead(self, horizon: int) -> tuple[Vector, Vector]:
        known = self.theta / self._last_root * (np.arange(horizon) == 0)
        return known * self.transformed.resid_values[-1], self.sigma**2 * (1 + self.theta**2 - known**2)


def ma1_errors_fgls(
    y: Data, X: Data = None, *, data: Data = None, intercept: bool = True, theta: float | None = None
) -> Ma1Fit:
    """Estimate θ from the OLS residuals' first autocorrelation, unless it is given, and then do GLS.

    No MA(1) has an autocorrelation beyond ±0.5. If the estimate is at or near that, θ is set to ±0.95,
    with a note.

    >>> import teachkit as tk
    >>> fit = tk.ma1_errors_fgls("D(log(price)) ~ fdd", tk.datasets.load("frozen_juice"))
    >>> abs(fit.theta) < 0.2
    True
    """
    from scipy.linalg import cholesky_banded, lapack

    design = regression_design(y, X, data=data, intercept=intercept)
    design.require_time_order()
    T, r, notes = len(design.y), None, []
    if theta is None:
        e = first_step(design)
        r = float((e[1:] @ e[:-1] / (T - 1)) / (e @ e / T))
        # The root of rθ² − θ + r = 0 that lies inside the unit circle.
        theta = float(np.clip(2 * r / (1 + np.sqrt(max(1 - 4 * r**2, 0))), -_EDGE, _EDGE))
        if abs(theta) == _EDGE:
            limit = f"The residuals' autocorrelation, {r:.3f}, is at or beyond what an MA(1) can have"
            notes.append(caution(f"{limit}, so θ is set to its bound, {theta}. AR(1) errors may fit better."))
    theta = real_number(theta, "theta", above=-1, below=1)
    root = cholesky_banded(np.repeat([[1 + theta**2], [theta]], T, axis=1), lower=True)
    y_star, X_star = (lapack.dtbtrs(root, each, uplo="L")[0] for each in (design.y[:, None], design.X))
    log_det, last = -float(np.log(root[0]).sum()) if r is None else None, float(root[0, -1])
    del root
    more = {"theta": theta, "notes": tuple(notes), "_steps": partial(_steps, r, theta), "_last_root": last}
    return fit_gls(
        design, y_star[:, 0], X_star, "GLS regression (MA(1) errors)", log_det, None, Ma1Fit, **more
    )


def _steps(r: float | None, theta: float, working: Working) -> None:
    working.step("The moving-average coefficient")
    if r is not None:
        working.say("Match the first autocorrelation of the OLS residuals.")
        working.formula(rf"\frac{{\theta}}{{1+\theta^2}} = r = {tex_number(r)}")
    working.formula(rf"\theta = {tex_number(theta)}").step("Transform")
    working.say("Ω has 1 + θ² on its diagonal, θ beside it, and zeros elsewhere.")
    working.formula(r"\Omega = CC', \qquad y^* = C^{-1}y, \qquad X^* = C^{-1}X")
