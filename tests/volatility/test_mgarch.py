"""Multivariate GARCH: against a textbook loop, known parameters, numerical derivatives and tk.garch."""

import warnings
from contextlib import nullcontext
from functools import cache
from unittest.mock import MagicMock

import numpy as np
import pandas as pd
import pytest

import teachkit as tk
from teachkit.core.derivatives import jacobian
from teachkit.volatility import climb
from teachkit.volatility.multivariate import estimate
from teachkit.volatility.multivariate.model import Model
from teachkit.volatility.multivariate.search import Point
from tests.support import check_verbs
from tests.volatility.mgarch_examples import known, textbook

FORMS = ["bekk", "diagonal", "vech", "ccc", "dcc"]
BIVARIATE = [(form, 2, False) for form in FORMS] + [(form, 2, True) for form in FORMS[:3]]
LARGER = [(form, n, False) for form in FORMS if form != "vech" for n in (3, 4)]
LARGER += [("bekk", 3, True), ("diagonal", 4, True)]


@cache
def sample(form, n=2, in_mean=False):
    return known(form, n, in_mean)[0].simulate(2500 if n == 2 else 1500, seed=22)


@cache
def fitted(form, n=2, in_mean=False):
    with warnings.catch_warnings(action="ignore", category=tk.EstimationWarning):
        return tk.mgarch(sample(form, n, in_mean), form=form, in_mean=in_mean)


@pytest.mark.parametrize("case", BIVARIATE + LARGER, ids=str)
def test_recovers_known_parameters_and_equals_the_textbook_loop(case):
    fit, truth = fitted(*case), known(*case)[1]
    assert fit.converged and list(fit.names) == list(truth.index)
    assert ((fit.params - truth).abs() < 4 * fit.std_errors).all()
    assert (fit.params - truth).abs().median() < 0.06
    terms, H = textbook(case[0], fit.params, sample(*case))
    assert fit.loglik == pytest.approx(terms.sum(), abs=1e-7)
    np.testing.assert_allclose(fit.conditional_covariance, H[:-1], atol=1e-9)
    np.testing.assert_allclose(fit.forecast_covariance(1)[0], H[-1], atol=1e-9)
    assert np.linalg.eigvalsh(H).min() > 0


