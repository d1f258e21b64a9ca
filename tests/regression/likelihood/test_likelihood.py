import math

import numpy as np
import pytest

import teachkit as tk
from tests.support import check_case, check_rate, check_verbs

MROZ = tk.datasets.load("mroz")
WORKS = MROZ.inlf.to_numpy()
X = np.column_stack([np.ones(753), MROZ[["educ", "age", "kidslt6"]]])
START = dict.fromkeys(["const", "educ", "age", "kids"], 0)
# R 4.2.2: glm(inlf ~ educ + age + kidslt6, binomial), its anova, and sandwich 3.0-2.
R_COEF = [0.523315786, 0.2025882023, -0.05586576918, -1.43215261903]
R_ERRORS = {
    "hessian": [0.67589337282, 0.03722289161, 0.01114616521, 0.19138473187],
    "sandwich": [0.66622170718, 0.03739236327, 0.01113287201, 0.19621695537],
    "opg": [0.68586767344, 0.03709652789, 0.01116963388, 0.1867710963],
}


def logit(p, X=X):
    index = X @ p.to_numpy()
    return WORKS * index - np.logaddexp(0, index)


def normal(p, y):
    return -0.5 * np.log(2 * np.pi) - np.log(p["sigma"]) - 0.5 * ((y - p["mu"]) / p["sigma"]) ** 2


@pytest.mark.parametrize("cov", R_ERRORS)
def test_logit_agrees_with_r(cov):
    fit = tk.maximum_likelihood(logit, START, cov=cov)
    np.testing.assert_allclose(fit.coef, R_COEF, rtol=1e-5)
    np.testing.assert_allclose(fit.std_errors, R_ERRORS[cov], rtol=1e-4)
    assert fit.loglik == pytest.approx(-466.0411642) and fit.converged


def test_lr_and_lm_agree_with_r():
    free, held = (tk.maximum_likelihood(logit, START, fixed=fixed) for fixed in (None, {"kids": 0}))
    lr, lm = tk.lr_test(held, free), tk.lm_test(held)
    assert (lr.statistic, lm.statistic) == pytest.approx((67.9680836, 66.76018331), rel=1e-5)
    assert lr.null == lm.null == "kids = 0" and lr.df == lm.df == 1
    for result in (held, lr, lm, tk.delta_method(free, lambda b: {"odds": np.exp(b["kids"])})):
        check_verbs(result)


@pytest.mark.parametrize("unit", [1e-8, 1, 1e8])
def test_units_do_not_matter(unit):
    y = np.random.default_rng(0).normal(3, 2, 200) * unit
    fit = tk.maximum_likelihood(normal, {"mu": 0, "sigma": 1}, y)
    np.testing.assert_allclose(fit.coef, [y.mean(), y.std()], rtol=1e-6)
    np.testing.assert_allclose(fit.std_errors, y.std() / np.sqrt([200, 400]), rtol=1e-4)
    scaled = tk.maximum_likelihood(logit, START, X * [1, unit, 1, 1])
    np.testing.assert_allclose(scaled.coef * [1, unit, 1, 1], R_COEF, rtol=1e-5)


def test_a_function_that_raises_outside_its_domain():
    y = np.random.default_rng(1).exponential(50, 100)
    fit = tk.maximum_likelihood(lambda p: math.log(p["rate"]) - p["rate"] * y, {"rate": 5})
    assert fit.coef[0] == pytest.approx(1 / y.mean())


