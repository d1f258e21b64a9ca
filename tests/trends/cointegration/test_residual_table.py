"""The stored values are the 1%, 5% and 10% points, by source, statistic and sample size."""

import json

import numpy as np
import pytest

import teachkit as tk
from teachkit.trends.tables.experiments import cointegration
from tests.support import REFERENCE

PUBLISHED = json.loads((REFERENCE / "cointegration_critical_values.json").read_text(encoding="utf-8"))
MISPRINT = ("MacKinnon (2010), as in statsmodels 0.15.0", "t c 2", "25")
TOLERANCE = {"t": 0.012, "coefficient": 0.2}  # about three simulation errors of a 1% point in the limit


def critical_values(name, size):
    statistic, trend, series = name.split()
    nobs = None if size == "limit" else int(size)
    law = tk.engle_granger_distribution(nobs, series=int(series), trend=trend, statistic=statistic)
    return law.ppf([0.01, 0.05, 0.1])


@pytest.mark.parametrize("source", PUBLISHED)
def test_published_critical_values(source):
    for name, sizes in PUBLISHED[source].items():
        for size, values in sizes.items():
            gaps = np.abs(critical_values(name, size) - values)[int((source, name, size) == MISPRINT) :]
            assert gaps.max() < TOLERANCE[name.split()[0]], (name, size)


def test_where_two_sources_disagree_ours_sides_with_the_earlier():
    source, name, size = MISPRINT
    ours, earlier = (
        critical_values(name, size)[0],
        PUBLISHED["MacKinnon (1996), by R urca 1.3-3"][name][size][0],
    )
    assert abs(ours - earlier) < 0.005 < 0.015 < abs(ours - PUBLISHED[source][name][size][0])


def test_the_simulation_computes_what_the_tests_compute():
    draws, size = cointegration.draw(np.random.default_rng(3), 1), cointegration.SIZES[2]
    walks = np.random.default_rng(3).standard_normal((6, 501)).cumsum(axis=1)[:, : size + 1]
    assert len(draws) == 60
    for name, found in draws.items():
        statistic, trend, series = name.split()
        data = walks[int(series) - 1], walks[: int(series) - 1].T
        if statistic == "crdw":
            value = size * tk.crdw_test(*data, trend=trend).statistic
        elif statistic == "t":
            value = tk.engle_granger_test(*data, trend=trend, lags=0).statistic
        else:
            value = tk.phillips_ouliaris_test(*data, trend=trend, lags=0, statistic=statistic).statistic
        assert found[2, 0] == pytest.approx(value, rel=1e-5), name
