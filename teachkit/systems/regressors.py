"""The columns of a system's regressions, and the checks on them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from teachkit.core.errors import DataError, suggestion
from teachkit.core.least_squares import COLLINEAR, least_squares, triangular_factor
from teachkit.core.options import whole_number
from teachkit.core.series import TimeTable
from teachkit.core.types import Data, Matrix


@dataclass(frozen=True)
class Terms:
    """`powers` of t (1 is a constant, 2 a trend as well), and centred seasonal dummies."""

    powers: int
    seasons: int = 1

    @classmethod
    def read(cls, powers: int, seasons: int | None, rows: int) -> "Terms":
        return cls(powers, 1 if seasons is None else whole_number(seasons, "seasons", least=2, most=rows))

    @property
    def names(self) -> list[str]:
        return ["Intercept", "trend"][: self.powers] + [f"season {j}" for j in range(1, self.seasons)]

    def columns(self, first: int, stop: int) -> Matrix:
        """Their values at these positions. In the data's first row, both the trend and the season are 1."""
        t = np.arange(first, stop)[:, None]
        dummies = (t % self.seasons == np.arange(self.seasons - 1)) - 1 / self.seasons
        return np.hstack([(t + 1.0) ** np.arange(self.powers), dummies])


def lag_names(variables: Sequence[str], lags: int) -> list[str]:
    return [f"L({name}, {lag})" for lag in range(1, lags + 1) for name in variables]


def require_rows(table: TimeTable, lost: int, regressors: int) -> None:
    """Refuse a sample that leaves too few rows to estimate the coefficients and the shocks' covariance."""
    needed = lost + regressors + len(table.names) + 1
    if len(table) < needed:
        raise DataError(
            f"The sample is too short: {len(table)} observations, and {regressors:,} coefficients in each "
            f"equation need {needed:,}. Use fewer lags or variables."
        )


def checked_triangle(Z: Matrix, names: Sequence[str]) -> Matrix:
    """R of Z = QR. A column that the earlier ones span is refused by name."""
    R = triangular_factor(Z)
    if np.any(np.abs(R.diagonal()) <= COLLINEAR * np.linalg.norm(R, axis=0)):
        least_squares(Z[:, 0], Z, names)
    return R


def positions(chosen: Data, variables: Sequence[str], option: str) -> list[int]:
    """Where one named variable, or a list of them, stands among a system's."""
    names = [str(name) for name in (chosen if isinstance(chosen, list | tuple) else [chosen])]
    for name in names:
        if name not in variables:
            raise DataError(
                f"{option} names {name!r}, which is not in the system.{suggestion(name, variables)}"
            )
    if not names or len(set(names)) < len(names):
        raise DataError(f"{option} must name one variable or more, each once.")
    return [variables.index(name) for name in names]


def lagged_products(samples: Matrix, lags: int, terms: Matrix) -> Matrix:
    """Z′Z for Z = [terms, yₜ₋₁ … yₜ₋ₚ, yₜ], for each of many samples of shape (time, variable, draw)."""
    (total, k, draws), d = samples.shape, terms.shape[1]
    products = np.empty((draws, d + k * (lags + 1), d + k * (lags + 1)))
    chunk = max(1, 50_000 // (total * products.shape[1]))  # small enough to stay in the cache
    Z = np.empty((chunk, products.shape[1], total - lags))
    Z[:, :d] = terms.T
    for first in range(0, draws, chunk):
        y = np.ascontiguousarray(samples[:, :, first : first + chunk].T)
        for place, lag in enumerate([*range(1, lags + 1), 0]):
            Z[: len(y), d + place * k : d + (place + 1) * k] = y[:, :, lags - lag : total - lag]
        np.matmul(Z[: len(y)], Z[: len(y)].mT, out=products[first : first + chunk])
    return products
