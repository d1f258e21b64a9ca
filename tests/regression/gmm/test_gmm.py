import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import teachkit as tk
from tests.support import REFERENCE, check_case, check_rate, check_verbs

PEERS = json.loads((REFERENCE / "instruments_and_panels.json").read_text(encoding="utf-8"))
MROZ, MONTHS = tk.datasets.load("mroz").query("inlf == 1"), tk.datasets.load("consumption_returns")
WAGE = "lwage ~ exper + expersq + [educ ~ motheduc + fatheduc + huseduc]"
X = np.column_stack([np.ones(len(MROZ)), MROZ[["exper", "expersq", "educ"]]])
Z = np.column_stack([X[:, :3], MROZ[["motheduc", "fatheduc", "huseduc"]]])
Y, ZERO = MROZ.lwage.to_numpy(), dict.fromkeys("abcd", 0.0)
MACRO = tk.datasets.load("us_macro")[["realcons", "realdpi"]] / 1000


def wage_moments(p):
    return Z * (Y - X @ p.to_numpy())[:, None]


def curve(p, table):
    return p["a"] + p["b"] * table.realdpi ** p["g"]


def values(fit):
    test = tk.j_test(fit)
    return {"coef": fit.params, "se": fit.std_errors, "j": test.statistic, "j_p": test.pvalue}


def test_answer_key_linear():
    fit = tk.linear_gmm(WAGE, MROZ)
    check_case("gmm_two_step", **values(fit))
    check_case("gmm_iterated", **values(tk.linear_gmm(WAGE, MROZ, method="iterated")))
    test = tk.c_test(fit, "educ")
    check_case("gmm_c_test", c=test.statistic, c_p=test.pvalue)


@pytest.mark.parametrize("start", [(1, 1), (0.5, 10)])
def test_answer_key_euler_equation(start):
    c, r = MONTHS.consrat.to_numpy(), MONTHS.ewr.to_numpy()
    known = np.column_stack([np.ones(len(c) - 2), c[1:-1], c[:-2], r[1:-1], r[:-2]])

    def euler(p):
        return known * (p["delta"] * r[2:] * c[2:] ** -p["gamma"] - 1)[:, None]

    check_case(
        "gmm_euler", **values(tk.gmm(euler, {"delta": start[0], "gamma": start[1]}, method="iterated"))
    )


def test_answer_key_nls():
    fit = tk.nls(curve, {"a": 0, "b": 1, "g": 1}, MACRO, y="realcons")
    check_case("nls_consumption", coef=fit.params, se=fit.std_errors, ssr=fit.ssr)


def test_hac_weights():
    fit = tk.linear_gmm("consrat ~ [ewr ~ L(ewr) + L(consrat) + L(consrat, 2)]", MONTHS, cov="hac", lags=4)
    for name in ("coef", "se", "j"):
        assert_allclose(values(fit)[name], PEERS["hac_gmm"][name], rtol=1e-6)


def test_special_cases():
    two_stage, one_step = tk.iv(WAGE, MROZ, cov="hc0"), tk.linear_gmm(WAGE, MROZ, method="one-step")
    assert_allclose(one_step.coef_cov, two_stage.coef_cov, rtol=1e-7)
    J = tk.j_test(tk.linear_gmm(WAGE, MROZ, cov="classical")).statistic
    assert_allclose(J, tk.sargan_test(two_stage).statistic, rtol=1e-8)
    own, ols = tk.gmm(lambda p: X * (Y - X @ p.to_numpy())[:, None], ZERO), tk.ols(Y, X[:, 1:], cov="hc0")
    assert_allclose([own.params, own.std_errors], [ols.params, ols.std_errors], rtol=1e-5)
    line = tk.nls(lambda p: X @ p.to_numpy(), ZERO, y=Y, cov="hc0")
    assert_allclose([line.params, line.std_errors], [ols.params, ols.std_errors], rtol=1e-5)


def test_own_function_agrees_with_the_formula():
    own, fit = tk.gmm(wage_moments, ZERO, weight=np.linalg.inv(Z.T @ Z)), tk.linear_gmm(WAGE, MROZ)
    assert_allclose([own.params, own.std_errors], [fit.params, fit.std_errors], rtol=1e-5)
    assert_allclose(tk.c_test(own, "g6").statistic, tk.c_test(fit, "huseduc").statistic, rtol=1e-5)


def test_units_of_the_moments_do_not_matter():
    scaled = tk.gmm(lambda p: wage_moments(p) * [1e6, 1, 1e-6, 1, 1e3, 1], ZERO)
    assert_allclose(scaled.params, tk.gmm(wage_moments, ZERO).params, rtol=1e-5)


