"""Forecasts from a switching autoregression.

y_{T+h} is the mean of its regime, plus the echo of the last p deviations, plus new shocks. Given the
last state and the regime at T + h, the first two are known, so the forecast is a mixture with one
component for each such pair. Its mean and variance are exact. So are its quantiles, unless there are both
lags and switching variances: a component is then itself a mixture, and is treated as normal.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from teachkit.core.errors import DataError
from teachkit.core.forecast import Forecast
from teachkit.core.options import fits_in_memory
from teachkit.core.types import Vector
from teachkit.regimes.markov.model import Parameters
from teachkit.regimes.predictive import quantile_forecast


def switching_forecast(
    history: pd.Series, theta: Parameters, last: Vector, horizon: int, level: float
) -> Forecast:
    """`last` holds the filtered probabilities of the states at the end of `history`."""
    P, K, M, depth = theta.transition, len(theta.means), len(last), max(len(theta.ar), 1)
    fits_in_memory(6 * horizon * M * K, f"A horizon of {horizon:,}")
    past = np.arange(M) // K ** np.arange(depth)[:, None] % K
    A = np.eye(depth, k=-1)  # the companion matrix
    A[0, : len(theta.ar)] = theta.ar
    echo = history.to_numpy()[::-1][:depth, None] - theta.means[past]
    # reach[i, j] is Pʰ; shocks[i, j] is reach[i, j] × the covariance of new shocks on the way from i to j
    reach, shocks = np.eye(K), np.zeros((K, K, depth, depth))
    weight, centre, variance = np.empty((3, horizon, M, K))
    with np.errstate(over="ignore", invalid="ignore"):
        for h in range(horizon):
            reach, echo = reach @ P, A @ echo
            shocks = np.einsum("imab,mj->ijab", A @ shocks @ A.T, P)
            shocks[:, :, 0, 0] += reach * theta.variances
            weight[h], centre[h] = last[:, None] * reach[past[0]], echo[0][:, None] + theta.means
            variance[h] = (shocks[:, :, 0, 0] / reach)[past[0]]
        mean = (weight * centre).sum(axis=(1, 2))
        spread = np.sqrt((weight * (variance + (centre - mean[:, None, None]) ** 2)).sum(axis=(1, 2)))
    if not np.isfinite(spread).all():
        raise DataError("The fitted autoregression is explosive and its forecasts overflow. Look less far.")
    sd = np.sqrt(variance)

    def quantile(share: float) -> Vector:
        low, high = (centre - 9 * sd).min(axis=(1, 2)), (centre + 9 * sd).max(axis=(1, 2))
        for _ in range(50):
            middle = (low + high) / 2
            below = (weight * ndtr((middle[:, None, None] - centre) / sd)).sum(axis=(1, 2)) < share
            low, high = np.where(below, middle, low), np.where(below, high, middle)
        return (low + high) / 2

    return quantile_forecast(history, mean, spread, quantile, level)
