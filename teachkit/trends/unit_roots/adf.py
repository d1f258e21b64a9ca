"""The augmented Dickey–Fuller test."""

from functools import partial

from teachkit.core.distributions import Distribution
from teachkit.core.formatting import tex_number
from teachkit.core.options import one_of, whole_number
from teachkit.core.report import Working
from teachkit.core.series import TimeSeries, as_series
from teachkit.core.types import Data
from teachkit.trends.tables.lookup import fewest_rows, null_distribution
from teachkit.trends.unit_roots.lags import LagChoice, choose_lags
from teachkit.trends.unit_roots.regression import (
    TRENDS,
    AdfRegression,
    fit_regression,
    stationary_clause,
    trend_terms,
)
from teachkit.trends.unit_roots.results import DickeyFullerTest

STATISTICS = {"t": "τ", "coefficient": "T(ρ − 1)"}


def dickey_fuller_distribution(
    nobs: int | None = None, *, trend: str = "c", statistic: str = "t"
) -> Distribution:
    """The null distribution for a regression on `nobs` rows, or its limit. It has cdf, sf, ppf and pdf.

    >>> print(f"{dickey_fuller_distribution(100, trend='c').ppf(0.05):.2f}")
    -2.89
    """
    key = f"{one_of(statistic, 'statistic', STATISTICS)} {one_of(trend, 'trend', TRENDS)}"
    nobs = None if nobs is None else whole_number(nobs, "nobs")
    return null_distribution("dickey_fuller", key, nobs, name=f"Dickey–Fuller {STATISTICS[statistic]}")


def adf_test(
    y: Data,
    *,
    trend: str = "c",
    lags: int | str = "aic",
    max_lags: int | None = None,
    statistic: str = "t",
    asymptotic: bool = False,
) -> DickeyFullerTest:
    """Test the null of a unit root against stationarity. Values far below zero reject.

    `trend` is "n" (no deterministic term), "c" (a constant) or "ct" (a constant and a trend). `lags` is the
    number of lagged differences, or a rule: "schwert", or "aic", "bic" or "t-stat", which search up to
    `max_lags`. `statistic` is "t" or "coefficient". The p-value is for the sample's size unless `asymptotic`.

    >>> import numpy as np, teachkit as tk
    >>> test = tk.adf_test(np.log(tk.datasets.load("nelson_plosser")["real_gnp"]), trend="ct")
    >>> print(f"{test.statistic:.2f} with {test.lags} lag, p = {test.pvalue:.2f}")
    -2.99 with 1 lag, p = 0.14
    """
    series = as_series(y, least=fewest_rows("dickey_fuller") + 1)
    choice, fit = choose_and_fit(series, trend, lags, max_lags)
    distribution = dickey_fuller_distribution(
        None if asymptotic else fit.nobs, trend=trend, statistic=statistic
    )
    return DickeyFullerTest(
        title=f"{'Augmented ' * bool(fit.lags)}Dickey–Fuller test",
        statistic=fit.tau if statistic == "t" else _coefficient_statistic(fit),
        distribution=distribution,
        tail="left",
        symbol=STATISTICS[statistic],
        null=f"{series.name} has a unit root",
        alternative=stationary_clause(series.name, trend),
        details={
            "Terms": TRENDS[trend],
            "Lags": choice.label,
            "Rows": fit.nobs,
            "Estimated ρ": 1 + fit.gamma,
        },
        notes=series.notes,
        steps=partial(_write, choice, fit, statistic),
        lags=fit.lags,
        nobs=fit.nobs,
        _fit=fit,
    )


def choose_and_fit(
    series: TimeSeries, trend: str, lags: int | str, max_lags: int | None
) -> tuple[LagChoice, AdfRegression]:
    """Choose the lags on a common sample, and refit on the longest."""
    terms = trend_terms(trend, len(series))
    choice = choose_lags(series, terms, lags, max_lags, fewest_rows=fewest_rows("dickey_fuller"))
    return choice, fit_regression(series, terms, choice.lags)


def _coefficient_statistic(fit: AdfRegression) -> float:
    # T γ̂ / (1 − δ̂₁ − … − δ̂ₖ)
    return fit.nobs * fit.gamma / (1 - fit.delta_sum)


def _write(choice: LagChoice, fit: AdfRegression, statistic: str, working: Working) -> None:
    choice.write(working)
    fit.write(working)
    if statistic == "t":
        fit.write_tau(working)
        return
    working.step("Statistic").say("A unit root is γ = ρ − 1 = 0.").formula(
        rf"\frac{{T \hat\gamma}}{{1 - \sum_j \hat\delta_j}} = "
        rf"\frac{{{fit.nobs} \times ({tex_number(fit.gamma)})}}"
        rf"{{{tex_number(1 - fit.delta_sum)}}} = {tex_number(_coefficient_statistic(fit))}"
    )
