"""Dickey and Fuller's t, T(ρ̂ − 1) and joint F statistics under a Gaussian random walk."""

from itertools import pairwise

import numpy as np

from teachkit.core.types import Matrix
from teachkit.trends.tables.simulation import Experiment
from teachkit.trends.unit_roots.cross_products import (
    deterministic_columns,
    fit_level,
    partial_out_first,
    random_walks,
    total_products,
)

SIZES = (10, 12, 15, 20, 25, 35, 50, 75, 125, 250, 500)


def draw(rng: np.random.Generator, count: int) -> dict[str, Matrix]:
    columns = [*deterministic_columns("ct", SIZES[-1]), *random_walks(rng, SIZES[-1], count)]
    # Each sample is the start of the next, so every row is summed once.
    pieces = [total_products([column[a:b] for column in columns]) for a, b in pairwise((0, *SIZES))]
    sums = [[np.cumsum([piece[i][j] for piece in pieces], axis=0) for j in range(i + 1)] for i in range(4)]
    nobs = np.array(SIZES, dtype=float)[:, None]
    statistics, ssr = {}, {}
    for trend, kept in {"n": (2, 3), "c": (0, 2, 3), "ct": (0, 1, 2, 3)}.items():
        fit = fit_level([[sums[i][j] for j in kept if j <= i] for i in kept], nobs - len(kept) + 1)
        statistics[f"t {trend}"], statistics[f"coefficient {trend}"] = fit.t, nobs * fit.gamma
        ssr[trend] = fit.ssr
    without_drift, with_drift = sums[-1][-1], partial_out_first(sums)[-1][-1]
    statistics["phi1"] = (without_drift / ssr["c"] - 1) * (nobs - 2) / 2
    statistics["phi2"] = (without_drift / ssr["ct"] - 1) * (nobs - 3) / 3
    statistics["phi3"] = (with_drift / ssr["ct"] - 1) * (nobs - 3) / 2
    return statistics


EXPERIMENT = Experiment(draw, SIZES, replications=4_000_000, chunk=500, seed=1979, powers=(0, 1, 2, 3, 4))
