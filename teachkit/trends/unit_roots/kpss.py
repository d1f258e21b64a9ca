"""The test of Kwiatkowski, Phillips, Schmidt and Shin, whose null is stationarity."""

from functools import partial

import numpy as np

from teachkit.core.formatting import tex_number
from teachkit.core.least_squares import least_squares
from teachkit.core.options import one_of
from teachkit.core.report import Working
from teachkit.core.series import TimeSeries, as_series
from teachkit.core.types import Data
from teachkit.trends.tables.lookup import fewest_rows, null_distribution
from teachkit.trends.unit_roots.long_run import Variances, residual_variances
from teachkit.trends.unit_roots.regression import TRENDS, require_noise, stationary_clause, trend_terms
from teachkit.trends.unit_roots.results import UnitRootTest


def kpss_test(
    y: Data, *, trend: str = "c", lags: int | None = None, asymptotic: bool = False
) -> UnitRootTest:
    """Test the null of stationarity round a constant ("c") or a trend ("ct"). Large values reject.

    `lags` is the number of autocovariances in the long-run variance, by default ⌊4 (T/100)^(2/9)⌋.
    With too few, a persistent but stationary series is rejected too often.

    >>> import teachkit as tk
    >>> flow = tk.datasets.load("nile").volume
    >>> test = tk.kpss_test(flow, lags=4)
    >>> round(test.statistic, 3), test.reject()
    (0.965, True)
    """
    series = as_series(y, least=fewest_rows("kpss"))
    nobs = len(series)
    terms = trend_terms(one_of(trend, "trend", ("c", "ct")), nobs)
    solution = least_squares(series.values, np.column_stack(list(terms.values())))
    require_noise(series, solution.ssr)
    variances = residual_variances(solution.resid, lags)
    squares = float(np.sum(np.cumsum(solution.resid) ** 2))
    # KPSS = Σ Sₜ² / (T² ω²), where Sₜ = e₁ + … + eₜ
    statistic = squares / (nobs**2 * variances.long_run)
    return UnitRootTest(
        title="KPSS test",
        statistic=statistic,
        distribution=null_distribution("kpss", trend, None if asymptotic else nobs, name="KPSS"),
        symbol="KPSS",
        null=stationary_clause(series.name, trend),
        alternative=f"{series.name} has a unit root",
        details={"Terms": TRENDS[trend], "Bartlett lags": variances.lags, "Rows": nobs},
        notes=series.notes,
        steps=partial(_write, series, trend, variances, squares, statistic),
        lags=variances.lags,
        nobs=nobs,
    )


def _write(
    series: TimeSeries, trend: str, variances: Variances, squares: float, statistic: float, working: Working
) -> None:
    working.step("Regression").say(f"Regress {series.name} on a {TRENDS[trend]}, and total the residuals:")
    working.formula(r"S_t = e_1 + \dots + e_t")
    variances.write(working)
    working.step("Statistic").formula(
        rf"\text{{KPSS}} = \frac{{\sum_t S_t^2}}{{T^2 \omega^2}} = \frac{{{tex_number(squares)}}}"
        rf"{{{len(series)}^2 \times {tex_number(variances.long_run)}}} = {tex_number(statistic)}"
    )
