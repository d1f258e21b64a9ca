"""The best linear predictor, from means and covariances alone.

P(y | x) = μ_y + α′(x − μₓ),    α = Var(x)⁻¹ Cov(x, y),    MSE = Var(y) − α′ Cov(x, y)
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachkit.core.columns import pick, to_column, to_floats
from teachkit.core.errors import DataError, listed
from teachkit.core.matrices import as_matrix, triangular_factorisation
from teachkit.core.report import Report, Reported, Working
from teachkit.core.types import Data


@dataclass(frozen=True, eq=False, repr=False)
class Projection(Reported):
    """The projection's `intercept`, `coefficients` and `mse`, and the `variance` of its `target`."""

    target: Hashable
    intercept: float
    coefficients: pd.Series
    mse: float
    variance: float
    _updates: pd.DataFrame

    def predict(self, values: Data) -> float:
        """The projection at one set of values, given by name or in order."""
        x = _by_name(values, self.coefficients.index, "values")
        return float(self.intercept + self.coefficients @ x)

    def summary(self) -> Report:
        """The coefficients, and how much of the variance they leave."""
        report = Report(f"Linear projection of {self.target}").table(self.coefficients.to_frame())
        return report.facts({"Intercept": self.intercept, "Variance": self.variance, "MSE": self.mse})

    def explain(self) -> Working:
        """The projection, built up one predictor at a time."""
        working = Working(f"Working: linear projection of {self.target}").step("Start from the mean")
        working.facts({"MSE": self.variance}).step("Update with each predictor in turn")
        working.say("A predictor's news w is the part of it that the earlier ones do not predict.")
        working.formula(r"\text{gain} = \frac{\text{Cov}(y, w)}{\text{Var}(w)}")
        working.say("The forecast moves by gain × w, and the MSE falls by gain² × Var(w).").table(
            self._updates
        )
        return working.step("Collect the terms").table(self.coefficients.to_frame())


def linear_projection(
    cov: Data, target: Hashable, given: Hashable | Sequence[Hashable], *, mean: Data = None
) -> Projection:
    """Project one variable on others, given their covariance matrix and `mean` (zero by default).

    Variables are named by the columns of a table such as ``data.cov()``, or by position in an array.
    With sample moments, the result is the OLS regression.

    >>> found = linear_projection([[4, 2], [2, 3]], target=1, given=[0])
    >>> found.coefficients.tolist(), found.mse
    ([0.5], 2.0)
    """
    values = as_matrix(cov, "cov", symmetric=True)
    labels = cov.columns if isinstance(cov, pd.DataFrame) else pd.RangeIndex(len(values))
    table = pd.DataFrame(values, labels, labels)
    names = list(given) if isinstance(given, list | tuple | range | pd.Index | np.ndarray) else [given]
    for name in (target, *names):
        pick(table, name)
    if not names or len({target, *names}) <= len(names):
        raise DataError("given must name one variable or more, each once, and not the target.")
    factors = triangular_factorisation(table.loc[names, names])
    A, news = factors.A.to_numpy(), np.diag(factors.D)
    gains = np.linalg.solve(A, table.loc[names, target]) / news
    variance = float(table.loc[target, target])
    mse = variance - np.cumsum(gains**2 * news)
    if mse[-1] < -1e-10 * abs(variance):
        raise DataError("cov is not a covariance matrix: it implies a negative mean squared error.")
    coefficients = pd.Series(np.linalg.solve(A.T, gains), names, name="coefficient")
    means = pd.Series(0.0, labels) if mean is None else _by_name(mean, labels, "mean")
    updates = pd.DataFrame({"Var(w)": news, "gain": gains, "MSE after": np.maximum(mse, 0)}, names)
    intercept = float(means[target] - coefficients @ means[names])
    return Projection(target, intercept, coefficients, max(float(mse[-1]), 0.0), variance, updates)


def _by_name(values: Data, names: pd.Index, option: str) -> pd.Series:
    if isinstance(values, dict | pd.Series):
        column = pd.Series(values).reindex(names)
    else:
        column = to_column(np.atleast_1d(values), option)
    numbers = to_floats(column, option)
    if len(numbers) != len(names) or np.isnan(numbers).any():
        raise DataError(f"{option} needs one number for each of {listed(names)}.")
    return pd.Series(numbers, names)
