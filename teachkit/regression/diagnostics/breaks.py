"""Chow's tests for a change in the coefficients at a date that was known beforehand.

Break:     F = ((SSR − SSR₁ − SSR₂)/k) / ((SSR₁ + SSR₂)/(n − 2k))  ~  F(k, n − 2k)
Forecast:  F = ((SSR − SSR₁)/n₂) / (SSR₁/(n₁ − k))                 ~  F(n₂, n₁ − k)
"""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.columns import place
from teachkit.core.dates import date_name
from teachkit.core.design import Design
from teachkit.core.distributions import FisherF
from teachkit.core.errors import DataError
from teachkit.core.fit import Fit
from teachkit.core.formatting import counted, tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.least_squares import least_squares
from teachkit.core.report import Working
from teachkit.core.types import Data
from teachkit.regression.diagnostics.auxiliary import regression_of
from teachkit.regression.diagnostics.omitted_terms import added_terms_test


def chow_test(fit: Fit, at: Data) -> TestResult:
    """Test whether all the coefficients change, with the fit's own kind of covariance.

    `at` is the date or row label that starts the second regime; or else marks the second group, as a
    column of True and False or its name. A date picked by looking at the data voids the p-value.

    >>> import teachkit as tk
    >>> test = tk.chow_test(tk.ols("volume ~ 1", tk.datasets.load("nile")), at=1899)
    >>> round(test.statistic, 1), test.df
    (75.9, (1, 98))
    """
    regression = regression_of(fit)
    design = regression._design
    second, where = second_part(design, at)
    part_ssr(design, ~second, "first")
    part_ssr(design, second, "second", " For a short last stretch, use tk.chow_forecast_test.")
    return added_terms_test(
        regression,
        design.X * second[:, None],
        [f"change in {name}" for name in design.names],
        title="Chow's break test",
        null=f"the coefficients for {design.dependent} stay the same {where}",
        alternative="they change",
    )


def chow_forecast_test(fit: Fit, at: Data) -> TestResult:
    """Test whether the rows from `at` on, however few, obey the model fitted to the earlier ones.

    It rests on normal errors of constant variance in any sample size.

    >>> import teachkit as tk
    >>> tk.chow_forecast_test(tk.ols("volume ~ 1", tk.datasets.load("nile")), at=1968).df
    (3, 96)
    """
    regression = regression_of(fit)
    second, where = second_part(regression._design, at)
    first_ssr, g = part_ssr(regression._design, ~second, "first"), int(second.sum())
    df = regression.df_resid - g
    statistic = (regression.ssr - first_ssr) / g / (first_ssr / df)
    return TestResult(
        title="Chow's forecast test",
        symbol="F",
        statistic=statistic,
        distribution=FisherF(g, df),
        null=f"the model for {regression.dependent} still holds {where}",
        alternative="its forecast errors are too large",
        notes=("This test cannot use robust standard errors.",) * (regression.cov_label != "classical"),
        steps=partial(_forecast_steps, regression.ssr, first_ssr, g, df, statistic),
    )


def second_part(design: Design, at: Data) -> tuple[Any, str]:
    """True for the rows of the second sub-sample, and where that is in words."""
    if np.ndim(at) or (isinstance(at, str) and design.table is not None and at in design.table.columns):
        marks = design.column(at, "at")
        if not marks.isin([0, 1]).all():
            raise DataError("at must be one date or row label, or a column of True and False.")
        second, where = marks.to_numpy(dtype=bool), f"in the group marked by {marks.name}"
    elif design.dates is not None:
        second = np.asarray(design.dates >= _as_date(at, design.dates))
        where = f"from {date_name(design.dates[second].min())}" if second.any() else ""
    elif (matches := np.flatnonzero([label == at for label in design.index])).size == 1:
        second, where = np.arange(len(design.y)) >= matches[0], f"from {place(at)}"
    else:
        raise DataError(f"at={at!r} is not the label of exactly one row that the fit used.")
    if second.all() or not second.any():
        span = (
            ""
            if design.dates is None
            else f" It runs from {' to '.join(map(date_name, design.dates[[0, -1]]))}."
        )
        raise DataError(f"at leaves the whole sample on one side.{span}")
    return second, where


def part_ssr(design: Design, rows: Any, which: str, cure: str = "") -> float:
    """The sum of squared residuals when these rows are fitted alone."""
    n, k, y = int(rows.sum()), len(design.names), design.y[rows]
    if n <= k:
        raise DataError(
            f"The {which} sub-sample is too short: {counted(n, 'observation')} for "
            f"{counted(k, 'coefficient')}.{cure or ' Move the split.'}"
        )
    try:
        ssr = least_squares(y, design.X[rows], design.names).ssr
    except DataError as error:
        raise DataError(f"In the {which} sub-sample, {error}") from None
    if ssr <= 1e-28 * (y @ y):
        raise DataError(f"The {which} sub-sample is fitted exactly, so it has no error variance to compare.")
    return ssr


def _as_date(at: Data, dates: pd.Index) -> Any:
    try:
        if isinstance(dates, pd.PeriodIndex):
            return pd.Period(str(at)).asfreq(dates.freq, how="start")
        return pd.Timestamp(str(at), tz=dates.tz) if isinstance(dates, pd.DatetimeIndex) else int(at)
    except (ValueError, TypeError, AttributeError):
        raise DataError(f"at={at!r} is neither a column nor a date like {date_name(dates[0])}.") from None


def _forecast_steps(whole: float, first: float, g: int, df: int, statistic: float, working: Working) -> None:
    working.step("Two regressions").say(f"Fit with and without the last {counted(g, 'observation')}.")
    both, early = tex_number(whole, 6), tex_number(first, 6)
    working.formula(rf"\text{{SSR}} = {both}, \qquad \text{{SSR}}_1 = {early}").step("Statistic")
    working.formula(
        r"F = \frac{(\text{SSR} - \text{SSR}_1)/n_2}{\text{SSR}_1/(n_1-k)} = "
        rf"\frac{{({both} - {early})/{g}}}{{{early}/{df}}} = {tex_number(statistic)}"
    )
