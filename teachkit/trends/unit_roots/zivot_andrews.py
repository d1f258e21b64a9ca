"""Zivot and Andrews's test for a unit root against a trend that breaks at an unknown date."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.dates import date_name
from teachkit.core.errors import DataError
from teachkit.core.options import one_of, real_number
from teachkit.core.report import Working
from teachkit.core.series import as_series
from teachkit.core.types import Data
from teachkit.trends.tables.lookup import fewest_rows, null_distribution
from teachkit.trends.unit_roots.break_terms import (
    BREAKS,
    break_terms,
    broken_trend_clause,
    candidate_breaks,
    t_at_every_break,
)
from teachkit.trends.unit_roots.lags import LagChoice, choose_lags
from teachkit.trends.unit_roots.regression import AdfRegression, fit_regression, trend_terms
from teachkit.trends.unit_roots.results import DickeyFullerTest, ScanTest


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BreakSearchTest(ScanTest, DickeyFullerTest):
    """`break_after` is the last date before the break that gives the smallest t ratio."""

    break_after: Any


def zivot_andrews_test(
    y: Data,
    *,
    kind: str = "level",
    lags: int | str = "aic",
    max_lags: int | None = None,
    trim: float = 0.15,
    asymptotic: bool = False,
) -> BreakSearchTest:
    """Test a unit root with no break against stationarity round a trend that breaks once.

    The statistic is the smallest ADF t ratio over all break dates that leave the share `trim` (0.05 to 0.25)
    of the rows on either side; values far below zero reject. `kind` is "level", "slope" or "both". A lag
    rule is applied once, to the regression with no break. A unit root *with* a large break may be rejected.

    >>> import teachkit as tk
    >>> flow = tk.datasets.load("nile").volume
    >>> round(tk.zivot_andrews_test(flow).statistic, 2)
    -6.86
    """
    series = as_series(y, least=fewest_rows("zivot_andrews") + 1)
    names, terms = BREAKS[one_of(kind, "kind", BREAKS)], trend_terms("ct", len(series))
    if not 0.05 <= real_number(trim, "trim") <= 0.25:
        raise DataError(f"trim must lie from 0.05 to 0.25, not {trim}.")
    limit = (len(series) - 8) // 2  # leaves degrees of freedom once the dummies are in
    choice = choose_lags(series, terms, lags, max_lags, fewest_rows=fewest_rows("zivot_andrews"), limit=limit)
    plain = fit_regression(series, terms, choice.lags)
    X, breaks = plain.solution.X, candidate_breaks(plain.nobs, trim)
    basis = np.linalg.qr(np.delete(X, len(terms), axis=1))[0]
    with np.errstate(divide="ignore", invalid="ignore"):  # an exact fit is refused by the refit below
        t = t_at_every_break(X[:, [len(terms)]], plain.change[:, None], basis, kind, breaks)[:, 0]
    lasts = choice.lags + np.array(breaks)  # the last position before each break
    last = int(lasts[t.argmin()])
    dummies = break_terms(len(series), last + 1)
    fit = fit_regression(series, terms | {name: dummies[name] for name in names}, choice.lags)
    path, date = pd.Series(t, series.index[lasts], name="τ"), date_name(series.index[last])
    nobs = None if asymptotic else fit.nobs
    return BreakSearchTest(
        title="Zivot–Andrews test",
        statistic=fit.tau,
        distribution=null_distribution("zivot_andrews", kind, nobs, name="Zivot–Andrews", at=trim),
        tail="left",
        symbol="smallest τ",
        null=f"{series.name} has a unit root and no break",
        alternative=f"{broken_trend_clause(series.name, kind)} once",
        details={"Break after": date, "Lags": choice.label, "Rows": fit.nobs, "Estimated ρ": 1 + fit.gamma},
        notes=series.notes,
        steps=partial(_write, choice, path, fit),
        lags=fit.lags,
        nobs=fit.nobs,
        path=path,
        break_after=series.index[last],
        _fit=fit,
    )


def _write(choice: LagChoice, path: pd.Series, fit: AdfRegression, working: Working) -> None:
    choice.write(working)
    meanings = {"Step": "the step DU is one after it", "Ramp": "the ramp DT counts the periods since it"}
    working.step("Search").say(
        f"Each of the {len(path)} dates from {date_name(path.index[0])} to {date_name(path.index[-1])} "
        "is tried as the last before the break: "
        f"{' and '.join(meanings[name] for name in fit.terms[2:])}. "
        f"The t ratio of γ is smallest for {date_name(path.idxmin())}."
    )
    fit.write(working)
    fit.write_tau(working)
