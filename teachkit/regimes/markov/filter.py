"""Which regime was it? Hamilton's filter at given parameters.

    predict:  ξ_{t|t−1}′ = ξ_{t−1|t−1}′ P
    weigh:    f(y_t | past) = Σ_j ξ_{t|t−1}[j] f(y_t | s_t = j, past)
    update:   ξ_{t|t}[j] = ξ_{t|t−1}[j] f(y_t | s_t = j, past) / f(y_t | past)

`model.py` has the model, and `recursions.py` the fast form of these steps.
"""

from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.dates import date_name
from teachkit.core.errors import DataError
from teachkit.core.formatting import tex_number
from teachkit.core.options import fits_in_memory, generator, one_of, whole_number
from teachkit.core.report import Report, Reported, Working
from teachkit.core.series import TimeSeries, as_series
from teachkit.core.types import Data, Matrix, Seed, Vector
from teachkit.regimes.markov import paths
from teachkit.regimes.markov.chain import MarkovChain, by_regime, read_initial, read_numbers
from teachkit.regimes.markov.model import Parameters, SwitchingModel
from teachkit.regimes.markov.recursions import backward


class RegimeProbabilities(Reported):
    """Tables of `predicted`, `filtered` and `smoothed` probabilities, one column a regime, and `loglik`."""

    def __init__(self, series: TimeSeries, theta: Parameters, initial: Vector) -> None:
        model = SwitchingModel(series.values, len(initial), len(theta.ar))
        self._series, self._theta, self._initial, self._model = series, theta, initial, model
        self._index, self._pass = series.index[model.p :], model.filter(theta, initial)

    @property
    def loglik(self) -> float:
        return float(self._pass.log_densities.sum())

    @property
    def predicted(self) -> pd.DataFrame:
        """Given the data up to the period before."""
        return self._by_regime(self._predicted_moves())

    @property
    def filtered(self) -> pd.DataFrame:
        """Given the data up to that period."""
        return self._by_regime(self._pass.moves)

    @property
    def smoothed(self) -> pd.DataFrame:
        """Given all the data."""
        return self._by_regime(backward(self._pass))

    def sample_paths(self, sweeps: int, *, method: str = "multi", seed: Seed = None) -> pd.DataFrame:
        """Paths of regimes drawn given the data, one column a sweep.

        Those of method="multi" are independent. With "single" each revises the one before, a date at a
        time, and the first revises a multi-move draw, so none needs discarding.
        """
        model, theta, rng = self._model, self._theta, generator(seed)
        sweeps, T = whole_number(sweeps, "sweeps", least=1), len(model.y)
        if one_of(method, "method", paths.METHODS) == "single" and model.p:
            raise DataError("method='single' is for models without lags. Use method='multi'.")
        fits_in_memory(sweeps * T, f"{sweeps:,} paths")
        log_density = paths.normal_log_density(model.y, theta.means, theta.variances)
        drawn, path = np.empty((sweeps, T), dtype=int), paths.multi_move(self._pass, rng.random(T + 1))
        for sweep in range(sweeps):
            if method == "multi":
                path = paths.multi_move(self._pass, rng.random(T + 1))
            else:
                path = paths.single_move(
                    path, log_density, theta.transition, self._initial, rng.random(T + 1)
                )
            drawn[sweep] = path[1:] % model.K
        return pd.DataFrame(drawn.T, self._index).rename_axis(columns="sweep")

    def summary(self) -> Report:
        """Each regime's parameters, its share of the sample, and its probability at the end."""
        columns = {
            "mean": self._theta.means,
            "variance": self._theta.variances,
            "share of sample": self.smoothed.mean(),
            "last probability": self.filtered.iloc[-1],
        }
        report = Report(f"Hamilton's filter: {self._series.name}")
        report.facts({"Observations": len(self._index), "Log-likelihood": f"{self.loglik:.2f}"})
        return report.table(pd.DataFrame(columns).rename_axis("regime")).notes(self._series.notes)

    def explain(self) -> Working:
        """The filter's last step, with its numbers."""
        return self._work(Working("Working: Hamilton's filter"))

    def plot(self, axes: Any = None) -> Any:
        """The data with the smoothed mean; below, the probability of regime 0, or of each if over two."""
        smoothed, observed = self.smoothed, pd.Series(self._model.y, self._index, name=self._series.name)
        return plot_regimes(axes, observed, smoothed.to_numpy() @ self._theta.means, smoothed, self.filtered)

    def _work(self, working: Working) -> Working:
        before, after = self.predicted.iloc[-1], self.filtered.iloc[-1]
        density = np.exp(self._pass.log_densities[-1])
        working.step("Predict, weigh and update")
        working.say(
            f"At the last observation ({date_name(self._index[-1])}), the transition matrix predicts each "
            "regime. Multiply by the density of the observation in that regime, and divide by the total."
        )
        table = pd.DataFrame({"predicted": before, "times the density": after * density, "filtered": after})
        working.table(table).step("Add up the logarithms")
        working.say(f"The total, {density:.4g}, is the density of that observation given the earlier ones.")
        return working.formula(rf"\ell = \sum_t \ln f(y_t \mid Y_{{t-1}}) = {tex_number(self.loglik, 5)}")

    def _predicted_moves(self) -> Matrix:
        before = self._pass.states[:, :-1].repeat(self._model.K, axis=0)
        return before * self._model.chances(self._theta)[:, None]

    def _by_regime(self, moves: Matrix) -> pd.DataFrame:
        return by_regime((moves.T @ self._model.indicator[0]).clip(0, 1), self._index)


