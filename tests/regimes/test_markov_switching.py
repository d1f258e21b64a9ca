"""tk.markov_switching: the answer key, the score, recovery, forecasts, doubts and bad input."""

import numpy as np
import pytest

import teachkit as tk
from teachkit.core.derivatives import hessian, jacobian
from teachkit.regimes.markov.model import SwitchingModel
from teachkit.regimes.markov.search import Surface
from tests.support import check_case, check_verbs

GNP = tk.datasets.load("hamilton_gnp").growth


def check_key(case, fit, rows, **more):
    rows = np.array(rows) - 1 - len(fit.ar)
    check_case(
        case,
        stay_probability=fit.transition.diagonal(),
        mean=fit.means,
        loglik=fit.loglik,
        se=fit.std_errors,
        expected_duration=fit.durations,
        filtered=fit.filtered[0].iloc[rows],
        smoothed=fit.smoothed[0].iloc[rows],
        **more,
    )
    check_verbs(fit)


def test_hamiltons_model_of_gnp():
    fit = tk.markov_switching(GNP, ar=4, switching_variance=False)
    check_key(
        "markov_hamilton_ar4", fit, [10, 28, 60, 96, 117, 135], variance=fit.params["sigma2"], ar=fit.ar
    )


def test_switching_mean_and_variance():
    fit = tk.markov_switching(tk.datasets.load("french_industries").market)
    check_key("markov_mean_variance", fit, [100, 310, 466, 718, 819], variance=fit.variances)


@pytest.mark.parametrize(("K", "p", "switching"), [(2, 0, True), (2, 3, False), (3, 1, True), (3, 2, True)])
def test_the_score_is_the_slope_of_the_likelihood(K, p, switching):
    surface = Surface(SwitchingModel(GNP.to_numpy()[:40], K, p), switching)
    x = np.random.default_rng(1).normal(0, 0.3, surface.limits.shape[1])
    numerical = jacobian(lambda x: surface.evaluate(x)[0], x, np.ones(len(x)))
    np.testing.assert_allclose(surface.evaluate(x)[1], numerical, atol=1e-6)


def test_three_regimes_are_recovered_with_the_inverse_hessian():
    P, rng = [[0.8, 0.15, 0.05], [0.05, 0.9, 0.05], [0.1, 0.2, 0.7]], np.random.default_rng(2)
    s = tk.MarkovChain(P).simulate(1500, seed=rng)
    y = rng.normal(np.take([-3, 0, 4], s), np.take([1, 0.7, 1.5], s))
    fit = tk.markov_switching(y, regimes=3, starts=3)
    assert fit.names[:6] == ("p00", "p01", "p10", "p11", "p20", "p22")
    truth = [0.8, 0.15, 0.05, 0.9, 0.1, 0.7, -3, 0, 4, 1, 0.49, 2.25]
    assert (np.abs(fit.params - truth) < 3.5 * fit.std_errors).all()

    def loglik(x):
        rows = [[x[0], x[1], 1 - x[0] - x[1]], [x[2], x[3], 1 - x[2] - x[3]], [x[4], 1 - x[4] - x[5], x[5]]]
        return tk.hamilton_filter(y, rows, x[6:9], x[9:]).loglik

    np.testing.assert_allclose(
        fit.std_errors**2, np.diag(np.linalg.inv(-hessian(loglik, fit.coef))), rtol=0.01
    )
    check_verbs(fit)


@pytest.mark.parametrize("factor", [1e-8, -1e8])
def test_units_do_not_matter_and_regimes_are_ordered(factor):
    series = GNP, factor * (GNP + 100)
    fit, other = (tk.markov_switching(y, ar=4, switching_variance=False, starts=3) for y in series)
    order = slice(None, None, int(np.sign(factor)))
    np.testing.assert_allclose(other.means[order] / factor - 100, fit.means, atol=1e-5)
    np.testing.assert_allclose(other.smoothed.to_numpy()[:, order], fit.smoothed, atol=1e-5)
    np.testing.assert_allclose(other.std_errors["ar1"], fit.std_errors["ar1"], rtol=1e-3)


