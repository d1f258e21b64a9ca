"""The conditional CAPM, as a multivariate GARCH-in-mean (Bollerslev, Engle and Wooldridge, 1988).

    rᵢₜ = μᵢ + λ Covₜ(rᵢ, m) + εᵢₜ,    for each asset and for the market m itself

λ is the price of risk, and βᵢₜ = Covₜ(rᵢ, m)/Varₜ(m) moves with Hₜ. The theory also says that μ = 0.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from teachkit.core import plotting
from teachkit.core.distributions import ChiSquared
from teachkit.core.hypothesis import TestResult
from teachkit.core.options import one_of
from teachkit.core.report import Working
from teachkit.core.series import TimeTable
from teachkit.core.types import Data
from teachkit.volatility.capm.market_model import assets_and_market
from teachkit.volatility.multivariate.estimate import estimate, true_or_false
from teachkit.volatility.multivariate.fit import MgarchFit
from teachkit.volatility.multivariate.model import FORMS, Model
from teachkit.volatility.multivariate.process import require_premium_allowed


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ConditionalCapmFit(MgarchFit):
    """A multivariate GARCH fit whose last series is the market."""

    _table: TimeTable

    @property
    def price_of_risk(self) -> float:
        """λ, the expected return per unit of covariance. For returns in per cent, 100λ is risk aversion."""
        return float(self.params["price_of_risk"])

    @property
    def betas(self) -> pd.DataFrame:
        """Each asset's beta in each period, given the periods before."""
        *assets, market = self._table.names
        return pd.DataFrame({name: self.hedge_ratio(name, market) for name in assets})

    def lr_test(self) -> TestResult:
        """Test this fit against one in which any entry of Hₜ may enter any mean, with its own coefficient.

        With one asset that lifts five restrictions. The test relies on normal shocks.
        """
        model = replace(self._model, premium="free")
        general = MgarchFit(title="", **estimate(model, self._table, "opg", nested=self))
        low, high = self.loglik or 0.0, general.loglik or 0.0
        return TestResult(
            title="Likelihood-ratio test of the conditional CAPM",
            statistic=2 * (high - low),
            distribution=ChiSquared(len(model.names) - len(self.names)),
            null=f"only covariance with {self.dependent[-1]} is rewarded, at one price",
            alternative="expected returns depend on the covariance matrix in some other way",
            symbol="LR",
            notes=(
                *self.notes,
                *(f"In the general model: {n}" for n in general.notes[len(self._table.notes) :]),
            ),
            steps=partial(_work, low, high),
        )

    def plot(self, ax: Any = None) -> Any:
        """The moving betas. Dashed lines mark the fixed betas of least squares."""
        ax, S = plotting.one_panel(ax), pd.DataFrame(self._table.values).cov().to_numpy()
        lines = ax.plot(plotting.time_axis(self.index), self.betas.to_numpy(), linewidth=1)
        for line, fixed in zip(lines, S[-1, :-1] / S[-1, -1], strict=True):
            ax.axhline(fixed, color=line.get_color(), linestyle="--", linewidth=1)
        ax.set(title="Conditional betas", xlabel=plotting.time_label(self.index), ylabel="beta")
        ax.legend(lines, [plotting.plain(name) for name in self.dependent[:-1]], ncols=3)
        return ax

    def _work(self, working: Working) -> None:
        super()._work(working)
        working.step("Read off the betas").say(
            "D holds the price of risk λ where it meets a covariance with the market, and zeros elsewhere. "
            "Each beta is that covariance over the market's variance. In the last period:"
        )
        working.table(self.betas.iloc[-1].to_frame("beta"))


def conditional_capm(
    returns: Data, market: Data, *, form: str = "bekk", intercept: bool = True, cov: str = "sandwich"
) -> ConditionalCapmFit:
    """Fit the conditional CAPM to the excess returns of one asset, or a few, and of the market.

    `form` is "bekk", "diagonal" or "vech", and `cov` is as in `tk.mgarch`. intercept=False imposes μ = 0.

    >>> import teachkit as tk
    >>> data = tk.datasets.load("french_industries")
    >>> print(f"{tk.conditional_capm(data.utils, data.market).betas.utils.mean():.1f}")
    0.5
    """
    require_premium_allowed(one_of(form, "form", FORMS), True)
    table = assets_and_market(returns, market)
    model = Model(form, len(table.names), "market", true_or_false(intercept, "intercept"))
    title = f"Conditional CAPM for {', '.join(table.names[:-1])}, with {FORMS[form]} covariances"
    return ConditionalCapmFit(title=title, _table=table, **estimate(model, table, cov))


def _work(low: float, high: float, working: Working) -> None:
    working.step("Fit the conditional CAPM").formula(rf"\ell_0 = {low:.2f}")
    working.step("Fit the model with a free matrix D in the mean").formula(rf"\ell_1 = {high:.2f}")
    working.step("The statistic").formula(rf"\text{{LR}} = 2 (\ell_1 - \ell_0) = {2 * (high - low):.2f}")
