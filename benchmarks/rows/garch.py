"""GARCH: speed, growth with T, and how often the search finds the maximum."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from arch.univariate import EGARCH, GARCH, ARCHInMean, ConstantMean, Normal, StudentsT

import teachkit as tk
from benchmarks.harness import Measure, Race, peak_bytes, seconds
from teachkit.core.types import Vector

_SERIES = 500
_PROCESS = tk.GarchProcess(0.05, 0.04, 0.87, gamma=0.1, errors="t", nu=8, mean=0.05)
_MODELS: dict[str, tuple[dict[str, Any], float]] = {
    "GARCH(1,1)": ({}, 5),
    "GJR with t errors": ({"kind": "gjr", "errors": "t"}, 5),
    "EGARCH": ({"kind": "egarch"}, 2),
    "GARCH-in-mean": ({"in_mean": True}, 5),
}


def _ours(y: Vector, **options: Any) -> float:
    return tk.garch(y, start_variance=y.var(), **options).loglik


def _arch(y: Vector, kind: str = "garch", errors: str = "normal", in_mean: bool = False) -> float:
    """The same model from the same start-up variance, with the robust covariance that ours includes."""
    mean = partial(ARCHInMean, form="var") if in_mean else ConstantMean
    volatility = EGARCH(1, 1, 1) if kind == "egarch" else GARCH(1, int(kind == "gjr"), 1)
    model = mean(
        y, volatility=volatility, distribution=StudentsT() if errors == "t" else Normal(), rescale=False
    )
    fit = model.fit(disp="off", backcast=y.var(), show_warning=False)
    _ = fit.param_cov
    return fit.loglikelihood


def hard_series(number: int) -> tuple[Vector, dict[str, Any]]:
    """One of five kinds in turn, with the model to fit."""
    rng = np.random.default_rng([2020, number])
    T, alpha = int(rng.choice([250, 500, 1000, 2000])), rng.uniform(0.03, 0.2)
    beta, nu = rng.uniform(0.5, 0.98 - alpha), rng.uniform(3, 5)
    process, options = [
        (tk.GarchProcess(1, 0), {}),
        (tk.GarchProcess(0.01, alpha, rng.uniform(0.995, 1) - alpha), {}),
        (tk.GarchProcess(0.1, alpha, beta, errors="t", nu=nu), {}),
        (
            tk.GarchProcess(0.1, alpha / 2, beta, gamma=alpha, errors="t", nu=nu),
            {"kind": "gjr", "errors": "t"},
        ),
        (tk.GarchProcess(0.1, alpha, beta), {}),
    ][number % 5]
    return process.simulate(T, seed=rng), options


def _reliability() -> Measure:
    cases = map(hard_series, range(_SERIES))
    gaps = np.array([_ours(y, **options) - _arch(y, **options) for y, options in cases])
    matched, higher = int(np.sum(gaps > -0.001)), int(np.sum(gaps > 0.001))
    return Measure(
        "GARCH log-likelihood within 0.001 of arch's or higher, from the same start-up variance (α = 0, "
        "near-IGARCH, heavy tails, GJR-t, ordinary; T = 250 to 2,000; arch alone imposes stationarity)",
        f"{matched} of {_SERIES}; higher in {higher}",
        "99%",
        matched >= 0.99 * _SERIES,
    )


def _growth(name: str, options: dict[str, Any]) -> Measure:
    """The median over five samples, since the number of steps in a search varies from one to the next."""
    times = []
    for seed in range(1, 6):
        short, long = (partial(_ours, _PROCESS.simulate(T, seed=seed), **options) for T in (10_000, 100_000))
        times.append(seconds(long) / seconds(short))
    time, memory = float(np.median(times)), peak_bytes(long) / peak_bytes(short)
    value = f"time {time:.1f}×, memory {memory:.1f}×"
    return Measure(
        f"{name}, from T = 10,000 to 100,000 (median of 5 samples)",
        value,
        "linear: up to 12×",
        max(time, memory) <= 12,
    )


def rows() -> Iterator[Race | Measure]:
    samples = {
        "simulated": _PROCESS.simulate(2000, seed=1),
        "FTSE": 100 * np.diff(np.log(tk.datasets.load("eustockmarkets").ftse.to_numpy())),
        "euro in dollars": 100 * np.diff(np.log(tk.datasets.load("euro_fx").usd.to_numpy())),
    }
    for name, (options, target) in _MODELS.items():
        for source, y in samples.items():
            work = f"{name}, robust covariance included, {source}, T = {len(y):,}"
            yield Race(work, "arch", target, partial(_ours, y, **options), partial(_arch, y, **options))
    for name, (options, _) in _MODELS.items():
        yield _growth(name, options)
    yield _reliability()
