"""Random walks, yₜ = c + yₜ₋₁ + εₜ, and Brownian motion, their limit when seen from far away."""

import numpy as np
import pandas as pd

from teachkit.core.options import fits_in_memory, generator, real_number, whole_number
from teachkit.core.types import Seed, Vector


def random_walk(
    nobs: int,
    *,
    drift: float = 0.0,
    sigma: float = 1.0,
    start: float = 0.0,
    paths: int | None = None,
    seed: Seed = None,
) -> Vector:
    """y₁ … y_T from y₀ = `start`, with normal shocks; or, with `paths`, that many as an array's columns.

    >>> random_walk(100, paths=3, seed=1).shape
    (100, 3)
    """
    nobs = whole_number(nobs, "nobs", least=1)
    count = 1 if paths is None else whole_number(paths, "paths", least=1)
    fits_in_memory(nobs * count, f"{nobs * count:,} simulated values")
    steps = generator(seed).normal(
        real_number(drift, "drift"), real_number(sigma, "sigma", above=0), (nobs, count)
    )
    walks = real_number(start, "start") + steps.cumsum(axis=0)
    return walks[:, 0] if paths is None else walks


def brownian_motion(
    steps: int = 1000, *, paths: int | None = None, seed: Seed = None
) -> pd.Series | pd.DataFrame:
    """Standard Brownian motion W(r), exactly, at r = 0, 1/steps, …, 1. With `paths`, a table of that many.

    >>> brownian_motion(4, seed=1).index.tolist()
    [0.0, 0.25, 0.5, 0.75, 1.0]
    """
    steps = whole_number(steps, "steps", least=1)
    # An increment over a time 1/steps has that variance.
    values = np.insert(random_walk(steps, sigma=steps**-0.5, paths=paths, seed=seed), 0, 0.0, axis=0)
    time = pd.Index(np.linspace(0, 1, steps + 1), name="r")
    return pd.Series(values, time, name="W") if paths is None else pd.DataFrame(values, time)