@pytest.mark.parametrize(
    "model",
    [Model(form, 2 if form == "vech" else 3) for form in FORMS]
    + [Model("vech", 2, "free"), Model("diagonal", 3, "free"), Model("bekk", 3, "market", False)],
    ids=str,
)
def test_analytic_scores_equal_numerical_ones(model):
    y = sample("bekk", model.n, False).to_numpy()[:12] + 0.3
    x = model.guess(y, 0.1, 0.7) + np.random.default_rng(1).uniform(0, 0.01, len(model.names))

    def terms(at):
        return textbook(model.form, zip(model.names, model.coefficients(at), strict=True), y)[0]

    numerical, point = jacobian(terms, x, np.ones(len(x))).T, Point(model, y, x)
    np.testing.assert_allclose(point.scores(), numerical, rtol=1e-6, atol=1e-7)
    np.testing.assert_allclose(point.gradient(), numerical.sum(axis=1), rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize(("form", "in_mean"), [(form, in_mean) for form, _, in_mean in BIVARIATE])
def test_one_series_is_garch(form, in_mean):
    returns = tk.datasets.load("dem2gbp").ret
    ours, single = tk.mgarch(returns, form=form, in_mean=in_mean), tk.garch(returns, in_mean=in_mean)
    assert ours.loglik == pytest.approx(single.loglik, abs=1e-7)
    np.testing.assert_allclose(ours.variance.ret, single.variance, rtol=1e-4)
    np.testing.assert_allclose(ours.forecast(9)["variance"].ret, single.forecast(9)["variance"], rtol=1e-4)


@pytest.mark.parametrize("cov", ["sandwich", "hessian", "opg"])
@pytest.mark.parametrize("form", ["bekk", "diagonal", "ccc"])
def test_one_series_has_the_standard_errors_of_garch(form, cov):
    returns = tk.datasets.load("dem2gbp").ret
    fit = tk.mgarch(returns, form=form, cov=cov)
    slopes = np.r_[1, 1, 2 * fit.coef[2:]] if form == "bekk" else 1  # α = a², β = b²
    np.testing.assert_allclose(slopes * fit.std_errors, tk.garch(returns, cov=cov).std_errors, rtol=1e-3)


@pytest.mark.parametrize("case", BIVARIATE[:6], ids=str)
def test_units_and_order_do_not_matter(case):
    form, _, in_mean = case
    fit, changed = fitted(*case), (sample(*case) * [0.01, 100])[["y2", "y1"]]
    with warnings.catch_warnings(action="ignore", category=tk.EstimationWarning):
        other = tk.mgarch(changed, form=form, in_mean=in_mean)
    assert other.loglik == pytest.approx(fit.loglik, abs=1e-5)
    assert other.loglik == pytest.approx(textbook(form, other.params, changed)[0].sum(), abs=1e-6)
    assert other.tstats["mu_1"] == pytest.approx(fit.tstats["mu_2"], abs=1e-3)
    np.testing.assert_allclose(other.hedge_ratio("y2", "y1") / 1e4, fit.hedge_ratio("y2", "y1"), atol=1e-3)


@pytest.mark.parametrize("case", BIVARIATE[:6], ids=str)
def test_forecasts_match_simulated_futures_and_reach_the_long_run(case):
    fit = fitted(*case)
    returns, H = fit.simulate(6, paths=20_000, seed=1)
    exact, table = fit.forecast_covariance(600), fit.forecast(6)
    np.testing.assert_allclose(np.einsum("ptii->ti", H) / len(H), table["variance"], rtol=0.015)
    np.testing.assert_allclose(H.mean(axis=0), exact[:6], atol=0.04 if "cc" in case[0] else 0.015)
    np.testing.assert_allclose(returns.mean(axis=0), table["mean"], atol=0.04)
    np.testing.assert_allclose(np.cov(returns[:, 0].T), exact[0], rtol=0.04, atol=0.02)
    np.testing.assert_allclose(exact[-1], fit.process.long_run_covariance, rtol=1e-6)


def test_larger_forms_fit_at_least_as_well_as_those_they_nest():
    y = sample("bekk", 2, False)
    with warnings.catch_warnings(action="ignore", category=tk.EstimationWarning):
        loglik = {form: tk.mgarch(y, form=form).loglik for form in FORMS}
    assert loglik["vech"] >= max(loglik["bekk"], loglik["diagonal"]) and loglik["dcc"] >= loglik["ccc"]


@pytest.mark.parametrize("case", [*BIVARIATE[:6], LARGER[0]], ids=str)
def test_verbs(case):
    check_verbs(fitted(*case))


def test_spillovers_can_be_tested_and_forecasts_drawn():
    fit = tk.mgarch(known("bekk")[0].simulate(10_000, seed=22))  # at T = 2,500 the power is only about 80%
    assert tk.wald_test(fit, "a_12 = 0, b_12 = 0").reject()
    assert not tk.wald_test(fit, "a_21 = 0, b_21 = 0").reject()
    assert len(fit.forecast(5).plot()) == 2


def test_columns_labelled_by_numbers_can_be_hedged():
    fit = tk.mgarch(sample("ccc", 2, False).set_axis([7, 3], axis=1), form="ccc")
    np.testing.assert_allclose(fit.hedge_ratio(7, 3), fitted("ccc", 2, False).hedge_ratio("y1", "y2"))


def test_a_fit_reports_its_progress(monkeypatch):
    bar = MagicMock()
    monkeypatch.setattr(estimate, "progress_bar", lambda total, label: nullcontext(bar))
    tk.mgarch(sample("ccc", 2, False), form="ccc")
    assert bar.update.call_count > 20


def test_bekk_in_vech_form():
    A, S = np.random.default_rng(1).normal(size=(2, 3, 3))
    process = tk.MgarchProcess(np.eye(3), A, 0 * A)
    np.testing.assert_allclose(process.vech_form()[1] @ tk.vech(S + S.T), tk.vech(A.T @ (S + S.T) @ A))
    assert process.persistence == pytest.approx(np.abs(np.linalg.eigvals(np.kron(A, A))).max())


def test_co_persistence_finds_the_portfolio_free_of_an_integrated_factor():
    mix = np.array([[1.0, 2.0], [0.5, -1.0]])  # y = mix′ × (an IGARCH factor, a short-lived one)
    a, b = (np.linalg.solve(mix, np.diag(np.sqrt(each)) @ mix) for each in ([0.1, 0.1], [0.9, 0.5]))
    found = tk.co_persistence(tk.MgarchProcess(mix.T @ mix, a, b))
    np.testing.assert_allclose(found.weights, [1, -0.5])
    np.testing.assert_allclose(found.remaining, [0.8, 0.8, 0], atol=1e-9)
    np.testing.assert_allclose(found.decay.portfolio[:10], 0.6 ** np.arange(10))
    assert found.roots[0] == pytest.approx(1)
    check_verbs(found)
    check_verbs(tk.co_persistence(fitted("bekk", 2, False)))


def test_a_common_root_leaves_no_portfolio_better_off():
    found = tk.co_persistence(tk.MgarchProcess(np.eye(2), 0.3 * np.eye(2), 0.9 * np.eye(2)), horizon=10)
    np.testing.assert_allclose(found.remaining, 0.9**10)


NOISE = pd.DataFrame(np.random.default_rng(3).normal(size=(400, 3)), columns=["p", "q", "r"])


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (NOISE.assign(q=1.0), {}, "'q' is constant"),
        (NOISE.assign(q=2 - 3 * NOISE.p), {}, "'q' is perfectly correlated with 'p'"),
        (
            NOISE.assign(r=NOISE.p + NOISE.q),
            {"form": "dcc"},
            "'r' is perfectly correlated with a combination",
        ),
        (NOISE.assign(q=NOISE.p + 5e-7 * NOISE.q), {}, "almost perfectly correlated"),
        (NOISE.to_numpy().T, {}, "400 series and only 3 periods"),
        (NOISE[:60], {}, "too short"),
        (NOISE.assign(p=NOISE.p.mask(NOISE.index == 9)), {}, "hole"),
        (NOISE, {"form": "vech"}, "too many parameters for 3 series"),
        (NOISE, {"form": "dcc", "in_mean": True}, "form='dcc' cannot have"),
        (NOISE, {"form": "BEKK"}, "Did you mean 'bekk'"),
        (NOISE, {"in_mean": "yes"}, "True or False"),
        (NOISE, {"cov": "hac"}, "not an option"),
    ],
)
def test_bad_input(data, options, message):
    with pytest.raises(tk.DataError, match=message):
        tk.mgarch(data, **options)


