"""Hamilton's filter and Kim's smoother, without a Python loop over time.

A *state* is the last few regimes, read as a number in base K with the newest regime last. A *move*
adds one more regime to a state: of M states and MK moves, move e leaves state e // K for state e % M.
Apart from a division that makes it sum to one, the filter is linear:

    a_t[to] = Σ a_{t−1}[from] × Pr(move) × density of y_t given the move.

Stacked over t, these equations are one banded triangular system, which BLAS solves by running the very
same recursion in compiled code. The a_t shrink, so the solve starts afresh before they can underflow.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg.blas import dtbsv

from teachkit.core.types import Integers, Matrix, Vector

_LARGE, _SMALL = 1e250, 1e-30  # a stretch starts with this total, and ends before that one
_SURPRISE = 1e-100  # a step that shrinks the total by more than this is rescaled in logarithms


@dataclass(frozen=True, eq=False)
class ForwardPass:
    """Time runs along the last axis."""

    states: Matrix  # Pr(state at t | y up to t), from t = 0
    moves: Matrix  # Pr(move into t | y up to t), from t = 1
    log_densities: Vector  # ln f(y_t | y up to t − 1)


def forward(log_density: Matrix, chance: Vector, initial: Vector) -> ForwardPass:
    """Filter, given each move's log density at each date, its probability, and the states' at t = 0."""
    (E, T), M = log_density.shape, len(initial)
    shift = log_density.max(axis=0)  # the best move gets density 1, however wild the observation
    weights = np.exp(log_density - shift) * chance[:, None]
    states, t = np.empty((M, T + 1)), 0
    states[:, 0] = initial
    while t < T:
        a = _solve(weights[:, t : t + _stretch(M)], _LARGE * states[:, t], backwards=False)
        totals = a.sum(axis=0)
        sound = (totals[1:] > _SMALL) & (totals[1:] > _SURPRISE * totals[:-1])
        good = len(sound) if sound.all() else int(sound.argmin())
        if good:
            states[:, t + 1 : t + 1 + good] = a[:, 1 : 1 + good] / totals[1 : 1 + good]
        else:  # only moves that were thought (all but) impossible fit y_t
            with np.errstate(divide="ignore"):
                log_weight = log_density[:, t] + np.log(chance)
                shift[t] = np.max(log_weight + np.log(states[:, t]).repeat(E // M))
            weights[:, t] = np.exp(np.minimum(log_weight - shift[t], 700))
            arrivals = (states[:, t].repeat(E // M) * weights[:, t]).reshape(-1, M).sum(axis=0)
            states[:, t + 1] = arrivals / arrivals.sum()
        t += good or 1
    moves = states[:, :-1].repeat(E // M, axis=0) * weights
    density = moves.sum(axis=0)
    return ForwardPass(states, moves / density, np.log(density) + shift)


def backward(filtered: ForwardPass) -> Matrix:
    """Pr(move into t | all the data)."""
    M, T = len(filtered.states), filtered.moves.shape[1]
    # Pr(move | the state it reaches, y up to t): given that state, later data say nothing more of the move
    arriving = filtered.moves.reshape(-1, M, T)
    arriving = arriving / np.maximum(arriving.sum(axis=0), 1e-320)
    weights, smoothed = arriving.reshape(-1, T), filtered.states.copy()
    for end in range(T, 0, -_stretch(M)):
        start = max(end - _stretch(M), 0)
        smoothed[:, start : end + 1] = _solve(weights[:, start:end], smoothed[:, end], backwards=True)
    return (arriving * smoothed[:, 1:]).reshape(-1, T)


def _solve(weights: Matrix, known: Vector, backwards: bool) -> Matrix:
    """Carry `known` through every column of `weights`, from the first date or from the last."""
    (E, n), M = weights.shape, len(known)
    width, cells = _band_layout(E, M)
    band, x = np.zeros((n + 1, M * width)), np.zeros((n + 1, M))
    band[:n, cells] = -weights.T
    x[-1 if backwards else 0] = known
    x = dtbsv(width - 1, band.reshape(-1, width).T, x.ravel(), lower=1, trans=backwards, diag=1)
    return x.reshape(-1, M).T.copy()


@cache
def _band_layout(E: int, M: int) -> tuple[int, Integers]:
    """The band's width, and each move's place among one date's entries."""
    origin, target = np.arange(E) // (E // M), np.arange(E) % M
    below = M + target - origin
    width = int(below.max()) + 1
    return width, origin * width + below


def _stretch(M: int) -> int:
    """Dates in one solve: few enough for the band to stay in the processor's cache."""
    return max(min(1024, 2**16 // M**2), 1)
