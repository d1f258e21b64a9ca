"""The conjugate posteriors and the regression samplers: closed forms, the answer key, Geweke's test."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter

import teachkit as tk
from teachkit.regimes.bayes import autoregression
from teachkit.regimes.bayes.priors import normal_prior
from teachkit.regimes.bayes.regression import RegressionSampler, State
from tests.regimes.oracles import largest_z
from tests.support import check_case, check_verbs

MACRO = tk.datasets.load("us_macro")
DATA = MACRO.assign(dcons=100 * np.log(MACRO.realcons).diff(), ddpi=100 * np.log(MACRO.realdpi).diff())[
    :"1974Q4"
]
MODEL = "dcons ~ ddpi + tbilrate"


def test_the_answer_key():
    prior = {"prior_variance": 0.25, "prior_shape": 3, "prior_scale": 1}
    posterior = tk.gibbs_regression(MODEL, DATA, sweeps=5500, seed=1, **prior)
    mean, sd = posterior.params.to_numpy(), posterior.std_errors.to_numpy()
    check_case("bayes_gibbs", coef_mean=mean[:3], coef_sd=sd[:3], sigma2_mean=mean[3], sigma2_sd=sd[3])
    assert posterior.mixed
    check_verbs(posterior)


def test_the_normal_posterior_is_the_conditional_of_a_joint_normal():
    rng = np.random.default_rng(1)
    X, y, m, A = rng.normal(size=(9, 3)), rng.normal(size=9), rng.normal(size=3), rng.normal(size=(3, 3))
    V = A @ A.T
    gain = V @ X.T @ np.linalg.inv(X @ V @ X.T + 2 * np.eye(9))
    posterior = tk.normal_posterior(y, X, intercept=False, sigma2=2, prior_mean=m, prior_variance=V)
    np.testing.assert_allclose(posterior.params, m + gain @ (y - X @ m))
    np.testing.assert_allclose(posterior.cov, V - gain @ X @ V)
    check_verbs(posterior)


def test_priors_go_by_name_and_units_do_not_matter():
    fit = tk.normal_posterior(
        MODEL, DATA, sigma2=0.4, prior_mean={"ddpi": 0.2}, prior_variance={"ddpi": 0.01}
    )
    prior = {"prior_mean": [0, 0.2e-9, 0], "prior_variance": pd.Series({"ddpi": 0.01e-18})}
    other = tk.normal_posterior(MODEL, DATA.assign(ddpi=DATA.ddpi * 1e9), sigma2=0.4, **prior)
    np.testing.assert_allclose(other.params * [1, 1e9, 1], fit.params)
    np.testing.assert_allclose(tk.normal_posterior(MODEL, DATA, sigma2=1).params, tk.ols(MODEL, DATA).params)


def test_the_variance_posterior_is_prior_times_likelihood():
    errors, grid = np.array([1, -2, 0.5, 0, 1.5, 1]), np.linspace(0.01, 80, 40_000)
    density = stats.invgamma.pdf(grid, 3, scale=2) * stats.norm.pdf(errors[:, None], 0, grid**0.5).prod(
        axis=0
    )
    density /= density.sum()
    posterior = tk.variance_posterior(errors, prior_shape=3, prior_scale=2)
    assert posterior.mean == pytest.approx(grid @ density, rel=1e-5)
    assert posterior.std == pytest.approx(np.sqrt((grid - posterior.mean) ** 2 @ density), rel=1e-3)
    np.testing.assert_allclose(
        np.interp(posterior.conf_int(0.9).iloc[0], grid, density.cumsum()), [0.05, 0.95], atol=1e-3
    )
    check_verbs(posterior)


def test_a_flat_prior_gives_students_t_and_an_inverse_gamma():
    fit, draws = tk.ols(MODEL, DATA[:12]), tk.gibbs_regression(MODEL, DATA[:12], seed=2).draws[::4]
    assert (
        stats.kstest((draws.ddpi - fit.params["ddpi"]) / fit.std_errors["ddpi"], stats.t(8).cdf).pvalue > 0.01
    )
    assert stats.kstest((fit.resid**2).sum() / draws.sigma2, stats.chi2(8).cdf).pvalue > 0.01


def test_the_stationary_posterior_is_a_truncated_t():
    y = MACRO.tbilrate[:"1981Q2"]
    fit, posterior = tk.ols("tbilrate ~ L(tbilrate, 1)", y.to_frame()), tk.gibbs_autoregression(y, seed=3)
    whole = stats.t(fit.nobs - 2, fit.coef[1], fit.std_errors.iloc[1])
    assert 0.3 < whole.cdf(1) < 0.7
    assert stats.kstest(posterior.draws.ar1, lambda x: whole.cdf(x) / whole.cdf(1)).pvalue > 0.01
    check_verbs(posterior)


def test_the_predictive_is_the_classical_prediction_interval():
    y = MACRO.unemp.to_numpy()[:16]
    X, x = np.column_stack([np.ones(14), y[1:-1], y[:-2]]), np.array([1, y[-1], y[-2]])
    b, ssr = np.linalg.lstsq(X, y[2:])[:2]
    exact = stats.t(11, x @ b, np.sqrt(ssr[0] / 11 * (1 + x @ np.linalg.solve(X.T @ X, x))))
    row = tk.gibbs_autoregression(y, lags=2, stationary=False, seed=4).forecast(3, level=0.8).iloc[0]
    np.testing.assert_allclose(
        row, [exact.mean(), exact.std(), *exact.interval(0.8)], atol=0.05 * exact.std()
    )


def geweke(stationary, assumed_shape=4):
    """Alternate a sweep with fresh data. If the sweep is right, the parameters keep their prior."""
    rng, names = np.random.default_rng(5), ["Intercept", "ar1"]
    prior, x = normal_prior([0.2, 0.6], [0.1, 0.3], names), np.linspace(-1, 1, 5)
    kind = autoregression.StationarySampler if stationary else RegressionSampler

    def from_prior():
        while abs((beta := rng.normal(prior.mean, prior.sd))[1]) >= 1 and stationary:
            pass
        return State(beta, 3 / rng.gamma(4))

    def data(state):
        shocks = state.beta[0] + rng.normal(0, state.sigma2**0.5, 5)
        y = lfilter([1], [1, -state.beta[1]], shocks) if stationary else shocks + state.beta[1] * x
        return y, np.column_stack([np.ones(5), np.r_[0, y[:-1]] if stationary else x])

    def features(state, y, X):
        return [
            *state.beta,
            *state.beta**2,
            np.log(state.sigma2),
            np.mean((y - X @ state.beta) ** 2) / state.sigma2,
        ]

    independent = [features(state := from_prior(), *data(state)) for _ in range(3000)]
    chain = []
    for _ in range(3000):
        y, X = data(state)
        state = kind(y, X, names, prior, assumed_shape, 3).sweep(state, rng)
        chain.append(features(state, y, X))
    return largest_z(chain, independent)


@pytest.mark.parametrize("stationary", [False, True])
def test_gewekes_joint_distribution(stationary, monkeypatch):
    monkeypatch.setattr(autoregression, "_TRIES", 2)  # so that staying put is tested too
    assert geweke(stationary) < 3.5


def test_gewekes_test_notices_a_small_error():
    assert geweke(False, assumed_shape=4.5) > 3.5


def test_explosive_data_contradict_the_prior():
    y = lfilter([1], [1, -1.1], np.random.default_rng(6).normal(size=80))
    with pytest.warns(tk.EstimationWarning) as caught:
        posterior = tk.gibbs_autoregression(y, sweeps=100, burn_in=10, seed=1)
    assert "contradict" in str(caught[0].message) and posterior.draws.ar1.max() < 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"prior_variance": -1}, "positive"),
        ({"prior_variance": [[1, 2, 0], [2, 1, 0], [0, 0, 1]]}, "positive definite"),
        ({"prior_variance": np.eye(2)}, "3 × 3"),
        ({"prior_variance": [1, 2]}, "list of 3"),
        ({"prior_variance": {"dpi": 1}}, "Did you mean 'ddpi'"),
        ({"prior_mean": 1}, "no effect"),
        ({"prior_shape": 0, "prior_scale": 1}, "prior_shape must be above 0"),
        ({"prior_shape": 2}, "both"),
        ({"sweeps": 500}, "burn_in=500 discards all"),
        ({"executor": 4}, "executor"),
        ({"data": DATA[:3]}, "too short"),
        ({"data": DATA.assign(dcons=DATA.ddpi)}, "exact"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(tk.DataError, match=message):
        tk.gibbs_regression(MODEL, **{"data": DATA} | options)


def test_a_short_autoregression_is_refused():
    with pytest.raises(tk.DataError, match="too short"):
        tk.gibbs_autoregression(MACRO.unemp[:8], lags=4)
