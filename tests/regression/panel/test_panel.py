import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import teachkit as tk
from tests.support import REFERENCE, check_case, check_rate, check_verbs

PEERS = json.loads((REFERENCE / "instruments_and_panels.json").read_text(encoding="utf-8"))
FIRMS = tk.datasets.load("grunfeld").query("firm != 'American Steel'")
MEN = tk.datasets.load("wage_panel")
# Unbalanced, with gaps, and in no order.
RAGGED = MEN.query("(nr + 3 * year) % 7 > 0 and (nr % 5 > 0 or year < 1984)").sample(frac=1, random_state=0)
WAGE, INVEST = "lwage ~ expersq + married + union", "invest ~ value + capital"
ESTIMATORS = [tk.pooled_ols, tk.between_ols, tk.fixed_effects, tk.first_differences, tk.random_effects]


def firms(estimator, model=INVEST, data=FIRMS, **options):
    return estimator(model, data, entity="firm", time="year", **options)


def men(estimator, model=WAGE, data=RAGGED, **options):
    return estimator(model, data, entity="nr", time="year", **options)


def values(fit, prefix="", suffix=""):
    return {f"{prefix}coef{suffix}": fit.params, f"{prefix}se{suffix}": fit.std_errors}


def test_answer_key_grunfeld():
    fe, re = firms(tk.fixed_effects), firms(tk.random_effects)
    between = values(firms(tk.between_ols), "between_")
    check_case("panel_pooled_grunfeld", **values(firms(tk.pooled_ols)), **between)
    F = tk.effects_test(fe).statistic
    check_case("panel_fe_grunfeld", **values(fe), r2_within=fe.r2_within, f_effects=F)
    check_case("panel_twoway_grunfeld", **values(firms(tk.fixed_effects, time_effects=True)))
    trend = values(firms(tk.first_differences, intercept=True), suffix="_with_intercept")
    check_case("panel_fd_grunfeld", **values(firms(tk.first_differences)), **trend)
    variances = {"sigma2_unit": re.sigma2_effect, "sigma2_error": re.sigma2_error}
    check_case("panel_re_grunfeld", **values(re), theta=re.theta, **variances)


def test_answer_key_clustering():
    fe, pooled = (men(each, data=MEN, cov="cluster") for each in (tk.fixed_effects, tk.pooled_ols))
    check_case(
        "panel_cluster_wages",
        coef=fe.params,
        se_plain=fe.std_errors / np.sqrt(545 / 544 * 4359 / 4356),
        se_adjusted=fe.std_errors,
        pooled_se_adjusted=pooled.std_errors,
    )


def test_ragged_panel_against_plm():
    fits = {
        "within": men(tk.fixed_effects),
        "two_way": men(tk.fixed_effects, time_effects=True),
        "random": men(tk.random_effects),
        "lagged": men(tk.fixed_effects, "lwage ~ L(union) + D(married)"),
    }
    for name, fit in fits.items():
        want = PEERS[name]
        assert_allclose([fit.params, fit.std_errors], [want["coef"], want["se"]], rtol=1e-7, err_msg=name)
    assert_allclose([fits["random"].sigma2_error, fits["random"].sigma2_effect], PEERS["random"]["variances"])
    assert_allclose(tk.effects_test(fits["within"]).statistic, PEERS["within"]["f_effects"])


@pytest.mark.parametrize("share", [1, 0.7])
def test_effects_equal_the_dummy_regression(share):
    data = FIRMS.sample(frac=share, random_state=1)
    fit, dummies = (
        firms(tk.fixed_effects, data=data, time_effects=True),
        tk.ols(f"{INVEST} + C(firm) + C(year)", data),
    )
    assert_allclose(fit.std_errors, dummies.std_errors[["value", "capital"]])
    rebuilt = (
        data[["value", "capital"]] @ fit.params + data.firm.map(fit.effects) + data.year.map(fit.time_effects)
    )
    assert_allclose(rebuilt, dummies.fitted.loc[data.index], atol=1e-8)


def test_two_way_effects_on_disconnected_groups():
    data = FIRMS[(FIRMS.firm < "G") == (FIRMS.year < 1945)]
    fit = firms(tk.fixed_effects, data=data, time_effects=True)
    X = np.column_stack([data[["value", "capital"]], pd.get_dummies(data.firm), pd.get_dummies(data.year)])
    coef, _, rank, _ = np.linalg.lstsq(X.astype(float), data.invest, rcond=1e-12)
    assert_allclose(fit.params, coef[:2])
    assert fit.df_resid == len(data) - rank


