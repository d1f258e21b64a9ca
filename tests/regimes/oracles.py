"""Slow and plain versions of what the library does quickly."""

import itertools

import numpy as np
from scipy import stats
from scipy.special import logsumexp


def all_paths(y, P, means, variances, ar, first):
    """Every path of regimes, its log probability, and the log density of each observation along it."""
    P, p = np.array(P), len(ar)
    s = np.array(list(itertools.product(range(len(P)), repeat=len(y))))
    with np.errstate(divide="ignore"):
        log_prior = np.log(first[s[:, 0]]) + np.log(P[s[:, :-1], s[:, 1:]]).sum(axis=1)
    z = y - np.take(means, s)
    shocks = z[:, p:] - sum(phi * z[:, p - j - 1 : len(y) - j - 1] for j, phi in enumerate(ar))
    return s, log_prior, stats.norm.logpdf(shocks, scale=np.sqrt(np.take(variances, s[:, p:])))


def shares(s, log_weight, K):
    """The probability of each regime, from its value on every path."""
    return np.bincount(s, np.exp(log_weight - logsumexp(log_weight)), K)


def textbook_filter(y, P, means, variances, xi):
    """Hamilton's filter and Kim's smoother as loops."""
    density, filtered, loglik = stats.norm.pdf(y[:, None], means, np.sqrt(variances)), [], 0
    for row in density:
        joint = xi @ P * row
        loglik, xi = loglik + np.log(joint.sum()), joint / joint.sum()
        filtered.append(xi)
    smoothed = [xi]
    for xi in filtered[-2::-1]:
        smoothed.append(xi * (P @ (smoothed[-1] / (xi @ P))))
    return np.array(filtered), np.array(smoothed[::-1]), loglik


def largest_z(chain, independent, batches=30):
    """Geweke's comparison of column means. The chain's simulation error comes from batch means."""
    chain, independent = np.array(chain, dtype=float), np.array(independent, dtype=float)
    means = chain.reshape(batches, -1, chain.shape[1]).mean(axis=1)
    variance = means.var(axis=0, ddof=1) / batches + independent.var(axis=0) / len(independent)
    return np.max(np.abs(chain.mean(axis=0) - independent.mean(axis=0)) / np.sqrt(variance))
