"""Distributed lags whose weights are made to follow a shape.

Almon:  βⱼ = a₀ + a₁j + … + a_d jᵈ,  for j = 0 … r
Koyck:  βⱼ = β₀λʲ
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from teachkit.core.covariance import choose_covariance
from teachkit.core.errors import DataError
from teachkit.core.options import one_of, whole_number
from teachkit.core.types import Data, Matrix, Vector
from teachkit.regression.ols import fit_ols
from teachkit.timeseries.dynamic.adl import COVARIANCES
from teachkit.timeseries.dynamic.equation import LagEquation
from teachkit.timeseries.dynamic.fit import DynamicFit, LinearDynamicFit
from teachkit.timeseries.dynamic.sample import read_sample
from teachkit.timeseries.dynamic.search import SearchedFit, fit_by_search


def almon_lag(
    y: Data,
    X: Data = None,
    *,
    data: Data = None,
    intercept: bool = True,
    x_lags: int = 8,
    degree: int = 2,
    cov: str = "classical",
    lags: int | None = None,
) -> DynamicFit:
    """A distributed lag whose weights lie on a polynomial in the lag.

    The parameters x_a0, x_a1 … are the polynomial's coefficients; `multipliers()` gives the weights.

    >>> import teachkit as tk
    >>> tk.almon_lag("infl ~ unemp", tk.datasets.load("us_macro"), x_lags=8, degree=2).names
    ('Intercept', 'unemp_a0', 'unemp_a1', 'unemp_a2')
    """
    sample, r = read_sample(y, X, data, intercept), whole_number(x_lags, "x_lags", least=1)
    degree, constant = whole_number(degree, "degree", most=min(r, 10)), int(sample.design.has_intercept)
    sample.require_rows(r, constant + len(sample.names) * (degree + 1))
    powers = np.vander(np.arange(r + 1.0), degree + 1, increasing=True)
    # The regressor of a_d is Σⱼ jᵈ xₜ₋ⱼ.
    columns = {
        f"{name}_a{d}": np.convolve(values, powers[:, d], "valid")
        for name, values in zip(sample.names, sample.X.T, strict=True)
        for d in range(degree + 1)
    }
    design = sample.regression(sample.y[r:], columns)
    return fit_ols(
        design,
        choose_covariance(design, one_of(cov, "cov", COVARIANCES), lags, None),
        LinearDynamicFit,
        title=f"Almon lag of degree {degree} for {design.dependent}",
        _sample=sample,
        _equation=partial(_almon_equation, constant, powers),
    )


def _almon_equation(constant: int, powers: Matrix, coef: Vector) -> LagEquation:
    return LagEquation(coef[:constant], np.empty(0), powers @ coef[constant:].reshape(-1, powers.shape[1]).T)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class KoyckFit(SearchedFit):
    """The effect of x lingers, but an error does not."""

    def _carried(self, equation: LagEquation) -> tuple[Vector, Vector]:
        lost = len(self._sample.y) - self.nobs
        return np.r_[self._sample.y[:lost], self.fitted_values], np.empty(0)


def koyck_lag(
    y: Data,
    X: Data = None,
    *,
    data: Data = None,
    intercept: bool = True,
    x_lags: int | None = None,
    cov: str = "classical",
    lags: int | None = None,
) -> DynamicFit:
    """yₜ = c + β₀(xₜ + λxₜ₋₁ + λ²xₜ₋₂ + …) + uₜ, by nonlinear least squares. All regressors share `decay`, λ.

    The sum stops at `x_lags`. By default it never stops: the parameter `presample` is then what the
    unseen past adds to the first observation, and fades at the same rate. It is a nuisance, on which a
    longer sample sheds no more light. The regressors must be strictly exogenous.

    >>> import teachkit as tk
    >>> tk.koyck_lag("D(log(price)) ~ fdd", tk.datasets.load("frozen_juice")).names
    ('Intercept', 'fdd', 'presample', 'decay')
    """
    from scipy.signal import lfilter

    sample = read_sample(y, X, data, intercept)
    r = None if x_lags is None else whole_number(x_lags, "x_lags", least=1)
    constant, k, lost = int(sample.design.has_intercept), len(sample.names), r or 0
    sample.require_rows(lost, constant + k + 1 + (r is None))
    if "presample" in sample.names:
        raise DataError("A regressor is called 'presample', as is a parameter of this model. Rename it.")
    first = np.arange(len(sample.y)) == 0

    def regression(decay: float) -> tuple[Vector, Matrix]:
        if r is None:  # zₜ = xₜ + λzₜ₋₁
            sums = lfilter([1.0], [1, -decay], np.column_stack([sample.X, first]), axis=0)
        else:
            sums = lfilter(decay ** np.arange(r + 1), [1.0], sample.X, axis=0)[r:]
        return sample.y[lost:], np.hstack([np.ones((len(sums), constant)), sums])

    names = (*sample.names, *["presample"] * (r is None))
    columns = dict(zip(names, regression(0.5)[1].T[constant:], strict=True))
    return fit_by_search(
        regression,
        sample.regression(sample.y[lost:], columns),
        "decay",
        one_of(cov, "cov", COVARIANCES),
        lags,
        KoyckFit,
        title=f"Koyck lag for {sample.design.dependent}",
        _method="Each regressor is replaced by a sum of its past, with weights that shrink by decay.",
        _sample=sample,
        _equation=partial(_koyck_equation, constant, k, r),
    )


def _koyck_equation(constant: int, k: int, r: int | None, coef: Vector) -> LagEquation:
    terms, impact, decay = coef[:constant], coef[constant : constant + k], coef[-1]
    if r is None:
        return LagEquation(terms * (1 - decay), coef[-1:], impact[None])
    return LagEquation(terms, np.empty(0), np.outer(decay ** np.arange(r + 1), impact))
