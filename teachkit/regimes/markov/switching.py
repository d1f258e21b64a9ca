"""Maximum likelihood for an autoregression whose mean and variance switch between regimes.

`model.py` has the model and its score, and `search.py` the climb.
"""

from collections.abc import Mapping
from itertools import islice

import numpy as np

from teachkit.core.derivatives import jacobian
from teachkit.core.errors import DataError, caution
from teachkit.core.least_squares import least_squares
from teachkit.core.options import generator, whole_number
from teachkit.core.series import as_series, lag_matrix
from teachkit.core.types import Data, Seed, Vector
from teachkit.regimes.markov.chain import MarkovChain
from teachkit.regimes.markov.filter import RegimeProbabilities, read_parameters
from teachkit.regimes.markov.fit import SwitchingFit
from teachkit.regimes.markov.model import Parameters, SwitchingModel
from teachkit.regimes.markov.search import Peak, Surface

MOST_REGIMES = 10
_STARTS_PER_REGIME = 4
_MOST_STARTS = 10_000


def markov_switching(
    y: Data,
    *,
    regimes: int = 2,
    ar: int = 0,
    switching_variance: bool = True,
    starts: int | None = None,
    start: Data = None,
    seed: Seed = 0,
) -> SwitchingFit:
    """Fit Hamilton's model with `ar` lags. The filter starts from the ergodic probabilities.

    The search climbs from `starts` points, by default four for each regime, and keeps the highest peak at
    which no variance has collapsed. The first six points are fixed, and `seed` draws the rest. Or give one
    `start` of your own: a dict of transition, means, variances and, with lags, ar.

    The parameters are p00, p11, … (each row of P but for its last move), mean0, mean1, …, then sigma2
    or sigma2_0, sigma2_1, …, then ar1, ….

    >>> import teachkit as tk
    >>> growth = tk.datasets.load("hamilton_gnp").growth
    >>> fit = markov_switching(growth, ar=4, switching_variance=False)
    >>> print(fit.means.round(2), fit.durations.round(1))
    [-0.36  1.16] [ 4.1 10.4]
    """
    K, p = whole_number(regimes, "regimes", least=2, most=MOST_REGIMES), whole_number(ar, "ar")
    spreads = variance_count(switching_variance, K)
    series = as_series(y, least=p + 2 * (K * K + spreads + p))  # two observations for each parameter
    centre, unit, linear_ar = _standard_units(series.values, p)
    surface = Surface(SwitchingModel((series.values - centre) / unit, K, p), switching_variance)
    rng = generator(seed)
    if start is None:
        count = _STARTS_PER_REGIME * K if starts is None else whole_number(starts, "starts", 1, _MOST_STARTS)
        guesses = list(islice(surface.starts(linear_ar, rng), count))
    elif starts is None:
        guesses = [_rescaled(_read_start(start, K, p, spreads), -centre / unit, 1 / unit)]
    else:
        raise DataError("Give starts= or start=, not both.")
    peaks = [surface.climb(guess) for guess in guesses]
    best = max(peaks, key=lambda peak: (not peak.collapsed, peak.loglik))
    x, cov, held = surface.polish(best)

    def reported(x: Vector) -> Vector:
        return flattened(_rescaled(surface.unpack(x), centre, unit), spreads)

    theta, G = _rescaled(surface.unpack(x), centre, unit), jacobian(reported, x, np.ones(len(x)))
    coef_cov = np.full((len(x), len(x)), np.nan) if cov is None else G @ cov @ G.T
    coef = reported(x)
    fixed = np.abs(G[:, ~held]).max(axis=1) <= 1e-3 * np.abs(G).max(axis=1)
    coef_cov[fixed], coef_cov[:, fixed] = np.nan, np.nan
    result = RegimeProbabilities(series, theta, MarkovChain(theta.transition).ergodic)
    resid = (result._predicted_moves() * result._model.residuals(theta)).sum(axis=0)
    notes = [*series.notes, *map(caution, _doubts(best, cov is None, bool(held[surface.odds].any())))]
    if any(peak.loglik > best.loglik for peak in peaks):
        notes.append("A higher peak, where one regime shrinks onto a few observations, was set aside.")
    return SwitchingFit(
        title=f"Markov switching{f' AR({p})' if p else ''} with {K} regimes: {series.name}",
        dependent=series.name,
        names=parameter_names(K, spreads, p),
        coef=coef,
        coef_cov=coef_cov,
        resid_values=resid,
        fitted_values=series.values[p:] - resid,
        index=series.index[p:],
        cov_label="inverse Hessian",
        loglik=result.loglik,
        notes=tuple(notes),
        transition=theta.transition,
        means=theta.means,
        variances=theta.variances,
        ar=theta.ar,
        _regimes=result,
        _peaks=tuple((peak.loglik - len(resid) * np.log(unit), peak.collapsed) for peak in peaks),
    )


