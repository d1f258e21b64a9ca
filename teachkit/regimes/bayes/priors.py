"""Reading a user's prior: normal for coefficients, inverse gamma for a variance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachkit.core.errors import DataError, listed, suggestion
from teachkit.core.matrices import as_matrix
from teachkit.core.options import real_number
from teachkit.core.types import Data, Matrix, Vector
from teachkit.regimes.markov.chain import read_numbers


@dataclass(frozen=True, eq=False)
class NormalPrior:
    """β ~ N(mean, V₀). A flat prior is the limit in which a coefficient's variance is infinite."""

    mean: Vector
    sd: Vector
    root: Matrix  # V₀⁻¹ = root′ root

    def table(self, names: Sequence[str]) -> pd.DataFrame:
        return pd.DataFrame({"prior mean": self.mean, "prior std. dev.": self.sd}, list(names))


def normal_prior(mean: Data, variance: Data, names: Sequence[str]) -> NormalPrior:
    """Each is a number for all coefficients, a list, or a dict by name; `variance` may be a matrix."""
    k = len(names)
    centre = np.zeros(k) if mean is None else _by_coefficient(mean, "prior_mean", names, 0.0)
    if isinstance(variance, pd.DataFrame):
        if not set(variance.index) == set(variance.columns) == set(names):
            raise DataError(f"The rows and columns of prior_variance must be {listed(names)}.")
        variance = variance.loc[list(names), list(names)]
    if np.ndim(np.asarray(variance, dtype=object)) == 2:
        cov = as_matrix(variance, "prior_variance", symmetric=True)
        if len(cov) != k:
            raise DataError(f"prior_variance must be {k} × {k}, for {listed(names)}.")
        try:
            root = np.linalg.inv(np.linalg.cholesky(cov))
        except np.linalg.LinAlgError:
            raise DataError("prior_variance is not positive definite, so it is no covariance.") from None
        return NormalPrior(centre, np.sqrt(cov.diagonal()), root)
    spread = _by_coefficient({} if variance is None else variance, "prior_variance", names, np.inf)
    if (spread <= 0).any():
        raise DataError(f"prior_variance must be positive, not {spread.min():g}.")
    unused = [name for name, m, v in zip(names, centre, spread, strict=True) if m and v == np.inf]
    if unused:
        raise DataError(f"prior_mean would have no effect on {listed(unused)}: give a prior_variance too.")
    return NormalPrior(centre, np.sqrt(spread), np.diag(spread**-0.5))


def variance_prior(shape: float | None, scale: float | None) -> tuple[float, float]:
    """An inverse gamma's shape and scale. With neither, their limit at zero, which is flat in ln σ²."""
    if (shape is None) != (scale is None):
        raise DataError("Give both prior_shape and prior_scale, or neither.")
    if shape is None:
        return 0.0, 0.0
    return real_number(shape, "prior_shape", above=0), real_number(scale, "prior_scale", above=0)


def _by_coefficient(values: Data, option: str, names: Sequence[str], default: float) -> Vector:
    if not isinstance(values, Mapping | pd.Series):
        return read_numbers(values, option, len(names))
    result = np.full(len(names), default)
    for name, value in values.items():
        if name not in names:
            raise DataError(f"{option} names {name!r}, which is not a coefficient.{suggestion(name, names)}")
        result[names.index(name)] = real_number(value, f"{option}[{name!r}]")
    return result
