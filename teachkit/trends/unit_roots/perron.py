"""Perron's test for a unit root when the trend breaks at a known date."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.dates import date_name
from teachkit.core.errors import DataError
from teachkit.core.least_squares import least_squares
from teachkit.core.options import one_of
from teachkit.core.report import Working
from teachkit.core.series import TimeSeries, as_series
from teachkit.core.types import Data
from teachkit.trends.tables.lookup import fewest_rows, null_distribution
from teachkit.trends.unit_roots.break_terms import BREAKS, break_terms, broken_trend_clause
from teachkit.trends.unit_roots.lags import LagChoice, choose_lags
from teachkit.trends.unit_roots.regression import AdfRegression, fit_regression, require_noise, trend_terms
from teachkit.trends.unit_roots.results import DickeyFullerTest

_MARGIN = 0.05  # the least share of the rows on either side of the break


def perron_test(
    y: Data,
    *,
    break_after: Any,
    kind: str = "level",
    lags: int | str = "aic",
    max_lags: int | None = None,
    asymptotic: bool = False,
) -> DickeyFullerTest:
    """Test a unit root against stationarity round a broken trend. Values far below zero reject.

    `break_after` is the last date before the break (for an array, its position from 0). It must not have
    been picked by looking at y: for that, use `zivot_andrews_test`. `kind` is "level", "slope" or "both".
    The break is allowed under the null too. For "level" and "both" the dummies enter the ADF regression;
    for "slope" the bent trend is removed first. The other options are those of `adf_test`.

    >>> import teachkit as tk
    >>> flow = tk.datasets.load("nile").volume
    >>> round(tk.perron_test(flow, break_after=1898).statistic, 2)
    -8.28
    """
    series = as_series(y, least=fewest_rows("perron") + 1)
    last = _position(series, break_after)
    date, length = date_name(series.index[last]), len(series)
    # Lags use up rows before the break, and enough of those must remain.
    limit = min(last - 2, int((last - _MARGIN * (length - 1)) / (1 - _MARGIN) + 1e-9))
    if limit < 0 or last < _MARGIN * (length - 1) or length - 1 - last < max(3, _MARGIN * (length - 1)):
        raise DataError(
            f"A break after {date} is too near an end of {series.name!r}. "
            f"Each side needs three observations, and {_MARGIN:.0%} of the sample."
        )
    dummies = break_terms(length, last + 1)
    terms = trend_terms("ct", length) | {name: dummies[name] for name in BREAKS[one_of(kind, "kind", BREAKS)]}
    if kind == "slope":
        trend = least_squares(series.values, np.column_stack(list(terms.values())))
        require_noise(series, trend.ssr)
        tested, terms = replace(series, values=trend.resid, name=f"detrended {series.name}"), {}
    else:
        tested, terms = series, terms | {"Pulse": dummies["Pulse"]}
    choice = choose_lags(tested, terms, lags, max_lags, fewest_rows=fewest_rows("perron"), limit=limit)
    fit = fit_regression(tested, terms, choice.lags)
    share = (last - fit.lags) / fit.nobs
    nobs = None if asymptotic else fit.nobs
    return DickeyFullerTest(
        title="Perron test",
        statistic=fit.tau,
        distribution=null_distribution("perron", kind, nobs, name="Perron τ", at=share),
        tail="left",
        symbol="τ",
        null=f"{series.name} has a unit root",
        alternative=f"{broken_trend_clause(series.name, kind)} after {date}",
        details={
            "Break after": date,
            "Share before": share,
            "Lags": choice.label,
            "Rows": fit.nobs,
            "Estimated ρ": 1 + fit.gamma,
        },
        notes=series.notes,
        steps=partial(_write, date, kind, choice, fit),
        lags=fit.lags,
        nobs=fit.nobs,
        _fit=fit,
    )


def _position(series: TimeSeries, date: Any) -> int:
    """Where a date stands. A longer period, such as a year of quarters, stands for its last observation."""
    index = series.index
    label = date
    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex) and isinstance(
        date, int | np.integer | pd.Period
    ):
        label = str(date)
    elif index.dtype.kind in "iu" and isinstance(date, str) and date.isdigit():
        label = int(date)
    try:
        return int(np.ravel(np.arange(len(index))[index.get_loc(label)])[-1])
    except (KeyError, TypeError, ValueError, IndexError, pd.errors.InvalidIndexError):
        raise DataError(
            f"break_after={date!r} is not a date of {series.name!r}, which runs from "
            f"{date_name(index[0])} to {date_name(index[-1])}."
        ) from None


def _write(date: str, kind: str, choice: LagChoice, fit: AdfRegression, working: Working) -> None:
    working.step("The break")
    if kind == "slope":
        working.say(
            f"Regress the series on a constant, a trend and the time since {date}. Keep the residuals."
        )
    else:
        ramp = f", the ramp DT counts the periods since {date}" * (kind == "both")
        working.say(f"The step DU is one after {date}{ramp}, and the pulse P is one in the next period only.")
    choice.write(working)
    fit.write(working)
    fit.write_tau(working)