EYE = np.eye(2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tk.MgarchProcess([[1, 2], [2, 1]], EYE, EYE), "omega must be positive definite"),
        (lambda: tk.MgarchProcess(EYE, EYE, EYE, form="vech"), "a must be 3 × 3"),
        (lambda: tk.MgarchProcess(EYE, EYE, EYE, correlation=0.5), "no use for correlation"),
        (lambda: tk.MgarchProcess([1, 1], [0, 0], [0, 0], form="dcc", correlation=0), "needs dcc"),
        (lambda: tk.MgarchProcess([1, 1], [0, 0], [0, 0], form="ccc", correlation=1.5), "positive definite"),
        (lambda: tk.MgarchProcess(EYE, EYE, EYE).long_run_covariance, "no long-run covariance"),
        (lambda: tk.MgarchProcess(EYE, EYE, 3 * EYE).simulate(900, seed=1), "overflows"),
        (
            lambda: tk.MgarchProcess(EYE, 0.9 - 0.9 * EYE, 0 * EYE, form="diagonal").simulate(99, seed=1),
            "not positive",
        ),
        (lambda: tk.co_persistence(known("ccc")[0]), "no VECH form"),
        (lambda: tk.co_persistence(NOISE), "not a DataFrame"),
        (lambda: fitted("ccc", 2, False).hedge_ratio("y1", "y3"), "hedge='y3'"),
    ],
)
def test_bad_processes_and_requests(call, message):
    with pytest.raises(tk.DataError, match=message):
        call()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (100 + NOISE.cumsum(), "looks like prices"),
        (NOISE, "on a bound"),
        (NOISE.mul(np.exp(np.arange(400) / 30), axis=0), "not stationary"),
    ],
)
def test_doubts_are_warned_of_and_stated(data, message):
    with pytest.warns(tk.EstimationWarning) as caught:
        fit = tk.mgarch(data[["p", "q"]], form="diagonal")
    assert any(message in str(each.message) for each in caught)
    assert message in " ".join(repr(fit).split())


def test_an_unfinished_search_is_stated(monkeypatch):
    monkeypatch.setattr(climb, "_MOST_STEPS", 1)
    with pytest.warns(tk.EstimationWarning):
        fit = tk.mgarch(sample("bekk", 2, False))
    assert not fit.converged and "did not converge" in repr(fit)
