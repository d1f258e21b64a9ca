"""Time and peak memory of each family of estimators, at a usual size and at ten times it."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import teachkit as tk
from benchmarks.harness import Measure, growth

_GARCH = tk.GarchProcess(0.05, 0.1, 0.85)


def _sample(rows: int) -> pd.DataFrame:
    rng = np.random.default_rng(1)
    z, w, u, v, e = rng.normal(size=(5, rows))
    regime = tk.MarkovChain([[0.95, 0.05], [0.1, 0.9]]).simulate(rows, seed=1)
    columns = {"y": 1 + z + w + u + v, "x": z + w + u, "z": z, "w": w, "switching": 3 * regime + e}
    columns |= {"firm": np.arange(rows) // 10, "wave": np.arange(rows) % 10}
    columns |= {"arma": tk.ArmaProcess([0.7], [0.4]).simulate(rows, seed=2), "walk": z.cumsum()}
    columns |= {"twin": z.cumsum() + e, "market": _GARCH.simulate(rows, seed=3)}
    columns |= {"asset": 0.5 * columns["market"] + _GARCH.simulate(rows, seed=4)}
    return pd.DataFrame(columns)


def _normal(p: pd.Series, y: pd.Series) -> Any:
    return -np.log(p["sd"]) - (y - p["mean"]) ** 2 / (2 * p["sd"] ** 2)


_FAMILIES: list[tuple[str, int, Callable[[pd.DataFrame], object]]] = [
    ("OLS and its diagnostics", 1000, lambda d: tk.diagnose(tk.ols("y ~ x + z", d))),
    ("Maximum likelihood", 1000, lambda d: tk.maximum_likelihood(_normal, {"mean": 0, "sd": 1}, d.y)),
    ("Prais–Winsten", 500, lambda d: tk.prais_winsten("arma ~ x", d)),
    ("Two-stage least squares", 1000, lambda d: tk.iv("y ~ [x ~ z + w]", d)),
    ("Two-step GMM", 1000, lambda d: tk.linear_gmm("y ~ [x ~ z + w]", d)),
    ("Random effects", 5000, lambda d: tk.random_effects("y ~ x", d, entity="firm", time="wave")),
    ("ARMA(1,1)", 500, lambda d: tk.arima(d.arma, (1, 0, 1))),
    ("ADL(1, 1)", 500, lambda d: tk.adl("arma ~ x", d)),
    ("ADF test with lags by AIC", 500, lambda d: tk.adf_test(d.walk)),
    ("Zivot–Andrews test with 2 lags", 200, lambda d: tk.zivot_andrews_test(d.walk, lags=2)),
    ("VAR(4) with 500 bootstrap draws", 200, lambda d: _bands(tk.var(d[["y", "x", "arma"]], 4))),
    ("VECM", 200, lambda d: tk.vecm(d[["walk", "twin"]])),
    ("GARCH(1,1)", 2000, lambda d: tk.garch(d.market)),
    ("Stochastic volatility", 2000, lambda d: tk.stochastic_volatility(d.market)),
    ("Bivariate DCC", 2000, lambda d: tk.mgarch(d[["market", "asset"]], form="dcc")),
    ("CAPM", 500, lambda d: tk.capm(d[["asset", "y"]], d.market)),
    ("Markov switching", 300, lambda d: tk.markov_switching(d.switching)),
    ("Gibbs regression", 500, lambda d: tk.gibbs_regression("y ~ x", d, seed=1)),
    ("Gibbs switching, one chain", 300, lambda d: tk.gibbs_markov_switching(d.switching, chains=1, seed=1)),
]


def _bands(fit: Any) -> object:
    return tk.impulse_response(fit, draws=500, seed=1)


def rows() -> Iterator[Measure]:
    for name, usual, work in _FAMILIES:
        small, large = (partial(work, _sample(size)) for size in (usual, 10 * usual))
        yield growth(f"{name}, from {usual:,} rows to {10 * usual:,}", small, large, most=15)
