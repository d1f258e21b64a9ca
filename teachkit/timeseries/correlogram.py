"""The correlogram: sample autocorrelations and partial ones, with bands for judging them.

For independent data, each has a standard error near 1/√T. For an MA(j − 1), Bartlett's formula gives

    Var(ρ̂ⱼ) ≈ (1 + 2ρ₁² + … + 2ρ²ⱼ₋₁)/T.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.distributions import Normal
from teachkit.core.formatting import counted, percent, tex_number
from teachkit.core.options import one_of, probability
from teachkit.core.report import Report, Reported, Working
from teachkit.core.series import TimeSeries, as_series
from teachkit.core.types import Data
from teachkit.timeseries.autocorrelation import (
    autocorrelations,
    autocovariances,
    by_lag,
    checked_lags,
    durbin_levinson,
)
from teachkit.timeseries.lag_plots import draw_spikes


@dataclass(frozen=True, eq=False, repr=False)
class Correlogram(Reported):
    """`acf` and `pacf` by lag, with the half-widths of their bands."""

    acf: pd.Series
    pacf: pd.Series
    acf_band: pd.Series
    pacf_band: pd.Series
    level: float
    bands: str
    _series: TimeSeries

    def summary(self) -> Report:
        """The values, and the lags at which they leave their bands."""
        columns = {"ACF": self.acf, "± band": self.acf_band, "PACF": self.pacf, "± band ": self.pacf_band}
        report = Report(f"Correlogram of {self._series.name}")
        report.facts({"Observations": len(self._series), "Bands": self._bands_label()})
        report.table(pd.DataFrame(columns).map(lambda value: f"{round(value, 3) + 0:.3f}"))
        return report.say(self._verdict()).notes(self._series.notes)

    def explain(self) -> Working:
        """The first values and the band, computed by hand."""
        T, z = len(self._series), Normal().ppf(0.5 + self.level / 2)
        gamma0, gamma1 = map(tex_number, autocovariances(self._series.values, 1))
        rho = [f"({tex_number(value)})" for value in self.acf.iloc[:2]]
        working = Working(f"Working: correlogram of {self._series.name}").step("Autocorrelations")
        working.formula(r"\hat\gamma_j = \frac{1}{T} \sum_{t=j+1}^{T} (y_t - \bar y)(y_{t-j} - \bar y)")
        ratio = rf"\frac{{{gamma1}}}{{{gamma0}}} = {tex_number(self.acf[1])}"
        working.formula(rf"\hat\rho_1 = \frac{{\hat\gamma_1}}{{\hat\gamma_0}} = {ratio}")
        working.step("Partial autocorrelations").say(
            "Each is the last coefficient of an autoregression of its order, so the first equals ρ₁."
        )
        if len(rho) == 2:
            working.formula(
                r"\hat\phi_{22} = \frac{\hat\rho_2 - \hat\rho_1^2}{1 - \hat\rho_1^2} = "
                rf"\frac{{{rho[1]} - {rho[0]}^2}}{{1 - {rho[0]}^2}} = {tex_number(self.pacf[2])}"
            )
        working.step("Bands").formula(rf"\pm \frac{{{z:.2f}}}{{\sqrt{{{T}}}}} = \pm {self.pacf_band[1]:.3f}")
        if self.bands == "bartlett":
            working.say("For the autocorrelation at lag j, Bartlett's formula widens this by the factor")
            working.formula(r"\sqrt{1 + 2\hat\rho_1^2 + \dots + 2\hat\rho_{j-1}^2}")
        return working.step("Reading").say(self._verdict())

    def plot(self, axes: Any = None) -> Any:
        """The autocorrelations beside the partial ones, over their shaded bands."""
        axes = plotting.panels(axes, 1, 2)
        draw_spikes(axes[0], self.acf, self.acf_band)
        draw_spikes(axes[1], self.pacf, self.pacf_band)
        return axes

    def _bands_label(self) -> str:
        return f"{percent(self.level)}, {'Bartlett' if self.bands == 'bartlett' else 'white noise'}"

    def _verdict(self) -> str:
        acf, pacf = (
            ", ".join(map(str, values.index[values.abs() > band])) or "none"
            for values, band in [(self.acf, self.acf_band), (self.pacf, self.pacf_band)]
        )
        chance = len(self.acf) * (1 - self.level)
        return (
            f"Lags outside the band: {acf} for the ACF; {pacf} for the PACF. "
            f"Among {counted(len(self.acf), 'lag')}, chance alone gives about {chance:.1f} in each."
        )


def correlogram(
    y: Data, lags: int | None = None, *, level: float = 0.95, bands: str = "white_noise"
) -> Correlogram:
    """The sample ACF and PACF of a series, with bands.

    bands="white_noise" asks whether there is any autocorrelation. bands="bartlett" asks, lag by lag,
    whether the ACF has already stopped, which is the question when choosing the order of an MA.

    >>> import teachkit as tk
    >>> print(tk.correlogram(tk.datasets.load("sunspots"), lags=3).acf_band.round(3).tolist())
    [0.111, 0.111, 0.111]
    """
    one_of(bands, "bands", ("white_noise", "bartlett"))
    series = as_series(y)
    rho = autocorrelations(series.values, checked_lags(series, lags))
    band = np.full(len(rho), Normal().ppf(0.5 + probability(level) / 2) / np.sqrt(len(series)))
    widening = np.sqrt(1 + 2 * (np.cumsum(rho**2) - rho**2)) if bands == "bartlett" else 1
    values = by_lag(rho, "acf"), by_lag(durbin_levinson(rho)[1], "pacf")
    return Correlogram(*values, by_lag(band * widening, "band"), by_lag(band, "band"), level, bands, series)
