"""Climbing a switching likelihood from several starts.

The likelihood has several peaks, and with switching variances it has spikes: centre a regime on one
observation and shrink its variance, and ln L grows without limit. So variances have a floor, and a
climb that ends in a spike is used only if every climb does.

The series is in standard units here: its mean is 0, and a linear autoregression leaves variance 1.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from teachkit.core.types import Matrix, Vector
from teachkit.regimes.markov.model import Parameters, SwitchingModel

FLOOR = 1e-6  # the least variance
_ODDS = 16.0  # the limit on ln(P[i, j] / P[i, i])
_STRIDE = 3.0  # the likelihood bends less in log odds, so the optimiser moves them this much faster
_FEW, _NARROW = 10, 0.01  # a spike: a regime of fewer observations, with this share of the largest variance


@dataclass(frozen=True, eq=False)
class Peak:
    theta: Parameters
    loglik: float
    counts: Matrix  # expected transitions
    converged: bool

    @property
    def collapsed(self) -> bool:
        return is_spike(self.theta.variances, self.counts.sum(axis=0))


def is_spike(variances: Vector, visits: Vector) -> bool:
    """Has a variance reached the floor, or shrunk round the few observations in its regime?"""
    thin = (visits < _FEW) & (variances < _NARROW * variances.max())
    return bool(thin.any() or variances.min() < 1.01 * FLOOR)


class Surface:
    """ln L as a function of free numbers: the log odds of each move against staying, μ, ln σ² and φ."""

    def __init__(self, model: SwitchingModel, switching_variance: bool) -> None:
        K = model.K
        self.model, self.moving, self.spreads = model, ~np.eye(K, dtype=bool), K if switching_variance else 1
        self.odds, self.means = slice(K * K - K), slice(K * K - K, K * K)
        self.variances, self.ar = slice(K * K, K * K + self.spreads), slice(K * K + self.spreads, None)
        self.limits = np.repeat([[-1e4], [1e4]], K * K + self.spreads + model.p, axis=1)
        self.limits[:, self.odds] = [[-_ODDS / _STRIDE], [_ODDS / _STRIDE]]
        self.limits[:, self.variances] = [[np.log(FLOOR)], [25]]

    def pack(self, theta: Parameters) -> Vector:
        log_P = np.log(theta.transition + 1e-12)
        odds = (log_P - log_P.diagonal()[:, None])[self.moving] / _STRIDE
        x = np.concatenate([odds, theta.means, np.log(theta.variances[: self.spreads]), theta.ar])
        return x.clip(*self.limits)

    def unpack(self, x: Vector) -> Parameters:
        P = np.ones(self.moving.shape)
        P[self.moving] = np.exp(_STRIDE * x[self.odds])
        variances = np.exp(x[self.variances]).repeat(self.model.K // self.spreads)
        return Parameters(P / P.sum(axis=1, keepdims=True), x[self.means], variances, x[self.ar])

    def evaluate(self, x: Vector) -> tuple[float, Vector, Matrix]:
        """ln L, its gradient, and the expected transitions."""
        theta = self.unpack(x)
        loglik, slope, counts = self.model.score(theta)
        odds = slope.transition - theta.transition * slope.transition.sum(axis=1, keepdims=True)
        variances = slope.variances if self.spreads > 1 else [slope.variances.sum()]
        return loglik, np.concatenate([_STRIDE * odds[self.moving], slope.means, variances, slope.ar]), counts

    def climb(self, start: Parameters) -> Peak:
        """The peak above `start`, with its regimes in order of their means."""
        from scipy.optimize import fmin_l_bfgs_b

        T = len(self.model.y)

        def loss(x: Vector) -> tuple[float, Vector]:
            loglik, gradient, _ = self.evaluate(x)
            return -loglik / T, -gradient / T

        x, _, outcome = fmin_l_bfgs_b(
            loss, self.pack(start), bounds=self.limits.T, m=20, factr=1e4, pgtol=1e-3 / T, maxiter=1000
        )
        theta = self.unpack(x)
        order = np.argsort(theta.means)
        loglik, gradient, counts = self.evaluate(x)
        converged = outcome["warnflag"] == 0 or np.abs(gradient).max() < 1e-3 * np.sqrt(T)
        return Peak(theta.relabelled(order), loglik, counts[order][:, order], bool(converged))

    def polish(self, peak: Peak) -> tuple[Vector, Matrix | None, np.ndarray]:
        """The peak after a Newton step, the inverse of −Hessian (None if flat), and what is on a bound."""
        x = self.pack(peak.theta)
        held = np.zeros(len(x), dtype=bool)
        never = peak.counts < 0.01
        held[self.odds] = (never & self.moving)[self.moving]
        for i in np.flatnonzero(never.diagonal()):  # a regime that never lasts: fix its likeliest exit
            held[self.odds][i * (self.model.K - 1) + peak.counts[i, self.moving[i]].argmax()] = True
        held[self.variances] = peak.theta.variances[: self.spreads] < 1.01 * FLOOR
        free, steps = np.flatnonzero(~held), 1e-6 * np.eye(len(x))
        loglik, gradient, _ = self.evaluate(x)
        H = np.array([(self.evaluate(x + steps[j])[1] - gradient)[free] for j in free]) / 1e-6
        information = -(H + H.T) / 2
        if np.linalg.eigvalsh(information)[0] < 1e-4:
            return x, None, held
        cov = np.zeros((len(x), len(x)))
        cov[np.ix_(free, free)] = np.linalg.inv(information)
        closer = (x + cov @ gradient).clip(*self.limits)
        better = self.evaluate(closer)[0] >= loglik and (np.diff(closer[self.means]) >= 0).all()
        return closer if better else x, cov, held

    def starts(self, linear_ar: Vector, rng: np.random.Generator) -> Iterator[Parameters]:
        """Guesses at what the regimes might be, and then random ones."""
        K, y, no_ar = self.model.K, self.model.y, np.zeros(self.model.p)
        rank, wide = np.linspace(0, 1, K), self.spreads > 1

        def guess(stay: Vector, low: float, high: float, ratio: float, ar: Vector) -> Parameters:
            P = np.where(self.moving, ((1 - stay) / (K - 1))[:, None], stay[:, None])
            variances = 0.6 * ratio ** (rank - 0.5) if wide else np.full(K, 0.6)
            return Parameters(P, np.quantile(y, low + (high - low) * rank), variances, ar)

        yield guess(0.8 + 0.1 * rank, 0.2, 0.7, 0.7, no_ar)  # low and high, both lasting
        if wide:
            yield guess(0.97 - 0.04 * rank, 0.45, 0.55, 5, linear_ar)  # calm and turbulent
        else:
            yield guess(np.full(K, 0.97), 0.25, 0.75, 1, linear_ar)
        yield guess(0.4 + 0.55 * rank, 0.03, 0.55, 1.5, linear_ar)  # brief slumps
        yield guess(0.95 - 0.55 * rank, 0.45, 0.97, 0.7, linear_ar)  # brief booms
        yield guess(np.full(K, 0.3), 0.25, 0.75, 1, linear_ar)  # no persistence
        yield guess(0.98 - 0.08 * rank, 0.4, 0.8, 0.3, linear_ar)  # rare, long and quiet
        for number in count():
            low, high, ratio = rng.uniform(0.02, 0.5), rng.uniform(0.5, 0.98), np.exp(rng.normal(0, 1.5))
            yield guess(1 - rng.uniform(0.1, 0.95, K) ** 2, low, high, ratio, linear_ar * (number % 2))
