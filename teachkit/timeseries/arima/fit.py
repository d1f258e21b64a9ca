"""A fitted ARIMA model: its forecasts, its working and its picture."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.fit import Fit
from teachkit.core.forecast import Forecast, check_horizon, forecast_table
from teachkit.core.formatting import counted, tex_number
from teachkit.core.report import Working
from teachkit.core.series import TimeSeries
from teachkit.core.types import Vector
from teachkit.timeseries import lag_polynomials as polynomials
from teachkit.timeseries.arima import prediction
from teachkit.timeseries.arima.model import Model
from teachkit.timeseries.arma_process import ArmaProcess
from teachkit.timeseries.correlogram import correlogram
from teachkit.timeseries.lag_plots import draw_spikes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ArimaFit(Fit):
    """`resid` holds the one-step forecast errors, and `fitted` those forecasts, in levels.

    `process` is the fitted ARMA of the differenced series, with any seasonal factors multiplied out.
    """

    process: ArmaProcess
    method: str
    converged: bool
    _model: Model
    _series: TimeSeries
    _shocks: Vector  # their best estimates, given the whole sample
    _variances: Vector  # of the one-step errors, over σ²

    @property
    def order(self) -> tuple[int, int, int]:
        return self._model.p, self._model.d, self._model.q

    @property
    def standardised_resid(self) -> pd.Series:
        """The residuals over their standard deviations, which are larger for the first few."""
        return self.resid / np.sqrt(self.process.sigma2 * self._variances)

    def forecast(self, horizon: int, *, level: float = 0.95) -> Forecast:
        """Forecasts of the series itself, not of its differences. The errors ignore estimation error."""
        from scipy.signal import lfilter

        horizon, y, delta = check_horizon(horizon), self._series.values, self._model.differencing()
        phi, theta, mean = np.array(self.process.ar), np.array(self.process.ma), self.process.mean
        w = np.convolve(y, delta, "valid") - mean
        changes = mean + prediction.project(w, self._shocks, phi, theta, horizon)
        # Undo the differencing: what the last levels hand on, plus the forecast changes summed up.
        levels = prediction.project(y, y[:0], -delta[1:], y[:0], horizon) + lfilter([1.0], delta, changes)
        variance = np.cumsum(lfilter([1.0], delta, polynomials.psi_weights(phi, theta, horizon)) ** 2)
        if self.method == "exact":
            start_up = prediction.start_up_errors(len(w), phi, theta, horizon)
            variance += np.sum(lfilter([1.0], delta, start_up) ** 2, axis=0)
        history = pd.Series(y, self._series.index, name=self._series.name)
        return forecast_table(history, levels, np.sqrt(self.process.sigma2 * variance), level)

    def plot(self, axes: Any = None) -> Any:
        """The data with the one-step forecasts, the residuals, and their autocorrelations."""
        axes = plotting.panels(axes, 3, 1)
        super().plot(axes[:2])
        left = correlogram(self.standardised_resid)
        draw_spikes(axes[2], left.acf, left.acf_band)
        reach = 1.5 * max(left.acf.abs().max(), left.acf_band[1])
        axes[2].set(title="Autocorrelations of the residuals", ylim=(-reach, reach))
        return axes

    def _in_time(self) -> bool:
        return True

    def _work(self, working: Working) -> None:
        model, T, sigma2 = self._model, self.nobs, self.process.sigma2
        differences = r"\Delta " * model.d + rf"\Delta_{{{model.s}}} " * model.D
        working.step("Model").say(f"Here y is {self._series.name}. With the estimates put in,")
        ar, ma, sar, sma = model.split(self.params[list(model.names)].to_numpy())
        centre = f" {'-' if self.process.mean > 0 else '+'} {tex_number(abs(self.process.mean))}"
        left = (
            f"{_factor(-ar)}{_factor(-sar, model.s)}({differences}y_t{centre if self.process.mean else ''})"
        )
        working.formula(rf"{left} = {_factor(ma)}{_factor(sma, model.s)}\varepsilon_t")
        working.step("Likelihood").say(
            f"It is built from the T = {counted(T, 'one-step forecast error')} v, with variances σ²f. "
            + (
                "The first few have f above one, since little of the past has been seen."
                if self.method == "exact"
                else "Taking the first observations as given, and earlier shocks as zero, makes every f one."
            )
        )
        working.formula(
            r"\ell = -\frac{1}{2} \sum_t \left(\ln 2\pi\sigma^2 f_t + \frac{v_t^2}{\sigma^2 f_t}\right)"
        )
        squares, log_det = np.sum(self.resid_values**2 / self._variances), np.log(self._variances).sum()
        working.step("At the maximum").formula(
            rf"\hat\sigma^2 = \frac{{1}}{{T}} \sum_t \frac{{v_t^2}}{{f_t}} = "
            rf"\frac{{{tex_number(squares)}}}{{{T}}} = {tex_number(sigma2)}"
        )
        working.formula(
            rf"\ell = -\frac{{{T}}}{{2}} (\ln (2\pi \times {tex_number(sigma2)}) + 1) - "
            rf"\frac{{{abs(log_det):.2f}}}{{2}} = {self.loglik:.2f}"
        )
        working.step("Standard errors").say("They come from the inverse of minus the Hessian of ℓ.")
        working.table(pd.concat([self.params, self.std_errors], axis=1))


def _factor(coefficients: Vector, span: int = 1) -> str:
    powers = [span * j for j in range(1, len(coefficients) + 1)]
    terms = [
        f" {'-' if value < 0 else '+'} {abs(value):.3f} L" + (f"^{{{power}}}" if power > 1 else "")
        for value, power in zip(coefficients, powers, strict=True)
    ]
    return f"(1{''.join(terms)})" if terms else ""
