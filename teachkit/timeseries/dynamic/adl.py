"""The autoregressive distributed lag model, ADL(p, r), and partial adjustment as its special case.

yₜ = c + φ₁yₜ₋₁ + … + φₚyₜ₋ₚ + β₀′xₜ + … + βᵣ′xₜ₋ᵣ + uₜ
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from teachkit.core.covariance import KINDS, choose_covariance
from teachkit.core.options import fits_in_memory, one_of, whole_number
from teachkit.core.types import Data, Vector
from teachkit.regression.ols import fit_ols
from teachkit.timeseries.dynamic.equation import LagEquation
from teachkit.timeseries.dynamic.fit import DynamicFit, LinearDynamicFit
from teachkit.timeseries.dynamic.sample import Sample, lag_columns, read_sample
from teachkit.timeseries.dynamic.search import SearchedFit, fit_by_search

COVARIANCES = tuple(kind for kind in KINDS if kind != "cluster")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AdlFit(LinearDynamicFit):
    """An ADL with no restriction on its coefficients."""

    y_lags: int
    x_lags: int


def adl(
    y: Data,
    X: Data = None,
    *,
    data: Data = None,
    intercept: bool = True,
    y_lags: int = 1,
    x_lags: int = 1,
    errors: str = "white",
    cov: str = "classical",
    lags: int | None = None,
) -> DynamicFit:
    """Regress y on `y_lags` of its own lags, and on each regressor with `x_lags` lags.

    Name each series once, as in ``adl("y ~ x", table)``. y_lags=0 is a finite distributed lag.
    errors="ar1" lets uₜ = ρuₜ₋₁ + εₜ, which imposes a common factor, and fits by nonlinear least squares.
    `cov` and `lags` choose the standard errors, as in `ols`.

    >>> import teachkit as tk
    >>> fit = tk.adl("gs10 ~ tb3ms", tk.datasets.load("us_rates"))
    >>> print("{estimate:.3f} ({std_error:.3f})".format(**fit.long_run().loc["tb3ms"]))
    0.963 (0.090)
    """
    p, r = whole_number(y_lags, "y_lags"), whole_number(x_lags, "x_lags")
    return fit_adl(read_sample(y, X, data, intercept), p, r, errors, cov, lags)


def partial_adjustment(
    y: Data,
    X: Data = None,
    *,
    data: Data = None,
    intercept: bool = True,
    errors: str = "white",
    cov: str = "classical",
    lags: int | None = None,
) -> DynamicFit:
    """Each period, y closes the share 1 − φ of the gap to a target that is linear in x: an ADL(1, 0).

    `long_run()` gives the target's slopes. OLS is inconsistent if the errors are autocorrelated; then use
    errors="ar1". Only x tells φ from ρ, so that needs a regressor that matters.

    >>> import teachkit as tk
    >>> fit = tk.partial_adjustment("tb3ms ~ fedfunds", tk.datasets.load("us_rates"))
    >>> fit.names
    ('Intercept', 'L(tb3ms, 1)', 'fedfunds')
    """
    fit = fit_adl(read_sample(y, X, data, intercept), 1, 0, errors, cov, lags)
    return replace(fit, title=fit.title.replace("ADL(1, 0)", "Partial adjustment model", 1))


def fit_adl(
    sample: Sample, p: int, r: int, errors: str = "white", cov: str = "classical", lags: int | None = None
) -> DynamicFit:
    """The same on checked data."""
    ar1, name = one_of(errors, "errors", ("white", "ar1")) == "ar1", sample.design.dependent
    one_of(cov, "cov", COVARIANCES)
    constant, k = int(sample.design.has_intercept), len(sample.names)
    sample.require_rows(max(p, r) + ar1, constant + p + k * (r + 1) + ar1)
    rows = len(sample.y) - max(p, r)
    fits_in_memory(rows * (p + k * r), "That many lags")
    columns = lag_columns(name, sample.y, range(1, p + 1), rows)
    for label, values in zip(sample.names, sample.X.T, strict=True):
        columns |= lag_columns(label, values, range(r + 1), rows)
    design = sample.regression(sample.y[-rows:], columns)
    fields = {"_sample": sample, "_equation": partial(_equation, constant, p, k, ar1)}
    title = f"ADL({p}, {r}) of {name}"
    if not ar1:
        choice = choose_covariance(design, cov, lags, None)
        return fit_ols(design, choice, AdlFit, title=title, y_lags=p, x_lags=r, **fields)
    return fit_by_search(
        lambda rho: (design.y[1:] - rho * design.y[:-1], design.X[1:] - rho * design.X[:-1]),
        sample.regression(design.y[1:], {label: values[1:] for label, values in columns.items()}),
        "rho",
        cov,
        lags,
        SearchedFit,
        title=f"{title} with AR(1) errors",
        _method="Subtract rho times the previous row from each row. The error that is left is white noise.",
        **fields,
    )


def _equation(constant: int, p: int, k: int, ar1: bool, coef: Vector) -> LagEquation:
    terms, phi, beta = np.split(coef[: len(coef) - ar1], [constant, constant + p])
    equation = LagEquation(terms, phi, beta.reshape(k, -1).T)
    return equation.times_factor(coef[-1]) if ar1 else equation
