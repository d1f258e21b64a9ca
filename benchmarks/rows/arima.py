"""Exact ARMA: speed, growth with T, and how often the search finds the maximum."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from statsforecast.models import ARIMA as ForecastArima
from statsmodels.tsa.arima.model import ARIMA

import teachkit as tk
from benchmarks.harness import Measure, Race, growth
from teachkit.core.types import Vector

_PROCESS = tk.ArmaProcess([1.2, -0.5], [0.4], mean=1)
_SERIES = 500


def _ours(y: Vector) -> float:
    return tk.arima(y, (2, 0, 1)).loglik


def _statsmodels(y: Vector, order: tuple[int, int, int] = (2, 0, 1)) -> float:
    return ARIMA(y, order=order, trend="c").fit().llf


def _statsforecast(y: Vector) -> float:
    return ForecastArima(order=(2, 0, 1)).fit(y).model_["loglik"]


def hard_series(number: int) -> tuple[Vector, tuple[int, int, int]]:
    """One of five kinds in turn, with the order to fit."""
    rng = np.random.default_rng([2024, number])
    T, (a, b, c) = int(rng.choice([60, 120, 300])), rng.uniform(-0.9, 0.9, 3)
    if number % 5 == 0:  # over-differenced
        p = int(rng.integers(2))
        return np.diff(tk.ArmaProcess([a][:p]).simulate(T + 1, seed=rng)), (p, 0, 1)
    ar, ma = {
        1: ([a], [-a + rng.uniform(-0.08, 0.08)]),  # roots that nearly cancel
        2: ([rng.uniform(0.95, 0.999)], [b]),  # near a unit root
        3: ([a * (1 - b), b], [c]),
        4: ([a * (1 - b), b], [c * (1 + a), a]),
    }[number % 5]
    return tk.ArmaProcess(ar, ma).simulate(T, seed=rng), (len(ar), 0, len(ma))


def _reliability() -> Measure:
    cases = map(hard_series, range(_SERIES))
    gaps = np.array([tk.arima(y, order).loglik - _statsmodels(y, order) for y, order in cases])
    matched, higher = int(np.sum(gaps > -0.001)), int(np.sum(gaps > 0.001))
    return Measure(
        "ARMA log-likelihood within 0.001 of statsmodels' or higher (cancelling roots, near-unit roots, "
        "over-differencing, ordinary ARMA(2,1) and (2,2); T = 60 to 300)",
        f"{matched} of {_SERIES}; higher in {higher}",
        "99%",
        matched >= 0.99 * _SERIES,
    )


def rows() -> Iterator[Race | Measure]:
    for T in (500, 5000):
        y, work = _PROCESS.simulate(T, seed=1), f"Exact ARMA(2,1), well identified (one start), T = {T:,}"
        yield Race(work, "statsforecast", 3, partial(_ours, y), partial(_statsforecast, y))
        yield Race(work, "statsmodels", 10, partial(_ours, y), partial(_statsmodels, y))
    short, long = (partial(_ours, _PROCESS.simulate(T, seed=1)) for T in (10_000, 100_000))
    yield growth("Exact ARMA(2,1), from T = 10,000 to 100,000", short, long)
    yield _reliability()
