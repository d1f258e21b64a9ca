"""tk.MarkovChain and tk.hamilton_filter: closed forms, sums over every path, and hard series."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp

import teachkit as tk
from tests.regimes.oracles import all_paths, shares, textbook_filter
from tests.support import check_verbs

TWO = np.array([[0.7, 0.3], [0.1, 0.9]])
THREE = np.array([[0.6, 0.3, 0.1], [0.05, 0.8, 0.15], [0.4, 0.0, 0.6]])
Y = np.random.default_rng(1).normal(0, 1.5, 8)


def test_two_regimes_have_their_closed_forms():
    chain = tk.MarkovChain(TWO)
    np.testing.assert_allclose(chain.ergodic, [0.25, 0.75])
    np.testing.assert_allclose(chain.durations, [1 / 0.3, 10])
    np.testing.assert_allclose(chain.power(5)[0, 1], 0.75 * (1 - 0.6**5))
    np.testing.assert_allclose(chain.forecast(5, initial=1)[1], 0.75 + 0.25 * 0.6 ** np.arange(1, 6))
    np.testing.assert_allclose(tk.MarkovChain([[1, 1e-17], [3e-17, 1]]).ergodic, [0.75, 0.25])
    check_verbs(chain)


def test_a_simulated_chain_moves_as_its_matrix_says():
    s = tk.MarkovChain(THREE).simulate(60_000, seed=1)
    counts = np.bincount(3 * s[:-1] + s[1:]).reshape(3, 3)
    np.testing.assert_allclose(counts / counts.sum(axis=1, keepdims=True), THREE, atol=0.015)
    assert counts[2, 1] == 0


def test_a_chain_with_two_long_runs_needs_a_start():
    check_verbs(tk.MarkovChain(np.eye(2)))
    with pytest.raises(tk.DataError, match="initial="):
        tk.hamilton_filter(Y, np.eye(2), [0, 1], 1)
    assert tk.hamilton_filter(Y, np.eye(2), [0, 1], 1, initial=1).loglik == pytest.approx(
        stats.norm.logpdf(Y, 1).sum()
    )


@pytest.mark.parametrize("ar", [(), (0.5,), (0.4, -0.3), (0.2, 0.1, -0.3)])
@pytest.mark.parametrize("initial", [None, 1])
@pytest.mark.parametrize(
    ("P", "means", "variances"), [(TWO, [-1, 1], [2, 0.5]), (THREE, [-1, 0, 2], [1, 0.3, 2])]
)
def test_filter_and_smoother_equal_the_sum_over_all_paths(P, means, variances, ar, initial):
    result, K = tk.hamilton_filter(Y, P, means, variances, ar=ar, initial=initial), len(P)
    first = np.linalg.matrix_power(P, 500)[0] if initial is None else P[initial]
    s, log_prior, log_density = all_paths(Y, P, means, variances, ar, first)
    assert result.loglik == pytest.approx(logsumexp(log_prior + log_density.sum(axis=1)), rel=1e-12)
    for name, seen in {
        "predicted": lambda t: t,
        "filtered": lambda t: t + 1,
        "smoothed": lambda t: None,
    }.items():
        want = [
            shares(s[:, len(ar) + t], log_prior + log_density[:, : seen(t)].sum(axis=1), K)
            for t in range(len(Y) - len(ar))
        ]
        np.testing.assert_allclose(getattr(result, name), want, atol=1e-12)


@pytest.mark.parametrize("gap", [1, 12])
def test_the_banded_solve_equals_the_loop_across_its_restarts(gap):
    P, means = np.array([[0.999, 0.001], [0.002, 0.998]]), np.array([0, gap])
    rng = np.random.default_rng(2)
    y = rng.normal(means[rng.integers(2, size=3000)])  # switches far more often than P expects
    result = tk.hamilton_filter(y, P, means, 1)
    want = textbook_filter(y, P, means, 1, np.array([2, 1]) / 3)
    for got, expected in zip((result.filtered, result.smoothed, result.loglik), want, strict=True):
        np.testing.assert_allclose(got, expected, rtol=1e-9)


@pytest.mark.parametrize("size", [50, 5000])
@pytest.mark.parametrize("ar", [(), (0.5, 0.2)])
@pytest.mark.parametrize(("P", "initial"), [(TWO, 0), ([[1, 0], [0.5, 0.5]], 0)])
def test_an_outlier_is_exact_even_if_only_an_impossible_regime_fits_it(P, initial, ar, size):
    y = np.where(np.arange(8) == 4, size, Y)
    result = tk.hamilton_filter(y, P, [0, 1], [1, 4], ar=ar, initial=initial)
    s, log_prior, log_density = all_paths(y, P, [0, 1], [1, 4], ar, np.array(P[initial]))
    total = log_prior + log_density.sum(axis=1)
    assert result.loglik == pytest.approx(logsumexp(total))
    np.testing.assert_allclose(
        result.smoothed, [shares(each, total, 2) for each in s.T[len(ar) :]], atol=1e-7
    )


@pytest.mark.parametrize("ar", [(), (0.3, 0.1)])
def test_a_hundred_thousand_observations(ar):
    result = tk.hamilton_filter(np.random.default_rng(3).standard_t(2, 100_000), TWO, [-1, 1], [2, 1], ar=ar)
    assert np.isfinite(result.loglik)
    np.testing.assert_allclose(result.smoothed.sum(axis=1), 1)


@pytest.mark.parametrize(("method", "ar"), [("multi", ()), ("single", ()), ("multi", (0.4, -0.3))])
def test_sampled_paths_have_the_exact_joint_distribution(method, ar):
    y, model = Y[:5], (THREE, [-1, 0, 1], [2, 1, 3])
    result, p = tk.hamilton_filter(y, *model, ar=ar, initial=0), len(ar)
    drawn = result.sample_paths(4000, method=method, seed=1).to_numpy()
    s, log_prior, log_density = all_paths(y, *model, ar, THREE[0])
    total = log_prior + log_density.sum(axis=1)
    for t in range(len(drawn) - 1):
        pairs = np.bincount(3 * drawn[t] + drawn[t + 1], minlength=9) / 4000
        np.testing.assert_allclose(pairs, shares(3 * s[:, p + t] + s[:, p + t + 1], total, 9), atol=0.035)
        assert pairs[7] == 0  # the impossible move from 2 to 1
    np.testing.assert_allclose((drawn == 0).mean(axis=1), result.smoothed[0], atol=0.035)


def test_the_verbs():
    check_verbs(tk.hamilton_filter(tk.datasets.load("hamilton_gnp").growth, TWO, [-0.5, 1], 0.7, ar=0.1))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"transition": TWO.T}, "row 0 sums to 0.8.*transpose"),
        ({"transition": [[1.1, -0.1], [0.5, 0.5]]}, "probabilities"),
        ({"transition": [[0.5, 0.5]]}, "square"),
        ({"means": [1, 2, 3]}, "list of 2"),
        ({"variances": [1, 0]}, "positive"),
        ({"means": [0, np.nan]}, "missing"),
        ({"initial": [0.5, 0.6]}, "sum to one"),
        ({"initial": 2}, "at most 1"),
        ({"ar": [0.1] * 8}, "too short"),
        ({"y": [1, np.nan, 2]}, "hole"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(tk.DataError, match=message):
        tk.hamilton_filter(**{"y": Y, "transition": TWO, "means": [0, 1], "variances": 1} | change)
