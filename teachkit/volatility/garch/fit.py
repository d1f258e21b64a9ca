"""A fitted GARCH model: its variances, forecasts and value at risk."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.errors import DataError
from teachkit.core.forecast import Forecast, check_horizon, forecast_table
from teachkit.core.formatting import counted
from teachkit.core.options import fits_in_memory, generator, probability, whole_number
from teachkit.core.report import Working
from teachkit.core.types import Data, Matrix, Seed, Vector
from teachkit.timeseries.lag_polynomials import psi_weights
from teachkit.volatility.garch.forecast import log_corrections, mean_forward, run_forward
from teachkit.volatility.garch.inputs import future_regressors, read_inputs, require_positive
from teachkit.volatility.garch.likelihood import Likelihood
from teachkit.volatility.garch.model import Model, Parameters, Sample
from teachkit.volatility.garch.process import GarchProcess, half_life
from teachkit.volatility.garch.working import explain_garch
from teachkit.volatility.volatility_fit import VolatilityFit


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GarchFit(VolatilityFit):
    """`start_variance` stands for the variance and the squared shock before the first period."""

    start_variance: float
    _model: Model
    _sample: Sample
    _cov_kind: str

    @property
    def persistence(self) -> float:
        """Σα + Σγ/2 + Σβ; for EGARCH, Σβ."""
        return self._model.persistence(self._p)

    @property
    def half_life(self) -> float:
        """The periods that a rise in the variance (for EGARCH, in its log) takes to halve."""
        return half_life(self._model, self._p)

    @property
    def process(self) -> GarchProcess:
        """The fitted process of the shocks, about the mean μ. Variance regressors are at their means."""
        model, p = self._model, self._p
        return GarchProcess(
            p.omega[0] + p.delta @ self._sample.variance_x.mean(axis=1),
            p.alpha,
            p.beta,
            gamma=p.gamma,
            kind=model.kind,
            errors=model.errors,
            nu=float(p.nu[0]) if len(p.nu) else None,
            mean=float(p.mean[0]),
        )

    def forecast(
        self, horizon: int, *, level: float = 0.95, mean_x: Data = None, variance_x: Data = None
    ) -> Forecast:
        """Columns mean, std_error, lower, upper and variance: the expected hₜ of each coming period.

        A model with regressors needs their coming values. One step ahead the interval is exact. Further
        out it keeps the shape of the error distribution, and takes an in-mean term at its expected value;
        `simulate` does neither. EGARCH with t or GED errors averages over its standardised residuals,
        since its expected variance may otherwise be infinite.
        """
        model, p, horizon = self._model, self._p, check_horizon(horizon)
        centre, pushes = self._future(horizon, mean_x, variance_x)
        with np.errstate(all="ignore"):
            h = np.array(list(run_forward(model, p, self._latest(), pushes)))
            if model.in_logs:
                h = np.exp(h + log_corrections(model, p, horizon, self.standardised_resid.to_numpy()))
            mean = centre + mean_forward(p, self._centred(), self.resid_values, h, np.zeros(horizon))
            # Var(forecast error) = Σⱼ ψⱼ² E[h] of the period j earlier
            psi = psi_weights(p.phi, p.theta, horizon if model.ar else model.ma + 1)
            error = np.sqrt(np.convolve(psi**2, h)[:horizon])
        if not np.isfinite(mean + error).all():
            raise DataError(f"This explosive fit overflows within {horizon:,} periods. Forecast fewer.")
        shock: Any = model.shock(p)
        return forecast_table(self._history(), mean, error, level, errors=shock, variance=h)

    def simulate(
        self,
        horizon: int,
        *,
        paths: int = 1000,
        seed: Seed = None,
        mean_x: Data = None,
        variance_x: Data = None,
    ) -> Matrix:
        """Possible returns after the sample: a row for each coming period, and a column for each path."""
        model, p, horizon = self._model, self._p, check_horizon(horizon)
        paths = whole_number(paths, "paths", least=1)
        fits_in_memory(5 * horizon * paths, f"{horizon * paths:,} simulated values")
        centre, pushes = self._future(horizon, mean_x, variance_x)
        z = model.shock(p).draw(generator(seed), (horizon, paths))
        with np.errstate(all="ignore"):
            states = run_forward(model, p, self._latest(), pushes, z)
            h = model.variance(np.array([np.broadcast_to(state, paths) for state in states]))
            y = centre[:, None] + mean_forward(p, self._centred(), self.resid_values, h, np.sqrt(h) * z)
        if not np.isfinite(y).all():
            raise DataError(f"This explosive fit overflows within {horizon:,} periods. Simulate fewer.")
        return y

    def value_at_risk(self, level: float = 0.99) -> pd.Series:
        """The loss that each period stays within with probability `level`, judged the period before."""
        quantile = self._model.shock(self._p).ppf(1 - probability(level))
        return self._by_observation(-self.fitted_values - quantile * np.sqrt(self._variance), "value at risk")

    def extend(self, returns: Data, *, mean_x: Data = None, variance_x: Data = None) -> "GarchFit":
        """These estimates, run through a longer series that begins with the fitted one.

        Nothing is estimated again, so the variances of the later periods are true forecasts.
        """
        model, inputs = self._model, read_inputs(returns, mean_x, variance_x, self.start_variance)
        sample, known = inputs.sample, len(self._sample.y)
        if (inputs.mean_names, inputs.variance_names) != (model.mean_names, model.variance_names):
            raise DataError("extend needs the same mean_x and variance_x columns as the fit.")
        if not np.array_equal(sample.y[:known], self._sample.y):
            raise DataError(f"extend needs the whole series, beginning with the {known:,} fitted returns.")
        require_positive(model, sample.variance_x)
        with np.errstate(all="ignore"):
            likelihood = Likelihood(model, sample, self.coef)
        if likelihood.loglik == -np.inf:
            raise DataError("The variance explodes on the new returns. Fit the model to them afresh.")
        note = f"The estimates do not use the last {counted(len(sample.y) - known, 'observation')}."
        return replace(
            self,
            resid_values=likelihood.path.e,
            fitted_values=sample.y[model.ar :] - likelihood.path.e,
            index=inputs.series.index[model.ar :],
            loglik=likelihood.loglik,
            notes=(*self.notes, note),
            _variance=likelihood.path.h,
            _sample=sample,
        )

    @property
    def _p(self) -> Parameters:
        return self._model.split(self.coef)

    def _centred(self) -> Vector:
        return self._sample.y - self._p.mean @ self._sample.mean_x

    def _future(self, horizon: int, mean_x: Data, variance_x: Data) -> tuple[Vector, Vector]:
        """μ + x′b and w′δ in each coming period."""
        model, p = self._model, self._p
        X = future_regressors(mean_x, model.mean_names, "mean_x", horizon)
        W = future_regressors(variance_x, model.variance_names, "variance_x", horizon)
        require_positive(model, W)
        return p.mean[0] + p.mean[1:] @ X, p.delta @ W

    def _windows(self) -> list[Matrix]:
        """States, sizes and signs: column t holds the lags that period t sees, latest last."""
        model, h = self._model, self._variance
        size, sign, state = model.before(self.start_variance)
        series = [np.log(h) if model.in_logs else h, *model.news(self.resid_values, h)]
        lags = max(model.arch_lags, model.garch_lags)
        padded = [np.r_[[first] * lags, s] for first, s in zip((state, size, sign), series, strict=False)]
        return [np.lib.stride_tricks.sliding_window_view(values, lags).T for values in padded]

    def _latest(self) -> list[Any]:
        return [window[:, -1] for window in self._windows()]

    def _variance_ahead(self, horizon: int) -> Vector:
        model, p, count = self._model, self._p, self.nobs - horizon + 1
        w = p.delta @ self._sample.variance_x[:, model.ar :]
        past: Any = [window[:, :count] for window in self._windows()]
        state = deque(run_forward(model, p, past, (w[j : j + count] for j in range(horizon))), 1)[0]
        if model.in_logs:
            state = state + log_corrections(model, p, horizon, self.standardised_resid.to_numpy())[-1]
        return model.variance(state)

    def _parameter_count(self) -> int:
        return len(self.names) - (self._model.kind == "igarch")

    def _fit_facts(self) -> Mapping[str, object]:
        memory = {"Persistence": f"{self.persistence:.4f}", "Half-life": f"{self.half_life:.1f}"}
        if self.half_life == np.inf:
            memory["Half-life"] = "infinite"
        return {**super()._fit_facts(), **memory}

    def _work(self, working: Working) -> None:
        explain_garch(self, working)
