"""Every check that applies to a fit, in one table, with what to do about each rejection."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.columns import place
from teachkit.core.distributions import Normal
from teachkit.core.errors import DataError
from teachkit.core.fit import Fit, require_fit
from teachkit.core.formatting import number, percent
from teachkit.core.hypothesis import TestResult
from teachkit.core.options import probability
from teachkit.core.report import Report, Reported, Working
from teachkit.core.types import Data
from teachkit.regression.diagnostics.auxiliary import regression_of
from teachkit.regression.diagnostics.breaks import chow_test
from teachkit.regression.diagnostics.durbin_watson import durbin_watson_test, has_lagged_outcome
from teachkit.regression.diagnostics.heteroskedasticity import breusch_pagan_test, white_test
from teachkit.regression.diagnostics.influence import influence
from teachkit.regression.diagnostics.normality import jarque_bera_test
from teachkit.regression.diagnostics.omitted_terms import breusch_godfrey_test, reset_test
from teachkit.regression.ols import OlsFit

# A name, the fault that it looks for, the test, and what to do if it rejects.
Check = tuple[str, str, Callable[[], TestResult], str]
_SHAPE = (
    "Look for outliers, and consider logarithms. In a large sample, tests on the coefficients survive; "
    "intervals for single outcomes do not."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Diagnosis(Reported):
    """`tests` holds each full result by name, and `advice` what to do about each fault that was found."""

    tests: Mapping[str, TestResult]
    advice: Mapping[str, str]
    level: float
    notes: tuple[str, ...]
    _faults: Mapping[str, str]
    _fit: Fit

    @property
    def table(self) -> pd.DataFrame:
        """One row a test."""
        rows = [(self._faults[k], t.statistic, t.pvalue, t.reject(self.level)) for k, t in self.tests.items()]
        return pd.DataFrame(rows, list(self.tests), ["looks for", "statistic", "p-value", "rejects"])

    def summary(self) -> Report:
        report = Report(f"Diagnostics at the {percent(self.level)} level: {self._fit.title}").table(
            self.table
        )
        for fault, advice in self.advice.items():
            report.say(f"{fault.capitalize()}: {advice}")
        if not self.advice:
            report.say("No check finds a fault. None of them can show that the regressors are exogenous.")
        return report.notes(self.notes)

    def explain(self) -> Working:
        """Each test's decision. For the arithmetic of one, use ``tests[name].explain()``."""
        working = Working(f"Working: diagnostics for {self._fit.title}")
        for test in self.tests.values():
            facts = {test.symbol: test.statistic, "Null distribution": test.distribution.name}
            working.step(test.title).facts(facts).say(test.conclusion(self.level))
        return working.notes(self.notes)

    def plot(self, axes: Any = None) -> Any:
        """Residuals against the fit, in order, and against normal quantiles; then their influence."""
        fit = getattr(self._fit, "transformed", self._fit)
        by_fit, in_order, shape, last = axes = plotting.panels(axes, 2, 2)
        e, dots = fit.resid_values, {"color": plotting.BLUE, "alpha": 0.5}
        by_fit.plot(fit.fitted_values, e, ".", **dots)
        by_fit.set(title="Curve or funnel?", xlabel="fitted value", ylabel="residual")
        dated = fit._in_time()
        in_order.plot(plotting.time_axis(fit.index) if dated else np.arange(len(e)), e, ".", **dots)
        label = plotting.time_label(fit.index) if dated else "position in the sample"
        in_order.set(title="Runs or breaks?", xlabel=label, ylabel="residual")
        for ax in (by_fit, in_order):
            ax.axhline(0, color=plotting.RED, linewidth=1)
        quantiles = Normal().ppf((np.arange(len(e)) + 0.5) / len(e))
        shape.plot(quantiles, np.sort(e - e.mean()) / e.std(), ".", **dots)
        shape.axline((0, 0), slope=1, color=plotting.RED, linewidth=1)
        shape.set(title="Normal?", xlabel="normal quantile", ylabel="scaled residual")
        if _is_regression(self._fit) and fit.df_resid > 1:
            influence(fit).plot(last).set_title("Influential points?")
        else:
            last.hist(e, bins=30, color=plotting.BLUE)
            last.set(title="Outliers?", xlabel="residual", ylabel="observations")
        return axes


