"""The smallest t statistic over all break dates, under a Gaussian random walk, by the share trimmed."""

import numpy as np

from teachkit.core.types import Matrix
from teachkit.trends.tables.simulation import Experiment
from teachkit.trends.unit_roots.break_terms import BREAKS, candidate_breaks, t_at_every_break
from teachkit.trends.unit_roots.cross_products import deterministic_columns, random_walks

SIZES = (20, 40, 60, 100, 160, 300, 800)
TRIMS = (0.05, 0.1, 0.15, 0.2, 0.25)


def draw(rng: np.random.Generator, count: int) -> dict[str, Matrix]:
    level, change = random_walks(rng, SIZES[-1], count)
    statistics = {kind: np.empty((len(TRIMS), len(SIZES), count)) for kind in BREAKS}
    for size, nobs in enumerate(SIZES):
        basis = np.linalg.qr(np.hstack(deterministic_columns("ct", nobs)))[0]
        widest = candidate_breaks(nobs, TRIMS[0])
        for kind in BREAKS:
            t = t_at_every_break(level[:nobs], change[:nobs], basis, kind, widest)
            for row, trim in enumerate(TRIMS):
                cut = candidate_breaks(nobs, trim).start - widest.start
                statistics[kind][row, size] = t[cut : len(t) - cut].min(axis=0)
    return statistics


# A minimum over T dates nears its limit only at the rate 1/√T.
EXPERIMENT = Experiment(
    draw, SIZES, replications=200_000, chunk=50, seed=19923, powers=(0, 0.5, 1, 2), grid=TRIMS
)
