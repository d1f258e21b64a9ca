"""The Phillips–Perron test: no lags in the regression, and a correction to the statistic instead."""

from functools import partial

from teachkit.core.formatting import tex_number
from teachkit.core.report import Working
from teachkit.core.series import as_series
from teachkit.core.types import Data
from teachkit.trends.tables.lookup import fewest_rows
from teachkit.trends.unit_roots.adf import dickey_fuller_distribution
from teachkit.trends.unit_roots.long_run import Variances, residual_variances
from teachkit.trends.unit_roots.regression import (
    TRENDS,
    AdfRegression,
    fit_regression,
    stationary_clause,
    trend_terms,
)
from teachkit.trends.unit_roots.results import DickeyFullerTest


def phillips_perron_test(
    y: Data, *, trend: str = "c", lags: int | None = None, statistic: str = "t", asymptotic: bool = False
) -> DickeyFullerTest:
    """Test the null of a unit root against stationarity. Values far below zero reject.

    `lags` is the number of autocovariances in the long-run variance, by default ⌊4 (T/100)^(2/9)⌋.
    `statistic` is "t" or "coefficient". The test rejects too often when the changes have a large negative
    moving-average term.

    >>> import teachkit as tk
    >>> round(tk.phillips_perron_test(tk.datasets.load("us_macro").unemp, lags=4).statistic, 2)
    -2.14
    """
    series = as_series(y, least=fewest_rows("dickey_fuller") + 1)
    fit = fit_regression(series, trend_terms(trend, len(series)), lags=0)
    distribution = dickey_fuller_distribution(
        None if asymptotic else fit.nobs, trend=trend, statistic=statistic
    )
    variances = residual_variances(fit.solution.resid, lags)
    plain, weight, shift = _correction(fit, variances, statistic)
    return DickeyFullerTest(
        title="Phillips–Perron test",
        statistic=weight * plain - shift,
        distribution=distribution,
        tail="left",
        symbol="Z(τ)" if statistic == "t" else "Z(ρ)",
        null=f"{series.name} has a unit root",
        alternative=stationary_clause(series.name, trend),
        details={"Terms": TRENDS[trend], "Bartlett lags": variances.lags, "Rows": fit.nobs},
        notes=series.notes,
        steps=partial(_write, fit, variances, statistic),
        lags=variances.lags,
        nobs=fit.nobs,
        _fit=fit,
    )


def _correction(fit: AdfRegression, variances: Variances, statistic: str) -> tuple[float, float, float]:
    """The Dickey–Fuller statistic, the weight that it gets and the amount that is taken off."""
    c0, omega2 = variances.short_run, variances.long_run
    scale = fit.nobs * fit.gamma_error / (fit.solution.ssr / fit.df_resid) ** 0.5  # T se(γ̂) / s
    if statistic == "t":
        return fit.tau, (c0 / omega2) ** 0.5, (omega2 - c0) / (2 * omega2**0.5) * scale
    return fit.nobs * fit.gamma, 1.0, (omega2 - c0) / 2 * scale**2


def _write(fit: AdfRegression, variances: Variances, statistic: str, working: Working) -> None:
    fit.write(working)
    variances.write(working)
    plain, weight, shift = _correction(fit, variances, statistic)
    scale = r"\frac{T \operatorname{se}(\hat\gamma)}{s}"
    working.step("Statistic").say("With s for the regression's standard error, the corrected statistic is")
    if statistic == "t":
        working.formula(
            rf"Z = \sqrt{{c_0/\omega^2}} \cdot \tau - \frac{{\omega^2 - c_0}}{{2\omega}} \cdot {scale}"
        )
    else:
        working.formula(rf"Z = T \hat\gamma - \frac{{\omega^2 - c_0}}{{2}} \left({scale}\right)^2")
    factor = rf"{tex_number(weight)} \times " * (statistic == "t")
    working.formula(
        f"Z = {factor}({tex_number(plain)}) - ({tex_number(shift)}) = {tex_number(weight * plain - shift)}"
    )
