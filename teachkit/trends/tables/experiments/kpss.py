"""The KPSS statistic of Gaussian white noise, round a level and round a trend."""

import numpy as np

from teachkit.core.types import Matrix
from teachkit.trends.tables.simulation import Experiment
from teachkit.trends.unit_roots.cross_products import deterministic_columns

SIZES = (10, 14, 20, 30, 50, 100, 300)


def draw(rng: np.random.Generator, count: int) -> dict[str, Matrix]:
    noise = rng.standard_normal((SIZES[-1], count))
    partial_sums = np.cumsum(noise, axis=0)

    def statistic(trend: str, nobs: int) -> Matrix:
        basis = np.hstack(deterministic_columns(trend, nobs))
        basis /= np.linalg.norm(basis, axis=0)  # the centred trend is orthogonal to the constant
        weights = basis.T @ noise[:nobs]
        sums = partial_sums[:nobs] - np.cumsum(basis, axis=0) @ weights
        ssr = np.einsum("tr,tr->r", noise[:nobs], noise[:nobs]) - np.sum(weights**2, axis=0)
        return np.einsum("tr,tr->r", sums, sums) / (nobs * ssr)

    return {trend: np.array([statistic(trend, nobs) for nobs in SIZES]) for trend in ("c", "ct")}


EXPERIMENT = Experiment(draw, SIZES, replications=2_000_000, chunk=500, seed=1992, powers=(0, 1, 2))
