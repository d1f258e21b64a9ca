"""The Bayesian switching model: its priors and its posterior. `switching_sampler.py` has the sweep."""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.errors import DataError
from teachkit.core.forecast import Forecast, check_horizon
from teachkit.core.matrices import as_matrix
from teachkit.core.options import fits_in_memory, generator, one_of, whole_number
from teachkit.core.report import Working
from teachkit.core.series import as_series
from teachkit.core.types import Data, Matrix, Seed, Vector
from teachkit.regimes.bayes.chains import Run, run_chains
from teachkit.regimes.bayes.posterior import Posterior, simulated_forecast
from teachkit.regimes.bayes.switching_sampler import SwitchingPrior, SwitchingSampler
from teachkit.regimes.markov import paths
from teachkit.regimes.markov.chain import by_regime, read_numbers
from teachkit.regimes.markov.filter import plot_regimes
from teachkit.regimes.markov.switching import MOST_REGIMES, free_entries, parameter_names, variance_count


class SwitchingPosterior(Posterior):
    """Draws under the names of `markov_switching`. `means`, `variances` and `transition` average them."""

    def __init__(self, history: pd.Series, sampler: SwitchingSampler, run: Run, notes: Sequence[str]) -> None:
        title = f"Bayesian Markov switching with {sampler.K} regimes: {history.name}"
        super().__init__(title, parameter_names(sampler.K, sampler.spreads, 0), run, len(history), notes)
        self._history, self._sampler = history, sampler

    @property
    def smoothed(self) -> pd.DataFrame:
        """The share of draws that put each date in each regime."""
        return by_regime(self._run.shares.T, self._history.index)

    @property
    def transition(self) -> Matrix:
        return self._blocks()[0].mean(axis=0)

    @property
    def means(self) -> Vector:
        return self._blocks()[1].mean(axis=0)

    @property
    def variances(self) -> Vector:
        return self._blocks()[2].mean(axis=0)

    def forecast(self, horizon: int, *, level: float = 0.95, seed: Seed = 0) -> Forecast:
        """The predictive distribution: one future for each draw, from its own last regime."""
        horizon, rng, (P, means, variances) = check_horizon(horizon), generator(seed), self._blocks()
        fits_in_memory(2 * horizon * len(P), f"A horizon of {horizon:,}")
        each, s = np.arange(len(P)), self._run.values[:, :, -1].ravel().astype(int)
        futures, shares = np.empty((horizon, len(P))), np.empty((horizon, self._sampler.K))
        for h in range(horizon):
            shares[h] = P[each, s].mean(axis=0)
            s = paths.pick(P[each, s].T, rng.random(len(P)))
            futures[h] = rng.normal(means[each, s], np.sqrt(variances[each, s]))
        table = simulated_forecast(self._history, futures, level)
        for regime, column in enumerate(shares.T):
            table[f"regime{regime}"] = column
        return table

    def plot_regimes(self, axes: Any = None) -> Any:
        """The data with the mean of its regime, and the probabilities of the regimes."""
        return plot_regimes(axes, self._history, self.means @ self._run.shares, self.smoothed)

    def _blocks(self) -> tuple[Matrix, Matrix, Matrix]:
        """Every draw's P, means and variances."""
        K, draws = self._sampler.K, self._flat
        P, free = np.zeros((len(draws), K, K)), free_entries(K)
        P[:, free] = draws[:, : K * K - K]
        P[:, ~free] = (1 - P.sum(axis=2)).clip(0)
        return P, draws[:, K * K - K : K * K], np.broadcast_to(draws[:, K * K :], (len(draws), K))

    def _work(self, working: Working) -> None:
        sampler, prior = self._sampler, self._sampler.prior
        table = pd.DataFrame(prior.counts).add_prefix("moves to ").rename_axis("regime")
        table["mean"], table["its variance"] = prior.mean, prior.variance
        table["shape"], table["scale"] = np.resize(prior.shape, sampler.K), np.resize(prior.scale, sampler.K)
        working.step("The prior").say(f"Regimes are numbered by ascending {sampler.order_by}.").table(table)
        working.step("Draw the regimes")
        if sampler.method == "multi":
            working.say("Filter forwards. Draw the last regime, and then each given the one after it.")
            working.formula(r"\Pr(s_t = i \mid s_{t+1} = j, Y_t) \propto p_{ij} \Pr(s_t = i \mid Y_t)")
        else:
            working.say("Draw each regime j given the one before it, i, and the one after it, k.")
            working.formula(r"\Pr(s_t = j \mid i, k, y_t) \propto p_{ij} f(y_t \mid j) p_{jk}")
        working.step("Draw the transition matrix")
        working.say("Each row is Dirichlet, with the prior's imagined moves added to those in the path.")
        working.step("Draw the means, then the variances")
        working.say("They are normal and inverse gamma, as in a regression on dummies for the regimes.")
        working.table(pd.DataFrame({"average observations": self.smoothed.sum()}))


