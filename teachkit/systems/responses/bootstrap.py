"""The residual bootstrap of a system: rebuild the data from resampled residuals, and estimate again."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from teachkit.core.progress import progress_bar
from teachkit.core.series import lag_matrix
from teachkit.core.types import Matrix
from teachkit.systems import dynamics
from teachkit.systems.system_fit import SystemFit

_VALUES_AT_ONCE = 1_000_000


def refits(fit: SystemFit, draws: int, rng: np.random.Generator) -> Iterator[tuple[Matrix, Matrix]]:
    """`coefs` and `sigma` of the draws, a batch at a time.

    Whole rows of residuals are drawn, which keeps their correlation, and each sample starts from the
    first observations. The residuals are scaled up to undo their loss of degrees of freedom.
    """
    y, p, T = fit._table.values, fit.lags, fit.nobs
    # Work in units of the shocks, and about the mean where a constant can absorb it.
    unit, centre = np.sqrt(fit.sigma.diagonal()), y.mean(axis=0) * bool(fit._terms.powers)
    coefs, start = fit.coefs * unit / unit[:, None], ((y[:p] - centre) / unit)[:, :, None]
    steady = fit._terms.columns(p, len(y)) @ fit._term_coefs - centre + fit.coefs.sum(axis=0) @ centre
    resid = (fit.resid_values - fit.resid_values.mean(axis=0)) * np.sqrt(T / (T - fit._regressors)) / unit
    batch = max(1, _VALUES_AT_ONCE // y.size)
    with progress_bar(draws, "Bootstrap") as bar:
        for first in range(0, draws, batch):
            count = min(batch, draws - first)
            inputs = resid.T.take(rng.integers(T, size=(T, count)), axis=1).swapaxes(0, 1)
            inputs += (steady / unit)[:, :, None]
            new_coefs, sigma = fit._refit(dynamics.run_forward(coefs, start, inputs))
            yield new_coefs * unit[:, None] / unit, sigma * np.outer(unit, unit)
            bar.update(count)


def corrected_refits(fit: SystemFit, draws: int, rng: np.random.Generator) -> Iterator[tuple[Matrix, Matrix]]:
    """Kilian's bootstrap after the bootstrap, for a VAR.

    A first round estimates the bias of the coefficients. The second draws from the VAR with that bias
    removed, and removes it from each draw too.
    """
    bias = sum(coefs.sum(axis=0) for coefs, _ in refits(fit, draws, rng)) / draws - fit.coefs
    (coefs,), y, p = _less_bias(fit.coefs[None], bias), fit._table.values, fit.lags
    left = y[p:] - lag_matrix(y, p) @ dynamics.side_by_side(coefs).T
    term_coefs = np.linalg.lstsq(fit._terms.columns(p, len(y)), left)[0].astype(float)
    for drawn, sigma in refits(replace(fit, coefs=coefs, _term_coefs=term_coefs), draws, rng):
        yield _less_bias(drawn, bias), sigma


def _less_bias(coefs: Matrix, bias: Matrix) -> Matrix:
    """Remove as much of the bias from each draw as leaves it stable. An unstable one stays as it is."""
    corrected, waiting = coefs.copy(), np.flatnonzero(_are_stable(coefs))
    for share in np.linspace(1, 0.05, 20):
        trial = coefs[waiting] - share * bias
        stable = _are_stable(trial)
        corrected[waiting[stable]], waiting = trial[stable], waiting[~stable]
    return corrected


def _are_stable(coefs: Matrix) -> np.ndarray:
    return np.abs(np.linalg.eigvals(dynamics.companion(coefs))).max(axis=-1) < dynamics.STABLE
