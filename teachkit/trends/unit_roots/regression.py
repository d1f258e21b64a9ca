"""The augmented Dickey–Fuller regression,

    Δyₜ = (deterministic terms) + γ yₜ₋₁ + δ₁ Δyₜ₋₁ + … + δₖ Δyₜ₋ₖ + εₜ.

A unit root is γ = 0: the level says nothing about the next change.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachkit.core.errors import DataError
from teachkit.core.formatting import counted, tex_number
from teachkit.core.least_squares import LeastSquares, least_squares
from teachkit.core.options import fits_in_memory, one_of
from teachkit.core.report import Working
from teachkit.core.series import TimeSeries
from teachkit.core.types import Matrix, Vector

Terms = dict[str, Vector]  # deterministic regressors by name, each as long as the series

TRENDS = {"n": "none", "c": "constant", "ct": "constant and trend"}
_TEX = {
    "Intercept": r"\alpha",
    "Trend": r"\beta t",
    "Step": r"\mu DU_t",
    "Ramp": r"\kappa DT_t",
    "Pulse": r"\pi P_t",
}


def trend_terms(trend: str, length: int) -> Terms:
    """The regressors that `trend=` stands for."""
    terms = {"Intercept": np.ones(length), "Trend": np.arange(float(length))}
    return dict(list(terms.items())[: list(TRENDS).index(one_of(trend, "trend", TRENDS))])


def stationary_clause(name: str, trend: str) -> str:
    return f"{name} is stationary round " + {"n": "zero", "c": "a constant", "ct": "a linear trend"}[trend]


def regression_columns(y: Vector, terms: Terms, lags: int) -> Matrix:
    """The deterministic terms, yₜ₋₁, the lagged differences and last Δyₜ, on the rows that have them all."""
    change, rows = np.diff(y), len(y) - 1 - lags
    fits_in_memory(rows * lags, f"{counted(lags, 'lag')}")
    lagged = [change[lags - j : -j] for j in range(1, lags + 1)]
    return np.array([*(term[-rows:] for term in terms.values()), y[lags:-1], *lagged, change[lags:]]).T


def require_noise(series: TimeSeries, ssr: float) -> None:
    """Refuse residuals that are only rounding error."""
    if not np.sqrt(ssr / len(series)) > 1e-13 * np.abs(series.values).max():
        raise DataError(
            f"{series.name!r} follows an exact rule, such as a straight line, or changes too rarely: "
            "the regression leaves no shocks, so there is nothing to test."
        )


@dataclass(frozen=True, eq=False)
class AdfRegression:
    """One fitted regression."""

    series: TimeSeries
    terms: tuple[str, ...]
    names: tuple[str, ...]
    lags: int
    change: Vector
    solution: LeastSquares

    @property
    def nobs(self) -> int:
        return len(self.change)

    @property
    def df_resid(self) -> int:
        return self.nobs - len(self.names)

    @property
    def std_errors(self) -> Vector:
        return np.sqrt(self.solution.ssr / self.df_resid * np.sum(self.solution.root**2, axis=1))

    @property
    def gamma(self) -> float:
        return float(self.solution.coef[len(self.terms)])

    @property
    def gamma_error(self) -> float:
        return float(self.std_errors[len(self.terms)])

    @property
    def tau(self) -> float:
        return self.gamma / self.gamma_error

    @property
    def delta_sum(self) -> float:
        return float(self.solution.coef[len(self.terms) + 1 :].sum())

    def write(self, working: Working) -> None:
        """The equation and its estimates."""
        right = [*(_TEX[name] for name in self.terms), r"\gamma y_{t-1}"]
        if self.lags:
            right.append(
                rf"\sum_{{j=1}}^{{{self.lags}}} \delta_j \Delta y_{{t-j}}"
                if self.lags > 1
                else r"\delta_1 \Delta y_{t-1}"
            )
        working.step("Regression").say(f"Least squares for {self.series.name}, on T = {self.nobs} rows:")
        working.formula(rf"\Delta y_t = {' + '.join(right)} + \varepsilon_t")
        coef, errors = self.solution.coef, self.std_errors
        working.table(
            pd.DataFrame({"estimate": coef, "std. error": errors, "t ratio": coef / errors}, self.names)
        )

    def write_tau(self, working: Working) -> None:
        """The t ratio of the lagged level."""
        working.step("Statistic").say("A unit root is γ = 0.").formula(
            r"\tau = \frac{\hat\gamma}{\operatorname{se}(\hat\gamma)} = "
            rf"\frac{{{tex_number(self.gamma)}}}{{{tex_number(self.gamma_error)}}} = {tex_number(self.tau)}"
        )


def fit_regression(series: TimeSeries, terms: Terms, lags: int) -> AdfRegression:
    """Estimate the regression on the longest sample that `lags` allows."""
    columns = regression_columns(series.values, terms, lags)
    names = (*terms, f"L({series.name}, 1)", *(f"L(D({series.name}), {j})" for j in range(1, lags + 1)))
    try:
        solution = least_squares(columns[:, -1], columns[:, :-1], names)
    except DataError as error:
        raise DataError(
            f"{series.name!r} follows an exact rule, or changes too rarely to test. {error}"
        ) from None
    require_noise(series, solution.ssr)
    return AdfRegression(series, tuple(terms), names, lags, columns[:, -1], solution)
