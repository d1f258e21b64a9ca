"""What each observation does to a regression. No refit is needed:

hᵢ = xᵢ′(X′X)⁻¹xᵢ,    b − b₍ᵢ₎ = (X′X)⁻¹xᵢ eᵢ/(1 − hᵢ),    SSR₍ᵢ₎ = SSR − eᵢ²/(1 − hᵢ)
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.columns import place
from teachkit.core.errors import DataError
from teachkit.core.fit import Fit
from teachkit.core.formatting import cell, counted, number, tex_number
from teachkit.core.report import Report, Reported, Working
from teachkit.core.types import Matrix, Vector
from teachkit.regression.diagnostics.auxiliary import regression_of
from teachkit.regression.ols import OlsFit


@dataclass(frozen=True, eq=False, repr=False)
class Influence(Reported):
    """Measures with one row an observation. Where the leverage is one, the others are NaN."""

    _fit: OlsFit
    _h: Vector
    _room: Vector  # 1 − h

    @property
    def leverage(self) -> pd.Series:
        return self._labelled(self._h.copy(), "leverage")

    @property
    def studentised_resid(self) -> pd.Series:
        """e / (s √(1 − h))."""
        return self._labelled(
            self._fit.resid_values / self._fit.sigma / self._room**0.5, "studentised residual"
        )

    @property
    def jackknife_resid(self) -> pd.Series:
        """e / (s₍ᵢ₎ √(1 − h)), which is t(n − k − 1) under normal errors."""
        r, df = self.studentised_resid.to_numpy(), self._fit.df_resid
        with np.errstate(divide="ignore"):
            return self._labelled(r * np.sqrt((df - 1) / np.maximum(df - r**2, 0)), "jackknife residual")

    @property
    def cooks_distance(self) -> pd.Series:
        """(b − b₍ᵢ₎)′X′X(b − b₍ᵢ₎) / (ks²)."""
        distance = self.studentised_resid.to_numpy() ** 2 * self._h / self._room / len(self._fit.names)
        return self._labelled(distance, "Cook's distance")

    @property
    def dffits(self) -> pd.Series:
        """How far each observation moves its own fitted value, in standard errors."""
        return self._labelled(self.jackknife_resid.to_numpy() * np.sqrt(self._h / self._room), "DFFITS")

    @property
    def estimates(self) -> pd.DataFrame:
        """b₍ᵢ₎, the coefficients without each observation."""
        return self._moved(-1)

    @property
    def pseudo_values(self) -> pd.DataFrame:
        """nb − (n − 1)b₍ᵢ₎."""
        return self._moved(self._fit.nobs - 1)

    @property
    def jackknife_std_errors(self) -> pd.Series:
        """The standard error of the pseudo-values' mean. It is close to HC3."""
        return (self.pseudo_values.std(skipna=False) / np.sqrt(self._fit.nobs)).rename("std. error")

    def summary(self) -> Report:
        """The five observations with the largest Cook's distance."""
        high = 2 * self._h.mean()
        report = Report(f"Influence on the regression of {self._fit.dependent}")
        report.facts({"Mean leverage k/n": high / 2, "Rows above 2k/n": int(np.sum(self._h > high))})
        columns = [self.leverage, self.jackknife_resid, self.cooks_distance]
        report.table(pd.DataFrame({each.name: each.iloc[self._largest(5)] for each in columns}))
        alone = self._fit.index[np.isnan(self._room)]
        if len(alone):
            first = f"{counted(len(alone), 'row')}, first at {place(alone[0])}"
            report.notes([f"Leverage is one in {first}: without such a row the model cannot be fitted."])
        return report

    def explain(self) -> Working:
        """The working for the most influential observation."""
        (i,), fit = self._largest(1), self._fit
        h, e, s = (tex_number(each) for each in (self._h[i], fit.resid_values[i], fit.sigma))
        r, cook = tex_number(self.studentised_resid.iloc[i]), tex_number(self.cooks_distance.iloc[i])
        working = Working(f"Working: the influence of {place(fit.index[i])}")
        working.step("Leverage").formula(rf"h_i = x_i'(X'X)^{{-1}}x_i = {h}").step("Studentised residual")
        working.formula(rf"r_i = \frac{{e_i}}{{s\sqrt{{1-h_i}}}} = \frac{{{e}}}{{{s}\sqrt{{1-{h}}}}} = {r}")
        numbers = rf"\frac{{({r})^2}}{{{len(fit.names)}}} \cdot \frac{{{h}}}{{1-{h}}}"
        working.step("Cook's distance")
        working.formula(rf"D_i = \frac{{r_i^2}}{{k}} \cdot \frac{{h_i}}{{1-h_i}} = {numbers} = {cook}")
        working.step("Coefficients")
        return working.table(pd.DataFrame({"with it": fit.params, "without it": self.estimates.iloc[i]}))

    def plot(self, ax: Any = None) -> Any:
        """Jackknife residuals against leverage, with the largest Cook's distance labelled."""
        ax, t, (i,) = plotting.one_panel(ax), self.jackknife_resid.to_numpy(), self._largest(1)
        ax.plot(self._h, t, ".", color=plotting.BLUE, alpha=0.5)
        label = f"{plotting.plain(cell(self._fit.index[i]))}: D = {number(self.cooks_distance.iloc[i], 2)}"
        ax.plot(self._h[i], t[i], "o", color=plotting.RED, label=label)
        ax.axvline(2 * self._h.mean(), color=plotting.GREY, linestyle=":", label="2k/n")
        ax.set(title="Influence", xlabel="leverage", ylabel="jackknife residual")
        ax.legend()
        return ax

    def _largest(self, count: int) -> Any:
        return np.argsort(-np.nan_to_num(self.cooks_distance.to_numpy()).round(12), kind="stable")[:count]

    def _moved(self, times: float) -> pd.DataFrame:
        """b + times × (b − b₍ᵢ₎)."""
        solution = self._fit._solution
        moved: Matrix = solution.basis() @ solution.root.T
        moved *= (times * solution.resid / self._room)[:, None]
        moved += solution.coef
        return pd.DataFrame(moved, self._fit.index, list(self._fit.names), copy=False)

    def _labelled(self, values: Vector, name: str) -> pd.Series:
        return pd.Series(values, self._fit.index, name=name, copy=False)


def influence(fit: Fit) -> Influence:
    """Leverage, jackknife residuals, Cook's distances, leave-one-out estimates and pseudo-values.

    >>> import teachkit as tk
    >>> measures = tk.influence(tk.ols("foodexp ~ income", tk.datasets.load("engel")))
    >>> print(f"{measures.leverage.sum():.1f}, {measures.cooks_distance.max():.1f}")
    2.0, 9.3
    """
    regression = regression_of(fit)
    if regression.df_resid < 2:
        raise DataError("The sample is too short: without any one observation the fit would be exact.")
    Q = regression._solution.basis()
    h = np.einsum("ij,ij->i", Q, Q)
    return Influence(regression, h, np.where(h < 1 - 1e-10, 1 - h, np.nan))