def variance_count(switching_variance: bool, K: int) -> int:
    """How many variances the model has."""
    if not isinstance(switching_variance, bool | np.bool_):
        raise DataError(f"switching_variance must be True or False, not {switching_variance!r}.")
    return K if switching_variance else 1


def free_entries(K: int) -> np.ndarray:
    """The entries of P that are reported. The last move of each row follows from the others."""
    free = np.ones((K, K), dtype=bool)
    free[:-1, -1] = free[-1, -2] = False
    return free


def parameter_names(K: int, spreads: int, p: int) -> tuple[str, ...]:
    return (
        *(f"p{i}{j}" for i, j in np.argwhere(free_entries(K))),
        *(f"mean{j}" for j in range(K)),
        *([f"sigma2_{j}" for j in range(K)] if spreads > 1 else ["sigma2"]),
        *(f"ar{j + 1}" for j in range(p)),
    )


def flattened(theta: Parameters, spreads: int) -> Vector:
    """The parameters in the order of their names."""
    chances = theta.transition[free_entries(len(theta.means))]
    return np.concatenate([chances, theta.means, theta.variances[:spreads], theta.ar])


def _standard_units(y: Vector, p: int) -> tuple[float, float, Vector]:
    """The mean, and a linear autoregression's residual standard deviation and coefficients."""
    X = np.column_stack([np.ones(len(y) - p), lag_matrix(y, p)])
    linear = least_squares(y[p:], X, ["Intercept", *(f"lag {j + 1}" for j in range(p))])
    unit = float(linear.resid.std())
    if unit <= 1e-10 * y.std():
        raise DataError("The series follows its own lags exactly, so there are no shocks to model.")
    return float(y.mean()), unit, linear.coef[1:]


def _rescaled(theta: Parameters, shift: float, factor: float) -> Parameters:
    return theta._replace(means=shift + factor * theta.means, variances=factor**2 * theta.variances)


def _read_start(start: Data, K: int, p: int, spreads: int) -> Parameters:
    if not isinstance(start, Mapping) or set(start) - {"ar"} != {"transition", "means", "variances"}:
        raise DataError("start must be a dict of transition, means, variances and, with lags, ar.")
    theta = read_parameters(**{"ar": np.zeros(p), **start})
    if (len(theta.means), len(theta.ar)) != (K, p):
        raise DataError(f"start must have {K} regimes and {p} lags, like the model.")
    if spreads == 1 and np.ptp(theta.variances):
        raise DataError("start has unequal variances, but switching_variance is False.")
    return theta


def _doubts(peak: Peak, flat: bool, on_bound: bool) -> list[str]:
    doubts = {
        "The search did not converge. Try more starts.": not peak.converged,
        "From every start, one regime's variance collapsed onto a few equal or outlying observations, so "
        "this fit is degenerate. Check those, or use switching_variance=False.": peak.collapsed,
        "The likelihood is flat in some direction, so there are no standard errors. The data may hold "
        "fewer regimes than the model.": flat,
        "A transition probability ended on its bound of 0 or 1. It has no standard error, and the others "
        "treat it as known.": on_bound and not flat,
    }
    return [message for message, applies in doubts.items() if applies]
