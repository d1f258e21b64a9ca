"""Random effects: GLS when the entity effect is unrelated to the regressors.

    yᵢₜ − θᵢȳᵢ = (xᵢₜ − θᵢx̄ᵢ)′β + error,    θᵢ = 1 − √(σ²_ε / (σ²_ε + Tᵢσ²_c))

The variances are Swamy and Arora's, in Baltagi and Chang's form for unbalanced panels.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachkit.core.errors import DataError
from teachkit.core.formatting import number, tex_number
from teachkit.core.least_squares import independent_columns, least_squares
from teachkit.core.report import Working
from teachkit.core.types import Data, Matrix, Vector
from teachkit.regression.panel.result import PanelFit, plain_fields, survives
from teachkit.regression.panel.structure import Panel, read_panel


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RandomEffectsFit(PanelFit):
    """A feasible GLS fit. `resid` is y − Xb, so it includes the effect."""

    sigma2_effect: float
    sigma2_error: float
    _thetas: Vector

    @property
    def thetas(self) -> pd.Series:
        """The share of its mean that each entity loses: 0 is pooled OLS, and 1 is fixed effects."""
        return pd.Series(self._thetas, self._panel.entity.labels, name="theta", copy=True)

    @property
    def theta(self) -> float:
        """The mean of `thetas`, which are equal in a balanced panel."""
        return float(self._thetas.mean())

    def _fit_facts(self) -> Mapping[str, object]:
        variances = {"Variance of the effect": self.sigma2_effect, "Variance of the error": self.sigma2_error}
        return {**variances, "θ" if np.ptp(self._thetas) == 0 else "Mean θ": self.theta}

    def _prepare(self, working: Working) -> None:
        error, effect = tex_number(self.sigma2_error), tex_number(self.sigma2_effect)
        working.step("Variance components").say(
            "The within residuals give the variance of the error. What the between residuals hold beyond "
            "that is the variance of the effect."
        ).formula(rf"\sigma_\varepsilon^2 = {error}, \qquad \sigma_c^2 = {effect}")
        T, theta = self._panel.entity.counts.max(), tex_number(self._thetas.max())
        working.say(f"For an entity that is seen in {T} periods:").formula(
            r"\theta = 1 - \sqrt{\frac{\sigma_\varepsilon^2}{\sigma_\varepsilon^2 + T\sigma_c^2}} = "
            rf"1 - \sqrt{{\frac{{{error}}}{{{error} + {T} \times {effect}}}}} = {theta}"
        )


def random_effects(
    y: Data,
    X: Data = None,
    *,
    data: Data = None,
    entity: Data = None,
    time: Data = None,
    intercept: bool = True,
    cov: str = "classical",
    groups: Data = None,
) -> RandomEffectsFit:
    """Feasible GLS with an entity effect in the error. The arguments are as in `fixed_effects`.

    Regressors may be constant over time. For time effects, add ``C(year)`` to the formula. A negative
    estimate of the effect's variance is set to zero, with a note, which gives pooled OLS.

    >>> import teachkit as tk
    >>> firms = tk.datasets.load("grunfeld").query("firm != 'American Steel'")
    >>> round(tk.random_effects("invest ~ value + capital", firms, entity="firm", time="year").theta, 3)
    0.861
    """
    panel = read_panel(y, X, data, entity, time, intercept)
    design, covariance, columns = panel.design, panel.covariance(cov, groups), panel.columns
    least_squares(design.y, design.X, design.names)  # names collinear regressors
    means = panel.entity.means(columns)
    error, effect = _variances(panel, columns, means)
    thetas = 1 - np.sqrt(error / (error + panel.entity.counts * max(effect, 0)))
    partly = panel.entity.subtract(columns, thetas[:, None] * means)
    solution = least_squares(partly[:, 0], partly[:, 1:], design.names)
    fields = plain_fields(panel, "Random-effects regression", design.names, solution, covariance)
    if effect < 0:
        fields["notes"] += (
            f"The variance of the effect came out negative ({number(effect)}) and was set to zero, "
            "so these are the pooled OLS estimates.",
        )
    fitted = design.X @ solution.coef
    fields["resid_values"] = design.y - fitted
    return RandomEffectsFit(
        **fields,
        fitted_values=fitted,
        sigma2_effect=max(effect, 0.0),
        sigma2_error=error,
        _thetas=thetas,
        _transformation=(
            "Subtract the share θ of each entity's means.",
            r"y_{it}^* = y_{it} - \theta_i \bar y_i",
        ),
    )


def _variances(panel: Panel, columns: Matrix, means: Matrix) -> tuple[float, float]:
    """σ²_ε from the within regression and σ²_c from the between one, each on the columns that it can use."""
    n, N, T = len(columns), len(panel.entity), panel.entity.counts
    within = panel.entity.subtract(columns, means)
    varies = survives(columns, within)
    X = within[:, 1:][:, varies[1:]]
    X = X[:, independent_columns(X)]
    weighted = means * np.sqrt(T)[:, None]
    B = weighted[:, 1:][:, survives(columns, weighted)[1:]]
    B = B[:, independent_columns(B)]
    if n - N <= X.shape[1] or B.shape[1] >= N:
        raise DataError(
            f"The panel is too small for random effects: {N} entities and {n} rows. It needs more entities "
            "than coefficients, and more repeat observations than slopes."
        )
    error = least_squares(within[:, 0], X).ssr / (n - N - X.shape[1])
    if not varies[0] or error <= 1e-24 * np.mean(columns[:, 0] ** 2):
        raise DataError(
            f"{panel.design.dependent!r} is constant within each entity, or fitted exactly there, so the "
            "error has no variance. Use tk.between_ols."
        )
    between = least_squares(weighted[:, 0], B)
    leverage = np.sum(between.basis() ** 2, axis=1)
    # E[SSR] = (N − k) σ²_ε + Σ Tᵢ(1 − hᵢ) σ²_c
    return error, (between.ssr - (N - B.shape[1]) * error) / float(T @ (1 - leverage))
