"""An ADL(p, r) in its error-correction form,

    Δyₜ = c + α(yₜ₋₁ − θ′xₜ₋₁) + (Δyₜ₋₁ … Δyₜ₋ₚ₊₁) + (Δxₜ … Δxₜ₋ᵣ₊₁) + εₜ,

where θ is the long-run multiplier, and −α the share of the gap that closes in one period.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.covariance import choose_covariance
from teachkit.core.errors import DataError, listed
from teachkit.core.options import fits_in_memory, one_of, real_number, whole_number
from teachkit.core.types import Data, Vector
from teachkit.regression.ols import fit_ols
from teachkit.timeseries.dynamic.adl import COVARIANCES
from teachkit.timeseries.dynamic.equation import LagEquation
from teachkit.timeseries.dynamic.fit import DynamicFit, LinearDynamicFit
from teachkit.timeseries.dynamic.sample import Sample, lag_columns, read_sample


@dataclass(frozen=True, eq=False)
class Relation:
    """A long-run relation that is taken as known: y = (a polynomial in t) + θ′x + gap."""

    terms: Vector
    theta: Vector

    def gap(self, sample: Sample) -> Vector:
        powers = np.vander(np.arange(float(len(sample.y))), len(self.terms), increasing=True)
        return sample.y - powers @ self.terms - sample.X @ self.theta


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ImposedFit(LinearDynamicFit):
    """An error-correction model round a relation that is taken as known."""

    def long_run(self, *, level: float = 0.95) -> pd.DataFrame:
        """The slopes of that relation. This regression does not estimate them, so they have no errors."""
        return super().long_run(level=level)[["estimate"]]


def ecm(
    y: Data,
    X: Data = None,
    *,
    data: Data = None,
    intercept: bool = True,
    y_lags: int = 1,
    x_lags: int = 1,
    long_run: float | Mapping[str, float] | None = None,
    cov: str = "classical",
    lags: int | None = None,
) -> DynamicFit:
    """Fit an ADL(y_lags, x_lags) as an error-correction model. Write the formula in levels.

    With θ free it has the residuals of `adl`, and α is the coefficient of L(y, 1). `long_run` imposes θ:
    a number, or a dict with one for each regressor; α is then the coefficient of L(gap, 1). If the series
    have unit roots, the p-value of α is no test of cointegration.

    >>> import teachkit as tk
    >>> tk.ecm("gs10 ~ tb3ms", tk.datasets.load("us_rates"), long_run=1).names
    ('Intercept', 'L(gap, 1)', 'D(tb3ms)')
    """
    sample = read_sample(y, X, data, intercept)
    if long_run is None:
        return fit_error_correction(sample, y_lags, x_lags, None, cov, lags)
    relation = Relation(np.empty(0), _imposed(long_run, sample.names))
    fit = fit_error_correction(sample, y_lags, x_lags, relation, cov, lags, ImposedFit)
    return replace(fit, notes=(*fit.notes, "The long run is imposed."))


def fit_error_correction(
    sample: Sample,
    y_lags: int,
    x_lags: int,
    relation: Relation | None,
    cov: str,
    lags: int | None,
    kind: type[LinearDynamicFit] = LinearDynamicFit,
    **more: Any,
) -> Any:
    """The same on checked data."""
    p, r = whole_number(y_lags, "y_lags", least=1), whole_number(x_lags, "x_lags", least=1)
    name, k, constant = sample.design.dependent, len(sample.names), int(sample.design.has_intercept)
    sample.require_rows(max(p, r), constant + p + k * (r + (relation is None)))
    rows = len(sample.y) - max(p, r)
    fits_in_memory(rows * (p + k * r), "That many lags")
    regressors = dict(zip(sample.names, sample.X.T, strict=True))
    levels = {name: sample.y, **regressors} if relation is None else {"gap": relation.gap(sample)}
    columns: dict[str, Vector] = {}
    for label, values in levels.items():
        columns |= lag_columns(label, values, range(1, 2), rows)
    columns |= lag_columns(f"D({name})", np.diff(sample.y), range(1, p), rows)
    for label, values in regressors.items():
        columns |= lag_columns(f"D({label})", np.diff(values), range(r), rows)
    design = sample.regression(np.diff(sample.y)[-rows:], columns, f"D({name})")
    fields = {
        "title": f"Error-correction model of {name}",
        "_sample": sample,
        "_equation": partial(_in_levels, constant, p, k, relation),
    }
    choice = choose_covariance(design, one_of(cov, "cov", COVARIANCES), lags, None)
    return fit_ols(design, choice, kind, **(fields | more))


def _imposed(long_run: Data, names: tuple[str, ...]) -> Vector:
    if not isinstance(long_run, Mapping | pd.Series) and len(names) == 1:
        return np.array([real_number(long_run, "long_run")])
    if not isinstance(long_run, Mapping | pd.Series) or set(long_run.keys()) != set(names):
        raise DataError(f"long_run must be a dict with one number for each of {listed(names)}.")
    return np.array([real_number(long_run[name], f"long_run[{name!r}]") for name in names])


def _in_levels(constant: int, p: int, k: int, relation: Relation | None, coef: Vector) -> LagEquation:
    terms, alpha, rest = coef[:constant], coef[constant], coef[constant + 1 :]
    if relation is None:
        level, rest = rest[:k], rest[k:]
    else:
        level = -alpha * relation.theta
        if len(relation.terms):  # the gap is lagged, so its polynomial is in t − 1
            lagged = np.polynomial.Polynomial(relation.terms)(np.polynomial.Polynomial([-1, 1]))
            terms = (terms.sum() - alpha * lagged).coef
    phi: Vector = -np.convolve(np.r_[1, -rest[: p - 1]], [1.0, -1.0])[1:]
    beta = np.column_stack([np.convolve(changes, [1, -1]) for changes in rest[p - 1 :].reshape(k, -1)])
    phi[0] += alpha
    beta[1] += level
    return LagEquation(terms, phi, beta)
