"""What the fits of one series' volatility have in common."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.fit import Fit
from teachkit.core.types import Vector


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class VolatilityFit(Fit):
    """A fit with a variance for each period. A parameter on a bound has no standard error."""

    converged: bool
    _variance: Vector

    @property
    def variance(self) -> pd.Series:
        """hₜ, the variance of each period's shock given the periods before it."""
        return self._by_observation(self._variance, "variance")

    @property
    def volatility(self) -> pd.Series:
        """√hₜ, in the units of the returns."""
        return self._by_observation(np.sqrt(self._variance), "volatility")

    @property
    def standardised_resid(self) -> pd.Series:
        """εₜ/√hₜ, in which a good model leaves no clustering."""
        return self._by_observation(self.resid_values / np.sqrt(self._variance), "standardised residual")

    def plot(self, axes: Any = None) -> Any:
        """The returns inside a band of two conditional standard deviations; the standardised residuals."""
        top, bottom = axes = plotting.panels(axes, 2, 1)
        time, label = plotting.time_axis(self.index), plotting.time_label(self.index)
        width = 2 * np.sqrt(self._variance)
        top.plot(time, self.fitted_values + self.resid_values, color=plotting.GREY, linewidth=0.5)
        for side in (-1, 1):
            top.plot(time, self.fitted_values + side * width, color=plotting.BLUE, linewidth=1)
        title = "Returns, and two conditional standard deviations"
        top.set(title=title, xlabel=label, ylabel=plotting.plain(self.dependent))
        bottom.plot(time, 2 * self.resid_values / width, color=plotting.BLUE, linewidth=0.5)
        bottom.set(title="Standardised residuals", xlabel=label, ylabel="standard deviations")
        return axes

    def _variance_ahead(self, horizon: int) -> Vector:
        """Entry t is the forecast of the variance in period t + horizon − 1, from the periods before t."""
        raise NotImplementedError

    def _errors(self) -> Vector:
        errors = super()._errors()
        return np.where(errors > 0, errors, np.nan)

    def _history(self) -> pd.Series:
        return self._by_observation(self.fitted_values + self.resid_values, str(self.dependent))
