"""Lo and MacKinlay's variance ratio,

    VR(q) = Var(yₜ − yₜ₋q) / (q Var(yₜ − yₜ₋₁)),

which is one at every horizon q for a random walk.
"""

from dataclasses import dataclass

import numpy as np

from teachkit.core.distributions import Normal
from teachkit.core.errors import DataError
from teachkit.core.formatting import tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.options import whole_number
from teachkit.core.report import Working
from teachkit.core.series import as_series
from teachkit.core.types import Data
from teachkit.trends.unit_roots.regression import require_noise


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class VarianceRatioTest(TestResult):
    """`ratio` is VR(`horizon`), and `std_error` its standard error under the null; `nobs` counts changes."""

    ratio: float
    std_error: float
    horizon: int
    nobs: int
    robust: bool
    _step_variance: float

    def _work(self, working: Working) -> None:
        q, step = self.horizon, self._step_variance
        working.step("Variance ratio").say(
            f"From T = {self.nobs} changes, less their mean, and their overlapping sums over q = {q} periods:"
        )
        working.formula(
            r"\text{VR} = \frac{\operatorname{Var}(y_t - y_{t-q})}{q \operatorname{Var}(\Delta y_t)} = "
            rf"\frac{{{tex_number(self.ratio * q * step)}}}{{{q} \times {tex_number(step)}}}"
            f" = {tex_number(self.ratio)}"
        )
        working.step("Standard error")
        if self.robust:
            working.say("With e for the demeaned changes, and allowing their variance to change:")
            variance = r"4 \sum_{j=1}^{q-1} (1 - j/q)^2 \frac{\sum_t e_t^2 e_{t-j}^2}{(\sum_t e_t^2)^2}"
        else:
            working.say("For independent changes with a constant variance:")
            variance = r"\frac{2(2q - 1)(q - 1)}{3qT}"
        working.formula(rf"\operatorname{{se}}^2 = {variance} = ({tex_number(self.std_error)})^2")
        working.step("Statistic").formula(
            rf"z = \frac{{{tex_number(self.ratio)} - 1}}{{{tex_number(self.std_error)}}}"
            f" = {tex_number(self.statistic)}"
        )


def variance_ratio_test(y: Data, *, horizon: int = 2, robust: bool = True) -> VarianceRatioTest:
    """Test that the changes of y (a level, such as a log price) are uncorrelated. Drift is allowed.

    A ratio above one means momentum, and below one mean reversion. `robust` allows for heteroskedasticity.
    The normal distribution is a fair guide only while `horizon` is a small share of the sample.

    >>> import teachkit as tk
    >>> round(tk.variance_ratio_test(tk.datasets.load("euro_fx").usd, horizon=5).statistic, 2)
    -0.45
    """
    series = as_series(y, least=5)
    level, nobs = series.values, len(series) - 1
    q = whole_number(horizon, "horizon", least=2, most=nobs // 2)
    drift = (level[-1] - level[0]) / nobs
    squares = (np.diff(level) - drift) ** 2
    require_noise(series, squares.sum())
    # Both divisors make the variances unbiased under the null.
    one_step = squares.sum() / (nobs - 1)
    many_steps = np.sum((level[q:] - level[:-q] - q * drift) ** 2) / ((nobs - q + 1) * (1 - q / nobs))
    ratio = float(many_steps / (q * one_step))
    if robust:
        shares = squares / squares.sum()
        variance: float = 4 * sum((1 - j / q) ** 2 * (shares[j:] @ shares[:-j]) for j in range(1, q))
        if variance == 0:
            raise DataError(
                f"{series.name!r} changes too rarely for a robust standard error. Use robust=False."
            )
    else:
        variance = 2 * (2 * q - 1) * (q - 1) / (3 * q * nobs)
    error = float(variance**0.5)
    return VarianceRatioTest(
        title="Variance-ratio test",
        statistic=(ratio - 1) / error,
        distribution=Normal(),
        tail="both",
        symbol="z",
        null=f"{series.name} is a random walk",
        alternative=f"the changes of {series.name} are autocorrelated",
        details={
            "Variance ratio": ratio,
            f"{'Robust s' if robust else 'S'}td. error": error,
            "Horizon": q,
            "Changes": nobs,
        },
        notes=series.notes,
        ratio=ratio,
        std_error=error,
        horizon=q,
        nobs=nobs,
        robust=robust,
        _step_variance=float(one_step),
    )
