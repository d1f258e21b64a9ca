"""Series that several parts draw. They do not use the library, so its slips cannot cancel out."""

from collections.abc import Sequence

import numpy as np
from scipy.signal import lfilter

from benchmarks.audit.row import Rng
from teachkit.core.types import Vector

BURN = 100  # periods dropped, so that a series forgets its start


def arma(rng: Rng, n: int, ar: Sequence[float] = (), ma: Sequence[float] = ()) -> Vector:
    """A stationary series with mean zero and standard normal shocks."""
    return lfilter([1, *ma], [1, *(-phi for phi in ar)], rng.normal(size=n + BURN))[BURN:]


def walk(rng: Rng, n: int, ar: Sequence[float] = ()) -> Vector:
    """A unit root, whose changes follow an autoregression."""
    return np.cumsum(arma(rng, n, ar))


def accumulate(inputs: Vector, phi: float) -> Vector:
    """yₜ = φyₜ₋₁ + inputₜ, from zero."""
    return lfilter([1], [1, -phi], inputs)
