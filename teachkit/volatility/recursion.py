"""Linear recursions without a Python loop.

    xₜ = bₜ + c₁ₜ xₜ₋₁ + … + cₘₜ xₜ₋ₘ,    with x = 0 before the first period

is a triangular system with m bands below its diagonal, which LAPACK solves in time proportional to T.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.linalg.lapack import dtbtrs

from teachkit.core.types import Matrix, Vector


class Recursion:
    """`carried[j − 1]` is what each period hands on to the one j later: a number, or one a period."""

    def __init__(self, carried: Sequence[Any] | Matrix, length: int) -> None:
        self._bands = np.empty((len(carried) + 1, length), order="F")  # the diagonal's row is never read
        for j, weight in enumerate(carried, 1):
            self._bands[j] = -weight

    def forward(self, b: Vector | Matrix) -> Matrix:
        """x, for one sequence b or for each row of a matrix."""
        return self._solve(b, "N")

    def backward(self, b: Vector) -> Vector:
        """The transposed recursion, from the last period to the first: b·forward(a) = backward(b)·a."""
        return self._solve(b, "T")

    def _solve(self, b: Matrix, transpose: str) -> Matrix:
        if len(self._bands) == 1:
            return b
        return dtbtrs(self._bands, b.T, "L", transpose, "U")[0].T


def lagged(values: Vector, lag: int, before: float = 0.0) -> Vector:
    """The series `lag` periods earlier, with `before` where it had not begun."""
    shifted = np.empty(len(values))
    shifted[:lag], shifted[lag:] = before, values[:-lag]
    return shifted
