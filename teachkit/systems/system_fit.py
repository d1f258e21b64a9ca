"""What a fitted VAR and a fitted VECM share: both are a VAR in levels, and forecast as one."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.errors import DataError
from teachkit.core.fit import Fit
from teachkit.core.forecast import Forecast, check_horizon, forecast_table
from teachkit.core.formatting import number
from teachkit.core.series import TimeTable
from teachkit.core.types import Matrix
from teachkit.systems import dynamics
from teachkit.systems.regressors import Terms
from teachkit.systems.var_process import VarProcess


class SystemForecast(pd.DataFrame):
    """``table["mean"]`` has one column a variable, and so have std_error, lower and upper."""

    _metadata: ClassVar[list[str]] = ["_parts"]

    def plot(self, axes: Any = None, history: int | None = None) -> Any:
        """One fan chart for each variable."""
        parts: Mapping[str, Forecast] = self._parts
        axes = plotting.panels(axes, len(parts), 1)
        for ax, part in zip(axes, parts.values(), strict=True):
            part.plot(ax, history)
        for ax in axes[1:]:
            ax.get_legend().remove()
        return axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SystemFit(Fit):
    """`coefs[lag − 1, equation, variable]` are those of the VAR in levels, and `sigma` is U′U/T."""

    coefs: Matrix
    sigma: Matrix
    _table: TimeTable
    _terms: Terms
    _term_coefs: Matrix  # one row a deterministic term
    _regressors: int  # in each equation

    @property
    def variables(self) -> tuple[str, ...]:
        return self._table.names

    @property
    def lags(self) -> int:
        """The order of the VAR in levels."""
        return len(self.coefs)

    @property
    def process(self) -> VarProcess:
        """The fitted dynamics, with the intercept but no trend or seasons."""
        intercept = self._term_coefs[0] if self._terms.powers else None
        return VarProcess(self.coefs, self.sigma, intercept=intercept, names=self.variables)

    def forecast(self, horizon: int, *, level: float = 0.95, small_sample: bool = False) -> SystemForecast:
        """Run the system forward. The errors count future shocks, not estimation error.

        They use `sigma`; with small_sample=True, U′U is divided by the degrees of freedom instead.
        """
        horizon, y = check_horizon(horizon), self._table.values
        inputs = self._terms.columns(len(y), len(y) + horizon) @ self._term_coefs
        sigma = self.sigma * (self.nobs / (self.nobs - self._regressors) if small_sample else 1)
        with np.errstate(over="ignore", invalid="ignore"):
            mean = dynamics.run_forward(self.coefs, y[len(y) - self.lags :, :, None], inputs[:, :, None])
            psi = dynamics.ma_weights(self.coefs, horizon - 1)
            errors = np.sqrt(np.cumsum(np.sum(psi @ sigma * psi, axis=-1), axis=0))  # the diagonal of Σ ΨΣΨ′
        if not np.isfinite(errors).all():
            raise DataError(
                "The fitted system is explosive, and overflows at this horizon. Ask for fewer steps."
            )
        parts = {
            name: forecast_table(
                pd.Series(y[:, j], self._table.index, name=name), mean[self.lags :, j, 0], errors[:, j], level
            )
            for j, name in enumerate(self.variables)
        }
        by_statistic = {
            (column, name): part[column]
            for column in ("mean", "std_error", "lower", "upper")
            for name, part in parts.items()
        }
        table = SystemForecast(by_statistic)
        table._parts = parts
        return table

    def plot(self, axes: Any = None) -> Any:
        """Each variable with its one-step forecasts, and its residuals."""
        axes, time = plotting.panels(axes, len(self.variables), 2), plotting.time_axis(self.index)
        for j, name in enumerate(map(plotting.plain, self.variables)):
            left, right = axes[2 * j : 2 * j + 2]
            left.plot(time, self._table.values[-self.nobs :, j], color=plotting.GREY, linewidth=1)
            left.plot(time, self.fitted_values[:, j], color=plotting.BLUE, linewidth=1)
            right.plot(time, self.resid_values[:, j], color=plotting.BLUE, linewidth=1)
            left.set_ylabel(name)
        axes[0].set_title("Data (grey) and fit")
        axes[1].set_title("Residuals")
        for ax in axes[-2:]:
            ax.set_xlabel(plotting.time_label(self.index))
        return axes

    def _dynamic_parameters(self) -> int:
        """How many a portmanteau test must give up."""
        return self.coefs.size

    def _refit(self, samples: Matrix) -> tuple[Matrix, Matrix]:
        """`coefs` and `sigma` for each of many samples of shape (time, variable, draw)."""
        raise NotImplementedError


def gaussian_loglik(sigma: Matrix, nobs: int) -> float:
    """The maximised log-likelihood of a system whose residuals have covariance `sigma`."""
    return float(-nobs / 2 * (len(sigma) * (np.log(2 * np.pi) + 1) + np.linalg.slogdet(sigma)[1]))


def with_ratios(estimates: pd.DataFrame, errors: Matrix) -> pd.DataFrame:
    """Each estimate as text, with its t ratio in parentheses. One that was fixed has none."""
    cells = [
        [
            f"{number(b, 3)} ({round(b / se, 1) + 0:.1f})" if se > 0 else f"{b + 0:g}"
            for b, se in zip(row, sizes, strict=True)
        ]
        for row, sizes in zip(estimates.to_numpy(), errors, strict=True)
    ]
    return pd.DataFrame(cells, estimates.index, estimates.columns)
