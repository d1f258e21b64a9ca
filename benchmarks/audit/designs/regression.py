"""Part I. Unless a design says otherwise, y = 1 + 0.5 x1 + 0 x2 + error."""

from typing import Any

import numpy as np
import pandas as pd

import teachkit as tk
from benchmarks.audit.row import SLOW, Coverage, Rng, Row, Size, covers, covers_last
from benchmarks.audit.samples import arma
from teachkit.core.types import Matrix, Vector

SLOPE = {"x1": 0.5}
LINE = {"Intercept": 1, "x1": 0.5}
PERIODS = 5
PANEL = (10 * PERIODS, 1000 * PERIODS)


def classical(rng: Rng, n: int) -> tuple[Vector, Matrix]:
    X = rng.normal(size=(n, 2))
    return 1 + 0.5 * X[:, 0] + rng.normal(size=n), X


def plain_fit(rng: Rng, n: int) -> Any:
    return tk.ols(*classical(rng, n))


def nested_fits(rng: Rng, n: int) -> tuple[Any, Any]:
    y, X = classical(rng, n)
    return tk.ols(y, X[:, 0]), tk.ols(y, X)


def prediction(rng: Rng, n: int) -> dict[str, bool]:
    y, X = classical(rng, n + 1)
    return covers_last(tk.ols(y[:n], X[:n]).predict(X[n:]), y[n])


def ratio(rng: Rng, n: int) -> dict[str, bool]:
    fit = tk.delta_method(plain_fit(rng, n), lambda b: {"ratio": b["Intercept"] / b["x1"]})
    return covers(fit, {"ratio": 2})


def poisson_fit(rng: Rng, n: int) -> Any:
    counts = rng.poisson(np.e, n)
    return tk.maximum_likelihood(lambda p: counts * p["a"] - np.exp(p["a"]), {"a": 0.8})


def unequal(rng: Rng, n: int) -> tuple[Vector, Vector]:
    """The error's variance is exp(x)."""
    x = rng.normal(size=n)
    return 1 + 0.5 * x + np.exp(x / 2) * rng.normal(size=n), x


def weighted_fit(rng: Rng, n: int) -> Any:
    y, x = unequal(rng, n)
    return tk.wls(y, x, weights=np.exp(-x))


def serial(rng: Rng, n: int, **errors: Any) -> tuple[Vector, Vector]:
    """x is an AR(1) with coefficient 0.5, and so is the error unless `errors` describes another ARMA."""
    x = arma(rng, n, [0.5])
    return 1 + 0.5 * x + arma(rng, n, **(errors or {"ar": [0.5]})), x


def known_covariance_fit(rng: Rng, n: int) -> Any:
    lags = np.arange(n)
    return tk.gls(*serial(rng, n), omega=(0.5**lags)[abs(lags[:, None] - lags)])


def instrumented(rng: Rng, n: int, strength: float = 0.5, rho: float = 0.5, unequal: bool = False) -> Any:
    """y = 1 + 0.5 w + u, with three instruments of this strength; u and w's own shock correlate by ρ."""
    Z, v = rng.normal(size=(n, 3)), rng.normal(size=n)
    u = rho * v + np.sqrt(1 - rho**2) * rng.normal(size=n)
    w = strength * Z.sum(axis=1) + v
    y = 1 + 0.5 * w + (u * np.exp(Z[:, 0] / 2) if unequal else u)
    return {"y": y, "endogenous": w, "instruments": Z}


def iv_fit(rng: Rng, n: int, **design: Any) -> Any:
    return tk.iv(**instrumented(rng, n, **design))


def weak_fit(rng: Rng, n: int) -> Any:
    return iv_fit(rng, n, strength=0.15, rho=0.9)


def gmm_fit(rng: Rng, n: int) -> Any:
    return tk.linear_gmm(**instrumented(rng, n, unequal=True))


def moments_fit(rng: Rng, n: int) -> Any:
    counts = rng.poisson(3, n)

    def moments(p: pd.Series) -> Matrix:
        gap = counts - p["mean"]
        return np.column_stack([gap, gap**2 - p["mean"]])

    return tk.gmm(moments, {"mean": 2.5})


def curve_fit(rng: Rng, n: int) -> Any:
    x = rng.normal(size=n)
    y = 2 * np.exp(0.5 * x) + rng.normal(size=n)
    return tk.nls(lambda p: p["a"] * np.exp(p["b"] * x), {"a": 1.5, "b": 0.3}, y=y)


