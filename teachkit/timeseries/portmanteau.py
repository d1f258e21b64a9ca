"""Tests that the first m autocorrelations are all zero.

    Box–Pierce: Q = T Σ ρ̂ⱼ²        Ljung–Box: Q = T(T + 2) Σ ρ̂ⱼ²/(T − j)

Both are χ²(m) in large samples, less one degree of freedom for each fitted ARMA coefficient.
"""

import re
from functools import partial

import numpy as np
import pandas as pd

from teachkit.core.distributions import ChiSquared
from teachkit.core.errors import DataError
from teachkit.core.fit import Fit
from teachkit.core.formatting import counted, tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.options import whole_number
from teachkit.core.report import Working
from teachkit.core.series import as_series
from teachkit.core.types import Data, Vector
from teachkit.regression.ols import OlsFit
from teachkit.timeseries.autocorrelation import autocorrelations, checked_lags

_FORMULAS = {
    "Box–Pierce": r"T \sum_{j=1}^{m} \hat\rho_j^2",
    "Ljung–Box": r"T(T+2) \sum_{j=1}^{m} \frac{\hat\rho_j^2}{T-j}",
}


def ljung_box_test(y: Data, lags: int | None = None, *, estimated: int | None = None) -> TestResult:
    """Is a series, or a fit's residual, white noise up to `lags`?

    Given an ARMA fit, the test gives up one degree of freedom for each coefficient. Given residuals
    as a plain series, say how many with `estimated`. For a regression on lags of its own outcome,
    use `tk.breusch_godfrey_test`.

    >>> import teachkit as tk
    >>> tk.ljung_box_test(tk.arima(tk.datasets.load("nile"), order=(0, 1, 1)), lags=8).df
    7
    """
    return _portmanteau("Ljung–Box", y, lags, estimated)


def box_pierce_test(y: Data, lags: int | None = None, *, estimated: int | None = None) -> TestResult:
    """The older form of `ljung_box_test`, which rejects too rarely in short series.

    >>> import teachkit as tk
    >>> tk.box_pierce_test(tk.datasets.load("nile"), lags=8).reject()
    True
    """
    return _portmanteau("Box–Pierce", y, lags, estimated)


def _portmanteau(form: str, y: Data, lags: int | None, estimated: int | None) -> TestResult:
    terms = 0
    if isinstance(y, Fit):
        if isinstance(y, OlsFit):
            y._design.require_time_order()
        terms = sum(bool(re.fullmatch(r"s?(ar|ma)\d+", name)) for name in y.names)
        series, subject = (
            as_series(getattr(y, "standardised_resid", y.resid)),
            f"the residual of {y.dependent}",
        )
    else:
        series = as_series(y)
        subject = series.name
    terms = terms if estimated is None else whole_number(estimated, "estimated")
    T, m = len(series), checked_lags(series, lags)
    m = checked_lags(series, max(m, terms + 1)) if lags is None else m
    if m <= terms:
        raise DataError(
            f"lags={m} leaves no degrees of freedom after {counted(terms, 'coefficient')}. Use more."
        )
    rho = autocorrelations(series.values, m)
    parts = T * rho**2 * ((T + 2) / (T - np.arange(1, m + 1)) if form == "Ljung–Box" else 1)
    return TestResult(
        title=f"{form} test",
        symbol="Q",
        statistic=float(parts.sum()),
        distribution=ChiSquared(m - terms),
        null=f"{subject} has no autocorrelation up to lag {m}",
        alternative="it is autocorrelated at one of these lags at least",
        details={"Observations": T, "Lags": m, "Fitted coefficients": terms or None},
        notes=series.notes,
        steps=partial(_work, form, T, terms, rho, parts),
    )


def _work(form: str, T: int, terms: int, rho: Vector, parts: Vector, working: Working) -> None:
    m = len(rho)
    table = pd.DataFrame({"autocorrelation": rho, "adds to Q": parts}, pd.RangeIndex(1, m + 1, name="lag"))
    working.step("Sample autocorrelations").table(table.map(lambda value: f"{round(value, 3) + 0:.3f}"))
    working.step("Statistic").formula(f"Q = {_FORMULAS[form]} = {tex_number(parts.sum())}")
    working.say(f"Here T = {T} and m = {m}. The degrees of freedom are {m} − {terms} = {m - terms}.")
