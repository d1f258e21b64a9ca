import dataclasses

import numpy as np
import pandas as pd
import pytest

import teachkit as tk
from tests.support import CASES, check_case, check_rate, check_verbs

WAGES = "lwage ~ educ + exper + expersq"


@pytest.fixture(scope="module")
def mroz():
    return tk.datasets.load("mroz")


@pytest.mark.parametrize(
    ("name", "formula"), [("mroz", WAGES), ("longley", "totemp ~ gnpdefl + gnp + unemp + armed + pop + year")]
)
def test_estimates_match_the_key(name, formula):
    fit = tk.ols(formula, tk.datasets.load(name))
    measures = {
        key: getattr(fit, key) for key in ("sigma", "r2", "adj_r2", "ssr", "loglik", "aic", "bic", "nobs")
    }
    f = tk.f_test(fit).statistic
    check_case(f"ols_{name}", coef=fit.params, se=fit.std_errors, coef_p=fit.pvalues, f=f, **measures)


def test_intervals_match_the_key():
    fit = tk.ols("foodexp ~ income", tk.datasets.load("engel"))
    mean, new = (fit.predict({"income": 1000}, interval=kind) for kind in ("mean", "observation"))
    check_case(
        "ols_intervals",
        coef_ci=fit.conf_int(),
        fit=mean["mean"],
        se_mean=mean["std_error"],
        mean_ci=mean[["lower", "upper"]],
        prediction_interval=new[["lower", "upper"]],
    )


def test_every_way_to_drop_the_intercept_matches_the_key():
    engel = tk.datasets.load("engel")
    for fit in (
        tk.ols("foodexp ~ income - 1", engel),
        tk.ols("foodexp ~ income", data=engel, intercept=False),
        tk.ols(engel.foodexp, engel.income, intercept=False),
    ):
        check_case("ols_no_intercept", coef=fit.params, se=fit.std_errors, r2=fit.r2)


def test_robust_errors_match_the_key():
    fits = {
        f"se_hc{j}": tk.ols("foodexp ~ income", tk.datasets.load("engel"), cov=f"hc{j}") for j in range(4)
    }
    check_case("hc_engel", coef=fits["se_hc0"].params, **{key: fit.std_errors for key, fit in fits.items()})


@pytest.mark.parametrize(
    ("case", "name", "formula", "lags"),
    [
        ("juice", "frozen_juice", "I(100 * D(log(price / ppi))) ~ fdd + L(fdd, [1, 2])", 7),
        ("dividend_yield", "stock_dividends", "excess_return ~ L(log_dividend_yield)", 12),
        (
            "interest_parity",
            "interest_parity",
            "I(100 * D(log_spot)) ~ L(25 * (short_rate - us_short_rate))",
            4,
        ),
    ],
)
def test_newey_west_matches_the_key(case, name, formula, lags):
    data = tk.datasets.load(name)
    data = data[data.country == "JAP"] if "country" in data else data
    for rows in (data, data.iloc[::-1]):
        fit = tk.ols(formula, rows, cov="hac", lags=lags)
        check_case(f"newey_west_{case}", coef=fit.params, se=fit.std_errors)


def test_clustered_errors_match_the_key():
    panel = tk.datasets.load("wage_panel").sample(frac=1, random_state=0)
    want = CASES["panel_cluster_wages"]["values"]["pooled_se_adjusted"]
    for groups in ("nr", panel.nr.sort_index(), panel.nr.to_numpy()):
        fit = tk.ols("lwage ~ expersq + married + union", panel, cov="cluster", groups=groups)
        np.testing.assert_allclose(fit.std_errors, want, rtol=1e-6)
    assert fit.df_inference == 544


def test_restrictions_match_the_key(mroz):
    fit = tk.ols(WAGES, mroz)
    tests = {
        "f": tk.f_test(fit, "exper = expersq = 0"),
        "wald_hc1": tk.wald_test(tk.ols(WAGES, mroz, cov="hc1"), ["exper", "expersq"]),
        "f_general": tk.f_test(fit, "educ = 0.1, exper + 20*expersq = 0.02"),
    }
    pvalues = {f"{key}_p": test.pvalue for key, test in tests.items()}
    check_case("wald_mroz", **{key: test.statistic for key, test in tests.items()}, **pvalues)
    for test in tests.values():
        check_verbs(test)


def test_the_working_of_f_shows_the_restricted_sum_of_squares(mroz):
    working = repr(tk.f_test(tk.ols(WAGES, mroz), "exper = expersq = 0").explain())
    assert f"{tk.ols('lwage ~ educ', mroz).ssr:.3f}" in working


@pytest.mark.parametrize("cov", ["classical", "hc0", "hc3", "hac"])
@pytest.mark.parametrize("scale", [1e-8, 1e8])
def test_units_change_nothing_that_they_should_not(cov, scale):
    rng = np.random.default_rng(1)
    X, y = rng.normal(size=(60, 3)), rng.normal(size=60)
    fit, scaled = tk.ols(y, X, cov=cov), tk.ols(y / scale, X * [scale, 1, 1 / scale], cov=cov)
    np.testing.assert_allclose(scaled.tstats, fit.tstats, rtol=1e-9)
    assert tk.f_test(scaled).statistic == pytest.approx(tk.f_test(fit).statistic, rel=1e-9)


