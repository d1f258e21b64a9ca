"""Part VI. A Bayesian interval promises 95% on average over the prior, so the truth is drawn from it."""

from typing import Any

import numpy as np

import teachkit as tk
from benchmarks.audit.row import SLOW, Coverage, Rng, Row, covers
from benchmarks.audit.samples import accumulate
from teachkit.core.types import Vector

SIZES = (100, 1000)
SHAPE, SCALE = 4, 3
VARIANCE_PRIOR: dict[str, Any] = {"prior_shape": SHAPE, "prior_scale": SCALE}
CHAIN: dict[str, Any] = {"sweeps": 600, "burn_in": 100, "chains": 1, "progress": False}


def prior_variance(rng: Rng) -> float:
    return SCALE / rng.gamma(SHAPE)


def switching(rng: Rng, n: int, truth: dict[str, float]) -> Vector:
    stay = truth["p00"], truth["p11"]
    state = int(rng.random() < (1 - stay[0]) / (2 - sum(stay)))  # from the ergodic probabilities
    states = []
    for draw in rng.random(n).tolist():
        states.append(state)
        state = state if draw < stay[state] else 1 - state
    means, variances = np.array([[truth["mean0"], truth["mean1"]], [truth["sigma2_0"], truth["sigma2_1"]]])
    return rng.normal(means[states], np.sqrt(variances[states]))


def switching_fit(rng: Rng, n: int) -> dict[str, bool]:
    truth = {"p00": 0.9, "p11": 0.8, "mean0": 0, "mean1": 3, "sigma2_0": 1, "sigma2_1": 2}
    return covers(tk.markov_switching(switching(rng, n, truth)), truth)


def line(rng: Rng, n: int, sigma2: float) -> tuple[Vector, Vector, dict[str, float]]:
    (intercept, slope), x = rng.normal(size=2), rng.normal(size=n)
    return intercept + slope * x + sigma2**0.5 * rng.normal(size=n), x, {"Intercept": intercept, "x1": slope}


def known_variance(rng: Rng, n: int) -> dict[str, bool]:
    y, x, truth = line(rng, n, 4)
    return covers(tk.normal_posterior(y, x, sigma2=4, prior_variance=1), truth)


def known_errors(rng: Rng, n: int) -> dict[str, bool]:
    sigma2 = prior_variance(rng)
    posterior = tk.variance_posterior(sigma2**0.5 * rng.normal(size=n), **VARIANCE_PRIOR)
    return covers(posterior, {"sigma2": sigma2})


def regression(rng: Rng, n: int) -> dict[str, bool]:
    sigma2 = prior_variance(rng)
    y, x, truth = line(rng, n, sigma2)
    posterior = tk.gibbs_regression(y, x, prior_variance=1, seed=rng, **VARIANCE_PRIOR, **CHAIN)
    return covers(posterior, truth | {"sigma2": sigma2})


def autoregression(rng: Rng, n: int) -> dict[str, bool]:
    """The first value is zero whatever the parameters, since the sampler takes it as given."""
    intercept, phi = rng.normal(0, 0.5, size=2)
    while abs(phi) >= 1:
        phi = rng.normal(0, 0.5)
    sigma2 = prior_variance(rng)
    y = accumulate(np.append(0, rng.normal(intercept, sigma2**0.5, size=n - 1)), phi)
    posterior = tk.gibbs_autoregression(y, prior_variance=0.25, seed=rng, **VARIANCE_PRIOR, **CHAIN)
    return covers(posterior, {"Intercept": intercept, "ar1": phi, "sigma2": sigma2})


def bayesian_switching(rng: Rng, n: int) -> dict[str, bool]:
    """The stays come from the default prior. The means' priors are too far apart for their order to bind."""
    truth = {"p00": rng.beta(8, 2), "p11": rng.beta(8, 2)}
    truth |= {"mean0": rng.normal(0, 0.5), "mean1": rng.normal(3, 0.5)}
    truth |= {"sigma2_0": prior_variance(rng), "sigma2_1": prior_variance(rng)}
    priors = {"prior_mean": [0, 3], "prior_variance": 0.25} | VARIANCE_PRIOR
    return covers(tk.gibbs_markov_switching(switching(rng, n, truth), seed=rng, **priors, **CHAIN), truth)


GIBBS = "truth from the prior, 500 draws"

ROWS: list[Row] = [
    Coverage("markov_switching", 24, "means 0 and 3, stays 0.9 and 0.8", switching_fit, SIZES, SLOW),
    Coverage("normal_posterior", 25, "truth from the prior", known_variance),
    Coverage("variance_posterior", 25, "truth from the prior", known_errors),
    Coverage("gibbs_regression", 25, GIBBS, regression, replications=SLOW),
    Coverage("gibbs_autoregression", 25, GIBBS, autoregression, replications=SLOW),
    Coverage("gibbs_markov_switching", 26, GIBBS, bayesian_switching, SIZES, SLOW),
]
