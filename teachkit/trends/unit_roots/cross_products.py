"""Many Dickey–Fuller regressions at once, from their sums of cross-products.

A regression needs its data only through the sums Σ zᵢzⱼ. Running sums give those of any window by
one subtraction, and each sum may be an array, with one entry for every window or simulated series.

Columns have time on axis 0 and come in a fixed order: other regressors, then yₜ₋₁, then Δyₜ.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from teachkit.core.types import Matrix

Products = list[list[Matrix]]  # a lower triangle: [i][j] is Σ zᵢzⱼ for j ≤ i


class LevelFit(NamedTuple):
    """What a Dickey–Fuller regression says about the lagged level."""

    gamma: Matrix
    t: Matrix
    ssr: Matrix


def random_walks(rng: np.random.Generator, nobs: int, count: int) -> tuple[Matrix, Matrix]:
    """yₜ₋₁ and Δyₜ for `count` Gaussian walks from zero, with time on axis 0."""
    change = rng.standard_normal((nobs, count))
    level = np.zeros_like(change)
    np.cumsum(change[:-1], axis=0, out=level[1:])
    return level, change


def deterministic_columns(trend: str, nobs: int) -> list[Matrix]:
    """No column, a constant, or a constant and a trend, shaped to broadcast over series."""
    time = np.linspace(-1.0, 1.0, nobs)[:, None]
    return {"n": [], "c": [np.ones_like(time)], "ct": [np.ones_like(time), time]}[trend]


def total_products(columns: Sequence[Matrix]) -> Products:
    """The sums over all rows."""
    return [[np.einsum("tr,tr->r", a, b) for b in columns[: i + 1]] for i, a in enumerate(columns)]


def running_products(columns: Sequence[Matrix]) -> Products:
    """The sums over the first 0, 1, 2, … rows."""

    def running(terms: Matrix) -> Matrix:
        sums = np.zeros((len(terms) + 1, *terms.shape[1:]))
        np.cumsum(terms, axis=0, out=sums[1:])
        return sums

    return [[running(a * b) for b in columns[: i + 1]] for i, a in enumerate(columns)]


def between(running: Products, start: slice, stop: slice) -> Products:
    """The sums over the rows from each start up to, but without, each stop."""
    return [[sums[stop] - sums[start] for sums in row] for row in running]


def windows(running: Products, length: int) -> Products:
    """The sums over every run of `length` consecutive rows."""
    return between(running, slice(None, -length), slice(length, None))


def partial_out_first(products: Products) -> Products:
    """The sums that remain once every other column is regressed on the first (Frisch–Waugh)."""
    (pivot,), *rows = products
    slopes = [row[0] / pivot for row in rows]
    return [[total - row[0] * slope for total, slope in zip(row[1:], slopes, strict=False)] for row in rows]


def fit_level(products: Products, df: int | Matrix) -> LevelFit:
    """The coefficient of yₜ₋₁ and its t ratio, given the residual degrees of freedom."""
    while len(products) > 2:
        products = partial_out_first(products)
    (level_squares,), (cross, change_squares) = products
    gamma = cross / level_squares
    ssr = change_squares - gamma * cross
    # t = γ̂ / √(s² / Σ ỹ²ₜ₋₁)
    return LevelFit(gamma, gamma * np.sqrt(df * level_squares / ssr), ssr)


def shortest_bubble_window(nobs: int) -> int:
    """Phillips, Shi and Yu's rule for the fewest rows in a window: T (0.01 + 1.8 / √T)."""
    return int(0.01 * nobs + 1.8 * nobs**0.5)