def test_sizes_under_heteroskedasticity():
    rng, fits = np.random.default_rng(1), []
    for _ in range(400):
        z, (v, u) = rng.normal(size=(400, 3)), rng.normal(size=(2, 400))
        w = z.sum(axis=1) + v
        fits.append(tk.linear_gmm(w + (v + u) * np.abs(z[:, 0]), endogenous=w, instruments=z))
    check_rate([tk.j_test(fit).reject() for fit in fits], 0.05)
    check_rate([tk.c_test(fit, "z1").reject() for fit in fits], 0.05)
    assert np.mean([tk.c_test(fit, "w1").reject() for fit in fits[:40]]) > 0.9


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda p: wage_moments(p) * np.nan, "NaN"),
        (lambda p: wage_moments(p).mean(axis=0), "average"),
        (lambda p: wage_moments(p).T, "shape"),
        (lambda p: wage_moments(p)[:, :3], "not identified"),
        (lambda p: wage_moments(p)[:, [0, 1, 2, 3, 3]], "singular"),
        (lambda p: wage_moments(p * [1, 1, 1, 0]), "does not identify 'd'"),
        (lambda p: None, "must return"),
    ],
)
def test_bad_moment_functions(function, message):
    with pytest.raises(tk.DataError, match=message):
        tk.gmm(function, ZERO)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tk.j_test(tk.linear_gmm("lwage ~ [educ ~ huseduc]", MROZ)), "exactly identified"),
        (lambda: tk.j_test(tk.linear_gmm(WAGE, MROZ, method="one-step")), "efficient weight"),
        (lambda: tk.c_test(tk.linear_gmm(WAGE, MROZ), ["motheduc", "fatheduc", "huseduc"]), "identified"),
        (lambda: tk.linear_gmm(WAGE, MROZ, weight=-np.eye(6)), "positive definite"),
        (lambda: tk.linear_gmm(WAGE, MROZ, cov="cluster", groups="city"), "singular"),
        (lambda: tk.nls(lambda p: np.ones(3), {"a": 1}, y=Y), "shape"),
        (lambda: tk.nls(lambda p: Y * np.nan, {"a": 1}, y=Y), "NaN"),
    ],
)
def test_bad_requests(call, message):
    with pytest.raises(tk.DataError, match=message):
        call()


def test_a_binding_bound_is_reported():
    with pytest.warns(UserWarning, match="bound"):
        fit = tk.nls(curve, {"a": 0, "b": 1, "g": 1}, MACRO, y="realcons", bounds={"g": (0, 1.1)})
    assert fit.params["g"] == pytest.approx(1.1) and "bound" in repr(fit)


def test_verbs():
    fit, line = tk.linear_gmm(WAGE, MROZ), tk.nls(curve, {"a": 0, "b": 1, "g": 1}, MACRO, y="realcons")
    for result in (fit, line, tk.j_test(fit), tk.c_test(fit, "huseduc")):
        check_verbs(result)


def test_a_fit_of_a_lambda_can_be_stored():
    fit = tk.gmm(lambda p: wage_moments(p), ZERO)
    check_verbs(fit)
    stored = pickle.loads(pickle.dumps(fit))
    assert tk.j_test(stored).statistic == tk.j_test(fit).statistic
    with pytest.raises(tk.DataError, match="stored fit"):
        tk.c_test(stored, "g6")


def test_diagnose_runs_the_j_test():
    fit = tk.linear_gmm(WAGE, MROZ)
    for each in (fit, tk.iv(WAGE, MROZ, cov="hc1")):
        assert_allclose(tk.diagnose(each).tests["Hansen's J"].statistic, tk.j_test(fit).statistic)


def test_diagnose_on_a_students_own_moments():
    fit = tk.gmm(wage_moments, ZERO)
    checks = tk.diagnose(fit)
    assert list(checks.table.index) == ["Hansen's J"]
    assert checks.tests["Hansen's J"].statistic == tk.j_test(fit).statistic
    check_verbs(checks)
    false = tk.diagnose(tk.gmm(lambda p: np.c_[Y - p["a"], X[:, 3] - p["a"]], {"a": 1}))
    assert "c_test" in false.advice["conflicting moments"]
    exact = tk.diagnose(tk.gmm(lambda p: Y - p["a"], {"a": 1}))
    assert exact.table.empty and "No check applies" in repr(exact) and "exactly identified" in exact.notes[0]


def test_hausman_on_nested_gmm_fits():
    trusted = WAGE.replace(" + huseduc", "")
    by_iv = tk.hausman_test(tk.iv(trusted, MROZ), tk.iv(WAGE, MROZ))
    classical = tk.hausman_test(*(tk.linear_gmm(model, MROZ, cov="classical") for model in (WAGE, trusted)))
    assert_allclose(classical.statistic, by_iv.statistic * 428 / 424)  # GMM's σ² divides by n
    fewer = tk.gmm(lambda p: wage_moments(p)[:, :5], ZERO)
    own = tk.hausman_test(fewer, tk.gmm(wage_moments, ZERO))
    assert classical.df == own.df == 1
    with pytest.raises(tk.DataError, match="all the moment conditions"):
        tk.hausman_test(fewer, tk.gmm(lambda p: wage_moments(p)[:, ::-1], ZERO))


def test_size_of_hausman_on_gmm_fits_with_unequal_variances():
    rng, rejections = np.random.default_rng(3), []
    for _ in range(400):
        z, (v, u, x) = rng.normal(size=(400, 3)), rng.normal(size=(3, 400))
        w = z.sum(axis=1) + v
        y = w + x + (v + u) * (0.5 + np.abs(z[:, 0]))
        fits = (tk.linear_gmm(y, x, endogenous=w, instruments=each) for each in (z[:, :2], z))
        rejections.append(tk.hausman_test(*fits).reject())
    check_rate(rejections, 0.05)
