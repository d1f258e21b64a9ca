"""Regression with AR(1) errors.

    yₜ = xₜ′β + uₜ,    uₜ = ρuₜ₋₁ + εₜ,    yₜ − ρyₜ₋₁ = (xₜ − ρxₜ₋₁)′β + εₜ

Cochrane–Orcutt drops the first row; Prais–Winsten keeps it, times √(1 − ρ²). All three estimators need
xₜ to be uncorrelated with uₜ₋₁ and uₜ₊₁ as well as uₜ, which is more than OLS needs.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from teachkit.core.covariance import choose_covariance
from teachkit.core.design import Design, regression_design
from teachkit.core.errors import DataError, caution
from teachkit.core.formatting import counted, tex_number
from teachkit.core.least_squares import LeastSquares, least_squares
from teachkit.core.options import one_of, real_number
from teachkit.core.report import Working
from teachkit.core.types import Data, Matrix, Vector
from teachkit.regression.diagnostics.durbin_watson import has_lagged_outcome
from teachkit.regression.gls.transformed import SerialFit, first_step, fit_gls

_EDGE = 0.9999
_MOST_ROUNDS = 500


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Ar1Fit(SerialFit):
    """A regression with AR(1) errors, whose coefficient is `rho`."""

    rho: float
    _shock_variance: float

    def _fit_facts(self) -> Mapping[str, object]:
        return {"ρ": self.rho, **super()._fit_facts()}

    def _errors_ahead(self, horizon: int) -> tuple[Vector, Vector]:
        powers = self.rho ** np.arange(horizon)
        return self.rho * powers * self.resid_values[-1], self._shock_variance * np.cumsum(powers**2)


def cochrane_orcutt(
    y: Data,
    X: Data = None,
    *,
    data: Data = None,
    intercept: bool = True,
    rho: float | None = None,
    iterate: bool = True,
    cov: str = "classical",
) -> Ar1Fit:
    """Estimate ρ from the residuals and β from the quasi-differences, in turn, without the first row.

    `iterate=False` stops after one round, and `rho` gives a known value. `cov` is "classical" or "hc0"
    to "hc3", for the last transformed regression.

    >>> import teachkit as tk
    >>> print(f"{tk.cochrane_orcutt('infl ~ unemp + tbilrate', tk.datasets.load('us_macro')).rho:.2f}")
    0.48
    """
    return _in_turn(regression_design(y, X, data=data, intercept=intercept), False, rho, iterate, cov)


def prais_winsten(
    y: Data,
    X: Data = None,
    *,
    data: Data = None,
    intercept: bool = True,
    rho: float | None = None,
    iterate: bool = True,
    cov: str = "classical",
) -> Ar1Fit:
    """As `cochrane_orcutt`, but keeping the first row. With a known `rho` it is exact GLS.

    >>> import teachkit as tk
    >>> tk.prais_winsten("volume ~ 1", tk.datasets.load("nile")).nobs
    100
    """
    return _in_turn(regression_design(y, X, data=data, intercept=intercept), True, rho, iterate, cov)


def ar1_errors_ml(y: Data, X: Data = None, *, data: Data = None, intercept: bool = True) -> Ar1Fit:
    """Exact Gaussian maximum likelihood, with a stationary first error. `params` end with rho and sigma2.

    Standard errors come from the expected information, in which β is independent of ρ and σ².

    >>> import teachkit as tk
    >>> print(f"{tk.ar1_errors_ml('volume ~ 1', tk.datasets.load('nile')).params['rho']:.2f}")
    0.51
    """
    from scipy.optimize import minimize_scalar

    design = regression_design(y, X, data=data, intercept=intercept)
    T, k = design.X.shape
    notes = _checked(design)
    first_step(design)
    if clash := {"rho", "sigma2"} & set(design.names):
        raise DataError(f"{min(clash)!r} is the name of a parameter of the errors. Rename that regressor.")

    def cost(rho: float) -> float:
        # With β and σ² at their best, −2ℓ = T ln SSR(ρ) − ln(1 − ρ²) + a constant.
        return float(T * np.log(_solved(design, rho, True).ssr) - np.log1p(-(rho**2)))

    grid = np.linspace(-_EDGE, _EDGE, 11)  # there may be two peaks
    best = 1 + int(np.argmin([cost(rho) for rho in grid[1:-1]]))
    rho = float(minimize_scalar(cost, bounds=grid[[best - 1, best + 1]], options={"xatol": 1e-8}).x)
    notes += _on_edge(rho)
    found = "Maximise the likelihood over ρ, with β and σ² at their best for each ρ."
    fit = _fit(design, rho, True, "Exact ML regression (AR(1) errors)", found, notes, "classical", True)
    sigma2, room = fit.transformed.ssr / T, 1 - rho**2
    V = np.zeros((k + 2, k + 2))
    V[:k, :k] = fit.coef_cov * (T - k) / T
    # The information in (ρ, ln σ²).
    information = [[(T - 1) / room + 2 * rho**2 / room**2, rho / room], [rho / room, T / 2]]
    V[k:, k:] = np.linalg.inv(information) * np.outer([1, sigma2], [1, sigma2])
    return replace(
        fit,
        names=(*fit.names, "rho", "sigma2"),
        coef=np.r_[fit.coef, rho, sigma2],
        coef_cov=V,
        df_inference=None,
        cov_label="inverse information",
        _shock_variance=sigma2,
    )


def quasi_difference(values: Matrix, rho: float, keep_first: bool) -> Matrix:
    """zₜ − ρzₜ₋₁, after √(1 − ρ²) z₁ if the first row is kept."""
    result = np.empty_like(values)
    np.multiply(values[:-1], -rho, out=result[1:])
    result[1:] += values[1:]
    result[0] = np.sqrt(1 - rho**2) * values[0]
    return result if keep_first else result[1:]


def _in_turn(design: Design, keep_first: bool, known: float | None, iterate: bool, cov: str) -> Ar1Fit:
    one_of(cov, "cov", ("classical", "hc0", "hc1", "hc2", "hc3"))
    notes, title = _checked(design), f"{'Prais–Winsten' if keep_first else 'Cochrane–Orcutt'} regression"
    if known is not None:
        if not iterate:
            raise DataError("iterate= has no effect when rho= is given. Leave one of them out.")
        rho = real_number(known, "rho", above=-1, below=1)
        return _fit(design, rho, keep_first, title, "It is taken as known.", notes, cov, keep_first)
    u, rho, rounds = first_step(design), np.inf, 0
    while True:
        # ρ = Σ uₜuₜ₋₁ / Σ u²ₜ₋₁
        before, rho = rho, float(np.clip(u[1:] @ u[:-1] / (u[:-1] @ u[:-1]), -_EDGE, _EDGE))
        rounds += 1
        if not iterate or abs(rho - before) < 1e-9:
            break
        if rounds == _MOST_ROUNDS:
            notes += (caution(f"ρ did not converge in {rounds} rounds. Try tk.ar1_errors_ml."),)
            break
        u = design.y - design.X @ _solved(design, rho, keep_first).coef
    found = f"Regress the residuals on their own lag, and refit β: {counted(rounds, 'round')} from OLS."
    return _fit(design, rho, keep_first, title, found, notes + _on_edge(rho), cov, False)


def _solved(design: Design, rho: float, keep_first: bool) -> LeastSquares:
    y, X = (quasi_difference(each, rho, keep_first) for each in (design.y, design.X))
    return least_squares(y, X, design.names)


def _fit(
    design: Design, rho: float, keep: bool, title: str, found: str, notes: tuple[str, ...], cov: str, ml: bool
) -> Ar1Fit:
    y, X = (quasi_difference(each, rho, keep) for each in (design.y, design.X))
    log_det, choice = np.log1p(-(rho**2)) / 2 if ml else None, choose_covariance(design, cov, None, None)
    more = {"rho": rho, "notes": notes, "_steps": partial(_steps, rho, keep, found), "_shock_variance": 0.0}
    fit = fit_gls(design, y, X, title, log_det, choice, Ar1Fit, **more)
    return replace(fit, _shock_variance=fit.sigma**2)


def _checked(design: Design) -> tuple[str, ...]:
    design.require_time_order()
    warning = f"With a lag of {design.dependent} as a regressor, these standard errors are too small."
    return (warning,) * has_lagged_outcome(design.y, design.X)


def _on_edge(rho: float) -> tuple[str, ...]:
    if abs(rho) < _EDGE - 1e-6:
        return ()
    return (caution(f"ρ ended on its bound, {rho:.4f}. The errors may have a unit root: try differences."),)


def _steps(rho: float, keep_first: bool, found: str, working: Working) -> None:
    working.step("The errors' persistence").say(found).formula(rf"\rho = {tex_number(rho)}")
    working.step("Transform").formula(r"y_t^* = y_t - \rho y_{t-1}, \qquad x_t^* = x_t - \rho x_{t-1}")
    if keep_first:
        working.say("Keep the first row, times").formula(
            rf"\sqrt{{1-\rho^2}} = {tex_number((1 - rho**2) ** 0.5)}"
        )
    else:
        working.say("The first row has no lag, and is dropped.")