def test_differences_cross_neither_entities_nor_gaps():
    pairs = RAGGED.merge(RAGGED.assign(year=RAGGED.year + 1), on=["nr", "year"])
    want = tk.ols("I(lwage_x - lwage_y) ~ I(union_x - union_y)", pairs)
    by_formula = men(tk.pooled_ols, "D(lwage) ~ D(union)")
    dated = RAGGED.assign(year=pd.to_datetime(RAGGED.year.astype(str), format="%Y"))
    for fit in (by_formula, men(tk.first_differences, "lwage ~ union", dated, intercept=True)):
        assert fit.nobs == len(pairs)
        assert_allclose(fit.params, want.params)


def test_a_year_that_everyone_lacks_is_a_gap():
    assert firms(tk.first_differences, data=FIRMS.query("year != 1940")).nobs == 170
    assert firms(tk.pooled_ols, "invest ~ L(value)", FIRMS.query("year != 1940")).nobs == 170
    assert (
        firms(tk.first_differences, data=FIRMS.assign(value=FIRMS.value.where(FIRMS.year != 1940))).nobs
        == 170
    )


def test_with_two_periods_differences_equal_within():
    data = MEN.query("year < 1982")
    assert_allclose(men(tk.first_differences, data=data).cov, men(tk.fixed_effects, data=data).cov)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_order_units_and_forms_of_input(estimator):
    want, other = (
        firms(estimator).tstats,
        FIRMS.assign(value=FIRMS.value * 1e9).sample(frac=1, random_state=2),
    )
    indexed, X = other.set_index(["firm", "year"]), ["value", "capital"]
    keys = {"entity": other.firm.to_numpy(), "time": other.year.to_numpy()}
    for fit in (
        estimator(INVEST, indexed),
        estimator(indexed.invest, indexed[X]),
        estimator(other.invest.to_numpy(), other[X].to_numpy(), **keys),
    ):
        assert_allclose(fit.tstats, want, rtol=1e-8)


def test_a_negative_variance_component_is_set_to_zero():
    data = FIRMS.assign(invest=FIRMS.invest - FIRMS.groupby("firm").invest.transform("mean"))
    fit = firms(tk.random_effects, data=data)
    assert fit.theta == 0 and "set to zero" in repr(fit)
    assert_allclose(fit.params, firms(tk.pooled_ols, data=data).params)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: men(tk.fixed_effects, "lwage ~ union + educ"), "absorb 'educ'"),
        (lambda: men(tk.first_differences, "lwage ~ union + educ"), "absorb 'educ'"),
        (lambda: men(tk.fixed_effects, "lwage ~ union + exper", time_effects=True), "absorb 'exper'"),
        (lambda: firms(tk.pooled_ols, data=FIRMS.iloc[[*range(200), 3]]), "General Motors, year = 1938"),
        (lambda: tk.fixed_effects("invest ~ L(value)", FIRMS, entity="firm"), "need time="),
        (lambda: tk.fixed_effects(INVEST, FIRMS), "needs entity="),
        (lambda: firms(tk.fixed_effects, data=FIRMS.query("year == 1940")), "too short"),
        (lambda: firms(tk.random_effects, data=FIRMS.head(40)), "too small"),
        (lambda: firms(tk.fixed_effects, groups="year"), "no effect"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(tk.DataError, match=message):
        call()


@pytest.mark.parametrize("estimator", [tk.fixed_effects, tk.first_differences])
def test_size_and_power_of_the_serial_correlation_check(estimator):
    rng, (who, when) = np.random.default_rng(1), np.divmod(np.arange(500), 5)

    def rejects(walk):
        x, shocks = rng.normal(size=500), rng.normal(size=(100, 5))
        y = x + who + (shocks.cumsum(axis=1) if walk else shocks).ravel()
        return tk.diagnose(estimator(y, x, entity=who, time=when)).tests["Wooldridge"].reject()

    null = estimator is tk.first_differences  # its errors are uncorrelated if the levels' are a random walk
    check_rate([rejects(null) for _ in range(200)], 0.05)
    assert all(rejects(not null) for _ in range(5))


def test_diagnose_finds_related_effects_and_says_what_it_cannot_do():
    checks = tk.diagnose(men(tk.random_effects))
    assert "tk.fixed_effects" in checks.advice["effects related to the regressors"]
    check_verbs(checks.tests["Wooldridge"])
    assert "need time=" in repr(tk.diagnose(tk.fixed_effects(INVEST, FIRMS, entity="firm")))
    assert "Wooldridge" not in tk.diagnose(firms(tk.between_ols)).tests


def test_verbs():
    fe = firms(tk.fixed_effects, cov="cluster")
    for result in (fe, firms(tk.random_effects), firms(tk.first_differences), tk.effects_test(fe)):
        check_verbs(result)
