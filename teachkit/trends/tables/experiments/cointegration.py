"""Residual-based statistics when two to six Gaussian random walks are not cointegrated.

A statistic is named by its kind, its deterministic terms and the number of series, as in "t c 2".
All follow from four numbers about the residuals e₀ … e_T: Σe², Σ(Δe)², e₀ and e_T.
"""

from itertools import pairwise
from typing import Any

import numpy as np

from teachkit.core.types import Matrix
from teachkit.trends.tables.simulation import Experiment

SIZES = (20, 25, 30, 40, 55, 80, 130, 250, 500)  # changes; there is one more observation
SERIES = 6
# Sums of products of the levels and of the changes, and the first and last rows. The variables are on
# the leading axes, and (sizes, count) on the last two.
Moments = tuple[Matrix, Matrix, Matrix]


def draw(rng: np.random.Generator, count: int) -> dict[str, Matrix]:
    moments = _moments(rng.standard_normal((count, SERIES, SIZES[-1] + 1)).cumsum(axis=2))
    statistics: dict[str, Any] = {}
    for unused, trend in zip((3, 2, 1, 0), ("n", "c", "ct", "ctt"), strict=True):
        levels, changes, ends = moments
        walks = levels[unused:, unused:], changes[unused:, unused:], ends[unused:]
        for series in range(2, SERIES + 1):
            walks = _regress_on_first(walks)
            for kind, values in _statistics(walks).items():
                statistics[f"{kind} {trend} {series}"] = values.astype(np.float32)  # halves the memory
        moments = _regress_on_first(moments)
    return statistics


def _moments(walks: Matrix) -> Moments:
    """For the columns 1, t, t² and then the walks. Each sample is the start of the next."""
    time = np.arange(SIZES[-1] + 1) / SIZES[-1]
    terms = np.broadcast_to(time ** np.arange(3)[:, None], (len(walks), 3, len(time)))
    z = np.concatenate([terms, walks], axis=1)

    def sums(values: Matrix, stops: list[int]) -> Matrix:
        pieces = [values[..., a:b] @ values[..., a:b].swapaxes(1, 2) for a, b in pairwise([0, *stops])]
        return np.ascontiguousarray(np.cumsum(pieces, axis=0).transpose(2, 3, 0, 1))

    ends = np.array([z[..., [0] * len(SIZES)], z[..., list(SIZES)]]).transpose(2, 0, 3, 1)
    return sums(z, [size + 1 for size in SIZES]), sums(np.diff(z), list(SIZES)), ends.copy()


def _regress_on_first(moments: Moments) -> Moments:
    """The moments of the other variables' residuals."""
    S, D, ends = moments
    slope = S[1:, 0] / S[0, 0]
    cross = slope[:, None] * (D[0, 1:] - slope * D[0, 0] / 2)
    return (
        S[1:, 1:] - slope[:, None] * S[0, 1:],
        D[1:, 1:] - cross - cross.swapaxes(0, 1),
        ends[1:] - slope[:, None] * ends[0],
    )


def _statistics(moments: Moments) -> dict[str, Matrix]:
    squares, changes, (first, last) = moments[0][0, 0], moments[1][0, 0], moments[2][0]
    nobs = np.array(SIZES)[:, None]
    lagged = squares - last**2
    # Σ eₜ₋₁Δeₜ = (e_T² − e₀² − Σ(Δe)²) / 2
    gamma = (last**2 - first**2 - changes) / (2 * lagged)
    variance = (changes - gamma**2 * lagged) / (nobs - 1)
    return {
        "t": gamma * np.sqrt(lagged / variance),
        "coefficient": nobs * gamma,
        "crdw": nobs * changes / squares,
    }


EXPERIMENT = Experiment(draw, SIZES, replications=1_000_000, chunk=100, seed=1987)
