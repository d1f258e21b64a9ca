"""The null distributions of Johansen's statistics: their stored limits, and fresh finite-sample draws."""

import numpy as np
import pandas as pd

from teachkit.core.distributions import ChiSquared, Distribution
from teachkit.core.options import fits_in_memory, generator, one_of, whole_number
from teachkit.core.progress import progress_bar
from teachkit.core.types import Matrix, Seed
from teachkit.systems.johansen.layout import CASES, Layout
from teachkit.systems.regressors import Terms
from teachkit.trends.tables.lookup import null_distribution

MOST_TRENDS = 12
_STATISTICS = {"trace": "trace", "max_eigen": "max"}
_DRIFT_POWERS = {"constant": 0, "trend": 1}  # the cases whose tables assume a drift, or a trending one
_VALUES_AT_ONCE = 500_000


def johansen_distribution(
    trends: int, *, deterministic: str = "constant", statistic: str = "trace"
) -> Distribution:
    """The limit of the "trace" or "max_eigen" statistic, with `trends` = k − r common trends (1 to 12).

    >>> print(f"{johansen_distribution(3, deterministic='none').ppf(0.95):.1f}")
    24.3
    """
    n = whole_number(trends, "trends", least=1, most=MOST_TRENDS)
    case = one_of(deterministic, "deterministic", CASES)
    key = f"{case} {_STATISTICS[one_of(statistic, 'statistic', _STATISTICS)]} {n}"
    if n == 1 and deterministic in _DRIFT_POWERS:  # the one trend is deterministic in the limit
        return ChiSquared(1)
    name = f"Johansen {'trace' if statistic == 'trace' else 'maximum eigenvalue'}, k − r = {n}"
    return null_distribution("johansen", key, None, name=name)


def simulate_johansen(
    series: int,
    nobs: int,
    replications: int = 10_000,
    *,
    diff_lags: int = 0,
    deterministic: str = "constant",
    seed: Seed = None,
) -> pd.DataFrame:
    """The statistics for rank 0, as columns trace and max_eigen, from independent random walks.

    For "constant" the walks drift, and for "trend" the drift itself trends, as those cases' tables assume.

    >>> simulate_johansen(2, 100, 500, seed=1).shape
    (500, 2)
    """
    k, q = whole_number(series, "series", least=1, most=100), whole_number(diff_lags, "diff_lags", most=100)
    terms = Terms(CASES[one_of(deterministic, "deterministic", CASES)][0])
    nobs = whole_number(nobs, "nobs", least=(q + 2) * (k + 1) + terms.powers)
    replications, rng = whole_number(replications, "replications", least=1), generator(seed)
    fits_in_memory(2 * replications + 3 * nobs * k * (q + 2), f"{replications:,} samples of {nobs:,} rows")
    layout = Layout(tuple(map(str, range(k))), q, deterministic, terms)
    drift = (np.arange(nobs) / 10)[:, None, None] ** _DRIFT_POWERS.get(deterministic, 0) * (
        deterministic in _DRIFT_POWERS
    )
    batch, found = max(1, _VALUES_AT_ONCE // (nobs * k)), []
    with progress_bar(replications, "Simulating") as bar:
        for first in range(0, replications, batch):
            shocks = rng.standard_normal((nobs, k, min(batch, replications - first)))
            found.append(rank_zero_statistics(np.cumsum(shocks + drift, axis=0), layout))
            bar.update(len(found[-1]))
    return pd.DataFrame(np.concatenate(found), columns=["trace", "max_eigen"])


def rank_zero_statistics(samples: Matrix, layout: Layout) -> Matrix:
    """The trace and maximum-eigenvalue statistics of samples of shape (time, variable, draw)."""
    (a, b), R = layout.sizes, layout.triangles(samples)
    # What the levels explain of Δy, relative to what they leave, has the eigenvalues λ/(1 − λ).
    ratio = np.linalg.solve(R[:, a + b :, a + b :].mT, R[:, a : a + b, a + b :].mT)
    terms = (len(samples) - layout.diff_lags - 1) * np.log1p(np.linalg.eigvalsh(ratio @ ratio.mT))
    return np.column_stack([terms.sum(axis=1), terms[:, -1]])
