import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats

import teachkit as tk
from teachkit.core.derivatives import jacobian
from teachkit.timeseries.arima import climb
from teachkit.timeseries.arima.model import Model
from tests.support import check_case, check_rate, check_verbs

MACRO = tk.datasets.load("us_macro")
GROWTH = 100 * np.log(MACRO.realgdp).diff()
AIRLINE = np.log(tk.datasets.load("airline").passengers)
quietly = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize(
    ("case", "y", "options", "horizon"),
    [
        ("arma_exact_sunspots", tk.datasets.load("sunspots"), {"order": (2, 0, 1)}, 5),
        ("arma_exact_inflation", MACRO.infl.iloc[::-1], {"order": (1, 0, 1)}, 5),
        ("arima_nile", tk.datasets.load("nile"), {"order": (0, 1, 1)}, 5),
        ("arima_drift_gdp", 100 * np.log(MACRO.realgdp), {"order": (1, 1, 1), "drift": True}, 8),
        ("arima_airline", AIRLINE, {"order": (0, 1, 1), "seasonal": (0, 1, 1, 12)}, 12),
    ],
)
def test_exact_fits_match_the_key(case, y, options, horizon):
    fit = tk.arima(y, **options)
    ahead = fit.forecast(horizon)
    check_case(
        case,
        coef=fit.coef[:-1],
        se=fit.std_errors[:-1],
        sigma2=fit.params["sigma2"],
        loglik=fit.loglik,
        aic=fit.aic,
        bic=fit.bic,
        forecast=ahead["mean"],
        forecast_se=ahead["std_error"],
    )
    assert ahead.index[0] == y.index.max() + 1
    check_verbs(fit)


def test_conditional_fits_match_the_key():
    fit = tk.arima(MACRO.infl, (1, 0, 1), method="conditional")
    check_case("arma_conditional_inflation", coef=fit.coef[:-1], sigma2=fit.coef[-1])
    fit = tk.arima(GROWTH, (2, 0, 0), method="conditional")
    (mean, *phi, sigma2), ahead = fit.coef, fit.forecast(4)
    coef = [mean * (1 - sum(phi)), *phi]
    check_case(
        "ar_ols_gdp", coef=coef, mean=mean, sigma2=sigma2, forecast=ahead["mean"], forecast_se=ahead.std_error
    )
    check_verbs(fit)


@pytest.mark.parametrize(
    ("ar", "ma"),
    [([0.9], []), ([], [-1.0]), ([0.5, -0.3], [2.0]), ([0.4], [0.2, 0.3, 0.1]), ([0.1] * 8, [0.5])],
)
@pytest.mark.parametrize("T", [2, 30, 400])
def test_the_likelihood_is_the_multivariate_normal_density(ar, ma, T):
    process = tk.ArmaProcess(ar, ma, mean=1, sigma2=2)
    y = process.simulate(T, seed=1)
    density = stats.multivariate_normal(np.ones(T), linalg.toeplitz(process.autocovariances(T - 1)))
    assert process.loglik(y) == pytest.approx(density.logpdf(y), rel=1e-9)


@quietly
@pytest.mark.parametrize("theta", [0.5, -1.0])
def test_residuals_and_forecasts_are_conditional_normal_moments(theta):
    y = tk.ArmaProcess([0.5], [theta]).simulate(40, seed=2)
    fit = tk.arima(y, (1, 0, 1))
    root = np.linalg.cholesky(linalg.toeplitz(fit.process.autocovariances(42)))
    unit = np.linalg.solve(root[:40, :40], y - fit.coef[0])
    np.testing.assert_allclose(fit.standardised_resid, unit, atol=1e-8)
    np.testing.assert_allclose(fit.forecast(3)["mean"], fit.coef[0] + root[40:, :40] @ unit, atol=1e-8)
    np.testing.assert_allclose(fit.forecast(3).std_error, np.linalg.norm(root[40:, 40:], axis=1), rtol=1e-8)
    assert fit.loglik == pytest.approx(fit.process.loglik(y))


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize(
    "model", [Model(2, 0, 1), Model(0, 0, 3), Model(1, 0, 1, 1, 0, 2, 4), Model(1, 0, 0, 0, 0, 1, 4)]
)
def test_the_gradient_equals_the_numerical_one(model, exact):
    rng = np.random.default_rng(3)
    surface = climb.Surface(rng.normal(size=60), model, exact, with_mean=True)
    x = rng.uniform(0.1, 0.4, len(model.names))
    np.testing.assert_allclose(surface.at(x).gradient, jacobian(lambda v: surface.at(v).loglik, x), rtol=1e-6)


@quietly
def test_no_point_of_a_grid_beats_the_fit_when_roots_nearly_cancel():
    grid = np.linspace(-0.98, 0.98, 15)
    for y in tk.ArmaProcess([0.5], [-0.45]).simulate(80, seed=4, paths=5).T:
        surface = climb.Surface(y, Model(1, 0, 1), exact=True, with_mean=True)
        best = max(surface.at(np.array([phi, theta])).loglik for phi in grid for theta in grid)
        assert tk.arima(y, (1, 0, 1)).loglik >= best


