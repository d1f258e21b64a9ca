"""tk.gibbs_markov_switching: Geweke's test, the smoother, closed forms and hard series."""

from dataclasses import replace

import numpy as np
import pytest

import teachkit as tk
from teachkit.regimes.bayes.switching_sampler import State, SwitchingPrior, SwitchingSampler
from teachkit.regimes.markov.model import Parameters
from tests.regimes.oracles import largest_z
from tests.support import check_verbs

GNP = tk.datasets.load("hamilton_gnp").growth
SHORT = {"sweeps": 700, "burn_in": 100, "chains": 2, "seed": 1}
pytestmark = pytest.mark.filterwarnings("ignore:The chains have not mixed")


def prior_of(*parts):
    return SwitchingPrior(*(np.array(part, dtype=float) for part in parts))


ALIKE = prior_of(2 * np.eye(3) + 1, [0] * 3, [1] * 3, [4] * 3, [3] * 3)
UNLIKE = prior_of([[2, 2], [1, 5]], [-0.3, 0.3], [1, 0.5], [4, 6], [3, 6])
COMMON = prior_of([[3, 1], [1, 3]], [0, 0], [1, 1], [4], [3])


@pytest.mark.parametrize(
    ("prior", "method", "order_by"),
    [
        (ALIKE, "multi", "variance"),
        (UNLIKE, "multi", "mean"),
        (UNLIKE, "single", "variance"),
        (COMMON, "single", "mean"),
    ],
)
def test_gewekes_joint_distribution(prior, method, order_by):
    """Alternate a sweep with fresh data. With five observations, regimes are often empty."""
    rng, K, T, n = np.random.default_rng(1), len(prior.mean), 5, 30_000

    def features(P, means, variances, s, y):
        mean, variance = np.take_along_axis(means, s[:, 1:], 1), np.take_along_axis(variances, s[:, 1:], 1)
        misfit, stays = ((y - mean) ** 2 / variance).mean(axis=1), (s[:, 1:] == s[:, :-1]).mean(axis=1)
        return np.column_stack(
            [P[:, :, 0], means, means**2, np.log(variances), s, misfit, stays, stays * P[:, 0, 0]]
        )

    P = np.stack([rng.dirichlet(row, n) for row in prior.counts], axis=1)
    means = rng.normal(prior.mean, np.sqrt(prior.variance), (n, K))
    variances = prior.scale / rng.gamma(prior.shape, size=(n, len(prior.shape))) * np.ones(K)
    s, each = rng.integers(K, size=(n, T + 1)), np.arange(n)[:, None]
    for t in range(T):
        s[:, t + 1] = (rng.random((n, 1)) > P[each[:, 0], s[:, t]].cumsum(axis=1)).sum(axis=1)
    y = rng.normal(means[each, s[:, 1:]], np.sqrt(variances[each, s[:, 1:]]))
    ordered = (np.diff(means if order_by == "mean" else variances) > 0).all(axis=1)
    independent, first = features(P, means, variances, s, y)[ordered], ordered.argmax()

    state, chain = State(Parameters(P[first], means[first], variances[first], np.empty(0)), s[first]), []
    for _ in range(4500):
        y = rng.normal(state.theta.means[state.path[1:]], np.sqrt(state.theta.variances[state.path[1:]]))
        state = SwitchingSampler(y, prior, method, order_by).sweep(state, rng)
        chain.append((*state.theta[:3], state.path, y))
    assert largest_z(features(*map(np.array, zip(*chain, strict=True))), independent) < 3.7


@pytest.mark.parametrize("method", ["multi", "single"])
def test_given_the_parameters_the_sampler_agrees_with_the_smoother(method):
    P, means, variances, sure = np.array([[0.7, 0.3], [0.1, 0.9]]), [-0.4, 1.1], np.array([0.9, 0.6]), 1e9
    prior = {"prior_transition": sure * P, "prior_mean": means, "prior_variance": 1 / sure}
    posterior = tk.gibbs_markov_switching(
        GNP, method=method, prior_shape=sure, prior_scale=sure * variances, **prior, **SHORT
    )
    exact = tk.hamilton_filter(GNP, P, means, variances, initial=[0.5, 0.5])
    errors = (posterior.smoothed - exact.smoothed).abs()[0]
    assert errors.max() < 0.08 and errors.mean() < 0.012
    ahead, table = (
        tk.MarkovChain(P).forecast(3, initial=exact.filtered.iloc[-1]).to_numpy(),
        posterior.forecast(3),
    )
    np.testing.assert_allclose(table[["regime0", "regime1"]], ahead, atol=0.03)
    np.testing.assert_allclose(table["mean"], ahead @ means, atol=0.1)


