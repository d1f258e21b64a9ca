"""Reading a null distribution from the stored tables."""

from functools import cache, lru_cache
from importlib.resources import files

import numpy as np

from teachkit.core.errors import DataError
from teachkit.trends.tables.distribution import SimulatedDistribution


@cache
def _table(name: str) -> dict[str, np.ndarray]:
    with (files(__package__) / "data" / f"{name}.npz").open("rb") as file, np.load(file) as arrays:
        return dict(arrays)


def fewest_rows(table: str) -> int:
    """The smallest sample that a table covers."""
    return int(_table(table)["sizes"].min())


@lru_cache(maxsize=512)
def null_distribution(
    table: str, statistic: str, nobs: int | None, *, name: str, at: float | None = None
) -> SimulatedDistribution:
    """The distribution of one of a table's statistics at `nobs` rows, or in the limit if that is None.

    `at` is the point on the table's grid, if it has one; between grid points it is interpolated.
    """
    arrays, fewest = _table(table), fewest_rows(table)
    if nobs is not None and nobs < fewest:
        raise DataError(f"The {name} distribution needs at least {fewest} observations, not {nobs}.")
    curves = (0.0 if nobs is None else fewest / nobs) ** arrays["powers"] @ arrays[f"surface {statistic}"]
    if len(grid := arrays["grid"]):
        if at is None or not grid[0] <= at <= grid[-1]:
            raise DataError(f"The {name} distribution covers shares from {grid[0]} to {grid[-1]}, not {at}.")
        curves = np.array([np.interp(at, grid, unit) for unit in np.eye(len(grid))]) @ curves
    positive = statistic in arrays["in_logs"]
    # Far in a tail, simulation noise can swap two neighbouring quantiles.
    quantiles = np.sort(np.exp(curves) if positive else curves)
    size = "asymptotic" if nobs is None else f"T = {nobs}"
    return SimulatedDistribution(f"{name} ({size})", arrays["scores"], quantiles, positive)