def test_a_long_sample_equals_the_textbook_formulas():
    rng = np.random.default_rng(2)
    X, y = rng.normal(3, 1, size=(10_001, 2)), rng.normal(size=10_001)
    fit, Z = tk.ols(y, X, cov="hc3"), np.column_stack([np.ones(10_001), X])
    bread = np.linalg.inv(Z.T @ Z)
    e = y - Z @ (bread @ (Z.T @ y))
    scores = Z * (e / (1 - np.sum(Z @ bread * Z, axis=1)))[:, None]
    np.testing.assert_allclose(fit.resid, e, atol=1e-10)
    np.testing.assert_allclose(fit.cov, bread @ scores.T @ scores @ bread, rtol=1e-8)


def test_a_full_set_of_dummies_keeps_the_centred_r2(mroz):
    assert tk.ols("lwage ~ C(city) - 1", mroz).r2 == pytest.approx(tk.ols("lwage ~ city", mroz).r2)


def test_intervals_cover_and_f_has_its_size_in_a_small_sample():
    X = np.random.default_rng(3).normal(size=(9, 2))

    def experiment(rng):
        y = 1 + 2 * X[:, 0] + rng.normal(size=9)
        fit = tk.ols(y[:8], X[:8])
        new = fit.predict(X[8:]).iloc[0]
        rejected = tk.f_test(fit, (np.eye(3)[1:], [2, 0])).reject()
        return {"covered": new.lower < y[8] < new.upper, "rejected": rejected}

    draws = tk.monte_carlo(experiment, 600, seed=1)
    check_rate(draws.covered, 0.95)
    check_rate(draws.rejected, 0.05)


def test_prediction_rebuilds_categories_lags_and_trend():
    macro = tk.datasets.load("us_macro").assign(quarter=lambda t: t.index.quarter)
    fit = tk.ols("unemp ~ L(unemp) + C(quarter) + trend() + log(cpi)", macro)
    np.testing.assert_allclose(fit.predict(macro.iloc[-3:])["mean"], fit.fitted.iloc[-2:])
    with pytest.raises(tk.DataError, match="never saw"):
        fit.predict(macro.assign(quarter=5))


def test_a_fit_cannot_be_changed_and_does_not_follow_the_data():
    y, X = np.array([1.0, 3, 2, 5]), np.array([1.0, 2, 3, 4])
    fit = tk.ols(y, X)
    before = repr(fit.explain())
    params = fit.params
    params.iloc[0] = 99
    y[:], X[:] = 0, 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.loglik = 0
    with pytest.raises(ValueError, match="read-only"):
        fit.coef[0] = 0
    assert repr(fit.explain()) == before


@pytest.mark.parametrize(
    "options", [{}, {"cov": "hc2"}, {"cov": "hac"}, {"cov": "cluster", "groups": "decade"}]
)
def test_verbs(options, mroz):
    macro = tk.datasets.load("us_macro").assign(decade=lambda t: t.index.year // 10)
    check_verbs(tk.ols("D(unemp) ~ D(log(realgdp))", macro, **options))
    check_verbs(tk.ols(WAGES, mroz))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cov": "HC1"}, "Did you mean 'hc1'"),
        ({"lags": 3}, "no effect"),
        ({"groups": "city"}, "no effect"),
        ({"cov": "cluster"}, "needs groups"),
        ({"cov": "cluster", "groups": "inlf"}, "one cluster"),
        ({"cov": "cluster", "groups": [1, 2]}, "2 values"),
        ({"cov": "hac", "lags": -1}, "at least 0"),
        ({"cov": "hac", "lags": 10**9}, "at most 427"),
    ],
)
def test_bad_options(options, message, mroz):
    with pytest.raises(tk.DataError, match=message):
        tk.ols(WAGES, mroz, **options)


def test_leverage_one_is_refused_by_hc3():
    with pytest.raises(tk.DataError, match="leverage one"):
        tk.ols([1, 3, 2, 5, 4], [0, 0, 1, 0, 0], cov="hc3")


def test_an_exact_fit_says_so():
    fit = tk.ols([3, 5, 7, 9], [1, 2, 3, 4])
    assert "exact" in repr(fit)
    with pytest.raises(tk.DataError, match="exact"):
        tk.f_test(fit)


def test_compare_lines_up_coefficients(mroz):
    short, long = tk.ols("lwage ~ educ", mroz), tk.ols(WAGES, mroz, cov="hc1")
    table = tk.compare({"short": short, "long": long})
    assert table.params.loc["educ"].tolist() == [short.params.educ, long.params.educ]
    assert pd.isna(table.std_errors.loc["exper", "short"])
    assert "robust (HC1)" in repr(table) and "not comparable" not in repr(table)
    assert "not comparable" in repr(tk.compare(short, tk.ols("lwage ~ educ", mroz.iloc[:100])))
    assert "exper" not in repr(tk.compare([short, long], keep=["educ"]))
    with pytest.raises(tk.DataError, match="Did you mean 'educ'"):
        tk.compare(short, keep=["edu"])