def test_bounds_and_flat_likelihoods_are_reported():
    y = np.random.default_rng(2).normal(-1, 1, 100)
    with pytest.warns(tk.EstimationWarning, match="bound for 'mu'"):
        fit = tk.maximum_likelihood(normal, {"mu": 1, "sigma": 1}, y, bounds={"mu": (0, None)})
    assert fit.coef == pytest.approx([0, np.sqrt(np.mean(y**2))]) and "bound" in repr(fit)
    assert np.isfinite(tk.delta_method(fit, lambda p: p["sigma"] ** 2).std_errors).all()
    with pytest.warns(tk.EstimationWarning, match="no single peak"):
        fit = tk.maximum_likelihood(lambda p: -((y - p["a"] - p["b"]) ** 2), {"a": 0, "b": 1})
    assert fit.std_errors.isna().all()
    with pytest.warns(tk.EstimationWarning, match="no single peak"):
        tk.maximum_likelihood(lambda p: -np.logaddexp(0, -p["b"] * np.abs(y)), {"b": 0})


def test_the_three_tests_in_a_regression():
    rng, rejections = np.random.default_rng(3), []
    for _ in range(500):
        y, Z = rng.normal(size=300), rng.normal(size=(300, 3))
        small, large = tk.ols(y, Z[:, 0]), tk.ols(y, Z)
        lr, lm = tk.lr_test(small, large), tk.lm_test(small, large)
        assert lr.statistic == pytest.approx(300 * np.log(small.ssr / large.ssr))
        assert lm.statistic == pytest.approx(300 * (1 - large.ssr / small.ssr))
        rejections.append([lr.reject(), lm.reject()])
    for hits in np.transpose(rejections):
        check_rate(hits, 0.05)
    check_verbs(lm)


def test_lr_counts_the_variance_that_ols_leaves_out():
    nile = tk.datasets.load("nile")
    assert tk.lr_test(tk.ols("volume ~ 1", nile), tk.ar1_errors_ml("volume ~ 1", nile)).df == 1


def test_delta_method_against_the_key_and_by_hand():
    fit = tk.ols("gs10 ~ L(gs10, 1) + tb3ms + L(tb3ms, 1)", tk.datasets.load("us_rates"))
    long_run = tk.delta_method(fit, lambda b: (b.iloc[2] + b.iloc[3]) / (1 - b.iloc[1]))
    _, a, b0, b1 = fit.coef
    check_case(
        "adl_long_run",
        coef=fit.coef,
        se=fit.std_errors,
        long_run=long_run.coef,
        long_run_se=long_run.std_errors,
        multipliers=[b0, *(a * b0 + b1) * a ** np.arange(5)],
    )
    linear = tk.delta_method(fit, lambda b: {"gap": b["tb3ms"] - 0.4})
    assert tk.wald_test(linear).statistic == pytest.approx(tk.wald_test(fit, "tb3ms = 0.4").statistic)


def ols(model):
    return tk.ols(model, MROZ)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tk.maximum_likelihood(logit, [0, 0, 0, 0]), "name each parameter"),
        (lambda: tk.maximum_likelihood(lambda p: logit(p).sum(), START), "Leave out the sum"),
        (lambda: tk.maximum_likelihood(normal, {"mu": 0, "sigma": 1}, MROZ.lwage), "NaN at row 428"),
        (lambda: tk.maximum_likelihood(normal, {"mu": 0, "sd": 1}, WORKS), "asks for 'sigma'"),
        (lambda: tk.maximum_likelihood(logit, START, fixed={"kid": 0}), "Did you mean 'kids'"),
        (lambda: tk.maximum_likelihood(logit, START, bounds={"age": (1, 2)}), "not between"),
        (lambda: tk.lr_test(ols("lwage ~ educ"), ols("hours ~ educ + age")), "different samples"),
        (lambda: tk.lr_test(ols("inlf ~ educ"), ols("hours ~ educ + age")), "different data"),
        (lambda: tk.lr_test(ols("lwage ~ city"), ols("lwage ~ educ + age")), "not nested"),
        (lambda: tk.lr_test(ols("lwage ~ educ + age"), ols("lwage ~ educ")), "comes first"),
        (lambda: tk.lm_test(ols("lwage ~ educ")), "smaller first"),
        (lambda: tk.delta_method(ols("lwage ~ educ"), lambda b: np.log(-b["educ"])), "finite"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(tk.DataError, match=message):
        call()
