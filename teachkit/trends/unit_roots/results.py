"""What the unit-root tests return, beyond what every test has."""

from dataclasses import dataclass

import pandas as pd

from teachkit.core.fit import Fit
from teachkit.core.hypothesis import TestResult
from teachkit.trends.unit_roots.regression import AdfRegression


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class UnitRootTest(TestResult):
    """`lags` counts lagged differences, or a long-run variance's autocovariances; `nobs` the rows used."""

    lags: int
    nobs: int


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DickeyFullerTest(UnitRootTest):
    """A test that rests on one regression of the change on the lagged level."""

    _fit: AdfRegression

    @property
    def rho(self) -> float:
        """The estimated sum of the autoregressive coefficients, 1 + γ."""
        return 1 + self._fit.gamma

    @property
    def regression(self) -> Fit:
        """The regression as a fit, for its residuals. Its p-value for the lagged level does not apply."""
        from teachkit.regression.ols import ols

        fit = self._fit
        index, constant = fit.series.index[-fit.nobs :], "Intercept" in fit.terms
        regressors = pd.DataFrame(fit.solution.X, index, fit.names).iloc[:, int(constant) :]
        return ols(pd.Series(fit.change, index, name=f"D({fit.series.name})"), regressors, intercept=constant)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ScanTest(UnitRootTest):
    """A test whose statistic is the most extreme of many t ratios. `path` holds them by date."""

    path: pd.Series
