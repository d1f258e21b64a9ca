"""The ADF test, and Dickey–Fuller statistics by the thousand."""

from collections.abc import Iterator

import numpy as np
from arch.unitroot import ADF
from statsmodels.tsa.stattools import adfuller

import teachkit as tk
from benchmarks.harness import Race


def _adf(length: int) -> Race:
    y = np.random.default_rng(0).normal(size=length).cumsum()
    most = int(12 * (length / 100) ** 0.25)

    def answers(statistic: float, lags: int, pvalue: float) -> tuple[float, int, bool]:
        return statistic, lags, pvalue < 0.05

    return Race(
        f"ADF with AIC, T = {length:,}",
        "arch",
        5,
        lambda: answers((test := tk.adf_test(y, max_lags=most)).statistic, test.lags, test.pvalue),
        lambda: answers((test := ADF(y, max_lags=most, method="aic")).stat, test.lags, test.pvalue),
    )


def _null_draws(nobs: int, count: int) -> Race:
    def one_at_a_time() -> list[float]:
        shocks = np.random.default_rng(0).standard_normal((count, nobs + 1))
        return [adfuller(walk, maxlag=0, autolag=None)[0] for walk in shocks.cumsum(axis=1)]

    return Race(
        f"{count:,} Dickey–Fuller statistics under the null, T = {nobs}",
        "a loop over statsmodels",
        40,
        lambda: tk.simulate_dickey_fuller(nobs, replications=count, seed=0),
        one_at_a_time,
    )


def rows() -> Iterator[Race]:
    yield _adf(500)
    yield _adf(5000)
    yield _null_draws(100, 10_000)
