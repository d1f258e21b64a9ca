"""Drawing a path of regimes s_0, …, s_T given the data and the parameters.

Both samplers draw by inversion, from one uniform number a date.
"""

import numpy as np

from teachkit.core.types import Integers, Matrix, Vector
from teachkit.regimes.markov.recursions import ForwardPass

METHODS = ("multi", "single")


def multi_move(filtered: ForwardPass, u: Vector) -> Integers:
    """The whole path of states at once: the last from the filter, then each given the one after it."""
    M, T = len(filtered.states), filtered.moves.shape[1]
    K = len(filtered.moves) // M
    # Pr(s_{t−1} = i | s_t = j, y up to t) ∝ P[i, j] × Pr(s_{t−1} = i | y up to t − 1): decide for every j
    oldest = pick(filtered.moves.reshape(K, M, T), u[:-1])
    before = ((oldest * M + np.arange(M)[:, None]) // K).T.ravel().tolist()
    last = state = int(pick(filtered.states[:, -1], u[-1]))
    path = [state := before[date + state] for date in range((T - 1) * M, -1, -M)]
    return np.array([*path[::-1], last])


def single_move(path: Integers, log_density: Matrix, P: Matrix, initial: Vector, u: Vector) -> Integers:
    """Redraw each regime given its two neighbours. `log_density` has one row a regime, from t = 1.

    Given the odd dates the even ones are independent, so they are drawn together; then the odd ones.
    """
    K, path = len(P), path.copy()
    with np.errstate(divide="ignore"):
        log_P, own = np.log(P), np.column_stack([np.log(initial), log_density])
    # A made-up neighbour K, which favours no regime, stands before the first date and after the last.
    entering, leaving = np.column_stack([log_P.T, np.zeros(K)]), np.column_stack([log_P, np.zeros(K)])
    for first in (0, 1):
        padded = np.concatenate([[K], path, [K]])
        # Pr(s_t = j | the rest) ∝ P[s_{t−1}, j] × f(y_t | j) × P[j, s_{t+1}]
        log_weight = entering[:, padded[first:-2:2]] + own[:, first::2] + leaving[:, padded[first + 2 :: 2]]
        path[first::2] = pick(np.exp(log_weight - log_weight.max(axis=0)), u[first::2])
    return path


def normal_log_density(y: Vector, means: Vector, variances: Vector) -> Matrix:
    """One row a regime."""
    return (y - means[:, None]) ** 2 * (-0.5 / variances[:, None]) - 0.5 * np.log(2 * np.pi * variances)[
        :, None
    ]


def pick(weights: Matrix, u: Vector) -> Integers:
    """The first row at which the running total of the weights passes the share u of their sum."""
    threshold, total, choice = u * weights.sum(axis=0), weights[0], np.zeros(weights.shape[1:], dtype=int)
    for row in weights[1:]:
        choice += threshold >= total
        total = total + row
    return choice
