"""Have the chains mixed? R-hat and the effective sample size of one parameter's draws[chain, draw].

These are the versions of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021). Each chain is split in
two, so that a drift shows, and draws are replaced by the normal scores of their ranks, so that heavy
tails do no harm.
"""

import numpy as np
from scipy.special import ndtri

from teachkit.core.types import Matrix

MOST_RHAT, LEAST_ESS = 1.01, 400


def rhat(draws: Matrix) -> float:
    """Near 1 if the chains agree, both in where they lie and in how widely they spread."""
    halves, ratios = _halves(draws), []
    for values in (halves, np.abs(halves - np.median(halves))):
        within, overall = _variances(_normal_scores(values))
        ratios.append(overall / within if within > 1e-20 else np.inf)
    return float(np.sqrt(max(ratios)))


def effective_size(draws: Matrix) -> float:
    """How many independent draws would locate the centre as well: N / (1 + 2ρ₁ + 2ρ₂ + …)."""
    z = _normal_scores(_halves(draws))
    n, (within, overall) = z.shape[1], _variances(z)
    if within <= 1e-20:
        return 1.0
    spectrum = np.abs(np.fft.rfft(z - z.mean(axis=1, keepdims=True), 2 * n)) ** 2
    rho = 1 - (within - np.fft.irfft(spectrum.mean(axis=0))[:n] / n) / overall
    rho[0] = 1
    # Geyer: sums of neighbouring autocorrelations are positive and fall, so stop where noise takes over
    pairs = np.minimum.accumulate(rho[: n - n % 2].reshape(-1, 2).sum(axis=1)).clip(0)
    return float(z.size / max(2 * pairs.sum() - 1, 1 / np.log10(z.size)))


def _halves(draws: Matrix) -> Matrix:
    half = draws.shape[1] // 2
    return np.concatenate([draws[:, :half], draws[:, -half:]])


def _normal_scores(values: Matrix) -> Matrix:
    _, place, ties = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (ties.cumsum() - (ties - 1) / 2)[place].reshape(values.shape)
    return ndtri((ranks - 0.375) / (values.size + 0.25))


def _variances(z: Matrix) -> tuple[float, float]:
    """The variance within a chain, and an estimate of the posterior's that adds the one between chains."""
    n, within = z.shape[1], float(z.var(axis=1, ddof=1).mean())
    return within, (n - 1) / n * within + float(z.mean(axis=1).var(ddof=1))
