"""Numbers by step, variable and shock: impulse responses, or shares of variance."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.formatting import counted, number, percent
from teachkit.core.report import Report, Reported, Working
from teachkit.core.types import Data, Matrix
from teachkit.systems.regressors import positions

_STEPS_SHOWN = 7


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Paths(Reported):
    """`values[step, response, shock]`. Responses start at step 0, and shares of variance at horizon 1.

    With a bootstrap, `lower` and `upper` have the same shape, and `draws` adds an axis in front.
    """

    values: Matrix
    variables: tuple[str, ...]
    shocks: tuple[str, ...]
    lower: Matrix | None = None
    upper: Matrix | None = None
    draws: Matrix | None = None
    level: float | None = None
    _shares: bool
    _scheme: str
    _impact: Matrix
    _cumulated: tuple[str, ...]

    @property
    def table(self) -> pd.DataFrame:
        """One row a step, and one column for each (response, shock)."""
        columns = pd.MultiIndex.from_product([self.variables, self.shocks], names=["response", "shock"])
        return pd.DataFrame(self.values.reshape(len(self.values), -1), self._steps(), columns, copy=True)

    def path(self, *, response: str, shock: str) -> pd.DataFrame:
        """One variable's response to one shock, with its band if there is one."""
        (i,), (j,) = (
            positions([response], self.variables, "response"),
            positions([shock], self.shocks, "shock"),
        )
        parts = {"estimate": self.values, "lower": self.lower, "upper": self.upper}
        return pd.DataFrame(
            {name: part[:, i, j] for name, part in parts.items() if part is not None}, self._steps()
        )

    def summary(self) -> Report:
        """A few steps, one table a variable."""
        report = Report("Shares of forecast variance" if self._shares else "Impulse responses").say(
            self._described()
        )
        shown = np.unique(np.geomspace(1, len(self.values), _STEPS_SHOWN).round().astype(int)) - 1
        for i, name in enumerate(self.variables):
            values = self.values[:, i]
            tidy = np.where(np.abs(values) < 1e-10 * np.abs(values).max(), 0.0, values)
            table = pd.DataFrame(tidy, self._steps(), list(self.shocks)).iloc[shown]
            report.heading(f"{self._label(name)}, by shock")
            report.table(table.map("{:.1%}".format if self._shares else lambda value: number(value, 3)))
        return report

    def explain(self) -> Working:
        """From the coefficients to these numbers."""
        working = Working(f"Working: {'variance decomposition' if self._shares else 'impulse responses'}")
        working.step("The moving-average weights").formula(
            r"\Psi_0 = I, \qquad \Psi_j = \Phi_1 \Psi_{j-1} + \dots + \Phi_p \Psi_{j-p}"
        )
        working.step("The shocks' effects on impact, P").say(self._described())
        working.table(pd.DataFrame(self._impact + 0.0, list(self.variables), list(self.shocks)))
        working.step("Responses").formula(r"\Theta_j = \Psi_j P")
        if self._shares:
            working.step("Shares").say("For variable a and shock s, h steps ahead:")
            working.formula(r"\frac{\sum_{j<h} \Theta_{j,as}^2}{\sum_r \sum_{j<h} \Theta_{j,ar}^2}")
        last = pd.DataFrame(self.values[-1], list(self.variables), list(self.shocks))
        return working.say(f"At step {self._steps()[-1]}, by variable (row) and shock (column):").table(last)

    def plot(self, axes: Any = None, *, responses: Data = None, shocks: Data = None) -> Any:
        """A grid with one row a variable and one column a shock, or with only those named."""
        rows = positions(self.variables if responses is None else responses, self.variables, "responses")
        columns = positions(self.shocks if shocks is None else shocks, self.shocks, "shocks")
        grid, steps = plotting.panels(axes, len(rows), len(columns)).reshape(len(rows), -1), self._steps()
        for i, line in zip(rows, grid, strict=True):
            for j, ax in zip(columns, line, strict=True):
                if self.lower is not None and self.upper is not None:
                    ax.fill_between(
                        steps, self.lower[:, i, j], self.upper[:, i, j], color=plotting.BLUE, alpha=0.2, lw=0
                    )
                ax.axhline(0, color=plotting.GREY, linewidth=0.8)
                ax.plot(steps, self.values[:, i, j], color=plotting.BLUE)
                ax.locator_params(axis="x", integer=True, nbins=5)
            low, high = zip(*(ax.get_ylim() for ax in line), strict=True)
            for ax in line:
                ax.set_ylim((0, 1) if self._shares else (min(low), max(high)))
            line[0].set_ylabel(plotting.plain(self._label(self.variables[i])))
        for j, top, bottom in zip(columns, grid[0], grid[-1], strict=True):
            top.set_title(f"{'Share of' if self._shares else 'Shock:'} {plotting.plain(self.shocks[j])}")
            bottom.set_xlabel("horizon" if self._shares else "periods after the shock")
        return grid

    def _steps(self) -> pd.Index:
        return pd.RangeIndex(
            int(self._shares), len(self.values) + self._shares, name="horizon" if self._shares else "step"
        )

    def _label(self, name: str) -> str:
        return f"{name}, cumulated" if name in self._cumulated else name

    def _described(self) -> str:
        if self.draws is None or self.level is None:
            return self._scheme
        return (
            f"{self._scheme} The bands hold {percent(self.level)} of "
            f"{counted(len(self.draws), 'bootstrap draw')}."
        )
