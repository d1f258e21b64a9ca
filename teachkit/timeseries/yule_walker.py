"""An AR(p) by the method of moments: solve the Yule–Walker equations with sample autocovariances.

    γⱼ = φ₁γⱼ₋₁ + … + φₚγⱼ₋ₚ  for j = 1 … p,    σ² = γ₀ − φ₁γ₁ − … − φₚγₚ

The solution is always stationary.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachkit.core.errors import DataError
from teachkit.core.fit import Fit
from teachkit.core.forecast import Forecast, check_horizon, forecast_table
from teachkit.core.formatting import tex_number
from teachkit.core.options import whole_number
from teachkit.core.report import Working
from teachkit.core.series import TimeSeries, as_series, lag_matrix
from teachkit.core.types import Data, Matrix, Vector
from teachkit.timeseries.arma_process import ArmaProcess
from teachkit.timeseries.autocorrelation import autocovariances


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class YuleWalkerFit(Fit):
    """Parameters mean, ar1 … and sigma2. The residuals start after the first p observations."""

    _series: TimeSeries
    _gamma: Vector

    @property
    def process(self) -> ArmaProcess:
        """The fitted process, with its roots and true autocorrelations."""
        return ArmaProcess(ar=self.coef[1:-1], mean=self.coef[0], sigma2=self.coef[-1])

    def forecast(self, horizon: int, *, level: float = 0.95) -> Forecast:
        """Run the fitted equation forward. The errors count future shocks, not estimation error."""
        horizon, mean, phi = check_horizon(horizon), self.coef[0], self.coef[1:-1]
        path = list(self._series.values[-len(phi) :] - mean)
        for _ in range(horizon):
            path.append(phi[::-1] @ path[-len(phi) :])
        variance = self.coef[-1] * np.cumsum(self.process.impulse_response(horizon - 1).to_numpy() ** 2)
        history = pd.Series(self._series.values, self._series.index, name=self._series.name)
        return forecast_table(history, mean + np.array(path[len(phi) :]), np.sqrt(variance), level)

    def _work(self, working: Working) -> None:
        gamma, phi, lags = self._gamma, self.coef[1:-1], range(1, len(self._gamma))
        working.step("Sample moments").facts({"T": len(self._series), "mean": self.coef[0], "γ₀": gamma[0]})
        working.step("Yule–Walker equations").formula(
            r"\rho_j = \phi_1 \rho_{j-1} + \dots + \phi_p \rho_{j-p}"
        )
        working.say("Row j holds the sample autocorrelations of equation j. The last column is the solution.")
        system = pd.DataFrame(
            _toeplitz(gamma) / gamma[0], pd.Index(lags, name="j"), [f"× φ{j}" for j in lags]
        )
        working.table(system.assign(**{"= ρ": gamma[1:] / gamma[0], "φ": phi}))
        numbers = (
            f"{tex_number(gamma[0])} - {tex_number(float(phi @ gamma[1:]))} = {tex_number(self.coef[-1])}"
        )
        working.step("Variance of the shocks")
        working.formula(rf"\hat\sigma^2 = \hat\gamma_0 - \sum_j \hat\phi_j \hat\gamma_j = {numbers}")
        working.step("Standard errors").say("With Γ the p × p matrix of autocovariances, in large samples")
        working.formula(r"\text{Var}(\hat\phi) = \sigma^2 \Gamma^{-1} / T")
        working.table(self.std_errors.to_frame())


def yule_walker(y: Data, order: int = 1) -> YuleWalkerFit:
    """Fit an AR(`order`) from the sample autocovariances.

    >>> import teachkit as tk
    >>> tk.yule_walker(tk.datasets.load("sunspots"), order=2).params[["ar1", "ar2"]].round(3).tolist()
    [1.375, -0.677]
    """
    series, p = as_series(y), whole_number(order, "order", least=1)
    T = len(series)
    if 2 * p + 2 > T:
        raise DataError(f"{series.name!r} is too short for an AR({p}): {T} observations, {2 * p + 2} needed.")
    mean, gamma = series.values.mean(), autocovariances(series.values, p)
    inverse = np.linalg.inv(_toeplitz(gamma))
    phi = inverse @ gamma[1:]
    sigma2 = gamma[0] - phi @ gamma[1:]
    fitted = mean + lag_matrix(series.values - mean, p) @ phi
    resid = series.values[p:] - fitted
    # Large-sample variances. That of σ̂² uses the shocks' own fourth moment, so it needs no normality.
    cov = np.zeros((p + 2, p + 2))
    cov[0, 0], cov[1:-1, 1:-1], cov[-1, -1] = (
        sigma2 / (1 - phi.sum()) ** 2,
        sigma2 * inverse,
        np.var(resid**2),
    )
    cov[0, -1] = cov[-1, 0] = np.mean(resid**3) / (1 - phi.sum())
    return YuleWalkerFit(
        title=f"AR({p}) for {series.name}, by Yule–Walker",
        dependent=series.name,
        names=("mean", *(f"ar{j}" for j in range(1, p + 1)), "sigma2"),
        coef=np.r_[mean, phi, sigma2],
        coef_cov=cov / T,
        resid_values=resid,
        fitted_values=fitted,
        index=series.index[p:],
        cov_label="large-sample",
        notes=(*series.notes, f"The moments use all {T} observations; the first {p} have no residual."),
        _series=series,
        _gamma=gamma,
    )


def _toeplitz(gamma: Vector) -> Matrix:
    lags = np.arange(len(gamma) - 1)
    return gamma[np.abs(lags[:, None] - lags)]
