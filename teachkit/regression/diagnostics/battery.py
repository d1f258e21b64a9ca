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
from teachkit.regression.gls.long_run import HomoskedasticHacFit
from teachkit.regression.iv.two_stage import WEAK
from teachkit.regression.ols import OlsFit

# A name, the fault that it looks for, the test, and what to do if it rejects.
Check = tuple[str, str, Callable[[], TestResult], str]
_SHAPE = (
    "Look for outliers, and consider logarithms. In a large sample, tests on the coefficients survive; "
    "intervals for single outcomes do not."
)
_WEAK_CURE = (
    "The estimates may be biased and their intervals too short. Report the confidence set from "
    "tk.anderson_rubin_test on a tk.iv fit, or find stronger instruments."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Diagnosis(Reported):
    """`tests` holds each full result by name, and `advice` what to do about each fault that was found."""

    tests: Mapping[str, TestResult]
    advice: Mapping[str, str]
    level: float
    notes: tuple[str, ...]
    _faults: Mapping[str, str]
    _strength: Mapping[str, float]  # first-stage F statistics, by the name of their row
    _fit: Fit

    @property
    def table(self) -> pd.DataFrame:
        """One row a check. A first-stage F has no p-value: it rejects the instruments if it is below 10."""
        rows = {name: ("weak instruments", F, np.nan, F < WEAK) for name, F in self._strength.items()}
        for name, test in self.tests.items():
            rows[name] = (self._faults[name], test.statistic, test.pvalue, test.reject(self.level))
        return pd.DataFrame(list(rows.values()), list(rows), ["looks for", "statistic", "p-value", "rejects"])

    def summary(self) -> Report:
        report = Report(f"Diagnostics at the {percent(self.level)} level: {self._fit.title}")
        if not self.tests and not self._strength:
            return report.say("No check applies to this fit.").notes(self.notes)
        report.table(self.table)
        for fault, advice in self.advice.items():
            report.say(f"{fault.capitalize()}: {advice}")
        if not self.advice:
            report.say("No check finds a fault. None of them can show that the regressors are exogenous.")
        return report.notes(self.notes)

    def explain(self) -> Working:
        """Each test's decision. For the arithmetic of one, use ``tests[name].explain()``."""
        working = Working(f"Working: diagnostics for {self._fit.title}")
        for name, F in self._strength.items():
            verdict = f"below {WEAK}, so the instruments are weak" if F < WEAK else f"not below {WEAK}"
            working.step(name).say(f"The statistic is {number(F, 3)}, which is {verdict}.")
        for test in self.tests.values():
            facts = {test.symbol: test.statistic, "Null distribution": test.distribution.name}
            working.step(test.title).facts(facts).say(test.conclusion(self.level))
        return working.notes(self.notes)

    def plot(self, axes: Any = None) -> Any:
        """Residuals against the fit, in order, and against normal quantiles; then their influence.

        After `tk.gmm` there are moments and no residuals, so it draws those, on one axes.
        """
        if not _has_residuals(self._fit):
            return self._fit.plot(axes)
        fit: Any = getattr(self._fit, "transformed", self._fit)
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
    you give `break_at`. Fits with instruments are checked for their strength and agreement, GMM fits by
    Hansen's J, and panels for serial correlation and related effects. Any fit with one series of
    residuals is checked for normality.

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
        checks = _other_checks(fit, notes)
    strength, tests = _first_stages(fit, notes), {}
    advice = {"weak instruments": _WEAK_CURE} if any(F < WEAK for F in strength.values()) else {}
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
    return Diagnosis(
        tests=tests,
        advice=advice,
        level=level,
        notes=tuple(notes),
        _faults=faults,
        _strength=strength,
        _fit=fit,
    )


def _has_residuals(fit: Fit) -> bool:
    return fit.resid_values.ndim == 1 and fit.resid is not None


def _first_stages(fit: Fit, notes: list[str]) -> dict[str, float]:
    found: dict[str, float] = getattr(fit, "_first_stage_strength", dict)()
    if any(np.isnan(F) for F in found.values()):
        notes.append("The first-stage F was left out, because there are fewer clusters than instruments.")
        return {}
    if found:
        notes.append(f"A first-stage F is judged by a rule of thumb: below {WEAK}, the instruments are weak.")
    return {f"First-stage F ({name})": float(F) for name, F in found.items()}


def _other_checks(fit: Fit, notes: list[str]) -> list[Check]:
    checks: list[Check] = getattr(fit, "_checks", list)()
    if not _has_residuals(fit):
        if not checks:
            raise DataError(
                "tk.diagnose has no check for this fit, which has no single series of residuals. "
                "Pass a series of its errors to a test such as tk.ljung_box_test or tk.jarque_bera_test."
            )
        return checks
    if not checks:
        notes.append("Only normality was checked. Look at .plot() for curvature, runs and unequal variance.")
    return [*checks, ("Jarque–Bera", "non-normality", partial(jarque_bera_test, fit), _SHAPE)]


def _is_regression(fit: Fit) -> bool:
    return isinstance(getattr(fit, "transformed", fit), OlsFit) and not hasattr(fit, "_checks")


def _regression_checks(fit: OlsFit, lags: int | None, break_at: Data, notes: list[str]) -> Iterator[Check]:
    kind, design = fit._covariance.kind, fit._design
    covered = "Your standard errors already allow for it, though GLS might be more precise."
    cure = "Try logarithms, squares or interactions. Mend this first, since it can set off the other tests."
    yield "RESET", "curvature", partial(reset_test, fit), cure
    cure = "The standard errors are wrong. Refit with cov='hc3', take logarithms, or weight with tk.fgls."
    robust = kind != "classical" and not isinstance(fit, HomoskedasticHacFit)
    if kind == "hac" and not robust:
        cure = "These standard errors assume one variance. Refit with cov='hac'."
    cure = covered if robust else cure
    yield "Breusch–Pagan", "unequal variance", partial(breusch_pagan_test, fit), cure
    yield "White", "unequal variance", partial(white_test, fit), cure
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
