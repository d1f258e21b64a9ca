"""Gibbs sampling for an autoregression whose prior allows only stationary coefficients.

    y_t = c + φ_1 y_{t−1} + … + φ_p y_{t−p} + ε_t,   conditional on the first p observations

The posterior of β given σ² is the usual normal, cut off at the edge of the stationary region. So we draw
from the normal until a draw is stationary. If several in a row fail, β stays where it is for this sweep.
That leaves the posterior exact, since the chance of failing does not depend on where β is.
"""

from concurrent.futures import Executor

import numpy as np
import pandas as pd

from teachkit.core.errors import DataError, caution
from teachkit.core.forecast import Forecast, check_horizon
from teachkit.core.options import fits_in_memory, generator, whole_number
from teachkit.core.series import as_series, lag_matrix
from teachkit.core.types import Data, Seed
from teachkit.regimes.bayes.chains import run_chains
from teachkit.regimes.bayes.posterior import simulated_forecast
from teachkit.regimes.bayes.priors import normal_prior, variance_prior
from teachkit.regimes.bayes.regression import RegressionPosterior, RegressionSampler, State
from teachkit.timeseries.lag_polynomials import is_stable

_TRIES = 20


class StationarySampler(RegressionSampler):
    def start(self, rng: np.random.Generator) -> State:
        beta, sigma2, _ = super().start(rng)
        while not is_stable(beta[1:]):
            beta = beta * 0.99 ** np.arange(len(beta))  # shrinks every inverse root by 1%
        return State(beta, sigma2)

    def sweep(self, state: State, rng: np.random.Generator) -> State:
        # Every sweep uses the same count of random numbers, whichever try succeeds.
        betas, ssr = self.coefficients.draw(state.sigma2, rng.standard_normal((_TRIES, len(state.beta))))
        for attempt, beta in enumerate(betas):
            if is_stable(beta[1:]):
                return State(beta, self.draw_variance(ssr[attempt], rng), (attempt > 0, False))
        return State(state.beta, self.draw_variance(self.coefficients.ssr(state.beta), rng), (True, True))


class AutoregressionPosterior(RegressionPosterior):
    """Draws of Intercept, ar1, ar2, … and sigma2."""

    _history: pd.Series

    def forecast(self, horizon: int, *, level: float = 0.95, seed: Seed = 0) -> Forecast:
        """The predictive distribution: one future for each draw, with its own parameters and shocks."""
        horizon, rng, draws = check_horizon(horizon), generator(seed), self._flat
        fits_in_memory(2 * horizon * len(draws), f"A horizon of {horizon:,}")
        c, phi, sigma = draws[:, 0], draws[:, 1:-1].T[::-1], np.sqrt(draws[:, -1])
        p = len(phi)
        y = np.empty((p + horizon, len(draws)))
        y[:p] = self._history.to_numpy()[-p:, None]
        with np.errstate(over="ignore", invalid="ignore"):
            for h in range(horizon):
                y[p + h] = c + (phi * y[h : p + h]).sum(axis=0) + sigma * rng.standard_normal(len(draws))
        if not np.abs(y).max() < 1e150:
            raise DataError("Some draws are explosive and their forecasts overflow. Look less far.")
        return simulated_forecast(self._history, y[p:], level)


def gibbs_autoregression(
    y: Data,
    *,
    lags: int = 1,
    stationary: bool = True,
    prior_mean: Data = None,
    prior_variance: Data = None,
    prior_shape: float | None = None,
    prior_scale: float | None = None,
    sweeps: int = 3000,
    burn_in: int = 500,
    chains: int = 4,
    seed: Seed = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> AutoregressionPosterior:
    """Draw from the posterior of an autoregression, held to stationarity unless `stationary` is False.

    The coefficients are Intercept, ar1, ar2, …. The other options are those of `gibbs_regression`.

    >>> import teachkit as tk
    >>> posterior = gibbs_autoregression(tk.datasets.load("us_macro").tbilrate, sweeps=1000, seed=1)
    >>> print(posterior.params["ar1"].round(2), posterior.draws.ar1.max() < 1)
    0.96 True
    """
    p = whole_number(lags, "lags", least=1)
    if not isinstance(stationary, bool | np.bool_):
        raise DataError(f"stationary must be True or False, not {stationary!r}.")
    series = as_series(y, least=2 * p + 4)
    names = ["Intercept", *(f"ar{j + 1}" for j in range(p))]
    X = np.column_stack([np.ones(len(series) - p), lag_matrix(series.values, p)])
    priors = normal_prior(prior_mean, prior_variance, names), *variance_prior(prior_shape, prior_scale)
    sampler = (StationarySampler if stationary else RegressionSampler)(series.values[p:], X, names, *priors)
    run = run_chains(sampler, sweeps, burn_in, chains, seed, executor, progress)
    (redone, stuck), notes = run.shares, list(series.notes)
    if stationary:
        notes.append(f"The prior allows only stationary coefficients. {redone:.1%} of first draws were not.")
    if stuck > 0.1:
        doubt = f"In {stuck:.0%} of sweeps no draw was stationary, so the data contradict the prior."
        notes.append(caution(f"{doubt} Difference the series, or use stationary=False."))
    posterior = AutoregressionPosterior(f"Bayesian AR({p}): {series.name}", sampler, run, notes)
    posterior._history = pd.Series(series.values, series.index, name=series.name)
    return posterior