def hamilton_filter(
    y: Data, transition: Data, means: Data, variances: Data, *, ar: Data = (), initial: Data = None
) -> RegimeProbabilities:
    """The probability of each regime at each date, and the log-likelihood, at given parameters.

    `transition[from, to]` is a matrix or a `MarkovChain`. `means` and `variances` give one number for
    each regime, or one for all. `ar` lists the coefficients on past deviations from the regime's mean.
    `initial` is the regime just before the first observation, or its probabilities: by default ergodic.

    >>> import teachkit as tk
    >>> growth = tk.datasets.load("hamilton_gnp").growth
    >>> result = hamilton_filter(growth, [[0.7, 0.3], [0.1, 0.9]], [-0.5, 1.1], 0.7)
    >>> print(result.smoothed.loc["1974Q4"].round(2).tolist())
    [0.99, 0.01]
    """
    theta = read_parameters(transition, means, variances, ar)
    series = as_series(y, least=len(theta.ar) + 1, varying=False)
    return RegimeProbabilities(series, theta, read_initial(initial, MarkovChain(theta.transition)))


def read_parameters(transition: Data, means: Data, variances: Data, ar: Data = ()) -> Parameters:
    """A user's parameters, checked."""
    P = MarkovChain(transition).transition
    variances = read_numbers(variances, "variances", len(P), positive=True)
    return Parameters(P, read_numbers(means, "means", len(P)), variances, read_numbers(ar, "ar"))


def plot_regimes(
    axes: Any, y: pd.Series, mean: Vector, smoothed: pd.DataFrame, filtered: pd.DataFrame | None = None
) -> Any:
    """Two panels over time: the data with its expected mean, and the probabilities of the regimes."""
    top, bottom = axes = plotting.panels(axes, 2, 1)
    time, label = plotting.time_axis(y), plotting.time_label(y.index)
    top.plot(time, y.to_numpy(), color=plotting.GREY, linewidth=1, label="data")
    top.plot(time, mean, color=plotting.BLUE, label="mean of the regime")
    top.set(title="Data and regime means", xlabel=label, ylabel=plotting.plain(y.name))
    for j in [0] if smoothed.shape[1] == 2 else smoothed.columns:
        bottom.plot(time, smoothed[j].to_numpy(), label=f"regime {j}, given all data")
    if filtered is not None and smoothed.shape[1] == 2:
        bottom.plot(time, filtered[0].to_numpy(), linewidth=1, label="given data so far")
    bottom.set(
        title="Which regime?", xlabel=label, ylabel="probability", ylim=(-0.03, 1.35), yticks=[0, 0.5, 1]
    )
    top.legend(ncols=2)
    bottom.legend(ncols=3, loc="upper center")
    return axes
