"""From simulated statistics to a response surface.

Each quantile of a statistic is a smooth function of the sample size T,

    q(T) = θ₀ + θ₁ T^(−p₁) + θ₂ T^(−p₂) + …,

so a few coefficients give it at every T, and θ₀ is its limit (MacKinnon's method).
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.signal import savgol_filter
from scipy.special import ndtr, ndtri
from tqdm import tqdm

from teachkit.core.types import Matrix

SCORE_STEP = 0.1  # quantiles are taken at probabilities Φ(z), for z in these steps
TAIL_DRAWS = 20  # the fewest draws of one batch that lie beyond its outermost quantile
BATCH = 200_000  # quantiles are averaged over batches of this size, which bounds the memory


@dataclass(frozen=True)
class Experiment:
    """How to simulate one table.

    `draw(rng, count)` returns named statistics under the null, each of shape (sizes, count). If they
    depend on a further number, such as a break fraction, `grid` lists its values, and the shape is
    (grid, sizes, count). `chunk` is the `count` of one call: small enough to stay in the cache.
    """

    draw: Callable[[np.random.Generator, int], Mapping[str, Matrix]]
    sizes: tuple[int, ...]
    replications: int
    chunk: int
    seed: int
    powers: tuple[float, ...] = (0, 1, 2, 3)
    grid: tuple[float, ...] = ()
    smoothing: int = 7  # how many neighbouring quantiles each local cubic spans


def simulate_table(experiment: Experiment, label: str | None = None) -> dict[str, NDArray[np.generic]]:
    """The arrays of a table's file. A `label` turns on a progress bar."""
    batches = -(-experiment.replications // BATCH)
    chunks = -(-experiment.replications // (batches * experiment.chunk))
    steps = int(-ndtri(TAIL_DRAWS / (chunks * experiment.chunk)) / SCORE_STEP)
    scores = SCORE_STEP * np.arange(-steps, steps + 1)
    rng = np.random.default_rng(experiment.seed)
    quantiles: dict[str, Matrix] = {}
    with tqdm(total=batches * chunks, desc=label, disable=label is None, mininterval=2) as progress:
        for _ in range(batches):
            draws = []
            for _ in range(chunks):
                draws.append(experiment.draw(rng, experiment.chunk))
                progress.update()
            for name in draws[0]:
                found = _quantiles(np.concatenate([draw[name] for draw in draws], axis=-1), ndtr(scores))
                quantiles[name] = quantiles.get(name, 0.0) + found / batches
    positive = [name for name, found in quantiles.items() if np.all(found > 0)]
    return {
        "scores": scores,
        "sizes": np.array(experiment.sizes),
        "powers": np.array(experiment.powers, dtype=float),
        "grid": np.array(experiment.grid, dtype=float),
        "in_logs": np.array(positive, dtype=str),
        **{
            f"surface {name}": _fit_surface(np.log(found) if name in positive else found, experiment)
            for name, found in quantiles.items()
        },
    }


def _quantiles(draws: Matrix, probabilities: Matrix) -> Matrix:
    draws.sort(axis=-1)  # one sort is faster than np.quantile's many partitions
    return draws[..., (probabilities * draws.shape[-1]).astype(int)]


def _fit_surface(quantiles: Matrix, experiment: Experiment) -> NDArray[np.float32]:
    """Coefficients of shape (grid, powers, scores), in powers of (smallest size) / T."""
    smooth = savgol_filter(quantiles, experiment.smoothing, 3, axis=-1)  # or the density would be ragged
    terms = (min(experiment.sizes) / np.array(experiment.sizes))[:, None] ** np.array(experiment.powers)
    return (np.linalg.pinv(terms) @ smooth).astype(np.float32)
