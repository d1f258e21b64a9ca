"""Granger and Newbold's experiment: regressions between series that have nothing to do with each other."""

import numpy as np
import pandas as pd

from teachkit.core.errors import DataError
from teachkit.core.options import fits_in_memory, generator, real_number, whole_number
from teachkit.core.types import Matrix, Seed

_CHUNK = 200_000  # values simulated at a time


def spurious_regression(
    nobs: int = 50,
    *,
    replications: int = 1000,
    regressors: int = 1,
    drift: float = 0.0,
    step: float | None = None,
    differences: bool = False,
    seed: Seed = None,
) -> pd.DataFrame:
    """Regress a random walk on a constant and `regressors` independent walks, many times over.

    Each row has slope and t (of the first regressor), F (of all), r2 and durbin_watson, by the textbook
    formulas. Every walk has shocks of variance one, and `drift`. `step` puts first a dummy that turns
    on after that share of the sample. With `differences`, the walks' changes replace their levels.

    >>> draws = spurious_regression(100, seed=1)
    >>> print(f"{(draws['t'].abs() > 1.98).mean():.1f}")
    0.8
    """
    walks = 1 + whole_number(regressors, "regressors", least=int(step is None), most=100)
    nobs = whole_number(nobs, "nobs", least=walks + 1 + (step is not None))
    replications, drift = whole_number(replications, "replications", least=1), real_number(drift, "drift")
    fits_in_memory(max(5 * replications, 4 * nobs * walks), "This experiment")
    before = None if step is None else round(real_number(step, "step", above=0, below=1) * nobs)
    if before in (0, nobs):
        raise DataError(f"step={step} leaves none of the {nobs} observations on one side. Move it inwards.")
    rng, size, found = generator(seed), max(_CHUNK // (nobs * walks), 1), []
    for done in range(0, replications, size):
        series = rng.normal(drift, 1, (min(size, replications - done), walks, nobs))
        series = series if differences else series.cumsum(axis=2)
        if before is not None:
            series = np.insert(series, 1, np.arange(nobs) >= before, axis=1)
        found.append(_statistics(series - series.mean(axis=2, keepdims=True)))
    return pd.DataFrame(np.vstack(found), columns=["slope", "t", "F", "r2", "durbin_watson"])


def _statistics(centred: Matrix) -> Matrix:
    """For an array of (replication, series, time), whose first series is y."""
    y, X = centred[:, :1], centred[:, 1:]
    k, df = X.shape[1], X.shape[2] - X.shape[1] - 1
    inverse = np.linalg.inv(X @ X.swapaxes(1, 2))
    b = y @ X.swapaxes(1, 2) @ inverse
    e = (y - b @ X)[:, 0]
    ssr, tss, slope = np.sum(e**2, axis=1), np.sum(y**2, axis=(1, 2)), b[:, 0, 0]
    t = slope / np.sqrt(ssr / df * inverse[:, 0, 0])
    durbin_watson = np.sum(np.diff(e) ** 2, axis=1) / ssr
    return np.column_stack([slope, t, (tss / ssr - 1) * df / k, 1 - ssr / tss, durbin_watson])
