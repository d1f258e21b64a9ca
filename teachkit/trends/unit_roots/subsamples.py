"""Banerjee, Lumsdaine and Stock's tests: the smallest ADF t ratio over growing or sliding windows."""

from functools import partial

import pandas as pd

from teachkit.core.dates import date_name
from teachkit.core.errors import DataError
from teachkit.core.formatting import tex_number
from teachkit.core.options import one_of, real_number
from teachkit.core.report import Working
from teachkit.core.series import as_series
from teachkit.core.types import Data
from teachkit.trends.tables.lookup import fewest_rows, null_distribution
from teachkit.trends.unit_roots.lags import LagChoice, choose_lags
from teachkit.trends.unit_roots.regression import TRENDS, stationary_clause, trend_terms
from teachkit.trends.unit_roots.results import ScanTest
from teachkit.trends.unit_roots.windows import Windows, most_window_lags


def recursive_adf_test(
    y: Data,
    *,
    trend: str = "c",
    lags: int | str = "bic",
    max_lags: int | None = None,
    window: float = 0.25,
    asymptotic: bool = False,
) -> ScanTest:
    """Test a unit root by the smallest ADF t ratio over samples that grow from the start, a row at a time.

    `window` is the share of the rows in the first sample, from 0.2 to 0.5. `trend` is "c" or "ct". A lag
    rule is applied once, to the whole sample. The result's `path` has each t ratio by its last date.

    >>> import teachkit as tk
    >>> round(tk.recursive_adf_test(tk.datasets.load("us_macro").unemp).statistic, 2)
    -3.32
    """
    return _scan("recursive", y, trend, lags, max_lags, window, asymptotic)


def rolling_adf_test(
    y: Data,
    *,
    trend: str = "c",
    lags: int | str = "bic",
    max_lags: int | None = None,
    window: float = 1 / 3,
    asymptotic: bool = False,
) -> ScanTest:
    """Test a unit root by the smallest ADF t ratio over a window that slides through the sample.

    `window` is its share of the rows, from 0.2 to 0.5. The rest is as in `recursive_adf_test`.

    >>> import teachkit as tk
    >>> round(tk.rolling_adf_test(tk.datasets.load("us_macro").unemp).statistic, 2)
    -4.31
    """
    return _scan("rolling", y, trend, lags, max_lags, window, asymptotic)


def _scan(
    kind: str, y: Data, trend: str, lags: int | str, max_lags: int | None, share: float, asymptotic: bool
) -> ScanTest:
    fewest = fewest_rows("subsamples")
    series = as_series(y, least=fewest + 1)
    terms = trend_terms(one_of(trend, "trend", ("c", "ct")), len(series))
    if not 0.2 <= real_number(share, "window") <= 0.5:
        raise DataError(f"window is a share of the sample, from 0.2 to 0.5, not {share}.")
    limit = most_window_lags(int(share * len(series)), len(terms))
    choice = choose_lags(series, terms, lags, max_lags, fewest_rows=fewest, limit=limit)
    windows = Windows(series, trend, choice.lags)
    rows = round(share * windows.nobs)
    t = windows.growing(rows) if kind == "recursive" else windows.sliding(rows)
    notes = series.notes + windows.notes(t)
    path = pd.Series(t, windows.dates[rows - 1 :], name="τ")
    nobs = None if asymptotic else windows.nobs
    return ScanTest(
        title=f"{kind.capitalize()} ADF test",
        statistic=float(path.min()),
        distribution=null_distribution(
            "subsamples", f"{kind} {trend}", nobs, name=f"{kind} minimum τ", at=share
        ),
        tail="left",
        symbol="smallest τ",
        null=f"{series.name} has a unit root throughout",
        alternative=f"{stationary_clause(series.name, trend)} in at least part of the sample",
        details={
            "Terms": TRENDS[trend],
            "Lags": choice.label,
            "Rows": windows.nobs,
            "First window" if kind == "recursive" else "Window": rows,
            "Smallest in the window to": date_name(path.idxmin()),
        },
        notes=notes,
        steps=partial(_write, kind, trend, choice, rows, path),
        lags=choice.lags,
        nobs=windows.nobs,
        path=path,
    )


def _write(kind: str, trend: str, choice: LagChoice, rows: int, path: pd.Series, working: Working) -> None:
    choice.write(working)
    move = "adding one row" if kind == "recursive" else "moving on by one row"
    working.step("Regressions").say(
        f"The ADF regression with a {TRENDS[trend]} is fitted to the first {rows} rows, and then again and "
        f"again, {move} each time. That gives {len(path)} t ratios."
    )
    working.step("Statistic").say(f"The smallest is in the window that ends at {date_name(path.idxmin())}.")
    working.formula(rf"\min_s \tau_s = {tex_number(path.min())}")
