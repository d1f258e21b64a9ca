"""The Engle–Granger test beside both peers, and how it and a dynamic regression grow with T."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from arch.unitroot.cointegration import engle_granger
from statsmodels.tsa.stattools import coint

import teachkit as tk
from benchmarks.harness import Measure, Race, growth
from teachkit.core.types import Vector


def _pair(length: int) -> tuple[Vector, Vector]:
    x, noise = np.random.default_rng(0).normal(size=(2, length))
    return x.cumsum() + noise, x.cumsum()


def _races(length: int, search: bool) -> Iterator[Race]:
    y, x = _pair(length)
    lags = int(12 * (length / 100) ** 0.25) if search else 2
    work = f"Engle–Granger with {'AIC' if search else 'two lags'}, T = {length:,}"

    def ours() -> tuple[float, bool]:
        test = (
            tk.engle_granger_test(y, x, max_lags=lags) if search else tk.engle_granger_test(y, x, lags=lags)
        )
        return test.statistic, test.pvalue < 0.05

    def by_arch() -> tuple[float, bool]:
        test = engle_granger(y, x, max_lags=lags, method="aic") if search else engle_granger(y, x, lags=lags)
        return test.stat, test.pvalue < 0.05

    def by_statsmodels() -> tuple[float, bool]:
        statistic, pvalue, _ = coint(y, x, maxlag=lags, autolag="aic" if search else None)
        return statistic, pvalue < 0.05

    yield Race(work, "arch", 3, ours, by_arch)
    yield Race(work, "statsmodels", 3, ours, by_statsmodels)


def _growth(name: str, work: Callable[[Vector, Vector], object]) -> Measure:
    small, large = (partial(work, *_pair(length)) for length in (10_000, 100_000))
    return growth(f"{name}, from T = 10,000 to 100,000", small, large, most=20)


def rows() -> Iterator[Race | Measure]:
    for length in (500, 5000):
        for search in (True, False):
            yield from _races(length, search)
    yield _growth("Engle–Granger with four lags", partial(tk.engle_granger_test, lags=4))
    yield _growth("ADL(4, 4)", partial(tk.adl, y_lags=4, x_lags=4))
    yield _growth("Koyck lag", tk.koyck_lag)
