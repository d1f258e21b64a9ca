"""Switching models: speed, how often the search finds the maximum, and the multi-move sampler."""

import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.signal import lfilter
from statsmodels.tsa.api import MarkovAutoregression, MarkovRegression

import teachkit as tk
from benchmarks.harness import Measure, Race, growth
from teachkit.core.types import Integers, Matrix, Vector
from teachkit.regimes.markov import paths, search
from teachkit.regimes.markov.model import Parameters, SwitchingModel

_SERIES = 200
_THETA = Parameters(
    np.array([[0.8, 0.2], [0.05, 0.95]]), np.array([-1.0, 1]), np.array([2.0, 1]), np.empty(0)
)


def _our_fit(y: Vector, **options: Any) -> Any:
    with warnings.catch_warnings(action="ignore", category=tk.EstimationWarning):
        return tk.markov_switching(y, **options)


def _ours(y: Vector, **options: Any) -> float:
    return _our_fit(y, **options).loglik


def _statsmodels_fit(y: Vector, regimes: int = 2, ar: int = 0, switching_variance: bool = True) -> Any:
    """Its default fit, which like ours includes the covariance."""
    model = partial(MarkovAutoregression, order=ar, switching_ar=False) if ar else MarkovRegression
    with warnings.catch_warnings(action="ignore"):
        return model(y, k_regimes=regimes, switching_variance=switching_variance).fit()


def _statsmodels(y: Vector, **options: Any) -> float:
    return _statsmodels_fit(y, **options).llf


def seeded_series(number: int) -> tuple[Vector, dict[str, Any]]:
    """One of five kinds in turn, with the model to fit."""
    rng = np.random.default_rng([1989, number])
    T, gap, ratio = int(rng.choice([100, 200, 400])), rng.uniform(1, 3), rng.uniform(1.5, 3)
    kinds: list[tuple[list[float], list[float], float, dict[str, Any]]] = [
        ([0, gap], [1, 1], 0, {"switching_variance": False}),
        ([0, gap], [ratio, 1], 0, {}),
        ([0, 0], [ratio, 1], 0, {}),
        ([0, gap], [1, 1], rng.uniform(-0.3, 0.7), {"ar": 1, "switching_variance": False}),
        ([-1.5 * gap, 0, 1.5 * gap], [ratio, 1, 1], 0, {"regimes": 3}),
    ]
    means, sds, phi, options = kinds[number % 5]
    K = len(means)
    stay = rng.uniform(0.7, 0.98, (K, 1))
    s = tk.MarkovChain(np.where(np.eye(K), stay, (1 - stay) / (K - 1))).simulate(T, seed=rng)
    return np.take(means, s) + lfilter([1], [1, -phi], np.take(sds, s) * rng.normal(size=T)), options


def _gap(y: Vector, options: dict[str, Any]) -> float:
    """Our log-likelihood less theirs; NaN if theirs failed, or collapsed by the rule that we apply."""
    try:
        fit = _statsmodels_fit(y, **options)
    except (np.linalg.LinAlgError, RuntimeError, ValueError):
        return np.nan
    variances = fit.params[fit.model.parameters["variance"]] / y.var()
    visits = np.asarray(fit.smoothed_marginal_probabilities).sum(axis=0)
    if search.is_spike(variances, visits):
        return np.nan
    ours = _our_fit(y, **options)
    return -np.inf if ours.peaks.collapsed.all() else ours.loglik - fit.llf  # a spike of ours is a miss


def _reliability() -> Measure:
    gaps = np.array([_gap(*seeded_series(number)) for number in range(_SERIES)])
    sound, matched, higher = (
        int(np.sum(~np.isnan(gaps))),
        int(np.sum(gaps > -0.001)),
        int(np.sum(gaps > 0.001)),
    )
    return Measure(
        f"Switching log-likelihood within 0.001 of statsmodels' default fit or higher, on {_SERIES} series "
        "(mean, variance, both, AR(1), three regimes; T = 100 to 400)",
        f"{matched} of {sound}; higher in {higher}; its fit failed or was degenerate in {_SERIES - sound}",
        "99%",
        matched >= 0.99 * sound,
    )


def _simulated(T: int) -> Vector:
    rng = np.random.default_rng(1)
    s = tk.MarkovChain(_THETA.transition).simulate(T, seed=rng)
    return rng.normal(_THETA.means[s], np.sqrt(_THETA.variances[s]))


def _multi_move(y: Vector, u: Vector) -> Integers:
    return paths.multi_move(SwitchingModel(y, 2, 0).filter(_THETA, np.full(2, 0.5)), u)


def _textbook_multi_move(y: Vector, u: Vector) -> Integers:
    """Filter forwards and draw backwards, one date at a time, with the densities computed beforehand."""
    P, means, variances, _ = _THETA
    density: Matrix = np.exp(-0.5 * (y[:, None] - means) ** 2 / variances) / np.sqrt(variances)
    filtered, path = np.full((len(y) + 1, 2), 0.5), np.empty(len(y) + 1, dtype=int)
    for t in range(len(y)):
        joint = filtered[t] @ P * density[t]
        filtered[t + 1] = joint / joint.sum()
    path[-1] = u[-1] >= filtered[-1, 0]
    for t in reversed(range(len(y))):
        weights = filtered[t] * P[:, path[t + 1]]
        path[t] = u[t] >= weights[0] / weights.sum()
    return path


def _path_inputs(T: int) -> tuple[Vector, Vector]:
    return _simulated(T), np.random.default_rng(2).random(T + 1)


def rows() -> Iterator[Race | Measure]:
    gnp, market = tk.datasets.load("hamilton_gnp").growth, tk.datasets.load("french_industries").market
    models: list[tuple[str, Vector, dict[str, Any], float]] = [
        ("Hamilton's switching AR(4) of GNP", gnp.to_numpy(), {"ar": 4, "switching_variance": False}, 25),
        ("Switching mean and variance of stock returns", market.to_numpy(), {}, 6),
    ]
    for name, y, options, target in models:
        work, theirs = f"{name}, T = {len(y)}", partial(_statsmodels, y, **options)
        yield Race(
            f"{work}, one start each", "statsmodels", target, partial(_ours, y, starts=1, **options), theirs
        )
        yield Race(
            f"{work}, our default starts against its one",
            "statsmodels",
            1,
            partial(_ours, y, **options),
            theirs,
        )
    ours, loop = (partial(draw, *_path_inputs(500)) for draw in (_multi_move, _textbook_multi_move))
    yield Race(
        "Multi-move draw of the regimes, filter included, T = 500", "the textbook loop", 10, ours, loop
    )
    short, long = (partial(_multi_move, *_path_inputs(T)) for T in (5000, 50_000))
    yield growth("Multi-move draw, from T = 5,000 to 50,000", short, long)
    yield _reliability()
