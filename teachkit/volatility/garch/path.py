"""From parameters to shocks and variances, for every period at once.

In GARCH and GJR the shocks do not depend on the variances, so hₜ is a linear recursion. In EGARCH and
in-mean models they feed each other. Newton's method then solves all T equations together: linearise
about a guess of the whole path, run that linear recursion, and repeat until nothing moves.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from teachkit.core.types import Matrix, Vector
from teachkit.volatility.garch.model import MEAN_SIZE, Model, Parameters, Sample
from teachkit.volatility.recursion import Recursion, lagged
from teachkit.volatility.returns import start_variance

_MOST_PASSES = 40


@dataclass(eq=False)
class Path:
    """The periods after the first `ar`, on which the likelihood conditions."""

    plain: Vector  # the shocks as they would be with λ = 0
    start: float
    e: Vector
    state: Vector
    h: Vector
    news: list[Vector]
    signs: Vector | None = None  # held fixed in place of those of e


def undo_ma(values: Matrix, theta: Vector) -> Matrix:
    """Divide by θ(L), with no shocks before the first period."""
    return Recursion(-theta, values.shape[-1]).forward(values) if len(theta) else values


def apply_ar(values: Matrix, phi: Vector) -> Matrix:
    """Multiply by φ(L), which uses up the first periods."""
    result = values[..., len(phi) :]
    for i, weight in enumerate(phi, 1):
        result = result - weight * values[..., len(phi) - i : -i]
    return result


def solve_path(model: Model, p: Parameters, sample: Sample, guess: Vector | None = None) -> Path | None:
    """The path, or None if it explodes. `guess` is a nearby path of the state."""
    plain = undo_ma(apply_ar(sample.y - np.dot(p.mean, sample.mean_x), p.phi), p.theta)
    start = sample.start or float(start_variance(plain))
    if not 0 < start < np.inf:
        return None
    before, n = model.before(start), len(plain)
    given = np.full(n, p.omega[0])  # the terms that do not depend on the path
    if len(p.delta):
        given += p.delta @ sample.variance_x[:, model.ar :]
    for weights, value in zip((p.alpha, p.gamma, p.beta), before, strict=True):
        for i, weight in enumerate(weights, 1):
            given[:i] += weight * value

    if not (model.in_logs or model.in_mean):
        news = model.news(plain, given)
        h = Recursion(p.beta, n).forward(_add_lags(given, (p.alpha, p.gamma), news))
        return Path(plain, start, plain, h, h, news)

    state = np.full(n, before[2]) if guess is None else guess
    for _ in range(_MOST_PASSES * (1 if guess is not None else 10)):
        h = model.variance(state)
        e = plain - p.premium[0] * undo_ma(h, p.theta) if model.in_mean else plain
        path = Path(plain, start, e, state, h, model.news(e, h))
        gap = _add_lags(given - state, (p.beta, p.alpha, p.gamma), [state, *path.news])
        worst = np.abs(gap if model.in_logs else gap / h).max()
        if not worst > 1e-12:
            return path if np.isfinite(worst) else None
        change = Feedback(model, p, path).forward(gap)[0]
        # Far from the answer, limit each pass to a change of about tenfold in any variance.
        if worst > 1e-3:
            change = np.clip(change, -2, 2) if model.in_logs else np.clip(change, -0.9 * h, 100 * h)
        state = state + change
    return None


def _add_lags(total: Vector, weights: Sequence[Vector], series: Sequence[Vector]) -> Vector:
    for by_lag, values in zip(weights, series, strict=False):
        for i, weight in enumerate(by_lag, 1):
            total[i:] += weight * values[:-i]
    return total


class Feedback:
    """The model's equations, linearised about a path.

    A push a on the variance equation and a push b on the mean equation move the path by

        dvₜ = aₜ + Σᵢ by_shockᵢ dεₜ₋ᵢ + Σⱼ by_stateⱼ dvₜ₋ⱼ,    θ(L) dεₜ = bₜ − λ dhₜ

    Without an in-mean term the second equation drops out. With one, v and ε take turns in one recursion.
    """

    def __init__(self, model: Model, p: Parameters, path: Path) -> None:
        self._model, self._p, self._path, n = model, p, path, len(path.e)
        by_state: list[Any] = [*p.beta, *[0.0] * (model.arch_lags - model.garch_lags) * model.in_logs]
        if model.in_logs:
            size, z = path.news
            for i in range(model.arch_lags):  # ∂z/∂ln h = −z/2
                by_state[i] = by_state[i] - p.alpha[i] / 2 * (size + MEAN_SIZE) - p.gamma[i] / 2 * z
        if not model.in_mean:
            self._recursion = Recursion(by_state, n)
            return
        carried = np.zeros((2 * max(model.arch_lags, model.garch_lags, model.ma), n, 2))
        carried[0, :, 0] = -p.premium[0] * (path.h if model.in_logs else 1)
        for j, weight in enumerate(by_state):
            carried[2 * j + 1, :, 0] = weight
        for i, weight in enumerate(self.by_shock()):
            carried[2 * i, :, 1] = weight
        for j, weight in enumerate(p.theta):
            carried[2 * j + 1, :, 1] = -weight
        self._recursion = Recursion(carried.reshape(-1, 2 * n), 2 * n)

    def by_shock(self) -> list[Vector]:
        """∂vₜ₊ᵢ/∂εₜ through the news, for each lag i."""
        p, e = self._p, self._path.e
        if self._model.in_logs:
            sign = np.sign(e) if self._path.signs is None else self._path.signs
            root = np.sqrt(self._path.h)
            return [(alpha * sign + gamma) / root for alpha, gamma in zip(p.alpha, p.gamma, strict=True)]
        slopes = [2 * alpha * e for alpha in p.alpha]
        for i, gamma in enumerate(p.gamma):
            slopes[i] += 2 * gamma * np.minimum(e, 0)
        return slopes

    def forward(self, a: Matrix, b: Any = 0.0) -> tuple[Matrix, Any]:
        """dv and dε, for one push or a row of each."""
        return self._run(self._recursion.forward, a, b)

    def backward(self, by_state: Vector, by_shock: Vector) -> tuple[Vector, Any]:
        """What each push a and b adds in the end to a sum that has these slopes in v and ε."""
        return self._run(self._recursion.backward, by_state, by_shock)

    def _run(self, solve: Any, a: Matrix, b: Any) -> tuple[Matrix, Any]:
        if not self._model.in_mean:
            return solve(a), 0.0
        both = np.empty((*a.shape[:-1], 2 * a.shape[-1]))
        both[..., ::2], both[..., 1::2] = a, b
        both = solve(both)
        return both[..., ::2], both[..., 1::2]


def variance_regressors(model: Model, sample: Sample, path: Path) -> list[Any]:
    """What ω, each α, γ and β, and each δ multiply in the variance equation."""
    *news_before, state_before = model.before(path.start)
    news = zip(path.news, news_before, strict=False)
    return [
        1.0,
        *(lagged(values, i + 1, before) for values, before in news for i in range(model.arch_lags)),
        *(lagged(path.state, j + 1, state_before) for j in range(model.garch_lags)),
        *sample.variance_x[:, model.ar :],
    ]
