"""A fitted multivariate GARCH model: its covariances, correlations, hedge ratios and forecasts."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.fit import Fit
from teachkit.core.forecast import check_horizon, forecast_table
from teachkit.core.options import fits_in_memory, one_of
from teachkit.core.report import Working
from teachkit.core.types import Matrix, Seed, Vector
from teachkit.systems.system_fit import SystemForecast
from teachkit.volatility.multivariate import dynamics
from teachkit.volatility.multivariate.model import Model
from teachkit.volatility.multivariate.process import MgarchProcess, fitted_process, normal_draws

_VARIANCES = r"h_{it} = \omega_i + \alpha_i \varepsilon_{i,t-1}^2 + \beta_i h_{i,t-1}"
_SHOCKS = r"\varepsilon_{t-1} \varepsilon_{t-1}'"
_EQUATIONS = {
    "bekk": [rf"H_t = \Omega + A' {_SHOCKS} A + B' H_{{t-1}} B"],
    "diagonal": [
        r"h_{ijt} = \omega_{ij} + a_{ij} \varepsilon_{i,t-1} \varepsilon_{j,t-1} + b_{ij} h_{ij,t-1}"
    ],
    "vech": [rf"\text{{vech}}(H_t) = c + A\, \text{{vech}}({_SHOCKS}) + B\, \text{{vech}}(H_{{t-1}})"],
    "ccc": [_VARIANCES, r"h_{ijt} = \rho_{ij} \sqrt{h_{it} h_{jt}}"],
    "dcc": [
        _VARIANCES,
        r"q_{ijt} = (1 - a - b) \rho_{ij} + a z_{i,t-1} z_{j,t-1} + b q_{ij,t-1}",
        r"\rho_{ijt} = q_{ijt} / \sqrt{q_{iit} q_{jjt}}",
    ],
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MgarchFit(Fit):
    """`conditional_covariance[t]` is Hₜ, given the periods before t. (`cov` is that of the estimates.)"""

    converged: bool
    conditional_covariance: Matrix
    _next: dynamics.State
    _model: Model
    _x: Vector

    @property
    def variance(self) -> pd.DataFrame:
        """The diagonal of Hₜ, one column a series."""
        return self._by_observation(self.conditional_covariance.diagonal(axis1=1, axis2=2), "variance")

    @property
    def volatility(self) -> pd.DataFrame:
        return self.variance**0.5

    @property
    def correlation(self) -> pd.DataFrame:
        """The conditional correlations, one column a pair, with labels such as "dax, cac"."""
        H, names = self.conditional_covariance, self.dependent
        paths = {
            f"{names[i]}, {names[j]}": H[:, i, j] / np.sqrt(H[:, i, i]) / np.sqrt(H[:, j, j])
            for i, j in combinations(range(len(names)), 2)
        }
        return pd.DataFrame(paths, index=self.index)

    @property
    def standardised_resid(self) -> pd.DataFrame:
        """Each residual over its own volatility. The columns are still correlated."""
        return self.resid / self.volatility

    @property
    def process(self) -> MgarchProcess:
        """The process at the estimates."""
        return fitted_process(self._model.form, self._p)

    @property
    def persistence(self) -> float:
        """The largest eigenvalue of A + B in VECH form; for "ccc" and "dcc", the largest α + β."""
        return self.process.persistence

    def hedge_ratio(self, asset: str, hedge: str) -> pd.Series:
        """Covₜ(asset, hedge)/Varₜ(hedge): how much of `hedge` to sell for each unit of `asset` held."""
        i = self.dependent.index(one_of(str(asset), "asset", self.dependent))
        j = self.dependent.index(one_of(str(hedge), "hedge", self.dependent))
        H = self.conditional_covariance
        return self._by_observation(H[:, i, j] / H[:, j, j], "hedge ratio")

    def forecast_covariance(self, horizon: int) -> Matrix:
        """The expected H of each coming period, the first at position 0.

        For "ccc" and "dcc", entries off the diagonal are approximate after the first period: they join
        the forecasts of the variances with that of Q. `simulate` needs no approximation.
        """
        fits_in_memory(check_horizon(horizon) * self._model.n**2, "This forecast")
        return dynamics.expected_path(self._p, self._next, int(horizon))

    def forecast(self, horizon: int, *, level: float = 0.95) -> SystemForecast:
        """``table["mean"]`` has one column a series; so have std_error, lower, upper and variance.

        After the first period the interval is a normal approximation, with an in-mean term at its mean.
        """
        H, y = self.forecast_covariance(horizon), self.fitted + self.resid
        mean = dynamics.mean(self._p, H)
        parts = {
            name: forecast_table(y[name], mean[:, j], np.sqrt(H[:, j, j]), level, variance=H[:, j, j])
            for j, name in enumerate(self.dependent)
        }
        statistics = parts[self.dependent[0]].columns
        columns = {(each, name): part[each] for each in statistics for name, part in parts.items()}
        table = SystemForecast(columns)
        table._parts = parts
        return table

    def simulate(self, horizon: int, *, paths: int = 1000, seed: Seed = None) -> tuple[Matrix, Matrix]:
        """Futures with normal shocks: the returns, indexed by path, period and series, and their Hₜ."""
        draws = normal_draws(paths, check_horizon(horizon), self._model.n, seed)
        return dynamics.random_paths(self._p, self._next, draws)

    def plot(self, axes: Any = None) -> Any:
        """The volatilities, and below them the correlations if there are several series."""
        tables = [("volatility", self.volatility), ("correlation", self.correlation)][: self._model.n]
        axes = plotting.panels(axes, len(tables), 1)
        for ax, (what, table) in zip(axes, tables, strict=True):
            lines = ax.plot(plotting.time_axis(self.index), table.to_numpy(), linewidth=0.9)
            ax.set(title=f"Conditional {what}", xlabel=plotting.time_label(self.index), ylabel=what)
            ax.legend(lines, [plotting.plain(name) for name in table], ncols=3, fontsize="small")
        return axes

    @property
    def _p(self) -> Any:
        return self._model.parameters(self.coef)

    def _errors(self) -> Vector:
        errors = super()._errors()
        return np.where(errors > 0, errors, np.nan)

    def _sample_facts(self) -> Mapping[str, object]:
        key = ", ".join(f"{j} = {name}" for j, name in enumerate(self.dependent, 1))
        return {"Series": key, **super()._sample_facts()}

    def _fit_facts(self) -> Mapping[str, object]:
        return {**super()._fit_facts(), "Persistence": self.persistence}

    def _work(self, working: Working) -> None:
        names, model = list(self.dependent), self._model
        premium = r" + D\, \text{vech}(H_t)" * (model.premium != "none")
        working.step("The model").say(f"y holds {', '.join(names)}. H is the covariance matrix of its shock.")
        working.formula(rf"y_t = \mu{premium} + \varepsilon_t")
        for equation in _EQUATIONS[model.form]:
            working.formula(equation)
        working.step("Run the recursion").say(
            "Start from the mean of the residuals' squares and products. In the last period, H is"
        )
        working.table(pd.DataFrame(self.conditional_covariance[-1], names, names))
        working.step("Add up the normal log densities, and maximise")
        working.formula(
            r"\ell = -\frac{1}{2} \sum_t (n \ln 2\pi + \ln |H_t| + \varepsilon_t' H_t^{-1} \varepsilon_t)"
        )
        constant = self.nobs * model.n * np.log(2 * np.pi)
        logs = np.linalg.slogdet(self.conditional_covariance)[1].sum()
        distances = -2 * (self.loglik or 0) - constant - logs
        working.formula(
            rf"= -\frac{{1}}{{2}} ({constant:.1f} + ({logs:.1f}) + {distances:.1f}) = {self.loglik:.1f}"
        )
        working.step("Look ahead").say("One more step of the recursion gives the next period's H:")
        working.table(pd.DataFrame(self._next.H, names, names))
