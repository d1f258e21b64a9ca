import numpy as np
import pytest

import teachkit as tk
from tests.support import check_rate


def test_a_walk_has_its_mean_and_variance():
    ends = tk.random_walk(25, drift=0.5, sigma=2, start=3, paths=4000, seed=1)[-1]
    check_rate(ends > 3 + 12.5, 0.5)
    check_rate(np.abs(ends - 15.5) > 1.96 * 10, 0.05)
    np.testing.assert_array_equal(tk.random_walk(9, seed=2), tk.random_walk(9, seed=2))


def test_brownian_covariance_is_the_earlier_time():
    W = tk.brownian_motion(4, paths=20_000, seed=1)
    np.testing.assert_allclose(np.cov(W), np.minimum.outer(W.index.values, W.index.values), atol=0.035)


def test_detrend_is_a_polynomial_fit_in_date_order():
    y = tk.datasets.load("nile").volume
    t = np.arange(len(y))
    left = tk.detrend(y.iloc[::-1], degree=2)
    np.testing.assert_allclose(left, y - np.polyval(np.polyfit(t, y, 2), t), atol=1e-8)
    assert left.index.equals(y.index)


def test_a_spurious_row_is_an_ordinary_regression():
    y, *X = np.random.default_rng(4).normal(0.1, 1, (3, 40)).cumsum(axis=1)
    fit = tk.ols(y, np.column_stack([np.arange(40) >= 10, *X]))
    row = tk.spurious_regression(40, replications=1, regressors=2, drift=0.1, step=0.25, seed=4).iloc[0]
    F, d = fit.r2 / (1 - fit.r2) * 36 / 3, tk.durbin_watson_test(fit).statistic
    np.testing.assert_allclose(row, [fit.coef[1], fit.tstats.iloc[1], F, fit.r2, d])


def test_t_is_exact_in_differences_and_grows_like_root_t_in_levels():
    check_rate(tk.spurious_regression(50, replications=4000, differences=True, seed=1).t.abs() > 2.0106, 0.05)
    small, large = (tk.spurious_regression(T, replications=2000, seed=1).t.abs() for T in (100, 400))
    assert large.median() / small.median() == pytest.approx(2, rel=0.12)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tk.random_walk(0), "nobs"),
        (lambda: tk.random_walk(5, sigma=-1), "sigma"),
        (lambda: tk.spurious_regression(10, step=0.01), "one side"),
        (lambda: tk.detrend([1.0, np.nan, 3.0, 2.0]), "missing|hole"),
        (lambda: tk.detrend([1.0, 2.0]), "short"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(tk.DataError, match=message):
        call()