def diagnose(fit: Fit, *, level: float = 0.05, lags: int | None = None, break_at: Data = None) -> Diagnosis:
    """Run the checks that apply to a fit. `.plot()` draws its residuals.

    A least-squares or GLS fit is checked for curvature, unequal variance, non-normality and influential
    points; for serial correlation if it has dates or you give `lags` (4 by default); and for a break if
    you give `break_at`. Any other fit is checked for normality, and by the tests that it offers itself.

    >>> import teachkit as tk
    >>> checks = tk.diagnose(tk.ols("foodexp ~ income", tk.datasets.load("engel")))
    >>> checks.tests["White"].reject(), "unequal variance" in checks.advice
    (True, True)
    """
    require_fit(fit)
    level, notes = probability(level), list[str]()
    if _is_regression(fit):
        checks = list(_regression_checks(regression_of(fit), lags, break_at, notes))
    elif lags is not None or break_at is not None:
        raise DataError("lags= and break_at= apply to fits from tk.ols and the GLS estimators only.")
    else:
        normality = jarque_bera_test(fit)  # refuses a fit that has no residuals to check
        checks = [
            *getattr(fit, "_checks", list)(),
            ("Jarque–Bera", "non-normality", lambda: normality, _SHAPE),
        ]
    tests, advice = {}, {}
    for name, fault, run, cure in checks:
        try:
            tests[name] = run()
        except DataError as reason:
            if name == "Chow" or (name == "Breusch–Godfrey" and lags is not None):
                raise  # the user asked for it
            notes.append(f"{name} was left out. {reason}")
        else:
            advice |= {fault: cure} if tests[name].reject(level) else {}
    if _is_regression(fit) and regression_of(fit).df_resid > 1:
        distances = influence(fit).cooks_distance
        if distances.max() > 1:
            worst = f"Cook's distance is {number(distances.max(), 2)} at {place(distances.idxmax())}."
            advice["influence"] = f"{worst} Check that record, and report the fit with and without it."
    if hasattr(fit, "transformed"):
        notes.append("The checks are on the transformed regression, whose errors should be spherical.")
    faults = {name: fault for name, fault, _, _ in checks}
    return Diagnosis(tests=tests, advice=advice, level=level, notes=tuple(notes), _faults=faults, _fit=fit)


def _is_regression(fit: Fit) -> bool:
    return isinstance(getattr(fit, "transformed", fit), OlsFit) and not hasattr(fit, "_checks")


def _regression_checks(fit: OlsFit, lags: int | None, break_at: Data, notes: list[str]) -> Iterator[Check]:
    kind, design = fit._covariance.kind, fit._design
    covered = "Your standard errors already allow for it, though GLS might be more precise."
    cure = "Try logarithms, squares or interactions. Mend this first, since it can set off the other tests."
    yield "RESET", "curvature", partial(reset_test, fit), cure
    cure = "The standard errors are wrong. Refit with cov='hc3', take logarithms, or weight with tk.fgls."
    for name, test in [("Breusch–Pagan", breusch_pagan_test), ("White", white_test)]:
        yield name, "unequal variance", partial(test, fit), cure if kind == "classical" else covered
    if lags is not None or kind == "hac" or (design.dates is not None and design.dates.is_unique):
        cure = (
            covered if kind == "hac" else "Refit with cov='hac', or look for a missing lag, trend or break."
        )
        if has_lagged_outcome(design.y, design.X):
            cure = "With a lagged outcome among the regressors, OLS is then inconsistent. Add more lags."
            notes.append("Durbin–Watson was left out, because a lag of the outcome is a regressor.")
        else:
            yield "Durbin–Watson", "serial correlation", partial(durbin_watson_test, fit), cure
        order = max(1, min(4, fit.df_resid // 4)) if lags is None else lags
        yield "Breusch–Godfrey", "serial correlation", partial(breusch_godfrey_test, fit, order), cure
    if break_at is not None:
        cure = "Fit the two parts apart, or add a dummy and its products with the regressors."
        yield "Chow", "a break", partial(chow_test, fit, break_at), cure
    yield "Jarque–Bera", "non-normality", partial(jarque_bera_test, fit), _SHAPE
