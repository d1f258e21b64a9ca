"""Peak memory on a million rows, as a multiple of the data's own. An n × n matrix would need 8,000 GB."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy.signal import lfilter

import teachkit as tk
from benchmarks.harness import Measure, peak_bytes
from teachkit.core.types import Matrix, Vector


def _influence(y: Vector, X: Matrix) -> object:
    found = tk.influence(tk.ols(y, X))
    return found.leverage, found.jackknife_resid, found.cooks_distance, found.estimates


_WORK: dict[str, Callable[[Vector, Matrix], object]] = {
    "OLS and influence": _influence,
    "OLS with Newey–West errors": partial(tk.ols, cov="hac"),
    "OLS and Durbin–Watson": lambda y, X: tk.durbin_watson_test(tk.ols(y, X)).pvalue,
    "Cochrane–Orcutt": tk.cochrane_orcutt,
    "Prais–Winsten": tk.prais_winsten,
    "exact ML with AR(1) errors": tk.ar1_errors_ml,
    "GLS with MA(1) errors": tk.ma1_errors_fgls,
}


def rows() -> Iterator[Measure]:
    rng = np.random.default_rng(0)
    X = rng.normal(size=(1_000_000, 5))
    y = X.sum(axis=1) + lfilter([1, 0.4], [1], rng.normal(size=len(X)))
    for name, work in _WORK.items():
        work(y[:2000], X[:2000])  # imports are not counted
        multiple = peak_bytes(partial(work, y, X)) / (y.nbytes + X.nbytes)
        what = f"Peak memory of {name}, n = 1,000,000, k = 6"
        yield Measure(what, f"{multiple:.1f}× the data", "at most 5×", multiple <= 5)
