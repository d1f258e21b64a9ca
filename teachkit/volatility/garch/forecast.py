"""Running a fitted model forward.

The next variance is known today. Beyond it, a linear model replaces each unknown ε² by its expectation h,
of which half comes from negative shocks. EGARCH is linear in ln h, and as future shocks are independent,

    E[h] = exp(ln h with no more news) × Πⱼ E[exp(aⱼ size + bⱼ sign)]

where aⱼ and bⱼ are the effects on ln h of news j periods earlier.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.special import log_ndtr, logsumexp

from teachkit.core.types import Matrix, Vector
from teachkit.volatility.garch.model import MEAN_SIZE, Model, Parameters
from teachkit.volatility.recursion import Recursion

Past = Sequence[Sequence[Any]]  # the states, sizes and signs so far, latest last


def run_forward(model: Model, p: Parameters, past: Past, pushes: Any, z: Any = None) -> Iterator[Any]:
    """The state in each coming period, given its w′δ in `pushes`: with the shocks z, or with no surprise."""
    series = [list(values) for values in past]
    for step, push in enumerate(pushes):
        state = p.omega[0] + push
        for weights, values in zip((p.beta, p.alpha, p.gamma), series, strict=False):
            state = state + sum(weight * values[-i] for i, weight in enumerate(weights, 1))
        if z is None:
            news: list[Any] = [0.0, 0.0] if model.in_logs else [state, state / 2]
        else:
            h = model.variance(state)
            news = model.news(np.sqrt(h) * z[step], h)
        series = [[*values[1:], new] for values, new in zip(series, [state, *news], strict=False)]
        yield state


def log_corrections(model: Model, p: Parameters, horizon: int, standardised: Vector) -> Vector:
    """ln E[h] less ln h with no more news, for an EGARCH model at each horizon.

    With t errors the expectation is infinite, and with GED errors it can be. Both therefore average over
    the fit's standardised residuals.
    """
    impulses = np.zeros((2, horizon + model.arch_lags))
    impulses[:, 1 : 1 + model.arch_lags] = p.alpha, p.gamma
    a, b = Recursion(p.beta, horizon).forward(impulses[:, :horizon])
    if model.errors == "normal":
        # E[exp(a|z| + bz)] = exp((a + b)²/2) Φ(a + b) + exp((a − b)²/2) Φ(a − b)
        terms = np.logaddexp(*(c**2 / 2 + log_ndtr(c) for c in (a + b, a - b)))
    else:
        z, terms = standardised, np.zeros(horizon)
        for j in np.flatnonzero(np.abs(a) + np.abs(b) > 1e-14):
            terms[j] = logsumexp(a[j] * np.abs(z) + b[j] * z) - np.log(len(z))
    return np.cumsum(terms - a * MEAN_SIZE)


def mean_forward(p: Parameters, centred: Vector, e: Vector, h: Matrix, shocks: Matrix) -> Matrix:
    """y − μ − x′b in each coming period, from its past values, the past shocks, and the coming ones."""
    ar, ma = len(p.phi), len(p.theta)
    values, known = list(centred[len(centred) - ar :]), [*e[len(e) - ma :], *shocks]
    for step, variance in enumerate(h):
        value = shocks[step] + (p.premium[0] * variance if len(p.premium) else 0.0)
        value = value + sum(weight * values[-i] for i, weight in enumerate(p.phi, 1))
        values.append(value + sum(weight * known[ma + step - j] for j, weight in enumerate(p.theta, 1)))
    return np.array(values[ar:])
