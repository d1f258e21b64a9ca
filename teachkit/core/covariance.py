"""Covariances of estimated coefficients: the classical one, and the sandwiches

    (X′X)⁻¹ M (X′X)⁻¹,

whose filling M estimates the variance of the sum of the scores xᵢeᵢ.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachkit.core.design import Design
from teachkit.core.errors import DataError
from teachkit.core.formatting import counted
from teachkit.core.least_squares import LeastSquares
from teachkit.core.options import one_of, whole_number
from teachkit.core.types import Data, Integers, Matrix, Vector

KINDS = ("classical", "hc0", "hc1", "hc2", "hc3", "hac", "cluster")


@dataclass(frozen=True, eq=False)
class CovarianceChoice:
    """The checked `cov=`, `lags=` and `groups=` options."""

    kind: str = "classical"
    lags: int = 0
    groups: Integers | None = None  # each row's cluster, numbered from 0

    @property
    def clusters(self) -> int:
        return 0 if self.groups is None else int(self.groups.max()) + 1

    @property
    def label(self) -> str:
        if self.kind == "hac":
            return f"Newey–West, {counted(self.lags, 'lag')}"
        if self.kind == "cluster":
            return f"clustered, {self.clusters} groups"
        return self.kind if self.kind == "classical" else f"robust ({self.kind.upper()})"

    def degrees_of_freedom(self, df_resid: int) -> int:
        """For t and F: the clusters less one, where those are the independent observations."""
        return self.clusters - 1 if self.kind == "cluster" else df_resid


def choose_covariance(design: Design, cov: str, lags: int | None, groups: Data) -> CovarianceChoice:
    """Check the options against each other and against the data."""
    one_of(cov, "cov", KINDS)
    if lags is not None and cov != "hac":
        raise DataError(f"lags= has no effect with cov={cov!r}. Add cov='hac', or leave it out.")
    if groups is not None and cov != "cluster":
        raise DataError(f"groups= has no effect with cov={cov!r}. Add cov='cluster', or leave it out.")
    if cov == "hac":
        design.require_time_order()
        n = len(design.y)
        lags = min(newey_west_lags(n), n - 1) if lags is None else whole_number(lags, "lags", most=n - 1)
        return CovarianceChoice(cov, lags=lags)
    if cov == "cluster":
        if groups is None:
            raise DataError("cov='cluster' needs groups=, the column that says which cluster a row is in.")
        codes, clusters = pd.factorize(design.column(groups, "groups"))
        if len(clusters) < 2:
            raise DataError("groups has one cluster only. Clustered errors need two at least, better fifty.")
        return CovarianceChoice(cov, groups=codes)
    return CovarianceChoice(cov)


def coefficient_covariance(
    solution: LeastSquares,
    choice: CovarianceChoice,
    *,
    resid: Vector | None = None,
    df_resid: int | None = None,
) -> Matrix:
    """The covariance of `solution.coef`.

    Two-stage estimators pass their own `resid`; estimators that absorb effects pass `df_resid`.
    """
    e = solution.resid if resid is None else resid
    n, k = solution.X.shape
    df = n - k if df_resid is None else df_resid
    if choice.kind == "classical":
        return (e @ e / df) * solution.xtx_inverse
    # Scores in the orthonormal basis Q = XR⁻¹ keep the precision that X′X would lose.
    scores = solution.basis()
    if choice.kind in ("hc2", "hc3"):
        room = 1 - np.einsum("ij,ij->i", scores, scores)  # 1 − hᵢ
        if room.min() < 1e-10:
            raise DataError(
                f"cov={choice.kind!r} is undefined: observation {room.argmin() + 1} has leverage one, as "
                "when a dummy marks it alone. Use cov='hc1', or drop that observation and its dummy."
            )
        e = e / (room if choice.kind == "hc3" else np.sqrt(room))
    scores *= e[:, None]
    filling = score_variance(scores, choice)
    if choice.kind == "hc1":
        filling *= n / df
    if choice.kind == "cluster":
        filling *= choice.clusters / (choice.clusters - 1) * (n - 1) / df
    return solution.root @ filling @ solution.root.T


def score_variance(scores: Matrix, choice: CovarianceChoice) -> Matrix:
    """The variance of the sum of the rows of `scores`, with no small-sample factor."""
    if choice.groups is not None:
        scores = np.column_stack([np.bincount(choice.groups, column) for column in scores.T])
    return bartlett_sum(scores, choice.lags)


def bartlett_sum(scores: Matrix, lags: int) -> Matrix:
    """T times the Newey–West long-run covariance of the columns, which are not demeaned here."""
    # Σ gₜgₜ′ + Σⱼ (1 − j/(m + 1)) Σₜ (gₜgₜ₋ⱼ′ + gₜ₋ⱼgₜ′)
    total = scores.T @ scores
    for j in range(1, lags + 1):
        products = scores[j:].T @ scores[:-j]
        total += (1 - j / (lags + 1)) * (products + products.T)
    return total


def bartlett_variance(values: Vector, lags: int) -> float:
    """The Newey–West long-run variance of a series whose mean is zero."""
    return float(bartlett_sum(values[:, None], lags)[0, 0]) / len(values)


def newey_west_lags(nobs: int) -> int:
    """The usual bandwidth, ⌊4 (T/100)^(2/9)⌋."""
    return int(4 * (nobs / 100) ** (2 / 9))
