"""Nonlinear least squares.

    yᵢ = f(xᵢ, θ) + εᵢ,    θ̂ minimises Σ (yᵢ − f(xᵢ, θ))²,    Var(θ̂) ≈ s²(F′F)⁻¹

F = ∂f/∂θ′ plays the part of X: at the minimum F′e = 0, which are the moment conditions of NLS.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachkit.core.columns import is_constant, pick, to_column, to_floats, to_frame
from teachkit.core.covariance import choose_covariance, coefficient_covariance
from teachkit.core.derivatives import jacobian
from teachkit.core.errors import DataError, caution
from teachkit.core.fit import Fit
from teachkit.core.formatting import counted, tex_number
from teachkit.core.least_squares import least_squares
from teachkit.core.optimise import read_start
from teachkit.core.own_function import by_name
from teachkit.core.report import Working
from teachkit.core.types import Data, Vector
from teachkit.regression.gmm.own_function import as_numbers, require_finite, row_design, search_quietly
from teachkit.regression.gmm.weights import require_identified

_WHAT = "The model's function"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NlsFit(Fit):
    """A nonlinear least-squares fit. The log-likelihood is that of normal errors."""

    converged: bool

    @property
    def df_resid(self) -> int:
        return self.nobs - len(self.names)

    @property
    def ssr(self) -> float:
        return float(self.resid_values @ self.resid_values)

    @property
    def sigma(self) -> float:
        return float(np.sqrt(self.ssr / self.df_resid))

    def _fit_facts(self) -> Mapping[str, object]:
        return {"SSR": self.ssr, "s": self.sigma, **super()._fit_facts()}

    def _work(self, working: Working) -> None:
        ssr, n, k = tex_number(self.ssr), self.nobs, len(self.names)
        working.step("Model").formula(r"y_i = f(x_i, \theta) + \varepsilon_i")
        working.say(f"Here y is {self.dependent}, and θ holds {', '.join(self.names)}.")
        working.step("Search for the least sum of squares").formula(
            rf"\sum_i (y_i - f(x_i, \hat\theta))^2 = {ssr}"
        )
        working.step("Residual variance")
        working.formula(rf"s^2 = \frac{{{ssr}}}{{{n} - {k}}} = {tex_number(self.sigma**2)}")
        working.step("Standard errors").say("The derivatives F of f in θ take the place of the regressors.")
        classical = self.cov_label == "classical"
        working.formula(r"\hat V = s^2 (F'F)^{-1}" if classical else r"\hat V = (F'F)^{-1} M (F'F)^{-1}")
        working.say(f"Covariance: {self.cov_label}.").table(pd.concat([self.params, self.std_errors], axis=1))


def nls(
    model: Callable[..., Data],
    start: Data,
    data: Data = None,
    *,
    y: Data,
    bounds: Data = None,
    cov: str = "classical",
    lags: int | None = None,
    groups: Data = None,
) -> NlsFit:
    """Fit ``model(params)``, or ``model(params, data)``, to `y`: a column's name, or the values.

    `start` names the parameters, and `params` is a Series in that order. The function returns the mean
    of each y. Rows where y is missing are dropped. `bounds` is like ``{"rate": (0, 1)}``, and `cov` is
    as in `ols`. The search is local and assumes a smooth function, so try several starts.

    >>> import teachkit as tk
    >>> def curve(p, table):
    ...     return p["a"] + p["b"] * (table.realdpi / 1000) ** p["g"]
    >>> fit = tk.nls(curve, {"a": 0, "b": 1000, "g": 1}, tk.datasets.load("us_macro"), y="realcons")
    >>> print(f"{fit.params['g']:.4f} ({fit.std_errors['g']:.4f})")
    1.1574 (0.0095)
    """
    names, theta = read_start(start)
    if isinstance(y, str) and data is None:
        raise DataError(f"y={y!r} names a column, but there is no table. Pass the data, or y's values.")
    column = pick(to_frame(data, "data"), y) if isinstance(y, str) else to_column(y, "y")
    index = column.index if isinstance(y, str | pd.Series | pd.DataFrame) else None
    design = row_design(to_floats(column, column.name), str(column.name), index, data)
    covariance, n, k = choose_covariance(design, cov, lags, groups), len(design.y), len(names)
    if n <= k:
        raise DataError(
            f"The sample is too short: {counted(n, 'observation')} for {counted(k, 'parameter')}."
        )
    if is_constant(design.y):
        raise DataError(f"{design.dependent!r} is constant in the rows used, so there is nothing to explain.")
    call = by_name(model, names, data)

    def mean(theta: Vector) -> Vector:
        returned = call(theta)
        if isinstance(returned, pd.Series) and index is not None and not returned.index.equals(index):
            if not (returned.index.is_unique and design.index.isin(returned.index).all()):
                raise DataError(f"{_WHAT} returns a Series whose labels do not match those of y.")
            returned = returned.reindex(index)
        values = as_numbers(returned, _WHAT)
        if values.shape not in ((design.size,), (design.size, 1)):
            raise DataError(f"{_WHAT} returned the shape {values.shape}, but y has {design.size} values.")
        return values.ravel()[design.rows]

    def criterion(theta: Vector) -> float:
        return float(np.sum((design.y - mean(theta)) ** 2) / noise)

    require_finite(mean(theta), design.index, _WHAT)
    # Measure the sum of squares against the residual variance, which falls as a poor start improves.
    noise, floor = np.inf, 1e-12 * np.mean(design.y**2)
    while (latest := float(max(np.mean((design.y - mean(theta)) ** 2), floor))) < noise / 4:
        noise = latest
        search = search_quietly(criterion, theta, names, bounds)
        theta = search.x
    fitted, F = mean(theta), jacobian(mean, theta, search.scale)
    require_identified(F, names)
    resid = design.y - fitted
    with np.errstate(divide="ignore"):
        loglik = float(-n / 2 * (np.log(2 * np.pi * np.mean(resid**2)) + 1))
    return NlsFit(
        title=f"Nonlinear least squares for {design.dependent}",
        dependent=design.dependent,
        names=names,
        coef=theta,
        coef_cov=coefficient_covariance(least_squares(resid, F, names), covariance, resid=resid),
        resid_values=resid,
        fitted_values=fitted,
        index=design.index,
        df_inference=covariance.degrees_of_freedom(n - k),
        cov_label=covariance.label,
        loglik=loglik,
        notes=design.notes + tuple(map(caution, search.notes)),
        converged=search.converged,
    )
