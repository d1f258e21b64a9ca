"""What every estimator returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.dates import as_dates, date_name
from teachkit.core.distributions import Distribution, Normal, StudentT
from teachkit.core.errors import DataError
from teachkit.core.formatting import percent
from teachkit.core.options import probability
from teachkit.core.report import Report, Reported, Working
from teachkit.core.types import Matrix, Vector


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit(Reported):
    """Estimates with their covariance. It cannot be changed.

    `params`, `cov`, `resid` and `fitted` are labelled; `coef`, `coef_cov`, `resid_values` and
    `fitted_values` are the same numbers as read-only arrays, which are quicker in a simulation.

    >>> import teachkit as tk
    >>> fit = tk.ols("lwage ~ educ + exper", tk.datasets.load("mroz"))
    >>> isinstance(fit, tk.Fit), fit.nobs, fit.params.round(3).tolist()
    (True, 428, [-0.4, 0.109, 0.016])
    """

    title: str
    dependent: str | tuple[str, ...]  # several names for a system
    names: tuple[str, ...]
    coef: Vector
    coef_cov: Matrix
    resid_values: Vector
    fitted_values: Vector
    index: pd.Index
    df_inference: int | None = None  # of the t distribution behind p-values; None means the normal
    cov_label: str = "classical"
    loglik: float | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                locked = value.view()
                locked.flags.writeable = False
                object.__setattr__(self, name, locked)

    @property
    def nobs(self) -> int:
        return len(self.index)

    @property
    def params(self) -> pd.Series:
        return self._by_parameter(self.coef, "estimate")

    @property
    def cov(self) -> pd.DataFrame:
        return pd.DataFrame(self.coef_cov, index=list(self.names), columns=list(self.names), copy=True)

    @property
    def std_errors(self) -> pd.Series:
        return self._by_parameter(self._errors(), "std. error")

    @property
    def tstats(self) -> pd.Series:
        return self._by_parameter(self._ratios(), "t")

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided, for the null that the parameter is zero."""
        return self._by_parameter(2 * self._reference().sf(np.abs(self._ratios())), "p-value")

    @property
    def resid(self) -> Any:
        return self._by_observation(self.resid_values, "residual")

    @property
    def fitted(self) -> Any:
        return self._by_observation(self.fitted_values, "fitted")

    @property
    def aic(self) -> float | None:
        """−2 log L + 2k. Lower is better."""
        return None if self.loglik is None else -2 * self.loglik + 2 * self._parameter_count()

    @property
    def bic(self) -> float | None:
        """−2 log L + k ln n. Lower is better."""
        penalty = float(np.log(self.nobs)) * self._parameter_count()
        return None if self.loglik is None else -2 * self.loglik + penalty

    def conf_int(self, level: float = 0.95) -> pd.DataFrame:
        """Estimate ± critical value × standard error."""
        margin = self._reference().ppf(0.5 + probability(level) / 2) * self._errors()
        return pd.DataFrame({"lower": self.coef - margin, "upper": self.coef + margin}, list(self.names))

    def summary(self, level: float = 0.95) -> Report:
        """The estimates, the measures of fit, and the notes."""
        report = Report(self.title).facts(self._sample_facts())
        report.table(self._coefficient_table(level)).facts(self._fit_facts())
        return report.notes(self.notes)

    def explain(self) -> Working:
        """How the estimates were computed, with this fit's own numbers."""
        working = Working(f"Working: {self.title}")
        self._work(working)
        return working.notes(self.notes)

    def plot(self, axes: Any = None) -> Any:
        """The data with the fit, and the residuals: over time if dated, else against the fitted values."""
        top, bottom = axes = plotting.panels(axes, *((2, 1) if self._in_time() else (1, 2)))
        name, actual = plotting.plain(self.dependent), self.fitted_values + self.resid_values
        if self._in_time():
            time, label = plotting.time_axis(self.index), plotting.time_label(self.index)
            top.plot(time, actual, color=plotting.GREY, linewidth=1, label="data")
            top.plot(time, self.fitted_values, color=plotting.BLUE, linewidth=1.3, label="fitted")
            top.legend(ncols=2)
            bottom.plot(time, self.resid_values, color=plotting.BLUE, linewidth=1)
        else:
            label, ends = f"fitted {name}", [self.fitted_values.min(), self.fitted_values.max()]
            top.plot(self.fitted_values, actual, ".", color=plotting.BLUE, alpha=0.5)
            top.plot(ends, ends, color=plotting.RED)
            bottom.plot(self.fitted_values, self.resid_values, ".", color=plotting.BLUE, alpha=0.5)
        bottom.axhline(0, color=plotting.RED, linewidth=1)
        top.set(title="Data and fit", xlabel=label, ylabel=name)
        bottom.set(title="Residuals", xlabel=label, ylabel="residual")
        return axes

    # An estimator overrides `_work`, and the next four where it has more to say.

    def _work(self, working: Working) -> None:
        raise NotImplementedError

    def _fit_facts(self) -> Mapping[str, object]:
        measures = {"Log-likelihood": self.loglik, "AIC": self.aic, "BIC": self.bic}
        return {label: f"{value:.2f}" for label, value in measures.items() if value is not None}

    def _sample_facts(self) -> Mapping[str, object]:
        dated = self._in_time() and as_dates(self.index) is not None
        span = f"{date_name(self.index[0])} to {date_name(self.index[-1])}" if dated else None
        return {"Observations": self.nobs, "Sample": span, "Standard errors": self.cov_label}

    def _parameter_count(self) -> int:
        return len(self.names)

    def _in_time(self) -> bool:
        return as_dates(self.index) is not None and self.index.is_unique

    def _coefficient_table(self, level: float = 0.95) -> pd.DataFrame:
        ratio = self.tstats.rename("z" if self.df_inference is None else "t").map("{:.2f}".format)
        interval = self.conf_int(level).add_prefix(f"{percent(level)} ")
        return pd.concat(
            [self.params, self.std_errors, ratio.replace("nan", "n/a"), self.pvalues, interval], axis=1
        )

    def _reference(self) -> Distribution:
        return Normal() if self.df_inference is None else StudentT(self.df_inference)

    def _errors(self) -> Vector:
        return np.sqrt(np.maximum(self.coef_cov.diagonal(), 0))

    def _ratios(self) -> Vector:
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.coef / self._errors()

    def _by_parameter(self, values: Vector, name: str) -> pd.Series:
        return pd.Series(values, index=list(self.names), name=name, copy=True)

    def _by_observation(self, values: Vector, name: str) -> Any:
        if values.ndim == 2:
            return pd.DataFrame(values, index=self.index, columns=list(self.dependent), copy=True)
        return pd.Series(values, index=self.index, name=name, copy=True)


def require_fit(fit: object, kind: type = Fit, maker: str = "an estimator such as tk.ols") -> None:
    """Refuse anything but the result of `maker`."""
    if not isinstance(fit, kind):
        raise DataError(f"This needs the result of {maker}, not a {type(fit).__name__}.")