def test_the_two_samplers_agree():
    multi, single = (
        tk.gibbs_markov_switching(GNP, switching_variance=False, method=method, **SHORT | {"sweeps": 1300})
        for method in ("multi", "single")
    )
    error = np.sqrt(multi.std_errors**2 / multi.ess + single.std_errors**2 / single.ess)
    assert ((multi.params - single.params).abs() < 3.5 * error).all()
    assert (multi.smoothed - single.smoothed).abs()[0].mean() < 0.02
    assert (multi.draws.mean0 < multi.draws.mean1).all()
    check_verbs(multi)
    assert len(multi.plot_regimes()) == 2


@pytest.mark.parametrize("order_by", ["mean", "variance"])
def test_a_chain_that_starts_with_its_labels_reversed_escapes(order_by):
    rng, s = np.random.default_rng(4), np.repeat([0, 1] * 5, 100)
    y = rng.normal(4 * s, 1 + s)
    means, variances = ([2, 2.01], [4, 1]) if order_by == "mean" else ([4, 0], [2, 2.01])
    P = np.array([[0.99, 0.01], [0.01, 0.99]])
    state = State(Parameters(P, np.array(means), np.array(variances), np.empty(0)), 1 - np.r_[0, s])
    sampler = SwitchingSampler(y, replace(UNLIKE, mean=np.array([0.0, 3.0])), "single", order_by)
    for _ in range(30):
        state = sampler.sweep(state, rng)
    assert (state.path[1:] == s).mean() > 0.99


@pytest.mark.parametrize("order_by", ["mean", "variance"])
def test_a_prior_that_favours_the_wrong_labels_traps_no_chain(order_by):
    s = np.repeat([0, 1, 1, 1] * 3, 50)
    y = np.random.default_rng(5).normal(4 * s, 1 + s / 2)
    options = {"sweeps": 30, "burn_in": 10, "chains": 20, "seed": 1}
    posterior = tk.gibbs_markov_switching(
        y, order_by=order_by, prior_mean=[4, 0], prior_variance=1, **options
    )
    assert posterior.draws.mean0.max() < 1 and posterior.draws.mean1.min() > 3


def test_regimes_that_are_plain_to_see_give_the_conjugate_posterior():
    s = np.repeat([1, 0, 1, 0, 1], [10, 5, 10, 3, 12])
    y = np.random.default_rng(2).normal(100 * s, 1)
    posterior = tk.gibbs_markov_switching(y, prior_variance=1e8, prior_shape=3, prior_scale=2, **SHORT)
    ssr = 8 * y[s == 0].var()
    want = {"mean0": y[s == 0].mean(), "sigma2_0": (2 + ssr / 2) / (3 + 7 / 2 - 1)}
    # Row 0 has 6 stays and 2 exits, and one more exit if s_0 = 0. That has odds (4/18) : (37/41).
    chance = (4 / 18) / (4 / 18 + 37 / 41)
    want["p00"] = (1 - chance) * 14 / 18 + chance * 14 / 19
    for name, value in want.items():
        error = posterior.std_errors[name] / posterior.ess[name] ** 0.5
        assert posterior.params[name] == pytest.approx(value, abs=3.5 * error)
    np.testing.assert_array_equal(posterior.smoothed[1], s)


@pytest.mark.parametrize("method", ["multi", "single"])
@pytest.mark.parametrize(
    "prior", [{}, {"prior_shape": 0.001, "prior_scale": 0.001, "prior_transition": np.full((4, 4), 0.001)}]
)
def test_an_outlier_and_spare_regimes_break_nothing(method, prior):
    y = np.r_[np.random.default_rng(3).normal(size=25), 50]
    posterior = tk.gibbs_markov_switching(y, regimes=4, method=method, sweeps=60, burn_in=10, seed=1, **prior)
    assert np.isfinite(posterior.draws).all(axis=None) and np.isfinite(posterior.forecast(2)).all(axis=None)
    np.testing.assert_allclose(posterior.transition.sum(axis=1), 1)


def test_units_do_not_matter_and_rounding_does_not_grow():
    one, other = (
        tk.gibbs_markov_switching(y, sweeps=150, burn_in=0, seed=1) for y in (GNP, 1e-6 * (GNP + 5))
    )
    np.testing.assert_allclose(other.draws.mean0 * 1e6 - 5, one.draws.mean0, atol=1e-9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"y": GNP[:4]}, "too short"),
        ({"prior_transition": [[1, 0], [1, 1]]}, "positive counts"),
        ({"prior_scale": -1}, "prior_scale must be positive"),
        ({"prior_mean": [1, 2, 3]}, "list of 2"),
        ({"order_by": "variance", "switching_variance": False}, "needs switching_variance"),
        ({"method": "multimove"}, "Did you mean 'multi'"),
        ({"burn_in": 3000}, "discards all"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(tk.DataError, match=message):
        tk.gibbs_markov_switching(**{"y": GNP} | options)
