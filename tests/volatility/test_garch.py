"""tk.garch: the answer key, the textbook loop, units, doubts and bad input."""

import itertools
import warnings

import numpy as np
import pandas as pd
import pytest

import teachkit as tk
from teachkit.core.derivatives import jacobian
from teachkit.volatility import climb
from teachkit.volatility.garch import search
from teachkit.volatility.garch.likelihood import Likelihood
from tests.support import check_case, check_rate, check_verbs
from tests.volatility.examples import POUND, STOCKS, textbook

KINDS = ["garch", "igarch", "gjr", "egarch"]
FTSE = STOCKS.ftse
X, W = STOCKS.dax.rename("x"), STOCKS.cac.abs().shift(fill_value=1).rename("w")
EVERYTHING = {"ar": 1, "ma": 1, "in_mean": True, "mean_x": X, "variance_x": W}


def quietly(*args, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tk.EstimationWarning)
        return tk.garch(*args, **options)


def test_the_published_benchmark():
    kinds = {name: name for name in ("hessian", "opg", "information", "bollerslev_wooldridge")}
    errors = {f"se_{name}": tk.garch(POUND, cov=cov).std_errors for name, cov in kinds.items()}
    fit = tk.garch(POUND)
    check_case("garch_fcp_benchmark", coef=fit.params, loglik=fit.loglik, se_qml=fit.std_errors, **errors)


@pytest.mark.parametrize(
    ("case", "returns", "options", "forecasts"),
    [
        ("garch_forecast_dem2gbp", POUND, {}, True),
        ("garch_t_dax", STOCKS.dax, {"errors": "t"}, True),
        ("garch_ged_dem2gbp", POUND, {"errors": "ged"}, True),
        ("gjr_ftse", FTSE, {"kind": "gjr"}, True),
        ("egarch_dem2gbp", POUND, {"kind": "egarch"}, False),
        ("ar_garch_ftse", FTSE, {"ar": 1}, False),
        (
            "arma_garch_gdp",
            100 * np.log(tk.datasets.load("us_macro").realgdp).diff(),
            {"ar": 1, "ma": 1},
            False,
        ),
    ],
)
def test_answer_key(case, returns, options, forecasts):
    fit = tk.garch(returns, **options)
    more = {"variance_forecast": fit.forecast(5)["variance"]} if forecasts else {}
    check_case(case, coef=fit.params, loglik=fit.loglik, last_variance=fit.variance.iloc[-1], **more)


@pytest.mark.parametrize(
    ("kind", "errors", "in_mean"), list(itertools.product(KINDS, ["normal", "t", "ged"], [False, True]))
)
def test_every_combination_equals_the_textbook_loop_and_forecasts(kind, errors, in_mean):
    n, arma = 700, int(in_mean == (errors == "t"))
    given = {"mean_x": X[-n:], "variance_x": W[-n:]}
    fit = quietly(FTSE[-n:], kind=kind, errors=errors, in_mean=in_mean, ar=1 - arma, ma=arma, **given)
    assert fit.converged
    loglik, e, h = textbook(dict(fit.params), FTSE[-n:], kind, errors, X[-n:], W[-n:])
    assert fit.loglik == pytest.approx(loglik, abs=1e-7)
    np.testing.assert_allclose(np.c_[fit.resid, fit.variance], np.c_[e, h], atol=1e-9)

    # A return equal to its forecast is no shock, and has the forecast variance.
    first = fit.forecast(3, mean_x=0.5, variance_x=[2, 1, 1]).iloc[0]
    y, x, w = (pd.Series([*s[-n:], new], name=s.name) for s, new in ((FTSE, first["mean"]), (X, 0.5), (W, 2)))
    longer = fit.extend(y, mean_x=x, variance_x=w)
    assert longer.resid.iloc[-1] == pytest.approx(0, abs=1e-9)
    assert longer.variance.iloc[-1] == pytest.approx(first["variance"])


