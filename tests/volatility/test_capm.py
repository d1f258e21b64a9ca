"""The CAPM: against the answer key, least squares, brute force and simulation."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar

import teachkit as tk
from tests.support import check_case, check_rate, check_verbs
from tests.volatility.mgarch_examples import textbook

DATA = tk.datasets.load("french_industries")
ASSETS, MARKET = DATA.loc[:, "nodur":], DATA.market
FIT = tk.capm(ASSETS, MARKET)
KINDS = ["f", "wald", "lr", "corrected_lr", "robust"]


def restricted_lr(gamma):
    """The likelihood ratio from regressions through the origin, on returns in excess of γ."""
    r, m = ASSETS.to_numpy() - gamma, MARKET.to_numpy() - gamma
    e = r - np.outer(m, m @ r / (m @ m))
    return len(m) * (np.linalg.slogdet(e.T @ e / len(m))[1] - np.linalg.slogdet(FIT.sigma)[1])


def test_answer_key():
    test = tk.sharpe_lintner_test(FIT)
    errors = FIT.std_errors[:12]
    check_case(
        "capm_grs", alpha=FIT.alpha, beta=FIT.beta, alpha_se=errors, grs=test.statistic, grs_p=test.pvalue
    )


@pytest.mark.parametrize(("ours", "theirs"), [("classical", "classical"), ("robust", "hc1")])
def test_one_asset_is_least_squares(ours, theirs):
    fit, ols = tk.capm(DATA.utils, MARKET, cov=ours), tk.ols("utils ~ market", DATA, cov=theirs)
    np.testing.assert_allclose(fit.cov, ols.cov)
    assert fit.loglik == pytest.approx(ols.loglik)
    assert fit.r_squared.utils == pytest.approx(DATA.utils.corr(MARKET) ** 2)


def test_the_statistics_equal_their_definitions():
    found = {kind: tk.sharpe_lintner_test(FIT, kind=kind).statistic for kind in KINDS}
    zeros, T = np.eye(12, 24), len(DATA)
    assert found["lr"] == pytest.approx(restricted_lr(0))
    assert found["corrected_lr"] == pytest.approx(found["lr"] * (T - 8) / T)
    assert found["wald"] == pytest.approx(tk.wald_test(FIT, zeros).statistic * T / (T - 2))
    robust = tk.wald_test(tk.capm(ASSETS, MARKET, cov="robust"), zeros)
    assert found["robust"] == pytest.approx(robust.statistic * T / (T - 2))
    everything = ASSETS.assign(market=MARKET)
    best = everything.mean() @ np.linalg.solve(everything.cov(ddof=0), everything.mean())
    assert tk.sharpe_lintner_test(FIT).details["Highest Sharpe ratio"] == pytest.approx(best**0.5)


def test_black_equals_a_search_over_the_zero_beta_return():
    test, search = tk.black_capm_test(FIT), minimize_scalar(restricted_lr, (0, 1))
    assert test.statistic == pytest.approx(search.fun) and test.df == 11
    assert test.zero_beta_return == pytest.approx(search.x, abs=1e-4)


def test_sizes_and_coverage():
    rng, beta, rows = np.random.default_rng(23), np.linspace(0.2, 1.8, 5), []
    for _ in range(300):
        m, e = rng.normal(0.6, 4, 120), rng.normal(size=(120, 5))
        short = tk.capm(np.outer(m[:12], beta) + e[:12], m[:12])
        black = tk.black_capm_test(tk.capm(0.3 + np.outer(m - 0.3, beta) + e, m), kind="corrected_lr")
        missed = abs(black.zero_beta_return - 0.3) > 1.645 * black.zero_beta_std_error
        rows.append([tk.sharpe_lintner_test(short).reject(0.1), black.reject(0.1), missed])
    for hits in np.transpose(rows):
        check_rate(hits, 0.1)


def test_units_and_repackaging_into_portfolios_do_not_matter():
    weights = np.random.default_rng(1).dirichlet(np.ones(12), 12).T
    other = tk.capm(ASSETS @ weights / 100, MARKET / 100)
    for test in (tk.sharpe_lintner_test, tk.black_capm_test):
        assert test(other).statistic == pytest.approx(test(FIT).statistic)


def test_series_are_matched_by_date():
    fit = tk.capm(ASSETS[:600], MARKET[100:])
    np.testing.assert_allclose(fit.coef, tk.capm(ASSETS[100:600], MARKET[100:600]).coef)
    assert "aligned" in repr(fit)


@pytest.mark.parametrize("intercept", [True, False])
def test_conditional_capm_equals_the_textbook_loop_in_any_units(intercept):
    fit = tk.conditional_capm(DATA.buseq, MARKET, intercept=intercept)
    terms, H = textbook("bekk", fit.params, DATA[["buseq", "market"]])
    assert fit.loglik == pytest.approx(terms.sum(), abs=1e-7) and ("mu_1" in fit.names) == intercept
    np.testing.assert_allclose(fit.betas.buseq, H[:-1, 0, 1] / H[:-1, 1, 1])
    expected = fit.params.filter(like="mu").reindex(["mu_1", "mu_2"]).fillna(0) + fit.price_of_risk * H[-1, 1]
    np.testing.assert_allclose(fit.forecast(1)["mean"].iloc[0], expected)
    fractions = tk.conditional_capm(DATA.buseq / 100, MARKET / 100, intercept=intercept)
    assert fractions.price_of_risk == pytest.approx(100 * fit.price_of_risk, rel=1e-4)


@pytest.mark.parametrize("holds", [True, False])
def test_conditional_capm_recovers_the_price_of_risk_and_detects_a_reward_for_own_variance(holds):
    D = [[0 if holds else 0.4, 0.3, 0], [0, 0, 0.3]]
    process = tk.MgarchProcess([[0.1, 0.05], [0.05, 0.1]], 0.4 * np.eye(2), 0.86 * np.eye(2), in_mean=D)
    y = process.simulate(3000, seed=5)
    with warnings.catch_warnings(action="ignore", category=tk.EstimationWarning):
        fit = tk.conditional_capm(y.y1, y.y2)
        test = fit.lr_test()
    assert test.df == 5 and test.reject(0.01) != holds
    if holds:
        assert abs(fit.price_of_risk - 0.3) < 3 * fit.std_errors["price_of_risk"] < 0.2


def test_verbs():
    moving = tk.conditional_capm(DATA.utils, MARKET)
    tests = [tk.sharpe_lintner_test(FIT, kind=kind) for kind in KINDS]
    for result in (FIT, moving, moving.lr_test(), tk.black_capm_test(FIT), *tests):
        check_verbs(result)


def test_prices_are_warned_of():
    with pytest.warns(tk.EstimationWarning, match="looks like prices"):
        tk.capm(100 * (1 + DATA.utils / 100).cumprod(), MARKET)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tk.capm(ASSETS[:13], MARKET[:13]), "13 series and only 13 periods"),
        (lambda: tk.capm(ASSETS.assign(twin=DATA.utils), MARKET), "'twin' is perfectly correlated"),
        (lambda: tk.capm((2 * MARKET).rename("geared"), MARKET), "perfectly correlated with 'geared'"),
        (lambda: tk.capm(DATA, MARKET), "both the market and an asset"),
        (lambda: tk.capm(ASSETS, pd.Series(1.0, DATA.index)), "constant"),
        (lambda: tk.capm(ASSETS, DATA[["market", "smb"]]), "one series"),
        (lambda: tk.capm(ASSETS.to_numpy(), MARKET.to_numpy()[1:]), "unequal"),
        (lambda: tk.sharpe_lintner_test(ASSETS), "result of tk.capm"),
        (lambda: tk.sharpe_lintner_test(FIT, kind="grs"), "not an option"),
        (lambda: tk.black_capm_test(tk.capm(DATA.utils, MARKET)), "at least two assets"),
        (lambda: tk.conditional_capm(DATA.utils, MARKET, form="dcc"), "form='dcc'"),
        (lambda: tk.conditional_capm(DATA.utils[:40], MARKET[:40]), "too short"),
        (lambda: tk.conditional_capm(ASSETS, MARKET), "too many parameters"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(tk.DataError, match=message):
        call()
