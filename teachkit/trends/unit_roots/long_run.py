"""The long-run variance behind the Phillips–Perron and KPSS tests."""

from dataclasses import dataclass

from teachkit.core.covariance import bartlett_variance, newey_west_lags
from teachkit.core.formatting import counted, tex_number
from teachkit.core.options import whole_number
from teachkit.core.report import Working
from teachkit.core.types import Vector


@dataclass(frozen=True)
class Variances:
    """The ordinary variance c₀ of some residuals, and their long-run variance ω² from `lags` lags."""

    short_run: float
    long_run: float
    lags: int

    def write(self, working: Working) -> None:
        working.step("Long-run variance").say(
            f"The residuals have variance c₀ and autocovariances cⱼ. "
            f"With Bartlett weights on {counted(self.lags, 'lag')}:"
        )
        working.formula(rf"c_0 = {tex_number(self.short_run)}").formula(
            rf"\omega^2 = c_0 + 2 \sum_{{j=1}}^{{{self.lags}}} "
            rf"\left(1 - \frac{{j}}{{{self.lags + 1}}}\right) c_j"
            f" = {tex_number(self.long_run)}"
        )


def residual_variances(resid: Vector, lags: int | None) -> Variances:
    """Both variances. By default the lags follow Newey and West's rule."""
    lags = newey_west_lags(len(resid)) if lags is None else whole_number(lags, "lags", most=len(resid) - 2)
    return Variances(bartlett_variance(resid, 0), bartlett_variance(resid, lags), lags)
