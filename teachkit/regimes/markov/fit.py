"""What `markov_switching` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.fit import Fit
from teachkit.core.forecast import Forecast, check_horizon
from teachkit.core.formatting import counted
from teachkit.core.report import Working
from teachkit.core.types import Matrix, Vector
from teachkit.regimes.markov.chain import MarkovChain
from teachkit.regimes.markov.filter import RegimeProbabilities
from teachkit.regimes.markov.forecast import switching_forecast


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SwitchingFit(Fit):
    """Regime 0 has the lowest mean. `fitted` holds one-step forecasts, and `resid` their errors."""

    transition: Matrix  # [from, to]
    means: Vector
    variances: Vector
    ar: Vector
    _regimes: RegimeProbabilities
    _peaks: tuple[tuple[float, bool], ...]

    @property
    def chain(self) -> MarkovChain:
        return MarkovChain(self.transition)

    @property
    def durations(self) -> Vector:
        """The expected length of a stay in each regime."""
        return self.chain.durations

    @property
    def predicted(self) -> pd.DataFrame:
        """Regime probabilities given the data up to the period before."""
        return self._regimes.predicted

    @property
    def filtered(self) -> pd.DataFrame:
        """Regime probabilities given the data up to that period."""
        return self._regimes.filtered

    @property
    def smoothed(self) -> pd.DataFrame:
        """Regime probabilities given all the data."""
        return self._regimes.smoothed

    @property
    def peaks(self) -> pd.DataFrame:
        """Where each start led: its `loglik`, and whether a variance `collapsed` there."""
        return pd.DataFrame(list(self._peaks), columns=["loglik", "collapsed"]).rename_axis("start")

    def forecast(self, horizon: int, *, level: float = 0.95) -> Forecast:
        """Forecasts at the estimates, with mixture intervals and each regime's probability."""
        series, last = self._regimes._series, self._regimes._pass.states[:, -1]
        history = pd.Series(series.values, series.index, name=series.name)
        table = switching_forecast(history, self._regimes._theta, last, check_horizon(horizon), level)
        for regime, column in self.chain.forecast(horizon, initial=self.filtered.iloc[-1]).items():
            table[f"regime{regime}"] = column.to_numpy()
        return table

    def plot(self, axes: Any = None) -> Any:
        """The data with the smoothed mean, and the probabilities of the regimes."""
        return self._regimes.plot(axes)

    def _in_time(self) -> bool:
        return True

    def _fit_facts(self) -> Mapping[str, object]:
        durations = ", ".join(f"{duration:.1f}" for duration in self.durations)
        return {**super()._fit_facts(), "Expected durations": durations}

    def _coefficient_table(self, level: float = 0.95) -> pd.DataFrame:
        table = super()._coefficient_table(level)
        untestable = ~table.index.str.startswith(("mean", "ar"))  # zero is on the edge of their range
        table.loc[untestable, "z"], table.loc[untestable, "p-value"] = "n/a", np.nan
        return table

    def _work(self, working: Working) -> None:
        lags = rf"\sum_{{j=1}}^{{{len(self.ar)}}} \phi_j (y_{{t-j}} - \mu_{{s_{{t-j}}}}) + "
        working.step("The model").say(f"Here y is {self.dependent}, and the regime s is a Markov chain.")
        working.formula(rf"y_t - \mu_{{s_t}} = {lags if len(self.ar) else ''}\sigma_{{s_t}} z_t")
        self._regimes._work(working)
        working.step("Maximise").say(
            f"The search climbed from {counted(len(self._peaks), 'start')}, and the regimes were put in "
            "order of their means. Standard errors come from the curvature at the peak."
        )
        working.table(pd.concat([self.params, self.std_errors], axis=1))
        working.step("Durations").formula(r"D_i = \frac{1}{1 - p_{ii}}")
        working.table(pd.DataFrame({"stay": self.transition.diagonal(), "duration": self.durations}))
