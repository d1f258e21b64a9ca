"""The Jarque–Bera test: a normal distribution has skewness S = 0 and kurtosis K = 3.

JB = n (S²/6 + (K − 3)²/24)  →  χ²(2)
"""

from dataclasses import dataclass

import numpy as np

from teachkit.core.columns import is_constant, to_column, to_floats
from teachkit.core.distributions import ChiSquared
from teachkit.core.errors import DataError
from teachkit.core.fit import Fit
from teachkit.core.formatting import counted, tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.report import Working
from teachkit.core.types import Data


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NormalityTest(TestResult):
    """`kurtosis` is not the excess: it is 3 for a normal distribution."""

    skewness: float
    kurtosis: float
    nobs: int

    def _work(self, working: Working) -> None:
        S, K = tex_number(self.skewness), tex_number(self.kurtosis)
        working.step("Moments").say("Let mⱼ be the mean of the jth power of the deviations from the mean.")
        working.formula(rf"S = m_3/m_2^{{3/2}} = {S}, \qquad K = m_4/m_2^2 = {K}").step("Statistic")
        working.formula(
            r"JB = n\left(\frac{S^2}{6} + \frac{(K-3)^2}{24}\right) = "
            rf"{self.nobs}\left(\frac{{({S})^2}}{{6}} + \frac{{({K}-3)^2}}{{24}}\right)"
            f" = {tex_number(self.statistic)}"
        )


def jarque_bera_test(fit: Data) -> NormalityTest:
    """Test a fit's residuals, or any series, for normality. The χ² is rough below some hundreds of rows.

    >>> import teachkit as tk
    >>> tk.jarque_bera_test(tk.ols("foodexp ~ income", tk.datasets.load("engel"))).reject(0.01)
    True
    """
    if isinstance(fit, Fit):
        values = getattr(fit, "transformed", fit).resid_values
        subject = f"the errors in {fit.dependent}"
        if values.ndim != 1 or fit.resid is None:
            raise DataError("This fit has no single series of residuals. Pass the series to be tested.")
        if getattr(fit, "is_exact", False):
            raise DataError("The fit is exact, so its residuals are only rounding error.")
    else:
        column = to_column(fit, "the series")
        values, subject = to_floats(column, column.name), f"the values of {column.name}"
    missing = np.isnan(values)
    values = values[~missing]
    if len(values) < 4:
        raise DataError(f"The sample is too short: {counted(len(values), 'observation')}, 4 needed.")
    if is_constant(values):
        raise DataError(f"There is no shape to test: {subject} are constant.")
    z = (values - values.mean()) / values.std()
    S, K = float(np.mean(z * z * z)), float(np.mean((z * z) ** 2))
    return NormalityTest(
        title="Jarque–Bera test",
        symbol="JB",
        statistic=len(z) * (S**2 / 6 + (K - 3) ** 2 / 24),
        distribution=ChiSquared(2),
        null=f"{subject} are normal",
        alternative="their skewness or their tails are not those of a normal distribution",
        details={"Skewness": S, "Kurtosis": K},
        notes=(f"Dropped {counted(int(missing.sum()), 'missing value')}.",) * bool(missing.any()),
        skewness=S,
        kurtosis=K,
        nobs=len(z),
    )