def gibbs_markov_switching(
    y: Data,
    *,
    regimes: int = 2,
    switching_variance: bool = True,
    method: str = "multi",
    order_by: str = "mean",
    prior_transition: Data = None,
    prior_mean: Data = None,
    prior_variance: Data = None,
    prior_shape: Data = None,
    prior_scale: Data = None,
    sweeps: int = 3000,
    burn_in: int = 500,
    chains: int = 4,
    seed: Seed = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> SwitchingPosterior:
    """Draw the regimes and the parameters of a series whose mean and variance switch.

    `method` draws the regimes all at once ("multi") or one at a time ("single"). `order_by` numbers them
    by ascending "mean" or "variance". The options for the run are those of `gibbs_regression`.

    Each prior but the first is one number, or one for each regime. None can be flat, since a regime may
    be empty, so the defaults are weak and take their units from the data:

    - `prior_transition[from, to]` counts imagined moves: 8 stays and 2 departures for each regime.
    - A mean is normal, round `prior_mean` (the sample mean) with `prior_variance` (4 sample variances).
    - A variance is inverse gamma with `prior_shape` (2) and `prior_scale` (half the mean squared change).

    >>> import teachkit as tk
    >>> rate = tk.datasets.load("us_macro").realint["1974":"1986"]
    >>> posterior = gibbs_markov_switching(rate, sweeps=500, burn_in=100, seed=1)
    >>> print(posterior.smoothed[1].loc[["1977Q1", "1983Q1"]].round(1).tolist())
    [0.0, 1.0]
    """
    K = whole_number(regimes, "regimes", least=2, most=MOST_REGIMES)
    spreads = variance_count(switching_variance, K)
    if one_of(order_by, "order_by", ("mean", "variance")) == "variance" and spreads == 1:
        raise DataError("order_by='variance' needs switching_variance=True.")
    series = as_series(y, least=K * K + spreads)
    values = series.values

    def read(given: Data, default: float, name: str, count: int) -> Vector:
        return read_numbers(default if given is None else given, name, count, positive=name != "prior_mean")

    prior = SwitchingPrior(
        _read_counts(prior_transition, K),
        read(prior_mean, values.mean(), "prior_mean", K),
        read(prior_variance, 4 * values.var(), "prior_variance", K),
        read(prior_shape, 2.0, "prior_shape", spreads),
        read(prior_scale, np.mean(np.diff(values) ** 2) / 2, "prior_scale", spreads),
    )
    sampler = SwitchingSampler(values, prior, one_of(method, "method", paths.METHODS), order_by)
    run = run_chains(sampler, sweeps, burn_in, chains, seed, executor, progress)
    return SwitchingPosterior(pd.Series(values, series.index, name=series.name), sampler, run, series.notes)


def _read_counts(given: Data, K: int) -> Matrix:
    if given is None:
        return np.where(np.eye(K), 8.0, 2 / (K - 1))
    counts = as_matrix(given, "prior_transition", square=True)
    if len(counts) != K or (counts <= 0).any():
        raise DataError(f"prior_transition must be a {K} × {K} matrix of positive counts, [from, to].")
    return counts
