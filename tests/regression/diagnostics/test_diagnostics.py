import numpy as np
import pytest

import teachkit as tk
from teachkit.regression.diagnostics import durbin_watson
from teachkit.regression.diagnostics.quadratic_ratio import QuadraticRatio
from tests.support import check_case, check_rate, check_verbs

MROZ, ENGEL, NILE, MACRO = map(tk.datasets.load, ["mroz", "engel", "nile", "us_macro"])
GROWTH = MACRO.assign(dcons=100 * np.log(MACRO.realcons).diff(), ddpi=100 * np.log(MACRO.realdpi).diff())
CONSUMPTION = tk.ols("dcons ~ ddpi + tbilrate", GROWTH)
MINCER = tk.ols("lwage ~ educ + exper + expersq", MROZ)
FOOD = tk.ols("foodexp ~ income", ENGEL)


def both(name, test):
    check_verbs(test)
    return {name: test.statistic, f"{name}_p": test.pvalue}


def test_heteroskedasticity_against_the_key():
    white = tk.white_test(tk.ols("lwage ~ educ + exper + city", MROZ))
    check_case("white_mroz", df=white.df, **both("lm", white))
    assert "city²" in white.notes[0]
    koenker, original = (both(f, tk.breusch_pagan_test(MINCER, form=f)) for f in ("koenker", "original"))
    check_case("breusch_pagan_mroz", **koenker, **original)
    check_case("goldfeld_quandt_engel", **both("f", tk.goldfeld_quandt_test(FOOD, "income")))


def test_serial_correlation_against_the_key():
    early = tk.ols("dcons ~ ddpi + tbilrate", GROWTH.loc[:"1979Q4"])
    check_case("durbin_watson", **both("dw", tk.durbin_watson_test(early)))
    lm, f = (both(form, tk.breusch_godfrey_test(CONSUMPTION, 4, form=form)) for form in ("lm", "f"))
    check_case("breusch_godfrey", **lm, **f)


def test_shape_and_breaks_against_the_key():
    jb = tk.jarque_bera_test(CONSUMPTION)
    check_case("jarque_bera", skewness=jb.skewness, kurtosis=jb.kurtosis, **both("jb", jb))
    check_case("reset_mroz", f_square=tk.reset_test(MINCER, 2).statistic, **both("f", tk.reset_test(MINCER)))
    check_case("chow_break", **both("f", tk.chow_test(CONSUMPTION, "1984Q1")))
    check_case("chow_predictive", **both("f", tk.chow_forecast_test(CONSUMPTION, "2008Q1")))


def test_influence_against_the_key_and_refits():
    longley, model = tk.datasets.load("longley"), "totemp ~ gnp + unemp + armed"
    found = tk.influence(tk.ols(model, longley))
    check_case(
        "influence_longley",
        leverage=found.leverage,
        studentised_internal=found.studentised_resid,
        studentised_external=found.jackknife_resid,
        cooks_distance=found.cooks_distance,
        dffits=found.dffits,
    )
    refits = np.array([tk.ols(model, longley.drop(year)).coef for year in longley.index])
    np.testing.assert_allclose(found.estimates, refits, rtol=1e-8)
    np.testing.assert_allclose(found.pseudo_values, 16 * tk.ols(model, longley).coef - 15 * refits, rtol=1e-6)
    np.testing.assert_allclose(found.jackknife_std_errors, np.sqrt(15) * refits.std(axis=0), rtol=1e-6)
    check_verbs(found)
    alone = tk.influence(tk.ols("foodexp ~ income + one", ENGEL.assign(one=1.0 * (ENGEL.index == 3))))
    assert np.isnan(alone.cooks_distance[3]) and "Leverage is one" in repr(alone)


@pytest.mark.parametrize(("a", "b"), [(1, 1), (2, 5), (40, 60), (500, 500)])
def test_the_ratio_of_zeros_and_ones_is_beta_even_far_in_the_tail(a, b):
    from scipy.special import betainc

    x, ratio = np.array([0.01, 0.2, 0.39, 0.5, 0.8]), QuadraticRatio(np.r_[np.ones(a), np.zeros(b)], "")
    np.testing.assert_allclose(ratio.cdf(x), betainc(a / 2, b / 2, x), rtol=1e-7, atol=1e-300)


def test_durbin_watson_approximation_joins_the_exact_value(monkeypatch):
    rng = np.random.default_rng(0)
    fit = tk.ols(rng.normal(size=400), rng.normal(size=(400, 3)).cumsum(axis=0))
    exact = tk.durbin_watson_test(fit)
    monkeypatch.setattr(durbin_watson, "MOST_EXACT", 399)
    rough = tk.durbin_watson_test(fit)
    assert rough.pvalue == pytest.approx(exact.pvalue, abs=1e-3) and "approximation" in rough.notes[0]


