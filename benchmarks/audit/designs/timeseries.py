"""Part II. In the dynamic regressions, x is an AR(1) with coefficient 0.5."""

from typing import Any

import numpy as np

import teachkit as tk
from benchmarks.audit.row import SLOW, Coverage, Rng, Row, Size, covers, covers_last
from benchmarks.audit.samples import BURN, accumulate, arma
from teachkit.core.types import Vector

AR1 = {"mean": 0, "ar1": 0.5, "sigma2": 1}


def first_spike(rng: Rng, n: int) -> dict[str, bool]:
    found = tk.correlogram(rng.normal(size=n), lags=1)
    return {"lag 1": abs(found.acf.loc[1]) <= found.acf_band.loc[1]}


def arma_fit(rng: Rng, n: int) -> dict[str, bool]:
    return covers(tk.arima(arma(rng, n, [0.5], [0.4]), order=(1, 0, 1)), AR1 | {"ma1": 0.4})


def ar_fit(y: Vector) -> Any:
    return tk.arima(y, order=(1, 0, 0), method="conditional")


def ar_forecast(rng: Rng, n: int) -> dict[str, bool]:
    y = arma(rng, n + 4, [0.9])
    return covers_last(ar_fit(y[:n]).forecast(4), y[-1])


def rival_forecasts(rng: Rng, n: int, **options: Any) -> Any:
    """Errors four steps ahead overlap, so each is an MA(3)."""
    first, second = (arma(rng, n, ma=[1, 1, 1]) for _ in range(2))
    return tk.diebold_mariano_test(np.zeros(n), first, second, horizon=4, **options)


def dynamic(rng: Rng, n: int, lagged: float = 0.5) -> tuple[Vector, Vector]:
    """yₜ = 0.5 yₜ₋₁ + xₜ + lagged × xₜ₋₁ + εₜ. At lagged = −0.5 it has a common factor."""
    x = arma(rng, n + BURN, [0.5])
    y = accumulate(x + lagged * np.roll(x, 1) + rng.normal(size=n + BURN), 0.5)
    return y[BURN:], x[BURN:]


def distributed(rng: Rng, n: int, weights: Any) -> tuple[Vector, Vector]:
    x = arma(rng, n + BURN, [0.5])
    return np.convolve(x, weights)[BURN : n + BURN] + rng.normal(size=n), x[BURN:]


def almon(rng: Rng, n: int) -> dict[str, bool]:
    lags = np.arange(9)
    fit = tk.almon_lag(*distributed(rng, n, 0.2 + 0.3 * lags - 0.04 * lags**2))
    return covers(fit, {"x1_a0": 0.2, "x1_a1": 0.3, "x1_a2": -0.04})


def koyck(rng: Rng, n: int) -> dict[str, bool]:
    return covers(tk.koyck_lag(*distributed(rng, n, 0.5 ** np.arange(BURN))), {"x1": 1, "decay": 0.5})


ROWS: list[Row] = [
    Size(
        "ljung_box_test:series",
        10,
        "white noise, ten lags",
        lambda r, n: tk.ljung_box_test(r.normal(size=n), lags=10),
    ),
    Size(
        "box_pierce_test",
        10,
        "white noise, ten lags",
        lambda r, n: tk.box_pierce_test(r.normal(size=n), lags=10),
    ),
    Size(
        "ljung_box_test:fit",
        10,
        "residuals of an AR(1), ten lags",
        lambda r, n: tk.ljung_box_test(ar_fit(arma(r, n, [0.5])), lags=10),
    ),
    Size("diebold_mariano_test:plain", 11, "four steps ahead", rival_forecasts),
    Size(
        "diebold_mariano_test:corrected",
        11,
        "the same, with the small-sample correction",
        lambda r, n: rival_forecasts(r, n, small_sample=True),
    ),
    Size("comfac_test", 12, "AR(1) errors, 0.5", lambda r, n: tk.comfac_test(tk.adl(*dynamic(r, n, -0.5)))),
    Coverage("correlogram", 9, "white noise, the band at lag one", first_spike),
    Coverage("yule_walker", 9, "AR(1), 0.5", lambda r, n: covers(tk.yule_walker(arma(r, n, [0.5])), AR1)),
    Coverage("arima:exact", 10, "ARMA(1, 1), 0.5 and 0.4", arma_fit),
    Coverage(
        "arima:persistent",
        10,
        "conditional; the mean of an AR(1), 0.9",
        lambda r, n: covers(ar_fit(arma(r, n, [0.9])), {"mean": 0}),
    ),
    Coverage("arima:forecast", 11, "that AR(1), forecast four steps", ar_forecast),
    Coverage(
        "adl:coefficients",
        12,
        "ADL(1, 1)",
        lambda r, n: covers(tk.adl(*dynamic(r, n)), {"L(y, 1)": 0.5, "x1": 1, "L(x1, 1)": 0.5}),
    ),
    Coverage(
        "adl:long_run",
        12,
        "its long-run effect",
        lambda r, n: covers(tk.adl(*dynamic(r, n)).long_run(), {"x1": 3}),
    ),
    Coverage(
        "adl:multipliers",
        12,
        "its multipliers at lags 1 and 3",
        lambda r, n: covers(tk.adl(*dynamic(r, n)).multipliers(3), {1: 1, 3: 0.25}),
    ),
    Coverage(
        "ecm",
        12,
        "the same ADL(1, 1)",
        lambda r, n: covers(tk.ecm(*dynamic(r, n)), {"L(y, 1)": -0.5, "D(x1)": 1}),
    ),
    Coverage(
        "partial_adjustment",
        12,
        "half the gap closes",
        lambda r, n: covers(tk.partial_adjustment(*dynamic(r, n, 0)), {"L(y, 1)": 0.5, "x1": 1}),
    ),
    Coverage("almon_lag", 12, "eight lags on a parabola", almon),
    Coverage("koyck_lag", 12, "decay 0.5", koyck, replications=SLOW),
]
