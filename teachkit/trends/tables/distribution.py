"""A distribution known by its quantiles."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from teachkit.core.types import Vector

# How far the tails are continued, in normal scores: Φ(−38) is the least that a float can hold.
_FURTHER = np.geomspace(0.1, 36.0, 60)


@dataclass(frozen=True, eq=False)
class SimulatedDistribution:
    """The distribution whose quantile at probability Φ(`scores[i]`) is `quantiles[i]`.

    `cdf`, `sf` and `ppf` read one increasing curve, from the statistic to its normal score, so a
    p-value and a critical value cannot disagree. Beyond the simulated range the curve is continued
    as a parabola, which is exact for a normal tail and for an exponential one far out.
    """

    name: str
    scores: Vector = field(repr=False)
    quantiles: Vector = field(repr=False)
    positive: bool = False

    def cdf(self, x: ArrayLike) -> Any:
        """P(statistic ≤ x)."""
        return ndtr(self._score(x))

    def sf(self, x: ArrayLike) -> Any:
        """P(statistic > x)."""
        return ndtr(-self._score(x))

    def ppf(self, q: ArrayLike) -> Any:
        """The value below which the statistic falls with probability q."""
        return np.interp(ndtri(q), *self._curve)

    def pdf(self, x: ArrayLike) -> Any:
        """The density at x."""
        scores, quantiles = self._curve
        slope = np.interp(np.asarray(x, dtype=float), quantiles, np.gradient(quantiles, scores))
        return np.exp(-0.5 * self._score(x) ** 2) / np.sqrt(2 * np.pi) / slope

    def _score(self, x: ArrayLike) -> Any:
        scores, quantiles = self._curve
        return np.interp(np.asarray(x, dtype=float), quantiles, scores, left=-np.inf, right=np.inf)

    @cached_property
    def _curve(self) -> tuple[Vector, Vector]:
        z, x = self.scores, self.quantiles
        # A positive statistic's lower tail is continued in logs, so that it stays above zero.
        lower = (
            np.exp(-_continued(z, -np.log(x[::-1]), bend=False))
            if self.positive
            else -_continued(z, -x[::-1])
        )
        scores = np.concatenate([z[0] - _FURTHER[::-1], z, z[-1] + _FURTHER])
        return scores, np.concatenate([lower[::-1], x, _continued(z, x)])


def _continued(z: Vector, x: Vector, bend: bool = True) -> Vector:
    """The parabola through three of the upper quantiles, further out; never bent back on itself."""
    step = z[-1] - z[-9]
    outer, inner = (x[-1] - x[-9]) / step, (x[-9] - x[-17]) / step
    curvature = max(outer - inner, 0.0) / (2 * step) if bend else 0.0
    return x[-1] + (outer + curvature * step) * _FURTHER + curvature * _FURTHER**2