def panel(rng: Rng, n: int, effect: float = 1.0, related: bool = False) -> dict[str, Any]:
    """Each unit has a level of x, and an effect on y, which is that same level if `related`."""
    entity = np.arange(n) // PERIODS
    level, own = rng.normal(size=(2, n // PERIODS))[:, entity]
    x = level + rng.normal(size=n)
    y = 1 + 0.5 * x + effect * (level if related else own) + rng.normal(size=n)
    return {"y": y, "X": x, "entity": entity, "time": np.arange(n) % PERIODS}


def clustered_fit(rng: Rng, n: int) -> Any:
    data = panel(rng, n)
    return tk.ols(data["y"], data["X"], cov="cluster", groups=data["entity"])


def panel_contrast(rng: Rng, n: int, method: str = "contrast") -> Any:
    data = panel(rng, n)
    return tk.hausman_test(tk.fixed_effects(**data), tk.random_effects(**data), method=method)


NORMAL = "normal errors"
UNEQUAL = "error variance exp(x)"
SERIAL = "x and errors AR(1), 0.5"
STRONG = "three strong instruments"
WEAK = "three weak instruments, severe endogeneity"

ROWS: list[Row] = [
    Size(
        "f_test",
        1,
        f"two restrictions, {NORMAL}",
        lambda r, n: tk.f_test(plain_fit(r, n), "x1 = 0.5, x2 = 0"),
    ),
    Size(
        "wald_test",
        2,
        f"two restrictions, {NORMAL}",
        lambda r, n: tk.wald_test(plain_fit(r, n), "x1 = 0.5, x2 = 0"),
    ),
    Size("lr_test", 2, "one idle regressor", lambda r, n: tk.lr_test(*nested_fits(r, n))),
    Size("lm_test", 2, "one idle regressor", lambda r, n: tk.lm_test(*nested_fits(r, n))),
    Size("breusch_pagan_test", 3, NORMAL, lambda r, n: tk.breusch_pagan_test(plain_fit(r, n))),
    Size("white_test", 3, NORMAL, lambda r, n: tk.white_test(plain_fit(r, n))),
    Size("goldfeld_quandt_test", 3, NORMAL, lambda r, n: tk.goldfeld_quandt_test(plain_fit(r, n))),
    Size(
        "breusch_godfrey_test", 3, "four lags", lambda r, n: tk.breusch_godfrey_test(plain_fit(r, n), lags=4)
    ),
    Size("durbin_watson_test", 3, NORMAL, lambda r, n: tk.durbin_watson_test(plain_fit(r, n)), (50, 2000)),
    Size("reset_test", 3, NORMAL, lambda r, n: tk.reset_test(plain_fit(r, n))),
    Size("chow_test", 3, "split in the middle", lambda r, n: tk.chow_test(plain_fit(r, n), at=n // 2)),
    Size(
        "chow_forecast_test",
        3,
        "the last five rows",
        lambda r, n: tk.chow_forecast_test(plain_fit(r, n), at=n - 5),
    ),
    Size("jarque_bera_test", 3, NORMAL, lambda r, n: tk.jarque_bera_test(plain_fit(r, n))),
    Size(
        "first_stage_test",
        6,
        "three irrelevant instruments",
        lambda r, n: tk.first_stage_test(iv_fit(r, n, strength=0)),
    ),
    Size("anderson_rubin_test", 6, WEAK, lambda r, n: tk.anderson_rubin_test(weak_fit(r, n), value=0.5)),
    Size("wu_hausman_test", 6, STRONG, lambda r, n: tk.wu_hausman_test(iv_fit(r, n, rho=0))),
    Size("hausman_test:iv", 6, "IV against OLS", lambda r, n: tk.hausman_test(iv_fit(r, n, rho=0))),
    Size("sargan_test", 6, STRONG, lambda r, n: tk.sargan_test(iv_fit(r, n))),
    Size("j_test", 7, "three instruments, unequal variances", lambda r, n: tk.j_test(gmm_fit(r, n))),
    Size("c_test", 7, "one of those three", lambda r, n: tk.c_test(gmm_fit(r, n), "z1")),
    Size(
        "effects_test",
        8,
        "five periods",
        lambda r, n: tk.effects_test(tk.fixed_effects(**panel(r, n, effect=0))),
        PANEL,
    ),
    Size("hausman_test:panel", 8, "fixed against random effects, five periods", panel_contrast, PANEL),
    Size(
        "hausman_test:mundlak",
        8,
        "the same, in regression form",
        lambda r, n: panel_contrast(r, n, "regression"),
        PANEL,
    ),
    Coverage("ols:classical", 1, NORMAL, lambda r, n: covers(plain_fit(r, n), LINE)),
    Coverage("ols:predict", 1, "prediction of a new row", prediction),
    Coverage("delta_method", 2, "a ratio of two coefficients", ratio),
    Coverage("maximum_likelihood", 2, "a Poisson log mean", lambda r, n: covers(poisson_fit(r, n), {"a": 1})),
    Coverage("ols:hc0", 4, f"HC0, {UNEQUAL}", lambda r, n: covers(tk.ols(*unequal(r, n), cov="hc0"), SLOPE)),
    Coverage("ols:hc3", 4, f"HC3, {UNEQUAL}", lambda r, n: covers(tk.ols(*unequal(r, n), cov="hc3"), SLOPE)),
    Coverage(
        "ols:hac", 4, f"Newey–West, {SERIAL}", lambda r, n: covers(tk.ols(*serial(r, n), cov="hac"), SLOPE)
    ),
    Coverage(
        "homoskedastic_hac",
        4,
        SERIAL,
        lambda r, n: covers(tk.homoskedastic_hac(tk.ols(*serial(r, n))), SLOPE),
    ),
    Coverage("ols:cluster", 4, "clusters of five", lambda r, n: covers(clustered_fit(r, n), SLOPE), PANEL),
    Coverage("wls", 4, f"{UNEQUAL}, known", lambda r, n: covers(weighted_fit(r, n), LINE)),
    Coverage("fgls", 4, f"{UNEQUAL}, estimated", lambda r, n: covers(tk.fgls(*unequal(r, n)), LINE)),
    Coverage(
        "gls", 4, f"{SERIAL}, known", lambda r, n: covers(known_covariance_fit(r, n), LINE), replications=SLOW
    ),
    Coverage("cochrane_orcutt", 4, SERIAL, lambda r, n: covers(tk.cochrane_orcutt(*serial(r, n)), LINE)),
    Coverage("prais_winsten", 4, SERIAL, lambda r, n: covers(tk.prais_winsten(*serial(r, n)), LINE)),
    Coverage(
        "ar1_errors_ml",
        4,
        SERIAL,
        lambda r, n: covers(tk.ar1_errors_ml(*serial(r, n)), LINE | {"rho": 0.5, "sigma2": 1}),
    ),
    Coverage(
        "ma1_errors_fgls",
        4,
        "errors MA(1), 0.5",
        lambda r, n: covers(tk.ma1_errors_fgls(*serial(r, n, ma=[0.5])), LINE),
    ),
    Coverage("iv:strong", 6, STRONG, lambda r, n: covers(iv_fit(r, n), {"w1": 0.5})),
    Coverage("iv:weak", 6, WEAK, lambda r, n: covers(weak_fit(r, n), {"w1": 0.5})),
    Coverage(
        "control_function",
        6,
        STRONG,
        lambda r, n: covers(tk.control_function(**instrumented(r, n)), {"w1": 0.5}),
    ),
    Coverage(
        "linear_gmm",
        7,
        "three instruments, unequal variances",
        lambda r, n: covers(gmm_fit(r, n), {"w1": 0.5}),
    ),
    Coverage(
        "gmm", 7, "a Poisson mean from two moments", lambda r, n: covers(moments_fit(r, n), {"mean": 3})
    ),
    Coverage("nls", 7, "an exponential curve", lambda r, n: covers(curve_fit(r, n), {"a": 2, "b": 0.5})),
    Coverage(
        "pooled_ols",
        8,
        "clustered, five periods",
        lambda r, n: covers(tk.pooled_ols(**panel(r, n), cov="cluster"), SLOPE),
        PANEL,
    ),
    Coverage(
        "between_ols", 8, "five periods", lambda r, n: covers(tk.between_ols(**panel(r, n)), SLOPE), PANEL
    ),
    Coverage(
        "fixed_effects",
        8,
        "effects related to x, five periods",
        lambda r, n: covers(tk.fixed_effects(**panel(r, n, related=True)), SLOPE),
        PANEL,
    ),
    Coverage(
        "first_differences",
        8,
        "the same, clustered",
        lambda r, n: covers(tk.first_differences(**panel(r, n, related=True), cov="cluster"), SLOPE),
        PANEL,
    ),
    Coverage(
        "random_effects",
        8,
        "five periods",
        lambda r, n: covers(tk.random_effects(**panel(r, n)), LINE),
        PANEL,
    ),
]