@pytest.mark.parametrize(("kind", "errors"), [("garch", "ged"), ("gjr", "t"), ("egarch", "normal")])
@pytest.mark.parametrize("in_mean", [False, True])
def test_scores_equal_numerical_derivatives_of_the_loop(kind, errors, in_mean):
    model = search.Model(kind, 2, 2 - in_mean, errors, 2, 1, in_mean, ("x",), ("w",))
    y, x, w = (series.to_numpy()[:80] for series in (FTSE, X, W))
    coef = np.random.default_rng(1).uniform(0.05, 0.2, len(model.names))
    model.split(coef).nu[:] = 5 if errors == "t" else 1.4
    point = Likelihood(model, search.Sample(y, np.array([np.ones(80), x]), w[None]), coef)
    want = jacobian(
        lambda c: textbook(dict(zip(model.names, c, strict=True)), y, kind, errors, x, w)[0], coef
    )
    np.testing.assert_allclose(point.gradient(), want, rtol=1e-5, atol=1e-6)
    np.testing.assert_allclose(point.scores().sum(axis=1), want, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("c", [0.01, 100])
def test_units_do_not_matter(kind, c):
    options = {"kind": kind, "errors": "t", "ar": 1, "in_mean": True}
    fit, other = quietly(FTSE, variance_x=W, **options), quietly(c * FTSE, variance_x=1e4 * W, **options)
    assert other.notes == fit.notes
    assert other.loglik == pytest.approx(fit.loglik - fit.nobs * np.log(c), abs=1e-6)
    np.testing.assert_allclose(other.variance, c**2 * fit.variance, rtol=1e-5)
    np.testing.assert_allclose(other.tstats.drop("omega"), fit.tstats.drop("omega"), atol=2e-3)
    ahead = other.forecast(4, variance_x=1e4)["upper"], c * fit.forecast(4, variance_x=1)["upper"]
    np.testing.assert_allclose(*ahead, rtol=1e-5)


def test_egarch_errors_in_the_users_units_match_numerical_scores():
    y = 7 * POUND.to_numpy()[:900]
    fit = tk.garch(y, kind="egarch", cov="opg")
    assert fit.resid.abs().min() > 1e-5, "numerical derivatives fail on a corner of |z|"

    def terms(coef):
        _, e, h = textbook(dict(zip(fit.names, coef, strict=True)), y, "egarch")
        return -(np.log(h) + e**2 / h) / 2

    scores = jacobian(terms, fit.coef)
    np.testing.assert_allclose(fit.coef_cov, np.linalg.inv(scores.T @ scores), rtol=1e-3)


@pytest.mark.parametrize(("kind", "errors"), [("egarch", "t"), ("gjr", "ged")])
def test_the_hessian_agrees_with_the_scores_despite_corners(kind, errors):
    nu, gamma = (8, -0.1) if errors == "t" else (1.3, 0.1)
    y = tk.GarchProcess(0.05, 0.1, 0.8, gamma=gamma, kind=kind, errors=errors, nu=nu).simulate(8000, seed=1)
    A, B = (tk.garch(y, kind=kind, errors=errors, in_mean=True, cov=cov) for cov in ("hessian", "opg"))
    np.testing.assert_allclose(A.std_errors, B.std_errors, rtol=0.15)
    assert tk.garch(STOCKS.dax, kind=kind, errors=errors, in_mean=True, ar=1).std_errors.notna().all()


def test_robust_intervals_cover_under_fat_tails():
    paths = tk.GarchProcess(0.1, 0.15, 0.75, errors="t", nu=8).simulate(3000, seed=1, paths=150)
    intervals = [tk.garch(y).conf_int().loc["alpha1"] for y in paths.T]
    check_rate([lower < 0.15 < upper for lower, upper in intervals], 0.95)


def test_recovers_a_premium_and_a_variance_regressor():
    rng, h, e, y = np.random.default_rng(2), 1.0, 0.0, [0.0]
    w = (np.arange(8000) % 5 == 0) * 1.0
    for z, monday in zip(rng.normal(size=8000), w, strict=True):
        h = 0.1 + 0.2 * e**2 + 0.6 * h + 0.5 * monday
        mean, e = 0.1 + 0.5 * (y[-1] - 0.1) + 0.3 * h + 0.2 * e, h**0.5 * z
        y.append(mean + e)
    fit = tk.garch(y[1:], ar=1, ma=1, in_mean=True, variance_x=w)
    assert (np.abs(fit.coef - [0.1, 0.5, 0.2, 0.3, 0.1, 0.2, 0.6, 0.5]) < 3 * fit.std_errors).all()


def test_larger_models_fit_at_least_as_well():
    small = tk.garch(POUND)
    for options in ({"arch_lags": 2}, {"garch_lags": 2}, {"kind": "gjr"}, {"in_mean": True}, {"ma": 1}):
        assert quietly(POUND, **options).loglik > small.loglik - 1e-6
    one, two = (quietly(POUND, kind="igarch", arch_lags=q, garch_lags=q) for q in (1, 2))
    assert one.persistence == pytest.approx(1) == two.persistence
    assert two.converged and two.loglik > one.loglik
    assert one.aic == pytest.approx(-2 * one.loglik + 6)


@pytest.mark.parametrize(
    "options", [{}, {"garch_lags": 0}, {"kind": "igarch"}, {"kind": "egarch", **EVERYTHING}]
)
def test_verbs(options):
    fit = quietly(FTSE, **options)
    check_verbs(fit)
    assert f"{fit.loglik:.2f}" in repr(fit.explain())


def test_prices_get_a_warning():
    with pytest.warns(tk.EstimationWarning) as caught:
        fit = tk.garch(tk.datasets.load("eustockmarkets").dax)
    assert "looks like prices" in str(caught[0].message) and "looks like prices" in repr(fit)


def test_a_bound_is_stated_and_has_no_standard_error():
    with pytest.warns(tk.EstimationWarning, match="on a bound for 'alpha2'"):
        fit = tk.garch(POUND, arch_lags=2)
    assert "on a bound" in repr(fit) and np.isnan(fit.std_errors["alpha2"])
    np.testing.assert_allclose(fit.std_errors.drop("alpha2"), tk.garch(POUND).std_errors, rtol=1e-3)
    check_verbs(fit)


def test_a_non_stationary_fit_is_stated():
    with pytest.warns(tk.EstimationWarning, match="not stationary"):
        fit = tk.garch(POUND, errors="t")
    assert "not stationary" in repr(fit) and fit.half_life == np.inf


def test_a_search_cut_short_is_stated(monkeypatch):
    monkeypatch.setattr(climb, "_MOST_STEPS", 1)
    fit = quietly(POUND)
    assert not fit.converged and "did not converge" in repr(fit)


def test_a_long_fit_reports_progress(monkeypatch, capsys):
    from tqdm import tqdm

    monkeypatch.setattr(
        search, "progress_bar", lambda total, label: tqdm(total=total, desc=label, mininterval=0)
    )
    tk.garch(tk.GarchProcess(0.1, 0.1, 0.8).simulate(12_000, seed=1))
    assert "Fitting: 3it" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("returns", "options", "message"),
    [
        (np.ones(100), {}, "constant"),
        (POUND[:10], {}, "too short"),
        (POUND[:40], {"arch_lags": 9}, "too short"),
        (POUND.mask(POUND.index == 50), {}, "hole"),
        (STOCKS, {}, "column"),
        (FTSE, {"variance_x": X}, "'x' has negative"),
        (FTSE, {"variance_x": W * 0 + 1}, "constant"),
        (FTSE, {"variance_x": pd.DataFrame({"a": W, "b": 2 * W})}, "collinear"),
        (FTSE, {"variance_x": np.ones(7)}, "unequal"),
        (FTSE, {"mean_x": FTSE}, "exact function"),
        (FTSE, {"kind": "GJR"}, "Did you mean 'gjr'"),
        (FTSE, {"kind": "igarch", "garch_lags": 0}, "igarch"),
        (FTSE, {"arch_lags": 0}, "arch_lags"),
        (FTSE, {"in_mean": "sd"}, "True or False"),
        (FTSE, {"errors": "t", "cov": "information"}, "normal errors"),
        (FTSE, {"start_variance": 0}, "start_variance"),
    ],
)
def test_bad_input(returns, options, message):
    with pytest.raises(tk.DataError, match=message):
        tk.garch(returns, **options)
