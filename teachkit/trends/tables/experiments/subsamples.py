"""The smallest recursive and rolling t statistics under a Gaussian random walk, by the window's share."""

import numpy as np

from teachkit.core.types import Matrix
from teachkit.trends.tables.simulation import Experiment
from teachkit.trends.unit_roots.cross_products import (
    deterministic_columns,
    fit_level,
    random_walks,
    running_products,
    windows,
)

SIZES = (40, 60, 80, 100, 140, 200, 300, 500, 1500)
SHARES = (0.2, 0.25, 0.3, 0.35, 0.4, 0.5)


def draw(rng: np.random.Generator, count: int) -> dict[str, Matrix]:
    walks = random_walks(rng, SIZES[-1], count)
    statistics = {}
    for trend in ("c", "ct"):
        running = running_products([*deterministic_columns(trend, SIZES[-1]), *walks])
        regressors, first = len(running) - 1, round(SHARES[0] * SIZES[0])
        lengths = np.arange(first, SIZES[-1] + 1.0)[:, None]
        growing = fit_level([[sums[first:] for sums in row] for row in running], lengths - regressors).t
        recursive, rolling = np.empty((2, len(SHARES), len(SIZES), count))
        for size, nobs in enumerate(SIZES):
            sample = [[sums[: nobs + 1] for sums in row] for row in running]
            for row, share in enumerate(SHARES):
                length = round(share * nobs)
                recursive[row, size] = growing[length - first : nobs - first + 1].min(axis=0)
                rolling[row, size] = fit_level(windows(sample, length), length - regressors).t.min(axis=0)
        statistics[f"recursive {trend}"], statistics[f"rolling {trend}"] = recursive, rolling
    return statistics


# The fifth power takes up the heavy tails of the shortest windows, which would otherwise bend the limit.
EXPERIMENT = Experiment(
    draw,
    SIZES,
    replications=100_000,
    chunk=25,
    seed=19921,
    powers=(0, 0.5, 1, 2, 5),
    grid=SHARES,
    smoothing=25,
)
