"""VARs, impulse-response bands and Johansen's tests."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from statsmodels.tsa.api import VAR
from statsmodels.tsa.vector_ar.vecm import coint_johansen

import teachkit as tk
from benchmarks.harness import Measure, Race, peak_bytes
from teachkit.core.types import Matrix
from teachkit.systems.johansen.layout import read_layout
from teachkit.systems.johansen.simulation import rank_zero_statistics

_MACRO = tk.datasets.load("us_macro")[["infl", "unemp", "tbilrate"]].dropna().to_numpy()
_SAMPLES = 400


def _bands() -> Race:
    y = tk.VarProcess([[0.5, 0.1, 0], [0.2, 0.4, 0.1], [0, 0.2, 0.3]]).simulate(200, seed=1).to_numpy()
    ours, theirs = tk.var(y, 2), VAR(y).fit(2)

    def our_bands() -> Any:
        found = tk.impulse_response(ours, 10, draws=1000, level=0.95, seed=1)
        return found.lower, found.upper

    # statsmodels draws normal shocks where we resample, so the bands agree only to simulation error.
    work = "Impulse-response bands, 1,000 draws, 3 series, T = 200"
    return Race(
        work,
        "statsmodels",
        40,
        our_bands,
        lambda: theirs.irf_errband_mc(orth=True, repl=1000, steps=10),
        atol=0.06,
    )


def _null_statistics() -> Race:
    walks = np.random.default_rng(1).normal(size=(100, 2, 10_000)).cumsum(axis=0)
    layout = read_layout(walks[:, :, 0], 1, "constant", None)[1]
    return Race(
        "10,000 Johansen statistics, 2 series, T = 100",
        "a loop over statsmodels",
        20,
        lambda: rank_zero_statistics(walks, layout)[:, 0],
        lambda: [coint_johansen(y, 0, 1).lr1[0] for y in np.moveaxis(walks, 2, 0)],
    )


def _coverage(
    label: str, process: Any, estimate: Callable[[Matrix], Any], truth: Matrix, **options: bool
) -> Measure:
    rng, steps = np.random.default_rng(1), [1, 4, 8]
    bands = [
        tk.impulse_response(estimate(y), 8, draws=199, seed=rng, **options)
        for y in process.simulate(200, seed=2, paths=_SAMPLES).transpose(2, 0, 1)
    ]
    covered = np.mean([(each.lower <= truth) & (truth <= each.upper) for each in bands], axis=(0, 2, 3))
    what = (
        f"Coverage of 90% bootstrap bands at steps 1, 4 and 8: {label} (T = 200, "
        f"{_SAMPLES} samples, mean over the responses)"
    )
    return Measure(what, ", ".join(f"{covered[step]:.0%}" for step in steps), "reported")


def _coverages() -> Iterator[Measure]:
    sigma = [[1, 0.4], [0.4, 1]]
    for label, coefs, estimate in [
        ("VAR, largest root 0.64", [[0.5, 0.1], [0.2, 0.5]], tk.var),
        ("VAR, largest root 0.95", [[0.95, 0], [0.3, 0.5]], tk.var),
        ("VECM", [[0.7, 0.3], [0.1, 0.9]], lambda y: tk.vecm(y, 1, 0, deterministic="restricted_constant")),
    ]:
        process = tk.VarProcess(coefs, sigma)
        yield _coverage(label, process, estimate, tk.impulse_response(process, 8).values)
    process = tk.VarProcess([[0.95, 0], [0.3, 0.5]], sigma)
    truth = tk.impulse_response(process, 8).values
    yield _coverage("VAR, largest root 0.95, bias-corrected", process, tk.var, truth, bias_correct=True)
    Phi = np.array([[0.3, 0.2], [-0.2, 0.5]])
    P = (np.eye(2) - Phi) @ [[1.5, 0], [-0.5, 2]]
    truth = np.array([np.linalg.matrix_power(Phi, step) @ P for step in range(9)])
    yield _coverage(
        "Blanchard–Quah", tk.VarProcess(Phi, P @ P.T), lambda y: tk.blanchard_quah(tk.var(y)), truth
    )


def rows() -> Iterator[Race | Measure]:
    yield _bands()
    yield Race(
        "VAR lag selection, 3 series, up to 8 lags",
        "statsmodels",
        2,
        lambda: tk.select_var_lags(_MACRO, 8).table["aic"],
        lambda: VAR(_MACRO).select_order(8).ics["aic"],
    )
    yield Race(
        "Johansen's trace tests, 3 series, T = 202",
        "statsmodels",
        2,
        lambda: [test.statistic for test in tk.johansen(_MACRO, 2).trace],
        lambda: coint_johansen(_MACRO, 0, 2).lr1,
    )
    yield _null_statistics()
    peak = peak_bytes(lambda: tk.simulate_johansen(6, 400, 10_000, diff_lags=1, seed=1)) / 1e6
    yield Measure(
        "Peak memory of 10,000 Johansen statistics, 6 series, T = 400", f"{peak:.0f} MB", "500 MB", peak < 500
    )
    yield from _coverages()
