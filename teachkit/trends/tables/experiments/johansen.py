"""The limits of Johansen's trace and maximum-eigenvalue statistics, for 1 to 12 common trends.

Both are built from the eigenvalues of ε′F(F′F)⁻¹F′ε, where ε holds the shocks and F the lagged walks
with the case's deterministic terms. Each path is used at two step sizes, so the limit's extrapolation
adds little noise. The sizes serve only for that: they are not finite-sample distributions.
"""

import numpy as np

from teachkit.core.types import Matrix
from teachkit.trends.tables.simulation import Experiment

SIZES = (400, 800)
MOST_TRENDS = 12
# For each case: the powers of t that come before the walks in F; how many of those are partialled out;
# and whether the last power takes the place of a walk, as it does when the data have that trend.
CASES = {
    "none": (0, 0, False),
    "restricted_constant": (1, 0, False),
    "constant": (2, 1, True),
    "restricted_trend": (2, 1, False),
    "trend": (3, 2, True),
}


def draw(rng: np.random.Generator, count: int) -> dict[str, Matrix]:
    fine = rng.standard_normal((count, MOST_TRENDS, SIZES[1]))
    coarse, by_size = (fine[..., ::2] + fine[..., 1::2]) / np.sqrt(2), []
    for shocks in (coarse, fine):
        by_size.append(statistics(shocks))
    return {name: np.array([found[name] for found in by_size]) for name in by_size[0]}


def statistics(shocks: Matrix) -> dict[str, Matrix]:
    """Every case and number of trends, from shocks of shape (count, series, T)."""
    count, series, T = shocks.shape
    F = np.empty((count, 3 + series, T))
    F[:, :3] = np.linspace(-1, 1, T) ** np.arange(3)[:, None]
    F[:, 3:] = np.cumsum(shocks, axis=-1) - shocks
    squares, products, found = F @ F.mT, F @ shocks.mT, {}
    for case, (powers, removed, replaces) in CASES.items():
        used = np.r_[:powers, 3 : 3 + series]
        # Row j projects the shocks on the part of column j that the earlier columns leave.
        scores = np.linalg.solve(np.linalg.cholesky(squares[:, used[:, None], used]), products[:, used])
        for n in range(1, series + 1):
            block = scores[:, removed : powers + n - replaces, :n]
            found[f"{case} trace {n}"] = np.sum(block**2, axis=(1, 2))
            found[f"{case} max {n}"] = np.linalg.eigvalsh(block.mT @ block)[:, -1]
    return found


EXPERIMENT = Experiment(draw, SIZES, replications=200_000, chunk=50, seed=1988, powers=(0, 1), smoothing=11)
