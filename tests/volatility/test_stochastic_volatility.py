"""Stochastic volatility: the filter against dense normal algebra, and recovery of known parameters."""

import warnings

import numpy as np
import pytest
from scipy import stats

import teachkit as tk
from teachkit.volatility.stochastic.kalman import kalman_filter
from tests.support import check_rate, check_verbs
from tests.volatility.examples import STOCKS


def simulate(nobs, seed):
    rng = np.random.default_rng(seed)
    v = tk.ArmaProcess([0.95], mean=-1, sigma2=0.3**2).simulate(nobs, seed=rng)
    return 0.1 + np.exp(v / 2) * rng.normal(size=nobs), v


def test_the_filter_is_conditioning_in_a_joint_normal():
    n, phi, Q, R = 150, 0.9, 0.4, 3.0
    x = np.random.default_rng(1).normal(size=n)
    state = Q / (1 - phi**2) * phi ** np.abs(np.subtract.outer(range(n), range(n)))
    joint, kalman = state + R * np.eye(n), kalman_filter(x, phi, Q, R)
    assert kalman.terms.sum() == pytest.approx(stats.multivariate_normal(cov=joint).logpdf(x))
    weights = state @ np.linalg.inv(joint)
    np.testing.assert_allclose(kalman.smoothed(), [weights @ x, (state - weights @ state).diagonal()])
    early = np.linalg.solve(joint[:21, :21], state[:21, 20])
    assert kalman.filtered[20] == pytest.approx(early @ x[:21])
    assert kalman.filtered_variance[20] == pytest.approx(state[0, 0] - early @ state[:21, 20])


def test_intervals_cover():
    truth, hits = np.array([0.1, -1, 0.95, 0.3]), []
    for seed in range(40):
        interval = tk.stochastic_volatility(simulate(2500, seed)[0]).conf_int(0.8)
        hits.append((interval["lower"] < truth) & (truth < interval["upper"]))
    check_rate(np.ravel(hits), 0.8)


def test_more_data_give_a_better_view_of_the_volatility():
    y, v = simulate(5000, 1)
    fit = tk.stochastic_volatility(y)
    misses = [np.var(v - 2 * np.log(s)) for s in (fit.smoothed, fit.filtered, fit.volatility)]
    assert misses == sorted(misses) and misses[-1] < v.var()
    assert fit.smoothed.iloc[-1] == pytest.approx(fit.filtered.iloc[-1])
    assert fit.extend(np.r_[y, 0]).variance.iloc[-1] == pytest.approx(fit.forecast(1)["variance"].iloc[0])


def test_units_and_verbs():
    fit, other = (tk.stochastic_volatility(c * STOCKS.dax) for c in (1, 0.01))
    np.testing.assert_allclose(100 * other.smoothed, fit.smoothed, rtol=1e-5)
    np.testing.assert_allclose(other.std_errors[1:], fit.std_errors[1:], rtol=1e-3)
    check_verbs(fit)


def test_awkward_input():
    with pytest.raises(tk.DataError, match="too short"):
        tk.stochastic_volatility(STOCKS.dax[:20])
    for y, message in [
        (tk.datasets.load("eustockmarkets").dax, "looks like prices"),
        (np.tile([1.0, 0, -1, 0, 2, -2], 20), "equal the mean"),
        (np.random.default_rng(1).choice([-1.0, 1.0], 201), "on a bound"),
    ]:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            assert message in repr(tk.stochastic_volatility(y))
        assert {each.category for each in caught} == {tk.EstimationWarning}
