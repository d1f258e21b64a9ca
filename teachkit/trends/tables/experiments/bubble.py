"""The largest t statistic over growing windows (SADF) and over all windows (GSADF) of a random walk."""

import numpy as np

from teachkit.core.types import Matrix
from teachkit.trends.tables.simulation import Experiment
from teachkit.trends.unit_roots.cross_products import (
    deterministic_columns,
    fit_level,
    random_walks,
    running_products,
    shortest_bubble_window,
    windows,
)

SIZES = (30, 45, 70, 100, 150, 250, 400, 800)


def draw(rng: np.random.Generator, count: int) -> dict[str, Matrix]:
    running = running_products([*deterministic_columns("c", SIZES[-1]), *random_walks(rng, SIZES[-1], count)])
    sadf, gsadf = np.full((2, len(SIZES), count), -np.inf)
    shortest = [shortest_bubble_window(nobs) for nobs in SIZES]
    for length in range(shortest[0], SIZES[-1] + 1):
        t = fit_level(windows(running, length), length - 2).t
        for size, nobs in enumerate(SIZES):
            if shortest[size] <= length <= nobs:
                np.maximum(sadf[size], t[0], out=sadf[size])
                np.maximum(gsadf[size], t[: nobs - length + 1].max(axis=0), out=gsadf[size])
    return {"sadf": sadf, "gsadf": gsadf}


EXPERIMENT = Experiment(draw, SIZES, replications=32_000, chunk=32, seed=2015, powers=(0, 0.5, 1))
