"""Diebold and Mariano's test that two forecasts are equally accurate.

    dₜ = loss(e₁ₜ) − loss(e₂ₜ),    DM = d̄ / √(V/n),    V = γ̂₀ + 2(γ̂₁ + … + γ̂ₕ₋₁)

V is the long-run variance of d: forecasts h steps ahead overlap, so their errors are autocorrelated.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from teachkit.core.distributions import Normal, StudentT
from teachkit.core.errors import DataError
from teachkit.core.forecast import check_horizon
from teachkit.core.formatting import tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.options import one_of
from teachkit.core.report import Working
from teachkit.core.types import Data, Vector
from teachkit.timeseries.autocorrelation import autocovariances
from teachkit.timeseries.evaluation.errors import forecast_errors

_LOSSES: dict[str, Callable[[Vector], Vector]] = {"squared": np.square, "absolute": np.abs}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DieboldMarianoTest(TestResult):
    """A positive statistic means that the first forecast has the larger loss."""

    nobs: int
    mean_difference: float
    long_run_variance: float
    _terms: Vector  # the weighted autocovariances that sum to the long-run variance
    _correction: float

    def _work(self, working: Working) -> None:
        mean, variance = tex_number(self.mean_difference), tex_number(self.long_run_variance)
        working.step("Loss differences").say("Each period, d is the first forecast's loss less the second's.")
        working.facts({"n": self.nobs, "mean of d": self.mean_difference})
        terms = " + ".join(f"({tex_number(term)})" for term in self._terms[:4]) + r" + \dots" * (
            len(self._terms) > 4
        )
        working.step("Their long-run variance").say("The weights w are one, unless a note says otherwise.")
        working.formula(r"V = \hat\gamma_0 + 2 \sum_{j=1}^{h-1} w_j \hat\gamma_j").formula(
            f"V = {terms} = {variance}"
        )
        working.step("Statistic").formula(
            rf"\frac{{\bar d}}{{\sqrt{{V/n}}}} = \frac{{{mean}}}{{\sqrt{{{variance}/{self.nobs}}}}} = "
            + tex_number(self.statistic / self._correction)
        )
        if self._correction != 1:
            working.say("Harvey, Leybourne and Newbold's correction multiplies this by")
            working.formula(rf"\sqrt{{(n + 1 - 2h + h(h-1)/n)/n}} = {tex_number(self._correction)}")


def diebold_mariano_test(
    actual: Data,
    first: Data,
    second: Data,
    *,
    horizon: int = 1,
    loss: str = "squared",
    small_sample: bool = False,
) -> DieboldMarianoTest:
    """Are two forecasts of `actual`, each made `horizon` periods ahead, equally accurate?

    `loss` is "squared" or "absolute". small_sample=True applies Harvey, Leybourne and Newbold's
    correction and the t distribution, as R does. If V comes out negative, Bartlett weights are used.
    The test is not valid for two nested models that are both estimated on a growing sample.

    >>> import teachkit as tk
    >>> infl = tk.datasets.load("us_macro").infl
    >>> test = tk.diebold_mariano_test(infl, infl.shift(4), infl.rolling(4).mean().shift(4), horizon=4)
    >>> round(test.statistic, 2)
    1.71
    """
    measure, h = _LOSSES[one_of(loss, "loss", _LOSSES)], check_horizon(horizon)
    labels = [getattr(each, "name", None) for each in (first, second)]
    distinct = (
        all(isinstance(label, str) for label in labels)
        and len({*labels, getattr(actual, "name", None), "actual"}) == 4
    )
    names = list(map(str, labels)) if distinct else ["the first forecast", "the second forecast"]
    errors = forecast_errors(actual, dict(zip(names, (first, second), strict=True)), least=max(2 * h, 3))
    losses = measure(errors.values)
    d, n, notes = losses[:, 0] - losses[:, 1], len(losses), errors.notes
    if np.ptp(d) <= 1e-12 * losses.max():
        same = np.abs(errors.values[:, 0] - errors.values[:, 1]).max() <= 1e-12 * np.abs(errors.values).max()
        cause = "are identical" if same else "differ in loss by the same amount in every period"
        raise DataError(f"The two forecasts {cause}, so there is nothing to test.")
    terms = autocovariances(d, h - 1) * np.r_[1, np.full(h - 1, 2)]
    if terms.sum() <= 0:
        terms = terms * (1 - np.arange(h) / h)
        notes += ("The unweighted variance came out negative, so Bartlett weights, 1 − j/h, were used.",)
    correction = float(np.sqrt((n + 1 - 2 * h + h * (h - 1) / n) / n)) if small_sample else 1.0
    return DieboldMarianoTest(
        title="Diebold–Mariano test",
        symbol="DM",
        statistic=float(correction * d.mean() / np.sqrt(terms.sum() / n)),
        distribution=StudentT(n - 1) if small_sample else Normal(),
        tail="both",
        null=f"{names[0]} and {names[1]} are equally accurate",
        alternative="one of them has the smaller expected loss",
        details={
            "Forecasts": n,
            "Horizon": h,
            "Loss": loss,
            "Better in this sample": names[int(d.mean() > 0)],
        },
        notes=notes,
        nobs=n,
        mean_difference=float(d.mean()),
        long_run_variance=float(terms.sum()),
        _terms=terms,
        _correction=correction,
    )
