"""One sweep of the Gibbs sampler for y_t = μ[s_t] + σ[s_t] z_t.

Given the parameters, draw the regimes. Given the regimes, the rest is counting and averaging:

    row i of P  ~  Dirichlet(prior counts + moves out of i), which for two regimes is a beta
    μ_j         ~  normal, from the observations in regime j
    σ²_j        ~  inverse gamma, from their squared deviations

An empty regime draws from its prior. The regime s_0 before the sample is equally likely to be any: an
ergodic start would depend on P, and the first step would no longer be a Dirichlet.

The prior is cut down to parameters in ascending order. If it treats all regimes alike, sorting the labels
after each sweep does that exactly. If not, a draw that is out of order is made again, as in
`autoregression.py`. That alone can trap a chain whose path has the regimes the wrong way round, since every
draw is then out of order. So the chain warms up under a symmetric prior, and each sweep ends with a
Metropolis step that may swap the labels.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from teachkit.core.types import Integers, Matrix, Vector
from teachkit.regimes.markov import paths
from teachkit.regimes.markov.model import Parameters
from teachkit.regimes.markov.recursions import forward
from teachkit.regimes.markov.switching import flattened

_TRIES = 20
_WARM_UP = 30
_NO_LAGS = np.empty(0)


@dataclass(frozen=True, eq=False)
class SwitchingPrior:
    counts: Matrix  # of imagined transitions
    mean: Vector
    variance: Vector
    shape: Vector  # one entry if the variance does not switch
    scale: Vector

    @cached_property
    def symmetric(self) -> bool:
        """True if no relabelling changes it."""
        moves = self.counts[~np.eye(len(self.mean), dtype=bool)]
        parts = self.counts.diagonal(), moves, self.mean, self.variance, self.shape, self.scale
        return not any(np.ptp(part) for part in parts)

    def pooled(self) -> "SwitchingPrior":
        """A symmetric prior that spans those of all the regimes."""
        parts = self.counts, self.mean, self.variance + self.mean.var(), self.shape, self.scale
        return SwitchingPrior(*(np.full(part.shape, part.mean()) for part in parts))

    def log_density(self, theta: Parameters) -> float:
        """Up to a constant."""
        variances = theta.variances[: len(self.shape)]
        return float(
            ((self.counts - 1) * np.log(theta.transition)).sum()
            - ((theta.means - self.mean) ** 2 / (2 * self.variance)).sum()
            - ((self.shape + 1) * np.log(variances) + self.scale / variances).sum()
        )


class State(NamedTuple):
    theta: Parameters
    path: Integers  # s_0, …, s_T


class SwitchingSampler:
    def __init__(self, y: Vector, prior: SwitchingPrior, method: str, order_by: str) -> None:
        self.y, self.prior, self.method, self.order_by = y, prior, method, order_by
        self.K, self.spreads = len(prior.mean), len(prior.shape)
        self.initial = np.full(self.K, 1 / self.K)

    def start(self, rng: np.random.Generator) -> State:
        """Means scattered over the data, wide variances, and a path drawn to match."""
        if not self.prior.symmetric:
            state = self._pooled.start(rng)
            for _ in range(_WARM_UP):
                state = self._pooled.sweep(state, rng)
            return state
        means = np.sort(np.quantile(self.y, rng.uniform(0.05, 0.95, self.K)))
        variances = np.sort(np.resize(self.y.var() * rng.uniform(0.3, 1.5, self.spreads), self.K))
        theta = Parameters(0.6 * np.eye(self.K) + 0.4 / self.K, means, variances, _NO_LAGS)
        return State(theta, self._whole_path(theta, rng.random(len(self.y) + 1)))

    def sweep(self, state: State, rng: np.random.Generator) -> State:
        path = self._draw_path(state, rng.random(len(self.y) + 1))
        P = self._draw_transition(path, rng)
        means = self._draw_means(state.theta, path[1:], rng)
        variances = self._draw_variances(means, state.theta.variances, path[1:], rng)
        state = State(Parameters(P, means, variances, _NO_LAGS), path)
        return self._sorted(state) if self.prior.symmetric else self._offer_swap(state, rng)

    def record(self, state: State) -> tuple[Vector, Matrix]:
        """The parameters and, for forecasts, the last regime; and which regime each date was in."""
        row = np.append(flattened(state.theta, self.spreads), state.path[-1])
        return row, state.path[1:] == np.arange(self.K)[:, None]

    def _sorted(self, state: State) -> State:
        key = state.theta.means if self.order_by == "mean" else state.theta.variances
        if (key[1:] < key[:-1]).any():
            order = key.argsort()
            return State(state.theta.relabelled(order), order.argsort()[state.path])
        return state

    def _offer_swap(self, state: State, rng: np.random.Generator) -> State:
        """Redraw the ordered block under the pooled prior, and sort. The likelihood cancels from the
        acceptance ratio, which leaves the true prior over the pooled one."""
        pooled, theta, s = self._pooled, state.theta, state.path[1:]
        if self.order_by == "mean":
            drawn = theta._replace(means=pooled._draw_means(theta, s, rng))
        else:
            drawn = theta._replace(variances=pooled._draw_variances(theta.means, theta.variances, s, rng))
        offer = self._sorted(State(drawn, state.path))
        new, old = (self.prior.log_density(at) - pooled.prior.log_density(at) for at in (offer.theta, theta))
        return offer if old - new < rng.standard_exponential() else state

    @cached_property
    def _pooled(self) -> "SwitchingSampler":
        return SwitchingSampler(self.y, self.prior.pooled(), self.method, self.order_by)

    def _draw_path(self, state: State, u: Vector) -> Integers:
        if self.method == "multi":
            return self._whole_path(state.theta, u)
        log_density = paths.normal_log_density(self.y, state.theta.means, state.theta.variances)
        return paths.single_move(state.path, log_density, state.theta.transition, self.initial, u)

    def _whole_path(self, theta: Parameters, u: Vector) -> Integers:
        by_move = np.concatenate([paths.normal_log_density(self.y, theta.means, theta.variances)] * self.K)
        return paths.multi_move(forward(by_move, theta.transition.ravel(), self.initial), u)

    def _draw_transition(self, path: Integers, rng: np.random.Generator) -> Matrix:
        moves = np.bincount(self.K * path[:-1] + path[1:], minlength=self.K**2).reshape(self.K, self.K)
        gammas = _gamma(self.prior.counts + moves, rng)
        return gammas / gammas.sum(axis=1, keepdims=True)

    def _draw_means(self, theta: Parameters, s: Integers, rng: np.random.Generator) -> Vector:
        n, total, prior = np.bincount(s, minlength=self.K), np.bincount(s, self.y, self.K), self.prior
        variance = 1 / (1 / prior.variance + n / theta.variances)
        centre = variance * (prior.mean / prior.variance + total / theta.variances)
        tries = centre + np.sqrt(variance) * rng.standard_normal((self._tries("mean"), self.K))
        return _first_in_order(tries, theta.means)

    def _draw_variances(self, means: Vector, old: Vector, s: Integers, rng: np.random.Generator) -> Vector:
        group = s if self.spreads > 1 else np.zeros_like(s)
        n, ssr = (
            np.bincount(group, minlength=self.spreads),
            np.bincount(group, (self.y - means[s]) ** 2, self.spreads),
        )
        gammas = _gamma((self.prior.shape + n / 2)[None].repeat(self._tries("variance"), axis=0), rng)
        return _first_in_order((self.prior.scale + ssr / 2) / gammas, old).repeat(self.K // self.spreads)

    def _tries(self, block: str) -> int:
        return _TRIES if block == self.order_by and not self.prior.symmetric else 1


def _gamma(shapes: Matrix, rng: np.random.Generator) -> Matrix:
    """With a tiny shape, as a vague prior gives an empty regime, a draw can underflow to zero."""
    return np.maximum(rng.standard_gamma(shapes), 1e-100)


def _first_in_order(tries: Matrix, old: Vector) -> Vector:
    """The first ascending row, or else the old values. A lone row is free of the restriction."""
    if len(tries) == 1:
        return tries[0]
    ascending = (tries[:, 1:] > tries[:, :-1]).all(axis=1)
    return tries[ascending.argmax()] if ascending.any() else old
