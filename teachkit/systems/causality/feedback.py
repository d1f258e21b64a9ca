"""Geweke's measures of how strongly two groups of series are linked.

    x → y:  ln(Var of y's forecast error without x's past / with it)
    instantaneous:  ln(|Σₓₓ| |Σ_yy| / |Σ|),  which for one pair is −ln(1 − r²)

The two directions and the instantaneous part add up to the total. T times each is a likelihood ratio.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.distributions import ChiSquared
from teachkit.core.formatting import tex_number
from teachkit.core.report import Report, Reported, Working
from teachkit.core.types import Data
from teachkit.systems.causality.groups import log_determinants, phrase, two_groups
from teachkit.systems.var.estimate import VarFit


@dataclass(frozen=True, eq=False, repr=False)
class Feedback(Reported):
    """`forward` is from the first group to the second, and `backward` the reverse. `table` adds tests."""

    forward: float
    backward: float
    instantaneous: float
    nobs: int
    _names: tuple[str, str]
    _df: tuple[int, int, int]

    @property
    def total(self) -> float:
        return self.forward + self.backward + self.instantaneous

    @property
    def table(self) -> pd.DataFrame:
        (x, y), df = self._names, [*self._df, sum(self._df)]
        measures = np.array([self.forward, self.backward, self.instantaneous, self.total])
        pvalues = [float(ChiSquared(g).sf(self.nobs * each)) for g, each in zip(df, measures, strict=True)]
        labels = [f"{x} predicting {y}", f"{y} predicting {x}", "instantaneous", "total"]
        return pd.DataFrame(
            {"measure": measures, "LR": self.nobs * measures, "df": df, "p-value": pvalues}, labels
        )

    def summary(self) -> Report:
        """The measures, each with its likelihood-ratio test."""
        return Report(f"Feedback between {self._names[0]} and {self._names[1]}").table(self.table)

    def explain(self) -> Working:
        """What each measure is the logarithm of."""
        working = Working(f"Working: feedback between {self._names[0]} and {self._names[1]}")
        for label, measure in self.table["measure"].iloc[:3].items():
            ratio = (
                r"\frac{|\Sigma_{xx}| |\Sigma_{yy}|}{|\Sigma|}"
                if label == "instantaneous"
                else r"\frac{|\Sigma_0|}{|\Sigma_1|}"
            )
            working.step(label).formula(rf"\ln {ratio} = \ln {np.exp(measure):.4f} = {tex_number(measure)}")
        working.say("Σ₀ is the forecast errors' covariance without the other group's past, and Σ₁ with it.")
        return working.step(f"Multiply by T = {self.nobs} to test").table(self.table)

    def plot(self, ax: Any = None) -> Any:
        """The three parts as bars."""
        ax, parts = plotting.one_panel(ax), self.table["measure"].iloc[2::-1]
        ax.barh([plotting.plain(label) for label in parts.index], parts.to_numpy(), color=plotting.BLUE)
        ax.set(title="Where the dependence lies", xlabel="log ratio of forecast variances", ylabel="link")
        return ax


def feedback_measures(fit: VarFit, first: Data, second: Data = None) -> Feedback:
    """Split the dependence between `first` and `second` (by default, all others) into its three parts.

    The past of any remaining variables is held fixed. The p-values assume shocks of constant variance.

    >>> import teachkit as tk
    >>> fit = tk.var(tk.datasets.load("us_macro")[["unemp", "tbilrate"]], lags=2)
    >>> found = tk.feedback_measures(fit, "unemp")
    >>> found.instantaneous > found.forward
    True
    """
    x, y = two_groups(fit, {"first": first, "second": second})
    (y_alone, y_helped), (x_alone, x_helped) = log_determinants(fit, x, y), log_determinants(fit, y, x)
    joint, pairs = float(np.linalg.slogdet(fit.sigma[np.ix_(x + y, x + y)])[1]), len(x) * len(y)
    names, df = (phrase(fit, x), phrase(fit, y)), (pairs * fit.lags, pairs * fit.lags, pairs)
    return Feedback(y_alone - y_helped, x_alone - x_helped, x_helped + y_helped - joint, fit.nobs, names, df)
