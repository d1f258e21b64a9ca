"""Fixed effects against pyfixest; 2SLS and GMM against linearmodels. Estimates and errors must agree."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyfixest
from linearmodels import IV2SLS, IVGMM

import teachkit as tk
from benchmarks.harness import Race
from teachkit.core.fit import Fit
from teachkit.core.types import Vector


def _numbers(fit: Fit) -> tuple[Vector, Vector]:
    return fit.coef, np.sqrt(fit.coef_cov.diagonal())


def _panel(*, ragged: bool) -> pd.DataFrame:
    """A million rows in 10 periods: balanced and sorted, or a shuffled 80% of a larger panel."""
    rng, n = np.random.default_rng(0), 1_000_000
    firm, year = np.divmod(rng.permutation(n * 5 // 4)[:n] if ragged else np.arange(n), 10)
    effect = rng.normal(size=firm.max() + 1)[firm] + 0.1 * year
    X = rng.normal(size=(n, 3)) + effect[:, None]
    y = X.sum(axis=1) + effect + rng.normal(size=n)
    return pd.DataFrame(X, columns=["a", "b", "c"]).assign(y=y, firm=firm, year=year)


def _fixed_effects(table: pd.DataFrame, shape: str, *, two_way: bool) -> Race:
    model = "y ~ a + b + c"

    def theirs() -> object:
        absorbed = "firm + year" if two_way else "firm"
        fit = pyfixest.feols(f"{model} | {absorbed}", table, vcov={"CRV1": "firm"}, fixef_rm="none")
        return fit.coef(), fit.se()

    def ours() -> object:
        return _numbers(
            tk.fixed_effects(model, table, entity="firm", time="year", time_effects=two_way, cov="cluster")
        )

    work = f"{'Two' if two_way else 'One'}-way fixed effects, clustered, n = 1,000,000, {shape}"
    return Race(work, "pyfixest", 2 if two_way else 3, ours, theirs)


def _instruments(n: int) -> Iterator[Race]:
    rng = np.random.default_rng(0)
    X, Z, (v, u) = rng.normal(size=(n, 4)), rng.normal(size=(n, 3)), rng.normal(size=(2, n))
    w = Z.sum(axis=1) + v
    y, with_constant = X.sum(axis=1) + w + v + u, np.column_stack([np.ones(n), X])

    def theirs(model: type) -> object:
        fit = model(y, with_constant, w, Z).fit(cov_type="robust")
        return fit.params, fit.std_errors

    yield Race(
        f"2SLS with robust errors, n = {n:,}",
        "linearmodels",
        3,
        lambda: _numbers(tk.iv(y, X, endogenous=w, instruments=Z, cov="hc0")),
        lambda: theirs(IV2SLS),
    )
    yield Race(
        f"Two-step GMM, n = {n:,}",
        "linearmodels",
        3,
        lambda: _numbers(tk.linear_gmm(y, X, endogenous=w, instruments=Z)),
        lambda: theirs(IVGMM),
    )


def rows() -> Iterator[Race]:
    for ragged, shape in [(False, "balanced"), (True, "unbalanced and shuffled")]:
        table = _panel(ragged=ragged)
        yield _fixed_effects(table, shape, two_way=False)
        yield _fixed_effects(table, shape, two_way=True)
    yield from _instruments(1000)
    yield from _instruments(200_000)
