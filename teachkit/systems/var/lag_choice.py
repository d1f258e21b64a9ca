"""How many lags? Every order is fitted to the same T rows, and judged by ln |Σ̂|.

With m coefficients in all, and r in each of the k equations:

    AIC = ln|Σ̂| + 2m/T       BIC = ln|Σ̂| + m ln T / T       HQ = ln|Σ̂| + 2m ln ln T / T
    FPE = ((T + r)/(T − r))ᵏ |Σ̂|
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.distributions import ChiSquared
from teachkit.core.errors import DataError
from teachkit.core.formatting import counted, tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.options import whole_number
from teachkit.core.report import Report, Reported, Working
from teachkit.core.series import TimeTable
from teachkit.core.types import Data, Vector
from teachkit.systems.regressors import Terms, checked_triangle
from teachkit.systems.var.estimate import read_system, stacked


@dataclass(frozen=True, eq=False, repr=False)
class LagSelection(Reported):
    """`table` has aic, bic, hq and fpe by order, and `chosen` has the order that each prefers."""

    chosen: Mapping[str, int]
    nobs: int
    _criteria: Mapping[str, Vector]
    _log_dets: Vector
    _counts: Vector
    _notes: tuple[str, ...]

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self._criteria).rename_axis("lags")

    def summary(self) -> Report:
        """The criteria, and their choices."""
        report = Report(f"Lag choice, on {self.nobs} common observations").table(
            self.table.rename(columns=str.upper)
        )
        return report.say(self._verdict()).notes(self._notes)

    def explain(self) -> Working:
        """BIC, worked out at its own choice."""
        p, T = self.chosen["bic"], self.nobs
        fits = pd.DataFrame(
            {"ln |Σ|": self._log_dets, "coefficients m": self._counts.astype(int)}
        ).rename_axis("lags")
        working = Working("Working: lag choice").step(f"Fit each order to the same T = {T} rows").table(fits)
        working.step("Add a penalty").say(f"For BIC at {counted(p, 'lag')}:").formula(
            rf"\ln |\hat\Sigma| + \frac{{m \ln T}}{{T}} = {tex_number(self._log_dets[p])} + "
            rf"\frac{{{self._counts[p]:.0f} \ln {T}}}{{{T}}} = {tex_number(self._criteria['bic'][p])}"
        )
        return (
            working.say("AIC has 2, and HQ has 2 ln ln T, in place of ln T.")
            .step("Take the lowest")
            .say(self._verdict())
        )

    def plot(self, ax: Any = None) -> Any:
        """AIC, HQ and BIC against the order, each with its minimum ringed."""
        ax, first = plotting.one_panel(ax), min(1, *self.chosen.values())
        for name, marker in [("bic", "s"), ("hq", "^"), ("aic", "o")]:
            ax.plot(self.table[name].iloc[first:], marker=marker, label=name.upper())
            ax.plot(self.chosen[name], self._criteria[name].min(), "ko", markersize=13, fillstyle="none")
        ax.set(title="Lower is better", xlabel="lags", ylabel="criterion")
        ax.locator_params(axis="x", integer=True)
        ax.legend()
        return ax

    def _verdict(self) -> str:
        return f"Lags chosen: {', '.join(f'{name.upper()} {p}' for name, p in self.chosen.items())}."


def select_var_lags(
    data: Data, max_lags: int = 8, *, trend: str = "c", seasons: int | None = None
) -> LagSelection:
    """Compare VARs with 0 to `max_lags` lags. `trend` and `seasons` are as in `tk.var`.

    >>> import teachkit as tk
    >>> tk.select_var_lags(tk.datasets.load("us_macro")[["infl", "unemp", "tbilrate"]]).chosen
    {'aic': 6, 'bic': 2, 'hq': 3, 'fpe': 6}
    """
    table, most, terms = read_system(data, max_lags, trend, seasons, "max_lags")
    k, T, log_dets = len(table.names), len(table) - most, _log_determinants(table, most, terms)
    each = len(terms.names) + k * np.arange(most + 1.0)
    penalties = {"aic": 2, "bic": np.log(T), "hq": 2 * np.log(np.log(T))}
    criteria = {name: log_dets + fee * k * each / T for name, fee in penalties.items()}
    criteria["fpe"] = log_dets + k * np.log((T + each) / (T - each))
    chosen = {name: int(values.argmin()) for name, values in criteria.items()}
    with np.errstate(over="ignore"):
        criteria["fpe"] = np.exp(criteria["fpe"])
    return LagSelection(chosen, T, criteria, log_dets, k * each, table.notes)


def var_lag_test(
    data: Data,
    lags: int,
    *,
    fewer: int | None = None,
    small_sample: bool = True,
    trend: str = "c",
    seasons: int | None = None,
) -> TestResult:
    """The likelihood-ratio test that `fewer` lags (by default, one less) do as well as `lags`.

    Sims's correction replaces T by T less the regressors of one equation; small_sample=False omits it.

    >>> import teachkit as tk
    >>> tk.var_lag_test(tk.datasets.load("us_macro")[["infl", "unemp"]], 4, fewer=1).df
    12
    """
    table, p, terms = read_system(data, whole_number(lags, "lags", least=1), trend, seasons)
    short = p - 1 if fewer is None else whole_number(fewer, "fewer")
    if short >= p:
        raise DataError(f"fewer={short} must be below lags={p}.")
    k, T, log_dets = len(table.names), len(table) - p, _log_determinants(table, p, terms)
    spent = (len(terms.names) + k * p) * bool(small_sample)
    return TestResult(
        title="Likelihood-ratio test of the lag order",
        symbol="LR",
        statistic=float((T - spent) * (log_dets[short] - log_dets[p])),
        distribution=ChiSquared(k * k * (p - short)),
        null=f"a VAR({short}) describes {', '.join(table.names)} as well as a VAR({p})",
        alternative="the further lags matter",
        details={"Observations": T, "Sims's correction": bool(small_sample)},
        notes=table.notes,
        steps=partial(_work, T, spent, log_dets[short], log_dets[p]),
    )


def _work(T: int, spent: int, short: float, long: float, working: Working) -> None:
    working.step("Fit both orders to the same rows").facts({"T": T, "ln |Σ₀|": short, "ln |Σ₁|": long})
    working.step("Statistic").formula(r"\text{LR} = (T - r)(\ln |\hat\Sigma_0| - \ln |\hat\Sigma_1|)")
    working.formula(
        rf"\text{{LR}} = ({T} - {spent}) \times {tex_number(short - long)} "
        rf"= {tex_number((T - spent) * (short - long))}"
    )
    working.say("Here r is the number of regressors in one equation, or zero without Sims's correction.")


def _log_determinants(table: TimeTable, most: int, terms: Terms) -> Vector:
    """ln |Σ̂| for each order, from one factorisation: below a model's own rows of R lies what it leaves."""
    Z, names = stacked(table, most, terms)
    k = len(table.names)
    R = checked_triangle(Z, names)[len(terms.names) :, -k:]
    left = np.cumsum((R.reshape(-1, k, k).mT @ R.reshape(-1, k, k))[::-1], axis=0)[::-1]
    return np.asarray(np.linalg.slogdet(left / len(Z))[1], dtype=float)
