"""Stochastic volatility by Harvey, Ruiz and Shephard's quasi-likelihood.

    yₜ = μ + exp(vₜ/2) zₜ,    vₜ − level = φ(vₜ₋₁ − level) + σ_η ηₜ,    z and η independent N(0, 1)

Squaring and taking logs makes this linear: ln (yₜ − μ)² = vₜ + ln zₜ². The last term has mean −1.27 and
variance π²/2. Treating it as normal gives the Kalman filter, and consistent but inefficient estimates.
"""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from teachkit.core.covariance import bartlett_sum, newey_west_lags
from teachkit.core.derivatives import jacobian
from teachkit.core.errors import DataError, EstimationWarning, caution, listed
from teachkit.core.forecast import Forecast, check_horizon, forecast_table
from teachkit.core.formatting import counted, tex_number
from teachkit.core.optimise import minimise
from teachkit.core.report import Working
from teachkit.core.types import Data, Vector
from teachkit.regression.likelihood.maximum import covariance
from teachkit.volatility.returns import as_returns
from teachkit.volatility.stochastic.kalman import Kalman, kalman_filter
from teachkit.volatility.volatility_fit import VolatilityFit

_NOISE_MEAN, _NOISE_VARIANCE = -np.euler_gamma - np.log(2), np.pi**2 / 2  # of ln z²
_SMALLEST = 1e-4  # in standard deviations: a smaller shock counts as this, since ln 0 is −∞
_NAMES = ("level", "phi", "sigma_eta")
_BOUNDS = {"phi": (-0.9999, 0.9999), "sigma_eta": (1e-4, None)}
_STARTS = [(0.99, 0.07), (0.95, 0.2), (0.8, 0.4), (0.4, 0.7), (0.98, 0.3), (0.9, 0.05)]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StochasticVolatilityFit(VolatilityFit):
    """`variance` and `volatility` use the earlier periods only, as a GARCH fit's do.

    `quasi_loglik` is for the log squares. It cannot be compared with a likelihood of the returns, so
    `loglik`, `aic` and `bic` are None.
    """

    quasi_loglik: float
    _kalman: Kalman
    _floor: float

    @property
    def filtered(self) -> pd.Series:
        """The volatility √E[exp(vₜ)], given the returns up to and including t."""
        h = self._expected(self._kalman.filtered, self._kalman.filtered_variance)
        return self._by_observation(np.sqrt(h), "filtered volatility")

    @property
    def smoothed(self) -> pd.Series:
        """The same, given the whole sample."""
        return self._by_observation(np.sqrt(self._expected(*self._kalman.smoothed())), "smoothed volatility")

    def forecast(self, horizon: int, *, level: float = 0.95) -> Forecast:
        """Columns mean, std_error, lower, upper and variance. The interval is a normal approximation."""
        steps, last = np.arange(1, check_horizon(horizon) + 1), self._kalman
        h = self._expected(last.filtered[-1], last.filtered_variance[-1], steps)
        return forecast_table(self._history(), np.full(len(h), self.coef[0]), np.sqrt(h), level, variance=h)

    def extend(self, returns: Data) -> "StochasticVolatilityFit":
        """These estimates, run through a longer series that begins with the fitted one."""
        series, mu = as_returns(returns), self.coef[0]
        if not np.array_equal(series.values[: self.nobs] - mu, self.resid_values):
            raise DataError(
                f"extend needs the whole series, beginning with the {self.nobs:,} fitted returns."
            )
        kalman = _filter(_log_squares(series.values - mu, self._floor), self.coef[1:])
        note = f"The estimates do not use the last {counted(len(series) - self.nobs, 'observation')}."
        return replace(
            self,
            resid_values=series.values - mu,
            fitted_values=np.full(len(series), mu),
            index=series.index,
            notes=(*self.notes, note),
            quasi_loglik=float(kalman.terms.sum()),
            _variance=self._expected(kalman.predicted, kalman.predicted_variance),
            _kalman=kalman,
        )

    def _expected(self, mean: Data, variance: Data, steps: Data = 0) -> Vector:
        """E[exp(v)] after `steps` more periods, for a normal v with this mean about the level."""
        _, level, phi, sigma = self.coef
        left = phi**steps
        variance = left**2 * variance + (1 - left**2) * sigma**2 / (1 - phi**2)
        return np.exp(level + left * mean + variance / 2)

    def _variance_ahead(self, horizon: int) -> Vector:
        h = self._expected(self._kalman.predicted, self._kalman.predicted_variance, horizon - 1)
        return h[: self.nobs - horizon + 1]

    def _fit_facts(self) -> Mapping[str, object]:
        return {"Quasi-log-likelihood of the log squares": f"{self.quasi_loglik:.2f}"}

    def _work(self, working: Working) -> None:
        mu, level, phi, sigma = map(tex_number, self.coef)
        working.step("Make the model linear").say(f"y is {self.dependent}, and v the log of its variance.")
        working.formula(
            rf"x_t = \ln (y_t - ({mu}))^2 + 1.27 = v_t + \xi_t, \qquad \text{{Var}}(\xi_t) = \pi^2/2"
        )
        working.formula(rf"v_t - ({level}) = {phi}\, (v_{{t-1}} - ({level})) + {sigma}\, \eta_t")
        P = self._kalman.predicted_variance[-1]
        working.step("Filter").say(
            "Each period, the estimate of v moves towards x by the gain K. At the end,"
        )
        gain = tex_number(P / (P + _NOISE_VARIANCE))
        working.formula(
            rf"K = P / (P + \pi^2/2) = {tex_number(P)} / {tex_number(P + _NOISE_VARIANCE)} = {gain}"
        )
        working.step("Quasi-likelihood").say("Treat each error of prediction u as normal, with variance F.")
        working.formula(
            rf"\ell = -\frac{{1}}{{2}} \sum_t (\ln 2\pi F_t + u_t^2/F_t) = {self.quasi_loglik:.2f}"
        )


