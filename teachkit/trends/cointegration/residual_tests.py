"""Tests of no cointegration: does the residual of the regression in levels have a unit root?

Least squares picks the combination that looks most stationary, so the null distributions lie further
out than Dickey and Fuller's, and the more so the more series it has to choose from.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.distributions import Distribution
from teachkit.core.errors import DataError, listed
from teachkit.core.formatting import tex_number
from teachkit.core.options import one_of, whole_number
from teachkit.core.report import Working
from teachkit.core.types import Data
from teachkit.trends.cointegration.static import TRENDS, StaticRegression, static_regression
from teachkit.trends.tables.distribution import SimulatedDistribution
from teachkit.trends.tables.lookup import fewest_rows, null_distribution
from teachkit.trends.unit_roots import phillips_perron
from teachkit.trends.unit_roots.lags import LagChoice, choose_lags
from teachkit.trends.unit_roots.long_run import residual_variances
from teachkit.trends.unit_roots.regression import AdfRegression, fit_regression
from teachkit.trends.unit_roots.results import UnitRootTest

MOST_SERIES = 6
_STATISTICS = {"t": "Engle–Granger τ", "coefficient": "Engle–Granger T(ρ − 1)", "crdw": "T × CRDW"}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CointegrationTest(UnitRootTest):
    """A test on the residuals of the regression in levels."""

    _static: StaticRegression

    @property
    def relation(self) -> pd.Series:
        """The coefficients of that regression. A trend counts from 0."""
        return self._static.params

    @property
    def gap(self) -> pd.Series:
        """Its residuals."""
        return pd.Series(self._static.gap.values, self._static.gap.index, name="gap", copy=True)

    def _work(self, working: Working) -> None:
        self._static.write(working)
        super()._work(working)


def engle_granger_distribution(
    nobs: int | None = None, *, series: int = 2, trend: str = "c", statistic: str = "t"
) -> Distribution:
    """The null distribution for `series` unrelated walks, y included, at `nobs` rows or in the limit.

    >>> print(f"{engle_granger_distribution(series=2, trend='c').ppf(0.05):.1f}")
    -3.3
    """
    nobs = None if nobs is None else whole_number(nobs, "nobs")
    series = whole_number(series, "series", least=2, most=MOST_SERIES)
    return _null(
        one_of(statistic, "statistic", ("t", "coefficient")), one_of(trend, "trend", TRENDS), series, nobs
    )


def engle_granger_test(
    y: Data,
    X: Data = None,
    *,
    data: Data = None,
    trend: str = "c",
    lags: int | str = "aic",
    max_lags: int | None = None,
    asymptotic: bool = False,
) -> CointegrationTest:
    """Test the null of no cointegration by an ADF regression on the residuals. Values far below zero reject.

    Each of the two to six series must be I(1). `trend` ("n", "c", "ct" or "ctt") goes into the regression
    in levels. The table for "c" assumes that the regressors do not drift; if they do, "ct" is the safe
    choice. `lags` and `max_lags` are those of `adf_test`. If you know the coefficients, use `adf_test` on
    the gap itself, which has more power.

    >>> import teachkit as tk
    >>> test = tk.engle_granger_test("log(realcons) ~ log(realdpi)", tk.datasets.load("us_macro"), lags=2)
    >>> print(f"{test.statistic:.2f}, p = {test.pvalue:.2f}")
    -2.90, p = 0.14
    """
    static = _checked(static_regression(y, X, data, trend))
    choice = choose_lags(static.gap, {}, lags, max_lags, fewest_rows=fewest_rows("cointegration"))
    fit = fit_regression(static.gap, {}, choice.lags)
    return _result(
        static,
        {"Lags": choice.label, "Estimated ρ": 1 + fit.gamma},
        title="Engle–Granger test",
        statistic=fit.tau,
        distribution=_null("t", trend, len(static.series), None if asymptotic else fit.nobs),
        symbol="τ",
        steps=partial(_write_adf, choice, fit),
        lags=fit.lags,
        nobs=fit.nobs,
    )


def phillips_ouliaris_test(
    y: Data,
    X: Data = None,
    *,
    data: Data = None,
    trend: str = "c",
    lags: int | None = None,
    statistic: str = "t",
    asymptotic: bool = False,
) -> CointegrationTest:
    """As `engle_granger_test`, with Phillips and Perron's correction in place of lagged differences.

    `lags` counts the autocovariances in the long-run variance. `statistic` is "t" or "coefficient" (Z-alpha).

    >>> import teachkit as tk
    >>> rates = tk.datasets.load("us_rates")
    >>> round(tk.phillips_ouliaris_test("gs10 ~ tb3ms", rates).statistic, 2)
    -3.92
    """
    static = _checked(static_regression(y, X, data, trend))
    fit, series = fit_regression(static.gap, {}, 0), len(static.series)
    null = engle_granger_distribution(
        None if asymptotic else fit.nobs, series=series, trend=trend, statistic=statistic
    )
    variances = residual_variances(fit.solution.resid, lags)
    plain, weight, shift = phillips_perron._correction(fit, variances, statistic)
    return _result(
        static,
        {"Bartlett lags": variances.lags},
        title="Phillips–Ouliaris test",
        statistic=weight * plain - shift,
        distribution=null,
        symbol="Z(τ)" if statistic == "t" else "Z(ρ)",
        steps=partial(phillips_perron._write, fit, variances, statistic),
        lags=variances.lags,
        nobs=fit.nobs,
    )


def crdw_test(
    y: Data, X: Data = None, *, data: Data = None, trend: str = "c", asymptotic: bool = False
) -> CointegrationTest:
    """Sargan and Bhargava's test: Durbin–Watson for the regression in levels. Large values reject.

    It has the right size only if the changes of the series are not autocorrelated, which is rare.

    >>> import teachkit as tk
    >>> rates = tk.datasets.load("us_rates")
    >>> round(tk.crdw_test("gs1 ~ tb3ms", rates).statistic, 2)
    0.27
    """
    static = _checked(static_regression(y, X, data, trend))
    gap, nobs = static.gap.values, len(static.gap) - 1
    changes, squares = float(np.sum(np.diff(gap) ** 2)), float(gap @ gap)
    scaled = _null("crdw", trend, len(static.series), None if asymptotic else nobs)
    return _result(
        static,
        {},
        title="Cointegrating regression Durbin–Watson test",
        statistic=changes / squares,
        distribution=SimulatedDistribution(
            scaled.name.removeprefix("T × "), scaled.scores, scaled.quantiles / nobs, True
        ),
        tail="right",
        symbol="CRDW",
        steps=partial(_write_crdw, changes, squares),
        lags=0,
        nobs=nobs,
    )


def _null(statistic: str, trend: str, series: int, nobs: int | None) -> SimulatedDistribution:
    name = f"{_STATISTICS[statistic]} for {series} series"
    return null_distribution("cointegration", f"{statistic} {trend} {series}", nobs, name=name)


def _checked(static: StaticRegression) -> StaticRegression:
    if len(static.series) > MOST_SERIES:
        raise DataError(f"The tables cover up to {MOST_SERIES} series, not {len(static.series)}. Drop some.")
    if len(static.gap) < (least := fewest_rows("cointegration") + 1):
        raise DataError(
            f"{listed(static.series)} are too short: {len(static.gap)} observations, {least} needed."
        )
    return static


def _result(static: StaticRegression, details: dict[str, object], **fields: Any) -> CointegrationTest:
    fields.setdefault("tail", "left")
    return CointegrationTest(
        null=f"{listed(static.series)} are not cointegrated",
        alternative="they are cointegrated",
        details={"Terms": TRENDS[static.trend], "Rows": fields["nobs"], **details},
        notes=static.sample.design.notes,
        _static=static,
        **fields,
    )


def _write_adf(choice: LagChoice, fit: AdfRegression, working: Working) -> None:
    choice.write(working)
    fit.write(working)
    fit.write_tau(working)


def _write_crdw(changes: float, squares: float, working: Working) -> None:
    working.step("Statistic").say("A gap e with a unit root has small changes for its size.").formula(
        r"\text{CRDW} = \frac{\sum_t (e_t - e_{t-1})^2}{\sum_t e_t^2} = "
        rf"\frac{{{tex_number(changes)}}}{{{tex_number(squares)}}} = {tex_number(changes / squares)}"
    )
