"""What every Gibbs sampler returns: draws from a posterior, with their summaries and checks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.errors import DataError, caution, listed, suggestion
from teachkit.core.forecast import Forecast
from teachkit.core.formatting import counted, number, percent
from teachkit.core.options import probability
from teachkit.core.report import Report, Reported, Working
from teachkit.core.types import Matrix
from teachkit.regimes.bayes import mixing
from teachkit.regimes.bayes.chains import Run
from teachkit.regimes.predictive import quantile_forecast


class Posterior(Reported):
    """`params`, `std_errors` and `cov` are the posterior's mean, standard deviation and covariance."""

    def __init__(self, title: str, names: Sequence[str], run: Run, nobs: int, notes: Sequence[str]) -> None:
        self.title, self.nobs, self._names, self._run = title, nobs, list(names), run
        self._values = run.values[:, :, : len(names)]
        self._flat = self._values.reshape(-1, len(names))
        by_parameter = self._values.transpose(2, 0, 1)
        self._checks = np.array([(mixing.rhat(each), mixing.effective_size(each)) for each in by_parameter])
        self.notes = (*notes, *run.notes, *map(caution, self._doubts()))

    @property
    def draws(self) -> pd.DataFrame:
        """One column a parameter, indexed by chain and draw. ArviZ reads `draws.to_xarray()`."""
        index = pd.MultiIndex.from_product(map(range, self._values.shape[:2]), names=["chain", "draw"])
        return pd.DataFrame(self._flat, index, self._names, copy=True)

    @property
    def params(self) -> pd.Series:
        return pd.Series(self._flat.mean(axis=0), self._names, name="mean")

    @property
    def std_errors(self) -> pd.Series:
        return pd.Series(self._flat.std(axis=0, ddof=1), self._names, name="std. dev.")

    @property
    def cov(self) -> pd.DataFrame:
        return pd.DataFrame(np.cov(self._flat.T), self._names, self._names)

    @property
    def rhat(self) -> pd.Series:
        """Above 1.01, the chains disagree."""
        return pd.Series(self._checks[:, 0], self._names, name="R-hat", copy=True)

    @property
    def ess(self) -> pd.Series:
        """The effective sample size, of all chains together."""
        return pd.Series(self._checks[:, 1], self._names, name="ESS", copy=True)

    @property
    def mixed(self) -> bool:
        """True if every R-hat is at most 1.01 and every effective sample size at least 400."""
        return not self._doubts()

    def conf_int(self, level: float = 0.95) -> pd.DataFrame:
        """Equal-tailed credible intervals."""
        tail = 0.5 - probability(level) / 2
        return pd.DataFrame(
            np.quantile(self._flat, [tail, 1 - tail], axis=0).T, self._names, ["lower", "upper"]
        )

    def summary(self, level: float = 0.95) -> Report:
        """Means, spreads and intervals, to the three digits that a simulation can hope for."""
        columns = [self.params, self.std_errors, self.conf_int(level).add_prefix(f"{percent(level)} ")]
        table = pd.concat(columns, axis=1).map(number, digits=3).join(self._check_table())
        chains, kept = self._values.shape[:2]
        facts = {
            "Observations": self.nobs,
            "Chains": chains,
            "Draws each": kept,
            "Burn-in": self._run.burn_in,
        }
        return Report(self.title).facts(facts).table(table).notes(self.notes)

    def explain(self) -> Working:
        """The prior, the steps of a sweep, and how the draws became a summary."""
        working = Working(f"Working: {self.title}")
        self._work(working)
        chains, kept = self._values.shape[:2]
        working.step("Repeat, and average").say(
            f"We ran {counted(chains, 'chain')}, dropped the first {self._run.burn_in:,} sweeps of each and "
            f"kept {kept:,}. A mean's simulation error is about its standard deviation over the root of ESS."
        )
        error = (self.std_errors / np.sqrt(self.ess)).rename("simulation error")
        table = pd.concat([self.params, self.std_errors, error], axis=1).map(number, digits=3)
        return working.table(table.join(self._check_table())).notes(self.notes)

    def plot(self, axes: Any = None, *, names: str | Sequence[str] | None = None) -> Any:
        """Each parameter's trace and density, one colour a chain. `names` picks some of them."""
        shown = self._names if names is None else [names] if isinstance(names, str) else list(names)
        for name in shown or [""]:
            if name not in self._names:
                raise DataError(f"{name!r} is not a parameter.{suggestion(name, self._names)}")
        axes = plotting.panels(axes, len(shown), 2)
        for (trace, density), name in zip(axes.reshape(-1, 2), shown, strict=True):
            chains = self._values[:, :, self._names.index(name)]
            edges = np.histogram_bin_edges(chains, 40, tuple(np.quantile(chains, [0.001, 0.999])))
            for j, chain in enumerate(chains):
                trace.plot(chain, color=f"C{j}", linewidth=0.4, alpha=0.7)
                density.stairs(
                    np.histogram(chain, edges)[0] / len(chain) / np.diff(edges), edges, color=f"C{j}"
                )
            trace.set(xlabel="draw", ylabel=plotting.plain(name))
            density.set(xlabel=plotting.plain(name), ylabel="density")
        axes[0].set_title("Trace of each chain")
        axes[1].set_title("Density of each chain")
        return axes

    def _work(self, working: Working) -> None:
        raise NotImplementedError

    def _check_table(self) -> pd.DataFrame:
        return pd.concat([self.rhat.map("{:.3f}".format), self.ess.round().astype(int)], axis=1)

    def _doubts(self) -> list[str]:
        apart, few = self.rhat[self.rhat > mixing.MOST_RHAT], self.ess[self.ess < mixing.LEAST_ESS]
        signs = [f"R-hat is above {mixing.MOST_RHAT} for {listed(apart.index)}"] if len(apart) else []
        if len(few):
            signs.append(f"the effective sample size is below {mixing.LEAST_ESS} for {listed(few.index)}")
        return [f"The chains have not mixed: {', and '.join(signs)}. Run more sweeps."] if signs else []


def simulated_forecast(history: pd.Series, futures: Matrix, level: float) -> Forecast:
    """The predictive distribution, from one simulated future (a column) for each draw."""
    mean, spread = futures.mean(axis=1), futures.std(axis=1, ddof=1)
    return quantile_forecast(history, mean, spread, lambda share: np.quantile(futures, share, axis=1), level)
