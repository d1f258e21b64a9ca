"""OLS, and the wait before a first result."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial

import numpy as np
import statsmodels.api as sm

import teachkit as tk
from benchmarks.harness import Race

_DATA = "import numpy as np; Z = np.random.default_rng(0).normal(size=(99, 4)); y, X = Z[:, 0], Z[:, 1:]"
_TABLE = f"{_DATA}; import pandas as pd; t = pd.DataFrame(X, columns=list('abc')).assign(y=y)"
_FIRST_REGRESSIONS = {
    "arrays": (
        f"{_DATA}; import teachkit as tk; print(*tk.ols(y, X).std_errors)",
        f"{_DATA}; import statsmodels.api as sm; print(*sm.OLS(y, sm.add_constant(X)).fit().bse)",
    ),
    "a formula": (
        f"{_TABLE}; import teachkit as tk; print(*tk.ols('y ~ a + b + c', t).std_errors)",
        f"{_TABLE}; import statsmodels.formula.api as smf; print(*smf.ols('y ~ a + b + c', t).fit().bse)",
    ),
}


def _in_new_process(code: str) -> list[str]:
    return subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()


def _hc3(n: int) -> Race:
    rng = np.random.default_rng(0)
    X = rng.normal(size=(n, 9))
    y, with_constant = X.sum(axis=1) + rng.normal(size=n), sm.add_constant(X)
    return Race(
        f"OLS with HC3, n = {n:,}, k = 10",
        "statsmodels",
        2,
        lambda: np.sqrt(tk.ols(y, X, cov="hc3").coef_cov.diagonal()),
        lambda: sm.OLS(y, with_constant).fit(cov_type="HC3").bse,
    )


def rows() -> Iterator[Race]:
    yield _hc3(1000)
    yield _hc3(1_000_000)
    for form, programs in _FIRST_REGRESSIONS.items():
        ours, theirs = (partial(_in_new_process, code) for code in programs)
        yield Race(f"Import and a first regression, on {form}", "statsmodels", 2.5, ours, theirs)
