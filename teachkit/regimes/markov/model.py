"""Hamilton's switching autoregression, its likelihood and its score.

    y_t − μ[s_t] = φ_1 (y_{t−1} − μ[s_{t−1}]) + … + φ_p (y_{t−p} − μ[s_{t−p}]) + σ[s_t] z_t

The z_t are standard normal and s_t is a Markov chain. The density of y_t depends on p + 1 regimes,
so the filter tracks the last p. The likelihood is conditional on the first p observations.
"""

from typing import NamedTuple

import numpy as np

from teachkit.core.errors import DataError
from teachkit.core.options import fits_in_memory
from teachkit.core.series import lag_matrix
from teachkit.core.types import Integers, Matrix, Vector
from teachkit.regimes.markov.recursions import ForwardPass, backward, forward

MOST_MOVES = 1024


class Parameters(NamedTuple):
    transition: Matrix
    means: Vector
    variances: Vector
    ar: Vector

    def relabelled(self, order: Integers) -> "Parameters":
        """The same model, with regime order[j] now called j."""
        return Parameters(self.transition[order][:, order], self.means[order], self.variances[order], self.ar)


class SwitchingModel:
    """One series, with K regimes and p lags."""

    def __init__(self, y: Vector, K: int, p: int) -> None:
        depth = max(p, 1)
        if K ** (depth + 1) > MOST_MOVES:
            raise DataError(
                f"With {K} regimes and {p} lags the filter would track more than {MOST_MOVES:,} "
                "sequences of regimes. Use fewer of either."
            )
        fits_in_memory(8 * len(y) * K ** (depth + 1), f"Filtering {len(y):,} observations")
        self.K, self.p, self.y, self.lags = K, p, y[p:], lag_matrix(y, p)
        # regime[j, e] is s_{t−j} in move e, and indicator[j, e] the same as a row of zeros and a one
        self.regime = np.arange(K ** (depth + 1)) // K ** np.arange(depth + 1)[:, None] % K
        self.indicator = np.eye(K)[self.regime]

    def residuals(self, theta: Parameters) -> Matrix:
        """The shock at each date (columns), had each move (rows) been the true one."""
        intercepts = theta.means[self.regime[0]] - theta.ar @ theta.means[self.regime[1 : self.p + 1]]
        return (self.y - self.lags @ theta.ar) - intercepts[:, None]

    def chances(self, theta: Parameters) -> Vector:
        """The transition probability of each move."""
        return theta.transition[self.regime[1], self.regime[0]]

    def filter(self, theta: Parameters, initial: Vector, resid: Matrix | None = None) -> ForwardPass:
        """`initial` holds the probabilities of the regimes just before the first observation."""
        resid = self.residuals(theta) if resid is None else resid
        variance = theta.variances[self.regime[0], None]
        log_density = resid**2 * (-0.5 / variance) - 0.5 * np.log(2 * np.pi * variance)
        if self.p:  # the chain runs on through the p observations that serve only as lags
            past = self.regime[1:, :: self.K]
            initial = (initial @ theta.transition)[past[-1]] * theta.transition[past[1:], past[:-1]].prod(0)
        return forward(log_density, self.chances(theta), initial)

    def score(self, theta: Parameters) -> tuple[float, Parameters, Matrix]:
        """From an ergodic start: ln L, its slopes in ln P, μ, ln σ² and φ, and the expected transitions.

        Fisher's identity: the score is the one we would have if the regimes were seen, averaged over
        their smoothed probabilities.
        """
        P, now = theta.transition, self.indicator[0]
        inverse = np.linalg.inv(np.eye(self.K) - P + 1)
        ergodic = np.maximum(inverse.sum(axis=0), 1e-300)  # π′ = 1′(I − P + 11′)⁻¹
        resid = self.residuals(theta)
        filtered = self.filter(theta, ergodic, resid)
        smoothed = backward(filtered)
        pull = smoothed * resid / theta.variances[self.regime[0], None]
        visits, by_move = smoothed.sum(axis=1), pull.sum(axis=1)
        by_lag = by_move @ self.indicator[: self.p + 1]
        means = by_lag[0] - theta.ar @ by_lag[1:]
        ar = pull.sum(axis=0) @ self.lags - by_lag[1:] @ theta.means
        variances = 0.5 * (np.einsum("et,et->e", pull, resid) - visits) @ now
        counts, opening = (self.indicator[1].T * visits) @ now, smoothed[:, 0]
        for j in range(1, self.p):
            counts += (self.indicator[j + 1].T * opening) @ self.indicator[j]
        # P also sets the odds of the first regime: dπ′ = π′ dP (I − P + 11′)⁻¹
        through_start = P * ergodic[:, None] * (inverse @ (opening @ self.indicator[-1] / ergodic))
        slopes = Parameters(counts + through_start, means, variances, ar)
        return float(filtered.log_densities.sum()), slopes, counts