def stochastic_volatility(returns: Data) -> StochasticVolatilityFit:
    """Fit a log variance that follows an AR(1) with shocks of its own. μ is the sample mean.

    A return within 0.0001 standard deviations of the mean counts as that far from it, so that it has a log.

    >>> import teachkit as tk
    >>> dax = 100 * np.log(tk.datasets.load("eustockmarkets").dax).diff()
    >>> print(f"{tk.stochastic_volatility(dax).params['phi']:.2f}")
    0.97
    """
    series = as_returns(returns, least=50)
    y, T, notes = series.values, len(series), series.notes
    e, floor = y - y.mean(), _SMALLEST * float(y.std())
    if (zeros := int(np.sum(np.abs(e) < floor))) > max(T / 500, 2):
        notes += (
            caution(f"{counted(zeros, 'return')} equal the mean. Their logs distort the fit: drop them."),
        )
    x = _log_squares(e, floor)
    centred = x - x.mean()  # free of the units

    def criterion(coef: Vector) -> float:
        return -float(_filter(centred, coef).terms.sum())

    start = min((np.array([0, *pair]) for pair in _STARTS), key=criterion)
    with warnings.catch_warnings(action="ignore", category=EstimationWarning):  # its advice is for other uses
        search = minimise(criterion, start, _NAMES, _BOUNDS)
    if not search.converged:
        notes += (
            caution("The search did not converge. The volatility may be constant: try tk.arch_lm_test."),
        )
    if search.on_bound.any():
        held = listed(np.array(_NAMES)[search.on_bound])
        notes += (caution(f"The estimate is on a bound for {held}. Standard errors treat that as known."),)
    coef, free, cov = search.x + np.array([x.mean(), 0, 0]), ~search.on_bound, np.zeros((4, 4))
    # The noise is not normal, so the covariance is a sandwich, and the scores may be autocorrelated.
    scores = jacobian(lambda at: _filter(centred, at).terms, search.x, np.array([1, 0.1, 0.1]))[:, free]
    cov[0, 0], block = e.var() / T, np.ix_(np.r_[False, free], np.r_[False, free])
    cov[block] = covariance(
        search.hessian[free][:, free], bartlett_sum(scores, newey_west_lags(T)), "sandwich"
    )
    if np.isnan(cov).any():
        notes += (caution("The quasi-likelihood is flat in some direction, so standard errors are missing."),)
    kalman = _filter(x, coef)
    return StochasticVolatilityFit(
        title=f"Stochastic volatility for {series.name}",
        dependent=series.name,
        names=("mu", *_NAMES),
        coef=np.r_[y.mean(), coef],
        coef_cov=cov,
        resid_values=e,
        fitted_values=np.full(T, y.mean()),
        index=series.index,
        cov_label="robust (sandwich)",
        notes=notes,
        converged=search.converged,
        quasi_loglik=-search.value,
        _variance=np.exp(coef[0] + kalman.predicted + kalman.predicted_variance / 2),
        _kalman=kalman,
        _floor=floor,
    )


def _log_squares(e: Vector, floor: float) -> Vector:
    return 2 * np.log(np.maximum(np.abs(e), floor)) - _NOISE_MEAN


def _filter(x: Vector, coef: Vector) -> Kalman:
    level, phi, sigma = coef.tolist()
    return kalman_filter(x - level, phi, sigma**2, _NOISE_VARIANCE)
