"""A simulated market, in which price and quantity are set together.

    demand:  q = α_d p + γ_d income + u_d
    supply:  q = α_s p + γ_s cost + u_s

All variables are deviations from their means. Income, cost and the shocks are independent normals.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.errors import DataError
from teachkit.core.formatting import number, tex_number
from teachkit.core.options import fits_in_memory, generator, real_number, whole_number
from teachkit.core.report import Report, Reported, Working
from teachkit.core.types import Matrix, Seed

_SOURCES = ["income", "cost", "demand_shock", "supply_shock"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Market(Reported):
    """Equilibria drawn from known curves."""

    demand_slope: float
    supply_slope: float
    _sources: Matrix
    _reduced: Matrix
    _shift_variances: tuple[float, float]  # of the demand and the supply curve

    @property
    def data(self) -> pd.DataFrame:
        """One row a market: quantity, price, income, cost, and the two shocks that nobody would see."""
        values = np.hstack([self._sources @ self._reduced, self._sources])
        return pd.DataFrame(values, columns=["quantity", "price", *_SOURCES])

    @property
    def reduced_form(self) -> pd.DataFrame:
        """The true effect of each outside variable on quantity and price."""
        return pd.DataFrame(self._reduced, _SOURCES, ["quantity", "price"], copy=True)

    @property
    def ols_limit(self) -> float:
        """The probability limit of the slope of quantity on price alone."""
        demand, supply = self._shift_variances
        return (self.demand_slope * supply + self.supply_slope * demand) / (demand + supply)

    def summary(self) -> Report:
        slopes = {"Demand slope": self.demand_slope, "Supply slope": self.supply_slope}
        report = Report(f"{len(self._sources):,} simulated markets").facts(
            slopes | {"Limit of OLS": self.ols_limit}
        )
        return report.table(self.reduced_form.rename_axis("Reduced form"))

    def explain(self) -> Working:
        """From the two curves to the line that OLS finds."""
        working = Working("Working: what OLS estimates in a market").step("The curves")
        working.formula(r"q = \alpha_d p + d, \qquad q = \alpha_s p + s")
        working.say("The shift d holds income and the demand shock; s holds cost and the supply shock.")
        working.step("Equilibrium").formula(
            r"p = \frac{d - s}{\alpha_s - \alpha_d}, \qquad "
            r"q = \frac{\alpha_s d - \alpha_d s}{\alpha_s - \alpha_d}"
        )
        a, b, d, s = map(tex_number, (self.demand_slope, self.supply_slope, *self._shift_variances))
        return working.step("The slope of q on p").formula(
            r"\frac{\alpha_d \sigma_s^2 + \alpha_s \sigma_d^2}{\sigma_s^2 + \sigma_d^2} = "
            rf"\frac{{({a}) \times {s} + ({b}) \times {d}}}{{{s} + {d}}} = {tex_number(self.ols_limit)}"
        )

    def plot(self, ax: Any = None) -> Any:
        """The equilibria, the average curves and the OLS line, with price on the horizontal axis."""
        ax, (q, p) = plotting.one_panel(ax), (self._sources @ self._reduced).T
        slope = float(np.cov(p, q)[0, 1] / p.var(ddof=1))
        ax.plot(p, q, ".", color=plotting.GREY, alpha=0.5)
        ax.axline((0, 0), slope=self.demand_slope, color=plotting.BLUE, label="demand")
        ax.axline((0, 0), slope=self.supply_slope, color=plotting.GREEN, label="supply")
        ax.axline((p.mean(), q.mean()), slope=slope, color=plotting.RED, linestyle="--", label="OLS")
        ax.set(title=f"OLS finds a slope of {number(slope, 2)}", xlabel="price", ylabel="quantity")
        ax.legend(loc="upper center", ncols=3)
        return ax


def simultaneous_market(
    n: int = 200,
    *,
    demand_slope: float = -1.0,
    supply_slope: float = 1.0,
    demand_sd: float = 1.0,
    supply_sd: float = 1.0,
    income_effect: float = 0.0,
    cost_effect: float = 0.0,
    seed: Seed = None,
) -> Market:
    """Draw n equilibria of a demand and a supply curve, each with a shock of the given standard deviation.

    Income and cost have variance 1. A `cost_effect` on supply identifies demand, and an `income_effect`
    on demand identifies supply.

    >>> simultaneous_market(demand_sd=2, seed=1).ols_limit
    0.6
    """
    fits_in_memory(10 * whole_number(n, "n", least=3), f"{n:,} markets")
    a_d, a_s = real_number(demand_slope, "demand_slope"), real_number(supply_slope, "supply_slope")
    g_d, g_s = real_number(income_effect, "income_effect"), real_number(cost_effect, "cost_effect")
    sd = [real_number(demand_sd, "demand_sd"), real_number(supply_sd, "supply_sd")]
    if min(sd) < 0:
        raise DataError("demand_sd and supply_sd are standard deviations, so they cannot be negative.")
    if a_d == a_s:
        raise DataError("demand_slope equals supply_slope, so the curves never cross. Make them differ.")
    variances = g_d**2 + sd[0] ** 2, g_s**2 + sd[1] ** 2
    if sum(variances) == 0:
        raise DataError(
            "Neither curve ever shifts, so every market is the same. Raise demand_sd or supply_sd."
        )
    shifts = np.array([[g_d, 0], [0, g_s], [1, 0], [0, 1]])  # of demand and supply, by each source
    return Market(
        demand_slope=a_d,
        supply_slope=a_s,
        _sources=generator(seed).normal(size=(int(n), 4)) * [1, 1, *sd],
        # q = (α_s d − α_d s)/(α_s − α_d) and p = (d − s)/(α_s − α_d)
        _reduced=shifts @ np.array([[a_s, 1], [-a_d, -1]]) / (a_s - a_d) + 0.0,
        _shift_variances=variances,
    )