TESTS = [
    tk.white_test,
    tk.reset_test,
    tk.durbin_watson_test,
    tk.breusch_godfrey_test,
    lambda fit: tk.breusch_pagan_test(fit, "squared fit", form="f"),
    lambda fit: tk.goldfeld_quandt_test(fit, at=30, alternative="different"),
    lambda fit: tk.chow_test(fit, 30),
    lambda fit: tk.chow_forecast_test(fit, 78),
]


def test_sizes():
    rng = np.random.default_rng(1)
    X = rng.uniform(-2, 2, (80, 2))  # one far-out row would make the squared-fit test conservative at this n
    fits = [tk.ols(X.sum(axis=1) + rng.normal(size=80), X) for _ in range(300)]
    for test in TESTS:
        check_rate([test(fit).reject(0.1) for fit in fits], 0.1)


@pytest.mark.parametrize("unit", [1e-8, 1e8])
def test_units_do_not_matter(unit):
    rng = np.random.default_rng(2)
    y, X = rng.normal(size=80), rng.normal(size=(80, 2))
    for test in [*TESTS, tk.jarque_bera_test]:
        assert test(tk.ols(y * unit, X / unit)).pvalue == pytest.approx(test(tk.ols(y, X)).pvalue)


def test_a_robust_chow_test_is_the_robust_test_of_the_interactions():
    larger = tk.ols("lwage ~ educ * city", MROZ, cov="hc1")
    test = tk.chow_test(tk.ols("lwage ~ educ", MROZ, cov="hc1"), "city")
    assert test.statistic == pytest.approx(tk.f_test(larger, "city = educ:city = 0").statistic)
    check_verbs(test)


def test_diagnose_picks_the_checks_that_apply():
    food = tk.diagnose(FOOD)
    assert list(food.table.index) == ["RESET", "Breusch–Pagan", "White", "Jarque–Bera"]
    assert "hc3" in food.advice["unequal variance"] and "row 137" in food.advice["influence"]
    check_verbs(food)
    assert "already" in tk.diagnose(tk.ols("foodexp ~ income", ENGEL, cov="hc3")).advice["unequal variance"]
    nile = tk.diagnose(tk.ols("volume ~ 1", NILE), break_at=1899)
    assert set(nile.advice) == {"serial correlation", "a break"} and "RESET was left out" in repr(nile)
    dynamic = tk.ols("volume ~ L(volume, 1)", NILE)
    assert "Durbin–Watson" not in tk.diagnose(dynamic).tests
    assert "voids" in tk.durbin_watson_test(dynamic).notes[0]
    assert "serial correlation" not in tk.diagnose(tk.prais_winsten("volume ~ 1", NILE), lags=1).advice


def test_diagnose_does_not_overstate_what_is_covered():
    one_variance = tk.diagnose(tk.homoskedastic_hac(FOOD, lags=2))
    assert "assume one variance" in one_variance.advice["unequal variance"]
    curve = tk.nls(lambda p: p["a"] * ENGEL.income ** p["b"], {"a": 1, "b": 1}, y=ENGEL.foodexp)
    assert "Only normality" in tk.diagnose(curve).notes[0]
    with pytest.raises(tk.DataError, match="no check for this fit"):
        tk.diagnose(tk.maximum_likelihood(lambda p: -((ENGEL.income - p["mean"]) ** 2), {"mean": 900}))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tk.chow_test(CONSUMPTION, "2009Q2"), "second sub-sample is too short.*chow_forecast_test"),
        (lambda: tk.chow_forecast_test(CONSUMPTION, "1959Q4"), "first sub-sample is too short"),
        (lambda: tk.chow_test(CONSUMPTION, "2020Q1"), "1959Q2 to 2009Q3"),
        (lambda: tk.chow_test(CONSUMPTION, "soon"), "neither a column nor a date"),
        (lambda: tk.chow_test(MINCER, "educ"), "True and False"),
        (lambda: tk.breusch_godfrey_test(CONSUMPTION, 500), "at most"),
        (lambda: tk.breusch_pagan_test(MINCER, "eduk"), "Did you mean 'educ'"),
        (lambda: tk.durbin_watson_test(tk.ols("volume ~ 1", NILE.drop(NILE.index[9]))), "1880"),
        (lambda: tk.goldfeld_quandt_test(FOOD, "income", at=100), "no effect"),
        (lambda: tk.white_test(ENGEL), "tk.ols"),
        (lambda: tk.white_test(tk.ols(np.arange(9.0), np.arange(9.0))), "exact"),
        (lambda: tk.reset_test(tk.ols("lwage ~ city", MROZ)), "does not apply"),
        (lambda: tk.jarque_bera_test(np.ones(9)), "constant"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(tk.DataError, match=message):
        call()