def test_forecasts_match_simulated_futures():
    fit, n = tk.markov_switching(GNP[:"1982Q4"], ar=1, starts=1), 200_000
    rng, table = np.random.default_rng(3), fit.forecast(4, level=0.9)
    s = (rng.random(n) < fit.filtered[1].iloc[-1]).astype(int)
    z = GNP["1982Q4"] - fit.means[s]
    for _, row in table.iterrows():
        s = (rng.random(n) < fit.transition[s, 1]).astype(int)
        z = fit.ar[0] * z + rng.normal(0, np.sqrt(fit.variances[s]))
        y = fit.means[s] + z
        want = [y.mean(), y.std(), *np.quantile(y, [0.05, 0.95]), 1 - s.mean(), s.mean()]
        np.testing.assert_allclose(row, want, atol=0.015)
    assert str(table.index[0]) == "1983Q1"


def test_a_fitted_value_is_the_forecast_from_the_period_before():
    fit = tk.markov_switching(GNP, ar=4, switching_variance=False, starts=1)
    step, model = 1e-4, (fit.transition, fit.means, fit.variances)
    grid = np.linspace(-6, 8, 57)
    past = tk.hamilton_filter(GNP, *model, ar=fit.ar).loglik
    density = np.exp([tk.hamilton_filter(np.r_[GNP, y], *model, ar=fit.ar).loglik - past for y in grid])
    assert fit.forecast(1)["mean"].iloc[0] == pytest.approx(grid @ density / 4, abs=step)
    density = np.exp([tk.hamilton_filter(np.r_[GNP[:-1], y], *model, ar=fit.ar).loglik for y in grid])
    assert fit.fitted.iloc[-1] == pytest.approx(grid @ density / density.sum(), abs=step)


def test_a_spike_is_set_aside():
    y = GNP.to_numpy().copy()
    y[[20, 50, 90]] = -6
    spike = {"transition": [[0.1, 0.9], [0.02, 0.98]], "means": [-6, 0.7], "variances": [0.01, 1]}
    with pytest.warns(tk.EstimationWarning) as caught:
        degenerate = tk.markov_switching(y, start=spike)
    assert "collapsed" in str(caught[0].message)
    fit = tk.markov_switching(y, starts=20)
    assert fit.loglik < degenerate.loglik and fit.variances.min() > 0.1
    assert fit.peaks.collapsed.any() and "set aside" in fit.notes[-1]


def test_an_outlier_of_fifty_standard_deviations_is_flagged():
    with pytest.warns(tk.EstimationWarning):
        fit = tk.markov_switching(GNP.mask(GNP.index == "1970Q1", 50 * GNP.std()))
    assert np.isfinite(fit.smoothed).all(axis=None) and np.isfinite(fit.forecast(2)).all(axis=None)
    check_verbs(fit)


def test_twin_regimes_have_no_standard_errors():
    twins = {"transition": np.full((2, 2), 0.5), "means": GNP.mean(), "variances": GNP.var(ddof=0)}
    with pytest.warns(tk.EstimationWarning, match="flat"):
        assert tk.markov_switching(GNP, start=twins).std_errors.isna().all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"y": GNP[:8]}, "too short"),
        ({"y": np.ones(50)}, "constant"),
        ({"y": np.arange(50.0), "ar": 1}, "exactly"),
        ({"regimes": 1}, "at least 2"),
        ({"ar": 12}, "fewer"),
        ({"switching_variance": "no"}, "True or False"),
        ({"start": {"means": [0, 1]}}, "dict of"),
        ({"start": {}, "starts": 2}, "not both"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(tk.DataError, match=message):
        tk.markov_switching(**{"y": GNP} | options)
