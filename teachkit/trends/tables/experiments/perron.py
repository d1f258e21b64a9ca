"""Perron's t statistic under a Gaussian random walk, by the share of the sample before the break."""

from functools import cache

import numpy as np
from scipy.linalg import orth

from teachkit.core.types import Matrix
from teachkit.trends.tables.simulation import Experiment
from teachkit.trends.unit_roots.break_terms import BREAKS, break_terms
from teachkit.trends.unit_roots.cross_products import (
    deterministic_columns,
    fit_level,
    random_walks,
    total_products,
)

SIZES = (20, 40, 60, 100, 160, 400)
FRACTIONS = (0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)


@cache
def _basis(nobs: int, before: int, dummies: tuple[str, ...]) -> Matrix:
    terms = break_terms(nobs, before)
    return orth(np.column_stack([*deterministic_columns("ct", nobs), *(terms[name] for name in dummies)]))


def _statistics(level: Matrix, change: Matrix, kind: str) -> list[Matrix]:
    nobs = len(level)
    breaks = [round(fraction * nobs) for fraction in FRACTIONS]
    found = []
    if kind == "slope":  # two steps: remove the broken trend, then a regression with no constant
        y = np.vstack([level, level[-1] + change[-1]])
        for before in breaks:
            basis = _basis(nobs + 1, before + 1, BREAKS[kind])
            gap = y - basis @ (basis.T @ y)
            found.append(fit_level(total_products([gap[:-1], np.diff(gap, axis=0)]), nobs - 1).t)
        return found
    totals = total_products([level, change])
    for before in breaks:
        basis = _basis(nobs, before, (*BREAKS[kind], "Pulse"))
        explained = total_products([basis.T @ level, basis.T @ change])
        left = [[totals[i][j] - explained[i][j] for j in range(i + 1)] for i in range(2)]
        found.append(fit_level(left, nobs - basis.shape[1] - 1).t)
    return found


def draw(rng: np.random.Generator, count: int) -> dict[str, Matrix]:
    level, change = random_walks(rng, SIZES[-1], count)
    return {
        kind: np.stack([_statistics(level[:nobs], change[:nobs], kind) for nobs in SIZES], axis=1)
        for kind in BREAKS
    }


EXPERIMENT = Experiment(draw, SIZES, replications=400_000, chunk=250, seed=1989, grid=FRACTIONS)
