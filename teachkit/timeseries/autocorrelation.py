"""Sample autocorrelations and partial autocorrelations.

    γ̂ⱼ = (1/T) Σₜ (yₜ − ȳ)(yₜ₋ⱼ − ȳ),    ρ̂ⱼ = γ̂ⱼ/γ̂₀

Dividing by T at every lag keeps the matrix of autocovariances positive definite.
"""

import numpy as np
import pandas as pd

from teachkit.core.errors import DataError
from teachkit.core.options import whole_number
from teachkit.core.series import TimeSeries, as_series
from teachkit.core.types import Data, Vector


def acf(y: Data, lags: int | None = None) -> pd.Series:
    """Sample autocorrelations at lags 1 to `lags`; by default to 10 log₁₀ T, or a quarter of T if less.

    >>> import teachkit as tk
    >>> tk.acf(tk.datasets.load("sunspots"), lags=2).round(3).to_dict()
    {1: 0.82, 2: 0.451}
    """
    series = as_series(y)
    return by_lag(autocorrelations(series.values, checked_lags(series, lags)), "acf")


def pacf(y: Data, lags: int | None = None) -> pd.Series:
    """Sample partial autocorrelations: at lag j, the last coefficient of a Yule–Walker AR(j).

    >>> import teachkit as tk
    >>> tk.pacf(tk.datasets.load("sunspots"), lags=2).round(3).to_dict()
    {1: 0.82, 2: -0.677}
    """
    return by_lag(durbin_levinson(acf(y, lags).to_numpy())[1], "pacf")


def autocovariances(y: Vector, lags: int) -> Vector:
    """γ̂₀ to γ̂ at `lags`."""
    centred = y - y.mean()
    return np.array([centred[j:] @ centred[: len(y) - j] for j in range(lags + 1)]) / len(y)


def autocorrelations(y: Vector, lags: int) -> Vector:
    """ρ̂₁ to ρ̂ at `lags`."""
    gamma = autocovariances(y, lags)
    return gamma[1:] / gamma[0]


def durbin_levinson(rho: Vector) -> tuple[Vector, Vector]:
    """From ρ₁ … ρₚ to the AR(p) coefficients and the partial autocorrelations, one order at a time."""
    phi, partial = np.zeros(len(rho)), np.zeros(len(rho))
    unexplained = 1.0  # the share of the variance that the lags so far leave
    for j in range(len(rho)):
        # The new lag's coefficient is the part of its correlation that the shorter model misses.
        partial[j] = (rho[j] - phi[:j] @ rho[:j][::-1]) / unexplained
        phi[:j] -= partial[j] * phi[:j][::-1]
        phi[j] = partial[j]
        unexplained *= 1 - partial[j] ** 2
    return phi, partial


def checked_lags(series: TimeSeries, lags: int | None, option: str = "lags") -> int:
    """The number of lags asked for, or the usual one."""
    T = len(series)
    if lags is None:
        return max(1, min(int(10 * np.log10(T)), T // 4))
    if whole_number(lags, option, least=1) >= T:
        raise DataError(f"{series.name!r} is too short for {option}={lags}: it has {T} observations.")
    return int(lags)


def by_lag(values: Vector, name: str, first: int = 1) -> pd.Series:
    return pd.Series(values, index=pd.RangeIndex(first, first + len(values), name="lag"), name=name)
