import numpy as np
import pytest
from numpy.testing import assert_allclose

import teachkit as tk
from tests.support import check_case, check_rate, check_verbs

CARD, MEN = tk.datasets.load("card").dropna(subset="iq"), tk.datasets.load("wage_panel")
FIRMS = tk.datasets.load("grunfeld").query("firm != 'American Steel'")
LONG = tk.ols("lwage ~ educ + exper + iq + south", CARD)


def both(*model, **options):
    return tk.fixed_effects(*model, **options), tk.random_effects(*model, **options)


def test_omitted_variable_bias_gives_the_short_regression():
    short = tk.ols("lwage ~ educ + exper", CARD)
    assert_allclose(tk.omitted_variable_bias(LONG, ["iq", "south"]).biased, short.params)


def test_attenuation_bias_recovers_the_true_coefficients():
    a, b, noise, u = np.random.default_rng(1).normal(size=(4, 200_000))
    fit = tk.ols(1 + 2 * (a + b) - b + u, np.column_stack([a + b + noise, b]))
    assert_allclose(fit.coef, [1, 1, 0], atol=0.02)
    assert_allclose(tk.attenuation_bias(fit, "x1", reliability=2 / 3).corrected, [1, 2, -1], atol=0.03)


def test_simultaneous_market_obeys_its_curves_and_its_limit():
    market = tk.simultaneous_market(100_000, supply_slope=2, income_effect=1, cost_effect=-0.5, seed=1)
    d = market.data
    assert_allclose(d.quantity, -d.price + d.income + d.demand_shock, atol=1e-12)
    assert_allclose(d.quantity, 2 * d.price - 0.5 * d.cost + d.supply_shock, atol=1e-12)
    assert_allclose(tk.ols(d.quantity, d.price).coef[1], market.ols_limit, atol=0.02)


def test_answer_key_hausman_in_either_order():
    fe, re = both("invest ~ value + capital", FIRMS, entity="firm")
    for test in (tk.hausman_test(fe, re), tk.hausman_test(re, fe)):
        check_case("panel_hausman_grunfeld", hausman=test.statistic, hausman_p=test.pvalue)


def test_hausman_for_iv_is_a_function_of_wus_f():
    fit = tk.iv("lwage ~ exper + [educ ~ nearc4 + nearc2]", CARD)
    F, df = tk.hausman_test(fit, method="regression").statistic, fit.df_resid
    assert_allclose(tk.hausman_test(fit).statistic, df * F / (df - 1 + F))


def test_size_for_doubted_instruments():
    rng, tests = np.random.default_rng(2), []
    for _ in range(400):
        Z, (v, u) = rng.normal(size=(200, 3)), rng.normal(size=(2, 200))
        w = Z.sum(axis=1) + v
        tests.append(tk.hausman_test(*(tk.iv(w + v + u, endogenous=w, instruments=z) for z in (Z[:, :1], Z))))
    assert {test.df for test in tests} == {1}  # two doubted instruments, but one regressor
    check_rate([test.reject() for test in tests], 0.05)


def test_size_for_panels():
    rng, who, rejections = np.random.default_rng(3), np.repeat(np.arange(100), 4), []
    for _ in range(250):
        x = rng.normal(size=100)[who] + rng.normal(size=400)
        fits = both(x + rng.normal(size=100)[who] + rng.normal(size=400), x, entity=who)
        rejections.append([tk.hausman_test(*fits, method=m).reject() for m in ("contrast", "regression")])
    for column in np.transpose(rejections):
        check_rate(column, 0.05)


def test_period_dummies_add_no_degrees_of_freedom():
    for model, data, entity in [
        ("lwage ~ union + married", MEN, "nr"),
        ("invest ~ value + capital", FIRMS, "firm"),
    ]:
        fits = both(f"{model} + C(year)", data, entity=entity)
        contrast, regression = (tk.hausman_test(*fits, method=m) for m in ("contrast", "regression"))
        assert contrast.df == regression.df == 2
        assert "generalised inverse" in repr(contrast)


def test_the_two_panel_forms_agree_once_they_share_a_variance():
    fits = both("lwage ~ union + married + C(year)", MEN, entity="nr")
    assert_allclose(tk.hausman_test(*fits).statistic, tk.hausman_test(*fits, method="regression").statistic)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tk.attenuation_bias(LONG, "educ", reliability=0.1), "impossible"),
        (lambda: tk.attenuation_bias(LONG, "educ", reliability=1.1), "at most 1"),
        (lambda: tk.omitted_variable_bias(LONG, "age"), "omitted"),
        (lambda: tk.simultaneous_market(supply_slope=-1), "never cross"),
        (lambda: tk.hausman_test(LONG), "two fits"),
        (lambda: tk.hausman_test(LONG, tk.ols("lwage ~ educ", CARD.head(99))), "different rows"),
        (lambda: tk.hausman_test(*both("lwage ~ union", MEN, entity="nr", cov="cluster")), "regression"),
        (
            lambda: tk.hausman_test(
                tk.fixed_effects("lwage ~ union", MEN, entity="nr"),
                tk.random_effects("lwage ~ union + married", MEN, entity="nr"),
            ),
            "same regressors",
        ),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(tk.DataError, match=message):
        call()


def test_verbs():
    fits = both("invest ~ value + capital", FIRMS, entity="firm")
    biases = tk.omitted_variable_bias(LONG, "iq"), tk.attenuation_bias(LONG, "educ", reliability=0.9)
    tests = tk.hausman_test(*fits), tk.hausman_test(*fits, method="regression")
    for result in (*biases, *tests, tk.simultaneous_market(seed=1)):
        check_verbs(result)
