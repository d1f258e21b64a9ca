"""Part III. Lags and bandwidths are the library's defaults."""

from typing import Any

import numpy as np

import teachkit as tk
from benchmarks.audit.row import SLOW, Coverage, Rng, Row, Size, covers
from benchmarks.audit.samples import accumulate, arma, walk
from teachkit.core.types import Vector


def unrelated(rng: Rng, n: int) -> tuple[Vector, Vector]:
    return walk(rng, n), walk(rng, n)


def cointegrated(rng: Rng, n: int) -> tuple[Vector, Vector]:
    """Δyₜ = −0.3 (y − x)ₜ₋₁ + 0.5 Δxₜ + εₜ, and x is a random walk."""
    steps = rng.normal(size=n)
    x = np.cumsum(steps)
    return x + accumulate(rng.normal(size=n) - 0.5 * steps, 0.7), x


def known_break(rng: Rng, n: int) -> Any:
    return tk.perron_test(walk(rng, n) + 5 * (np.arange(n) > n // 2), break_after=n // 2)


WALK = "a random walk"
SERIAL = "changes AR(1), 0.5"
UNRELATED = "two unrelated walks"

ROWS: list[Row] = [
    Size("adf_test:no_lags", 14, f"{WALK}, no lags", lambda r, n: tk.adf_test(walk(r, n), lags=0)),
    Size(
        "adf_test:aic",
        14,
        f"{SERIAL}; trend, lags by AIC",
        lambda r, n: tk.adf_test(walk(r, n, [0.5]), trend="ct"),
    ),
    Size(
        "dickey_fuller_f_test", 14, f"{WALK}, lags by AIC", lambda r, n: tk.dickey_fuller_f_test(walk(r, n))
    ),
    Size("phillips_perron_test:walk", 14, WALK, lambda r, n: tk.phillips_perron_test(walk(r, n))),
    Size(
        "phillips_perron_test:ma",
        14,
        "changes MA(1), −0.5",
        lambda r, n: tk.phillips_perron_test(np.cumsum(arma(r, n, ma=[-0.5]))),
    ),
    Size("kpss_test:noise", 14, "white noise", lambda r, n: tk.kpss_test(r.normal(size=n))),
    Size("kpss_test:ar", 14, "AR(1), 0.5", lambda r, n: tk.kpss_test(arma(r, n, [0.5]))),
    Size(
        "variance_ratio_test",
        14,
        f"{WALK}, four periods",
        lambda r, n: tk.variance_ratio_test(walk(r, n), horizon=4),
    ),
    Size("perron_test", 14, "a walk that jumps at a known date", known_break),
    Size("zivot_andrews_test", 14, f"{WALK}, lags by AIC", lambda r, n: tk.zivot_andrews_test(walk(r, n))),
    Size(
        "recursive_adf_test",
        14,
        f"{WALK}, lags by BIC",
        lambda r, n: tk.recursive_adf_test(walk(r, n)),
        (100, 1000),
    ),
    Size(
        "rolling_adf_test",
        14,
        f"{WALK}, lags by BIC",
        lambda r, n: tk.rolling_adf_test(walk(r, n)),
        (100, 1000),
    ),
    Size("bubble_test:sadf", 14, f"SADF, {WALK}", lambda r, n: tk.bubble_test(walk(r, n), kind="sadf")),
    Size(
        "bubble_test:gsadf", 14, f"GSADF, {WALK}", lambda r, n: tk.bubble_test(walk(r, n)), replications=SLOW
    ),
    Size(
        "engle_granger_test",
        15,
        f"{UNRELATED}, lags by AIC",
        lambda r, n: tk.engle_granger_test(*unrelated(r, n)),
    ),
    Size("phillips_ouliaris_test", 15, UNRELATED, lambda r, n: tk.phillips_ouliaris_test(*unrelated(r, n))),
    Size("crdw_test", 15, UNRELATED, lambda r, n: tk.crdw_test(*unrelated(r, n))),
    Coverage(
        "engle_granger",
        15,
        "adjustment −0.3, and the short-run effect",
        lambda r, n: covers(tk.engle_granger(*cointegrated(r, n)), {"L(gap, 1)": -0.3, "D(x1)": 0.5}),
    ),
    Coverage(
        "engle_granger_yoo",
        15,
        "the same model's long-run slope",
        lambda r, n: covers(tk.engle_granger_yoo(*cointegrated(r, n)), {"x1": 1}),
    ),
]
