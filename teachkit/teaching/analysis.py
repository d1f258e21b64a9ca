"""A first analysis of a user's table, step by step. Each step's code is run exactly as it is shown."""

import ast
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import teachkit
from teachkit.core.columns import pick, to_floats
from teachkit.core.dates import as_dates, frequency
from teachkit.core.errors import DataError, EstimationWarning
from teachkit.core.formatting import p_clause
from teachkit.core.plotting import plain

_SEASONS = {"monthly": 12, "quarterly": 4}


@dataclass(frozen=True)
class Stage:
    """`result` is the value of the code's last line. `picture` describes the figure, if it draws one."""

    title: str
    chapter: str
    code: str
    result: Any = None
    reading: str = ""
    picture: str = ""


class Analysis:
    """Yields stages one at a time, because what a stage finds decides the next."""

    def __init__(self, data: pd.DataFrame, names: Sequence[str], *, log: bool, horizon: int) -> None:
        self.names, self.log, self.horizon = list(names), log, horizon
        self.variables: dict[str, Any] = {"data": data, "np": np, "tk": teachkit}
        for name in names:
            values = to_floats(pick(data, name), name)
            if log and np.any(values <= 0):
                raise DataError(f"{name!r} has values of zero or less, which have no logarithm.")

    def run(self, code: str) -> Any:
        *first, last = ast.parse(code).body
        with warnings.catch_warnings(action="ignore", category=EstimationWarning):  # a summary repeats them
            exec(compile(ast.Module(first, []), "<step>", "exec"), self.variables)
            return eval(ast.unparse(last), self.variables)

    def stage(self, title: str, chapter: str, code: str, reading: str = "", picture: str = "") -> Stage:
        return Stage(title, chapter, code, self.run(code), reading, picture)

    def selection(self, columns: object) -> str:
        return f"np.log(data[{columns!r}])" if self.log else f"data[{columns!r}]"

    def cross_section(self) -> Iterator[Stage]:
        outcome, first = map(plain, self.names[:2])
        yield self.stage(
            "Look at the data",
            "01_ols",
            f"y, X = {self.selection(self.names[0])}, {self.selection(self.names[1:])}\n"
            f"plt.plot(X.iloc[:, 0], y, '.')\nplt.gca().set(xlabel={first!r}, ylabel={outcome!r})",
            "Look for a curve, a fan, and points far from the rest.",
            "The outcome against the first regressor.",
        )
        reading = "A slope is an effect only if nothing that is left out moves with its regressor."
        yield self.stage("Fit a regression", "01_ols", "fit = tk.ols(y, X, cov='hc3')\nfit", reading)
        yield self.stage("Check it", "03_diagnostics", "tk.diagnose(fit)")
        reading = "The interval is for one new observation whose regressors are at their means."
        yield self.stage("Predict", "01_ols", "fit.predict(X.mean().to_frame().T)", reading)

    def one_series(self) -> Iterator[Stage]:
        yield self._plot(self.names[0])
        y = self.variables["y"]
        period, trend = _season(y), _trend(y)
        adf = self.stage("Test for a unit root", "14_unit_root_tests", f"tk.adf_test(y, trend={trend!r})")
        yield adf
        kpss = self.run(code := f"tk.kpss_test(y, trend={trend!r})")
        d = int(not adf.result.reject() or trend == "ct")
        agree = "agree" if adf.result.reject() != kpss.reject() else "leave the question open"
        choice = "the changes, which also removes any trend" if d else "the series as it is"
        reading = f"This test has the opposite null. The two {agree}. We go on to model {choice}."
        yield Stage("Ask the other way round", "14_unit_root_tests", code, kpss, reading)

        options = f", seasonal=(0, 1, 1, {period})" if period else ", drift=True" * (trend == "ct")
        code = f"fit = tk.select_arima(y, d={d}, max_p=2, max_q=2{options}).best\nfit"
        reading = "BIC chose this among nine models." + " The series has seasons." * bool(period)
        yield self.stage("Fit a model", "10_arma_estimation", code, reading)
        test = self.run(code := "tk.ljung_box_test(fit)")
        reading = "Some memory is left. Try more lags, or look for a break." if test.reject() else ""
        yield Stage("Check what is left", "10_arma_estimation", code, test, reading)
        test = self.run(code := "tk.arch_lm_test(fit.resid)")
        reading = "The variance changes, so the bands below are right only on average. tk.garch models it."
        yield Stage("Check the variance", "20_arch_and_garch", code, test, reading * test.reject())
        yield from self._forecast("11_forecasting", "ahead")

    def several_series(self) -> Iterator[Stage]:
        yield self._plot(self.names)
        y = self.variables["y"]
        trend = "ct" if any(_trend(y[name]) == "ct" for name in y) else "c"
        period = max(_season(y[name]) for name in y)
        code = f"{{name: round(tk.adf_test(y[name], trend={trend!r}).pvalue, 3) for name in y}}"
        pvalues = self.run(code)
        wandering = [name for name, p in pvalues.items() if p >= 0.05]
        reading = f"These are p-values. A unit root is not rejected for: {', '.join(wandering) or 'none'}."
        yield Stage("Test for unit roots", "14_unit_root_tests", code, pvalues, reading)

        seasons = f", seasons={period}" if period else ""
        most = int(np.clip(len(y) // (10 * y.shape[1]), 1, 8))
        choice = self.stage(
            "Choose the lags", "16_vector_autoregressions", f"tk.select_var_lags(y, {most}{seasons})"
        )
        yield choice
        lags, rank = max(choice.result.chosen["hq"], 1), y.shape[1]
        case = f"deterministic={'constant' if trend == 'ct' else 'restricted_constant'!r}{seasons}"
        if wandering:
            tests = self.stage(
                "Count long-run relations", "19_johansen", f"tk.johansen(y, {lags - 1}, {case})"
            )
            yield tests
            rank = tests.result.rank
        if rank == y.shape[1]:
            code, chapter = f"tk.var(y, {lags}, trend={trend!r}{seasons})", "16_vector_autoregressions"
        else:
            code, chapter = f"tk.vecm(y, {rank}, {lags - 1}, {case})", "19_johansen"
        yield self.stage("Fit a model", chapter, f"fit = {code}\nfit", "It has the lags that HQ chose.")
        test = self.run(code := "tk.var_portmanteau_test(fit)")
        reading = f"Some memory is left ({p_clause(test.pvalue)}). Try more lags, or look for a break."
        yield Stage("Check what is left", "16_vector_autoregressions", code, test, reading * test.reject())
        yield from self._forecast("16_vector_autoregressions", "ahead['mean']")

    def _plot(self, columns: object) -> Stage:
        labels = [plain(name) for name in self.names]
        return self.stage(
            "Look at the data",
            "09_stationary_processes",
            f"y = {self.selection(columns)}\nlines = plt.plot(tk.time_axis(y), y.to_numpy())\n"
            f"plt.legend(lines, {labels!r})\n"
            f"plt.gca().set(xlabel='time', ylabel={'log' if self.log else 'value'!r})",
            "Look for a trend, seasons, breaks and stray values. No test below replaces this picture.",
            "The chosen series over time.",
        )

    def _forecast(self, chapter: str, table: str) -> Iterator[Stage]:
        reading = (
            "The bands count future shocks, but not doubts about the model." + " All is in logs." * self.log
        )
        code = f"ahead = fit.forecast({self.horizon})\nahead.plot()"
        yield self.stage("Forecast", chapter, code, reading, "A fan chart of the forecast.")
        yield self.stage("The forecast in numbers", chapter, table)


def _trend(y: pd.Series) -> str:
    """'ct' if the changes clearly lean one way. They span whole years, and about a twentieth of the rows."""
    values, period = y.sort_index().dropna().to_numpy(dtype=float), _season(y) or 1
    changes = np.diff(values[:: period * max(len(values) // (20 * period), 1)])
    leans = len(changes) > 2 and abs(changes.mean()) > 2.5 * changes.std() / np.sqrt(len(changes))
    return "ct" if leans else "c"


def _season(y: pd.Series) -> int:
    """The number of seasons, if they explain a good part of the changes; else zero."""
    y = y.sort_index().dropna()
    dates = as_dates(y.index)
    period = 0 if dates is None else _SEASONS.get(frequency(dates), 0)
    if not period or len(y) < 5 * period:
        return 0
    changes = pd.Series(np.diff(y.to_numpy(dtype=float)))
    means = changes.groupby(changes.index % period).transform("mean")
    return period if means.var() > (0.15 + 2 * period / len(y)) * changes.var() else 0