@pytest.mark.parametrize("scale", [1e-8, 1e8])
def test_units_do_not_matter(scale):
    fit, scaled = tk.arima(MACRO.infl, (1, 0, 1)), tk.arima(scale * MACRO.infl, (1, 0, 1))
    np.testing.assert_allclose(scaled.coef, fit.coef * [scale, 1, 1, scale**2], rtol=1e-6)
    np.testing.assert_allclose(scaled.tstats, fit.tstats, rtol=1e-5)


def test_intervals_cover_and_ljung_box_has_its_size():
    paths = tk.ArmaProcess([0.6], [0.3], mean=1).simulate(601, seed=5, paths=300).T
    fits = [tk.arima(y[:-1], (1, 0, 1)) for y in paths]
    for covered in np.array([abs(f.coef - [1, 0.6, 0.3, 1]) < 1.96 * f.std_errors for f in fits]).T:
        check_rate(covered, 0.95)
    check_rate([tk.ljung_box_test(fit, 8).reject() for fit in fits], 0.05)


@pytest.mark.parametrize(
    ("index", "following"),
    [
        (pd.period_range("1900", periods=60, freq="Y"), "1960"),
        (pd.date_range("2000-01-31", periods=60, freq="ME"), "2005-01-31"),
        (pd.date_range("2020-01-03", periods=60, freq="W-FRI"), "2021-02-26"),
        (pd.bdate_range(end="2024-03-01", periods=61).delete(20), "2024-03-04"),
    ],
)
def test_a_random_walk_is_forecast_in_levels_on_future_dates(index, following):
    y = pd.Series(tk.ArmaProcess([1]).simulate(60, seed=6), index)
    ahead = tk.arima(y, (0, 1, 0), drift=True).forecast(4)
    np.testing.assert_allclose(ahead["mean"], y.iloc[-1] + y.diff().mean() * np.arange(1, 5))
    np.testing.assert_allclose(ahead.std_error, y.diff().std(ddof=0) * np.sqrt(np.arange(1, 5)))
    assert str(ahead.index[0]).startswith(following)


def test_over_differencing_ends_on_the_bound_and_says_so():
    with pytest.warns(tk.EstimationWarning, match="over-differenced"):
        fit = tk.arima(tk.ArmaProcess().simulate(200, seed=1), (0, 1, 1))
    assert fit.params["ma1"] == pytest.approx(-1, abs=1e-4) and "unit circle" in repr(fit)


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(climb, "_MOST_STEPS", 1)
    with pytest.warns(tk.EstimationWarning, match="did not converge"):
        assert not tk.arima(MACRO.infl, (1, 0, 1)).converged


def test_selection_finds_a_clear_order():
    choice = tk.select_arima(tk.ArmaProcess([1.2, -0.6]).simulate(400, seed=7), max_p=3, max_q=1)
    assert choice.order == (2, 0, 0) and choice.table.index[0] == (2, 0)
    loglik = choice.table.loglik.unstack()
    assert (loglik.diff().iloc[1:] > -1e-6).all(axis=None) and (loglik[1] > loglik[0] - 1e-6).all()
    check_verbs(choice)


def test_portmanteau_tests_match_the_key():
    pierce, ljung = tk.box_pierce_test(GROWTH, 8), tk.ljung_box_test(GROWTH, 8)
    check_case(
        "portmanteau_gdp",
        box_pierce=pierce.statistic,
        box_pierce_p=pierce.pvalue,
        ljung_box=ljung.statistic,
        ljung_box_p=ljung.pvalue,
        ljung_box_df6_p=tk.ljung_box_test(GROWTH, 8, estimated=2).pvalue,
    )
    check_verbs(pierce)
    check_verbs(tk.ljung_box_test(tk.yule_walker(GROWTH, 2)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tk.arima(np.ones(50)), "constant"),
        (lambda: tk.arima(np.arange(50) / 10, (0, 1, 1)), "constant after differencing"),
        (lambda: tk.arima(0.9 ** np.arange(50), method="conditional"), "exactly"),
        (lambda: tk.arima([1, 3, 2, 5, 4], (2, 0, 2)), "too short"),
        (lambda: tk.arima(GROWTH, (10**9, 0, 0)), "too short"),
        (lambda: tk.arima(GROWTH, (1, 1)), r"\(p, d, q\)"),
        (lambda: tk.arima(GROWTH, (-1, 0, 0)), "p in order"),
        (lambda: tk.arima(GROWTH, seasonal=(0, 1, 1, 1)), "seasons"),
        (lambda: tk.arima(GROWTH, drift=True), "differenced model"),
        (lambda: tk.arima(GROWTH, method="exakt"), "Did you mean 'exact'"),
        (lambda: tk.arima(GROWTH.drop(pd.Period("1980Q2"))), "hole at 1980Q2"),
        (lambda: tk.arima(pd.concat([GROWTH, GROWTH[-1:]])), "2009Q3 is repeated"),
        (lambda: tk.arima(GROWTH).forecast(0), "at least 1"),
        (lambda: tk.ljung_box_test(tk.arima(GROWTH, (2, 0, 0)), 2), "no degrees of freedom"),
        (lambda: tk.select_arima(GROWTH[:8]), "too short"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(tk.DataError, match=message):
        call()
