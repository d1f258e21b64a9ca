"""Dickey–Fuller statistics for thousands of series at once, for simulations."""

import numpy as np
import pandas as pd

from teachkit.core.columns import to_array
from teachkit.core.errors import DataError
from teachkit.core.options import fits_in_memory, generator, one_of, real_number, whole_number
from teachkit.core.series import as_table
from teachkit.core.types import Data, Matrix, Seed, Vector
from teachkit.trends.unit_roots.adf import STATISTICS
from teachkit.trends.unit_roots.cross_products import (
    deterministic_columns,
    fit_level,
    partial_out_first,
    total_products,
)
from teachkit.trends.unit_roots.regression import TRENDS

_CHUNK = 65_536  # values worked on at a time: they stay in the processor's cache


def dickey_fuller_statistics(data: Data, *, trend: str = "c", lags: int = 0, statistic: str = "t") -> Data:
    """The statistic of `adf_test` for every column of a table or array, with time running down the rows.

    >>> walks = np.random.default_rng(1).normal(size=(101, 2000)).cumsum(axis=0)
    >>> print(f"{np.median(dickey_fuller_statistics(walks, trend='ct')):.1f}")
    -2.2
    """
    _check_options(trend, statistic)
    values = data if isinstance(data, pd.DataFrame) else to_array(data, "data")
    if not (
        isinstance(values, np.ndarray)
        and values.ndim == 2
        and values.dtype == float
        and values.size
        and np.isfinite(values).all()
    ):
        table = as_table(data)
        values, names = table.values, table.names
    else:  # clean arrays skip the checks of each column
        names = ()
    lags = whole_number(lags, "lags")
    if len(values) < (needed := 2 * lags + 6):
        raise DataError(
            f"The series are too short: {len(values)} observations, and lags={lags} needs {needed}."
        )
    width = max(_CHUNK // len(values), 1)
    found = np.concatenate(
        [
            _statistics(values[:, i : i + width], trend, lags, statistic)
            for i in range(0, values.shape[1], width)
        ]
    )
    if np.isnan(found).any():
        column = int(np.isnan(found).argmax())
        raise DataError(
            f"Column {names[column] if names else column!r} is constant or follows an exact rule, "
            "so there is nothing to test."
        )
    return pd.Series(found, names, name=STATISTICS[statistic]) if isinstance(data, pd.DataFrame) else found


def simulate_dickey_fuller(
    nobs: int,
    *,
    replications: int = 10_000,
    rho: float = 1.0,
    trend: str = "c",
    statistic: str = "t",
    seed: Seed = None,
) -> Vector:
    """Draw the statistic from regressions on `nobs` rows of yₜ = ρ yₜ₋₁ + εₜ, with normal shocks.

    With `rho` = 1 this is the null distribution. A walk starts at zero, and a stationary series (|ρ| < 1)
    from its own distribution. `trend` names the regression's terms: the series has none.

    >>> print(f"{np.quantile(simulate_dickey_fuller(100, seed=1), 0.05):.1f}")
    -2.9
    """
    _check_options(trend, statistic)
    nobs, count = whole_number(nobs, "nobs", least=5), whole_number(replications, "replications", least=1)
    if not -1 < (rho := real_number(rho, "rho")) <= 1:
        raise DataError(f"rho must be above -1 and at most 1, not {rho:g}.")
    fits_in_memory(max(count, 6 * nobs), f"{count:,} replications of {nobs:,} rows")
    rng, width, found = generator(seed), max(_CHUNK // nobs, 1), []
    for done in range(0, count, width):
        shocks = rng.standard_normal((min(width, count - done), nobs + 1))
        shocks[:, 0] *= 0 if rho == 1 else (1 - rho**2) ** -0.5
        if rho == 1:
            y = shocks.cumsum(axis=1)
        else:
            from scipy.signal import lfilter

            y = lfilter([1.0], [1.0, -rho], shocks)
        found.append(_statistics(y.T, trend, 0, statistic))
    return np.concatenate(found)


def _check_options(trend: str, statistic: str) -> None:
    one_of(trend, "trend", TRENDS)
    one_of(statistic, "statistic", STATISTICS)


def _statistics(y: Matrix, trend: str, lags: int, statistic: str) -> Vector:
    """One statistic a column, or NaN where the regression is singular or exact."""
    change, nobs = np.diff(y, axis=0), len(y) - 1 - lags
    level = y[lags:-1] if trend == "n" else y[lags:-1] - y[lags]  # the shift keeps the sums small
    lagged = [change[lags - j : -j] for j in range(1, lags + 1)]
    terms = deterministic_columns(trend, nobs)
    products = total_products([*terms, *lagged, level, change[lags:]])
    with np.errstate(divide="ignore", invalid="ignore"):
        fit = fit_level(products, nobs - len(products) + 1)
        sound = fit.ssr > 1e-13 * products[-1][-1]
        if statistic == "t":
            return np.where(sound, fit.t, np.nan)
        # Back-substitution through the eliminated rows gives each δ̂ⱼ.
        pivots = []
        while len(products) > 1:
            pivots.append([row[0] for row in products])
            products = partial_out_first(products)
        coef: list[Vector] = []
        for pivot, *others, target in reversed(pivots[len(terms) :]):
            coef.insert(0, (target - sum(a * b for a, b in zip(others, coef, strict=True))) / pivot)
        return np.where(sound, nobs * fit.gamma / (1 - sum(coef[:-1])), np.nan)
