"""What every dynamic regression can tell: multipliers, lag lengths and forecasts."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachkit.core.derivatives import jacobian
from teachkit.core.errors import DataError, listed
from teachkit.core.fit import Fit
from teachkit.core.forecast import LONGEST_HORIZON, Forecast, check_horizon, forecast_table
from teachkit.core.options import one_of, probability, whole_number
from teachkit.core.report import Report, Working
from teachkit.core.types import Data, Vector
from teachkit.regression.ols import OlsFit
from teachkit.timeseries.dynamic.equation import LagEquation
from teachkit.timeseries.dynamic.future import future_regressors
from teachkit.timeseries.dynamic.levels import added_up, undifferenced
from teachkit.timeseries.dynamic.sample import Sample
from teachkit.timeseries.lag_polynomials import psi_weights, roots_are_outside


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DynamicFit(Fit):
    """Tables have the columns estimate, std_error (by the delta method), lower and upper."""

    _sample: Sample
    _equation: Callable[[Vector], LagEquation]  # from the coefficients

    @property
    def is_stable(self) -> bool:
        """Whether the effect of a pulse dies out: every root of φ(z) lies outside the unit circle."""
        return roots_are_outside(self._equation(self.coef).phi)

    def multipliers(
        self,
        horizon: int = 12,
        *,
        regressor: str | None = None,
        cumulative: bool = False,
        level: float = 0.95,
    ) -> pd.DataFrame:
        """The response at lags 0 to `horizon` to a one-period pulse, or if `cumulative` to a lasting step."""
        count, names = whole_number(horizon, "horizon", least=1, most=LONGEST_HORIZON) + 1, self._sample.names
        if regressor is None and len(names) > 1:
            raise DataError(f"Say which regressor= you mean: the fit has {listed(names)}.")
        k = 0 if regressor is None else names.index(one_of(regressor, "regressor", names))

        def response(equation: LagEquation) -> Vector:
            pulse = equation.multipliers(count)[:, k]
            return pulse.cumsum() if cumulative else pulse

        return self._with_errors(response, pd.RangeIndex(count, name="lag"), level)

    def long_run(self, *, level: float = 0.95) -> pd.DataFrame:
        """Each regressor's long-run multiplier: the final effect of a lasting rise of one unit."""
        self._require_stable("long-run multiplier")
        return self._with_errors(LagEquation.long_run, pd.Index(self._sample.names), level)

    def mean_lag(self, *, level: float = 0.95) -> pd.DataFrame:
        """The average delay Σ j mⱼ / Σ mⱼ. It is a true average only if the multipliers share one sign."""
        self._require_stable("mean lag")
        return self._with_errors(LagEquation.mean_lag, pd.Index(self._sample.names), level)

    def median_lag(self) -> pd.Series:
        """The first lag by which half of the long-run effect has arrived."""
        self._require_stable("median lag")
        equation = self._equation(self.coef)
        arrived = equation.multipliers(LONGEST_HORIZON).cumsum(axis=0) / equation.long_run() >= 0.5
        if not arrived.any(axis=0).all():
            raise DataError(
                f"The median lag is beyond {LONGEST_HORIZON:,} periods: the fit is barely stable."
            )
        return pd.Series(arrived.argmax(axis=0), list(self._sample.names), name="median lag")

    def forecast(self, horizon: int, *, future: Data = None, level: float = 0.95) -> Forecast:
        """Forecasts of y, in levels, if the regressors take the values in `future`.

        `future` is a table, dict or array of the columns that the formula reads. A single number is held
        constant, and dated rows are matched by date. The errors allow for future shocks alone: they take
        the coefficients and the regressors as known. A model of D(log(y)) forecasts log(y).
        """
        horizon, sample, equation = check_horizon(horizon), self._sample, self._equation(self.coef)
        X, dates = future_regressors(sample, future, horizon)
        start, phi = self._carried(equation)
        history, differences = undifferenced(sample)
        phi = -np.convolve(np.r_[1, -phi], differences)[1:]
        variance = self.resid_values @ self.resid_values / (self.nobs - len(self.names))
        with np.errstate(over="ignore", invalid="ignore"):
            mean = added_up(equation.continued(start, np.vstack([sample.X, X])), history, differences)
            error = np.sqrt(variance * np.cumsum(psi_weights(phi, np.empty(0), horizon) ** 2))
        if not np.isfinite(mean + error).all():
            raise DataError("The fit is explosive, and its forecasts overflow. Shorten the horizon.")
        table = forecast_table(history, mean, error, level)
        if dates is not None:
            table.index = dates  # trading days have holidays that only the user knows
        return table

    def summary(self, level: float = 0.95) -> Report:
        """The estimates, and the long-run multipliers that they imply."""
        report = Report(self.title).facts(self._sample_facts())
        report.table(self._coefficient_table(level)).facts(self._fit_facts())
        if self.is_stable:
            shown = self.long_run().filter(["estimate", "std_error"]).rename_axis("Long run")
            report.table(shown.rename(columns={"std_error": "std. error"}))
        else:
            report.say("The fit is unstable, so it has no long run.")
        return report.notes(self.notes)

    def _carried(self, equation: LagEquation) -> tuple[Vector, Vector]:
        """The series that the recursion continues, and the coefficients that pass a shock on."""
        return self._sample.y, equation.phi

    def _require_stable(self, what: str) -> None:
        if not self.is_stable:
            raise DataError(
                f"There is no {what}: the fit is unstable, as the lags of {self._sample.design.dependent!r} "
                "have a root on or inside the unit circle. Model its changes, or use multipliers()."
            )

    def _with_errors(
        self, of: Callable[[LagEquation], Vector], index: pd.Index, level: float
    ) -> pd.DataFrame:
        critical = self._reference().ppf(0.5 + probability(level) / 2)
        with np.errstate(all="ignore"):
            value = of(self._equation(self.coef))
            G = jacobian(lambda coef: of(self._equation(coef)), self.coef, self._errors())
            # the diagonal of G V G′
            error = np.sqrt(np.maximum(np.sum(G @ self.coef_cov * G, axis=1), 0))
        if not np.isfinite(value + error).all():
            raise DataError("This is not finite: the fit is explosive, or a long-run effect is exactly zero.")
        limits = {"lower": value - critical * error, "upper": value + critical * error}
        return pd.DataFrame({"estimate": value, "std_error": error, **limits}, index)

    def _write_long_run(self, working: Working) -> None:
        if not self.is_stable:
            return
        equation = self._equation(self.coef)
        working.step("Long run").say(
            "In levels, the equation has coefficients φ on the lags of y, and β on x and its lags. "
            "Hold both series still, and solve for y:"
        ).formula(r"\theta = \frac{\sum_j \beta_j}{1 - \sum_i \phi_i}")
        sums = {"sum of β": equation.beta.sum(axis=0), "1 − sum of φ": 1 - equation.phi.sum()}
        working.table(pd.DataFrame(sums | {"θ": equation.long_run()}, list(self._sample.names)))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LinearDynamicFit(DynamicFit, OlsFit):
    """A dynamic regression that least squares solves in one step. Every test of an OLS fit applies."""

    def predict(self, data: Data, *, level: float = 0.95, interval: str = "observation") -> pd.DataFrame:
        """Predictions from a table with a column for each coefficient. `forecast` builds the lags itself."""
        regressors = self.names[self._design.has_intercept :]
        if isinstance(data, dict | pd.DataFrame) and not set(regressors) <= set(data):
            raise DataError(
                f"predict needs the columns {listed(regressors)}. To go on from the end of the sample, "
                "use forecast(horizon, future=…), which builds the lags for you."
            )
        return OlsFit.predict(self, data, level=level, interval=interval)

    def _work(self, working: Working) -> None:
        OlsFit._work(self, working)
        self._write_long_run(working)
