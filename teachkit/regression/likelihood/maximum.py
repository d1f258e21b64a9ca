"""Maximum likelihood for a model of your own.

    ℓ(θ) = Σ ℓᵢ(θ),    sᵢ = ∂ℓᵢ/∂θ,    A = −∂²ℓ/∂θ∂θ′,    B = Σ sᵢsᵢ′

If the model is right, A and B both estimate the information, and either inverse is the covariance
of the estimates. If it is wrong, the covariance is the sandwich A⁻¹BA⁻¹.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.columns import place
from teachkit.core.derivatives import jacobian
from teachkit.core.errors import DataError, caution, listed, suggestion
from teachkit.core.fit import Fit
from teachkit.core.formatting import counted, number, tex_number
from teachkit.core.optimise import local_shape, minimise, read_bounds, read_start
from teachkit.core.options import one_of
from teachkit.core.own_function import by_name
from teachkit.core.report import Working
from teachkit.core.types import Data, Matrix, Vector

_COVARIANCES = {
    "hessian": ("inverse Hessian", "A^{-1}"),
    "opg": ("outer product of scores", "B^{-1}"),
    "sandwich": ("robust (sandwich)", "A^{-1} B A^{-1}"),
}
_DISTANCES = np.linspace(-3, 3, 13)  # at which the plot slices the likelihood


@dataclass(frozen=True, eq=False)
class Shape:
    """The likelihood near the estimates, in every parameter: the fixed ones too."""

    names: tuple[str, ...]
    score: Vector
    A: Matrix
    B: Matrix


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LikelihoodFit(Fit):
    """A maximised likelihood. A likelihood alone defines no `resid` or `fitted`, so both are None."""

    converged: bool
    _fixed: Mapping[str, float] = field(default_factory=dict)
    _kind: str
    _shape: Shape
    _iterations: int
    _slices: Matrix

    @property
    def resid(self) -> None:
        return None

    @property
    def fitted(self) -> None:
        return None

    def plot(self, axes: Any = None) -> Any:
        """The log-likelihood along each parameter, beside the parabola that standard errors assume."""
        (ax,) = axes = plotting.panels(axes, 1, 1)
        for name, drop in zip(self.names, self._slices, strict=True):
            ax.plot(_DISTANCES, drop, ".-", label=plotting.plain(name))
        ax.plot(_DISTANCES, -(_DISTANCES**2) / 2, "k:", label="parabola")
        ax.set(title="The log-likelihood near its peak", ylabel="change in log-likelihood", ylim=(-8, 0.5))
        ax.set_xlabel("standard errors from the estimate, other parameters held still")
        ax.legend(ncols=3, loc="lower center")
        return axes

    def _sample_facts(self) -> Mapping[str, object]:
        held = ", ".join(f"{name} = {value:g}" for name, value in self._fixed.items())
        return {**super()._sample_facts(), "Held fixed": held or None}

    def _work(self, working: Working) -> None:
        working.step("Log-likelihood").formula(r"\ell(\theta) = \sum_i \ell_i(\theta)")
        working.say(f"There are {counted(self.nobs, 'term')}, and θ holds {listed(self.names)}.")
        working.step("Search").say(f"Newton's method took {counted(self._iterations, 'step')} to reach")
        working.formula(rf"\ell(\hat\theta) = {tex_number(self.loglik or 0.0, 6)}")
        working.step("Information").formula(r"A = -\frac{\partial^2 \ell}{\partial\theta \partial\theta'}")
        working.formula(r"B = \sum_i s_i s_i'").say("Here sᵢ is the slope of observation i's term.")
        columns = {"diagonal of A": self._shape.A.diagonal(), "diagonal of B": self._shape.B.diagonal()}
        working.table(pd.DataFrame(columns, list(self._shape.names)).loc[list(self.names)])
        working.step("Standard errors").formula(rf"\hat V = {_COVARIANCES[self._kind][1]}")
        working.table(pd.concat([self.params, self.std_errors], axis=1))


def maximum_likelihood(
    loglik: Callable[..., Data],
    start: Data,
    data: Data = None,
    *,
    fixed: Data = None,
    bounds: Data = None,
    cov: str = "hessian",
) -> LikelihoodFit:
    """Maximise the sum of ``loglik(params)``, or of ``loglik(params, data)``: one term an observation.

    `start` names the parameters, and `params` is a Series in that order. `fixed` holds some of them at
    given values, for `lr_test` and `lm_test`. `bounds` is like ``{"sigma": (0, None)}``, and is needed
    only if the peak may lie on one. `cov` is "hessian", "opg" or "sandwich". The search is local, and
    assumes a smooth likelihood: if there may be several peaks, try several starts.

    >>> import teachkit as tk
    >>> def poisson(p, counts):  # without the constant, which moves no estimate
    ...     return counts * np.log(p["mean"]) - p["mean"]
    >>> fit = tk.maximum_likelihood(poisson, {"mean": 1}, tk.datasets.load("mroz").kidslt6)
    >>> print(f"{fit.params['mean']:.4f} ({fit.std_errors['mean']:.4f})")
    0.2377 (0.0178)
    """
    one_of(cov, "cov", _COVARIANCES)
    names, theta = read_start(start)
    held = {} if fixed is None else dict(zip(*read_start(fixed, "fixed"), strict=True))
    for name, value in held.items():
        if name not in names:
            raise DataError(f"fixed names {name!r}, which is not in start.{suggestion(name, names)}")
        theta[names.index(name)] = value
    free, limits = np.array([name not in held for name in names]), read_bounds(bounds, names, theta)
    call = by_name(loglik, names, data)
    index = _observations(call(theta), int(free.sum()), data)

    def terms(x: Vector) -> Vector:
        return np.asarray(call(x), dtype=float)

    def whole(x: Vector) -> Vector:
        filled = theta.copy()
        filled[free] = x
        return filled

    estimated = tuple(name for name in names if name not in held)
    free_bounds = {name: pair for name, pair in (bounds or {}).items() if name not in held}
    search = minimise(lambda x: -terms(whole(x)).sum(), theta[free], estimated, free_bounds)
    peak = whole(search.x)
    gradient, A, steps = local_shape(lambda x: -terms(x).sum(), peak, limits)
    inner = np.flatnonzero(free)[~search.on_bound]
    V, block = np.full(A.shape, np.nan), np.ix_(inner, inner)
    with np.errstate(all="ignore"):
        scores = jacobian(terms, np.clip(peak, limits[0] + steps, limits[1] - steps), 1e4 * steps)
        B = scores.T @ scores
        V[block] = covariance(A[block], B[block], cov)
        moves = np.diag(np.where(A.diagonal() > 0, A.diagonal() ** -0.5, steps))[free]
    slices = np.array([[_height(terms, peak + d * move, limits) for d in _DISTANCES] for move in moves])
    slices += search.value
    notes = search.notes
    # At a true peak, three standard errors either way cost about 4.5.
    if np.isnan(V[block]).any() or (slices[~search.on_bound][:, [0, -1]] > -1e-3).any() or _sure(terms(peak)):
        V[:] = np.nan
        flat = "The likelihood has no single peak here, so there are no standard errors."
        notes += (caution(f"{flat} A parameter may be redundant, or an outcome predicted perfectly."),)
    return LikelihoodFit(
        title="Maximum likelihood",
        dependent="the observations",
        names=estimated,
        coef=search.x,
        coef_cov=V[np.ix_(free, free)],
        resid_values=np.full(len(index), np.nan),
        fitted_values=np.full(len(index), np.nan),
        index=index,
        cov_label=_COVARIANCES[cov][0],
        loglik=-search.value,
        notes=notes,
        converged=search.converged,
        _fixed=held,
        _kind=cov,
        _shape=Shape(names, -gradient, A, B),
        _iterations=search.iterations,
        _slices=slices,
    )


def covariance(A: Matrix, B: Matrix, kind: str) -> Matrix:
    """A⁻¹, B⁻¹ or the sandwich. It is NaN if the matrix to invert is not positive definite."""
    information = B if kind == "opg" else A
    if not (np.isfinite(information).all() and (information.diagonal() > 0).all()):
        return np.full(A.shape, np.nan)
    units = np.sqrt(np.outer(information.diagonal(), information.diagonal()))
    if (np.linalg.eigvalsh(information / units) < 1e-7).any():
        return np.full(A.shape, np.nan)
    inverse = np.linalg.inv(information / units) / units
    return np.asarray(inverse @ B @ inverse if kind == "sandwich" else inverse)


def _sure(terms: Vector) -> bool:
    """Whether every observation has been given a probability of one."""
    return bool(np.abs(terms).max() < 1e-6)


def _height(terms: Callable[[Vector], Vector], x: Vector, limits: Matrix) -> float:
    try:
        with np.errstate(all="ignore"):
            return float(terms(x).sum()) if ((limits[0] <= x) & (x <= limits[1])).all() else np.nan
    except (ArithmeticError, ValueError):
        return np.nan


def _observations(first: Data, count: int, data: Data) -> pd.Index:
    """Check what the function returns at the start, and label its terms."""
    if count == 0:
        raise DataError("fixed holds every parameter, so there is nothing to estimate.")
    terms = np.asarray(first)
    if terms.ndim != 1 or terms.dtype.kind not in "fiu":
        found = f"an array of shape {terms.shape}" if terms.ndim else f"one {type(first).__name__}"
        raise DataError(f"loglik must return one number an observation, not {found}. Leave out the sum.")
    if len(terms) <= count:
        raise DataError(f"The sample is too short: {counted(len(terms), 'term')} for {count} parameters.")
    labelled = [x for x in (first, data) if isinstance(x, pd.Series | pd.DataFrame) and len(x) == len(terms)]
    index = labelled[0].index if labelled else pd.RangeIndex(len(terms))
    if not np.isfinite(terms).all():
        row = np.isfinite(terms).argmin()
        raise DataError(
            f"loglik is {number(terms[row]).replace('n/a', 'NaN')} at {place(index[row])} for the starting "
            "values. Drop rows with missing data, or start where every observation is possible."
        )
    return index
