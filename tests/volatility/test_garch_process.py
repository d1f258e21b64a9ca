"""Processes with known parameters, their shocks and their news-impact curves."""

import numpy as np
import pytest
from scipy import stats

import teachkit as tk
from teachkit.volatility.innovations import shock_distribution
from tests.volatility.examples import POUND


@pytest.mark.parametrize(("errors", "family", "nu"), [("t", stats.t, 7), ("ged", stats.gennorm, 1.3)])
def test_shocks_agree_with_scipy(errors, family, nu):
    ours, theirs = shock_distribution(errors, nu), family(nu, scale=1 / family.std(nu))
    q = np.array([0.01, 0.3, 0.5, 0.9])
    np.testing.assert_allclose(ours.ppf(q), theirs.ppf(q), atol=1e-9)
    assert ours.kurtosis == pytest.approx(theirs.stats("k") + 3)
    assert stats.kstest(ours.draw(np.random.default_rng(1), 20_000), theirs.cdf).pvalue > 0.01


def test_bollerslevs_formulas():
    a, b = 0.15, 0.8
    process = tk.GarchProcess(0.1, a, b)
    assert process.kurtosis == pytest.approx(3 * (1 - (a + b) ** 2) / (1 - (a + b) ** 2 - 2 * a**2))
    first = a * (1 - a * b - b**2) / (1 - 2 * a * b - b**2)
    np.testing.assert_allclose(process.acf_of_squares(3), first * (a + b) ** np.arange(3))
    assert tk.GarchProcess(1, 0.57).kurtosis < np.inf == tk.GarchProcess(1, 0.58).kurtosis
    assert tk.GarchProcess(1, 0.2, 0.8).variance == np.inf == tk.GarchProcess(1, 0.2, 0.8).half_life


@pytest.mark.parametrize(
    "process",
    [
        tk.GarchProcess(0.3, [0.05, 0.1], [0.3, 0.2], errors="ged", nu=1.6),
        tk.GarchProcess(0.3, 0.02, 0.7, gamma=0.15),
        tk.GarchProcess(0.1, [0.3, -0.1], 0.8, gamma=[-0.2, 0.1], kind="egarch"),
    ],
)
def test_moments_match_simulation(process):
    y = process.simulate(5000, seed=1, paths=100)
    checks = [(2, process.variance)]
    if process.kind != "egarch":
        checks.append((4, process.kurtosis * process.variance**2))
    for power, want in checks:
        means = (y**power).mean(axis=0)
        assert abs(means.mean() - want) < 3.5 * means.std() / 10


def test_the_simulated_variance_follows_the_equation():
    process = tk.GarchProcess(0.1, 0.05, 0.8, gamma=0.2, mean=1)
    y, h = process.simulate_with_variance(50, seed=2).to_numpy().T
    np.testing.assert_array_equal(y, process.simulate(50, seed=2))
    np.testing.assert_allclose(h[1:], (0.1 + (0.05 + 0.2 * (y < 1)) * (y - 1) ** 2 + 0.8 * h)[:-1])
    assert "GJR(1,1)" in repr(process) and process.plot(nobs=50).get_xlabel()


def test_news_impact():
    fit = tk.garch(POUND, kind="egarch")
    p, z = fit.params, np.array([-3, 0, 1])
    want = np.exp(p.omega + p.alpha1 * (abs(z) - (2 / np.pi) ** 0.5) + p.gamma1 * z) * 4**p.beta1
    np.testing.assert_allclose(tk.news_impact(fit, 2 * z, variance=4), want)
    process = tk.GarchProcess(0.1, [0.1, 0.05], [0.3, 0.4], gamma=[0.1, 0.02])
    usual = np.sqrt(process.variance)
    assert tk.news_impact(process, [-usual, usual]).mean() == pytest.approx(process.variance)
    with pytest.raises(tk.DataError, match="variance="):
        tk.news_impact(tk.GarchProcess(0.1, 0.2, 0.8))
    with pytest.raises(tk.DataError, match="result of"):
        tk.news_impact(POUND)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"omega": 0}, "omega"),
        ({"gamma": -0.2}, "negative"),
        ({"kind": "igarch"}, "sum to 1"),
        ({"kind": "garch", "gamma": 0.1}, "no gamma"),
        ({"errors": "t"}, "nu"),
        ({"nu": 5}, "no nu"),
        ({"beta": 9}, "overflows"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(tk.DataError, match=message):
        tk.GarchProcess(**{"omega": 0.1, "alpha": 0.1, "beta": 0.8} | options).simulate(10, seed=1)
