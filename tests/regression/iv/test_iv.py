import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import teachkit as tk
from tests.support import REFERENCE, check_case, check_rate, check_verbs

PEERS = json.loads((REFERENCE / "instruments_and_panels.json").read_text(encoding="utf-8"))
MROZ, CARD = tk.datasets.load("mroz").query("inlf == 1"), tk.datasets.load("card")
WAGE = "lwage ~ exper + expersq + [educ ~ motheduc + fatheduc]"
CONTROLS = "lwage ~ exper + expersq + black + smsa + south"


def draw(rng, n=200, strength=0.5, rho=0.6):
    Z, v, u = rng.normal(size=(n, 2)), rng.normal(size=n), rng.normal(size=n)
    w = strength * Z.sum(axis=1) + v
    return {"y": 1 + w + rho * v + u, "endogenous": w, "instruments": Z}


def specification_tests(fit):
    sargan, first, wu = tk.sargan_test(fit), tk.first_stage_test(fit), tk.wu_hausman_test(fit)
    return {
        "sargan": sargan.statistic,
        "sargan_p": sargan.pvalue,
        "partial_r2": first.partial_r2,
        "first_stage_f": first.statistic,
        "wu_hausman": wu.statistic,
        "wu_hausman_p": wu.pvalue,
    }


@pytest.mark.parametrize(
    ("case", "model", "data"),
    [("tsls_mroz", WAGE, MROZ), ("tsls_card", CONTROLS + " + [educ ~ nearc4]", CARD)],
)
def test_answer_key_estimates(case, model, data):
    fit = tk.iv(model, data)
    check_case(case, coef=fit.params, se=fit.std_errors, se_hc0=tk.iv(model, data, cov="hc0").std_errors)


def test_answer_key_tests():
    check_case("tsls_tests_mroz", **specification_tests(tk.iv(WAGE, MROZ)))
    model = "log(packs) ~ log(income/population/cpi) + [log(price/cpi) ~ I((taxs - tax)/cpi) + I(tax/cpi)]"
    states = tk.datasets.load("cigarettes").query("year == 1995")
    check_case("tsls_tests_cigarettes", **specification_tests(tk.iv(model, states)))


def test_several_endogenous_regressors_with_dependent_first_stage_errors():
    fit = tk.iv("lwage ~ black + smsa + south + [educ + exper + expersq ~ nearc4 + age + I(age**2)]", CARD)
    want, wu = PEERS["three_endogenous"], tk.wu_hausman_test(fit)
    assert_allclose([fit.params, fit.std_errors], [want["coef"], want["se"]], rtol=1e-6)
    assert_allclose(wu.statistic, want["wu_hausman"], rtol=1e-6)
    assert wu.df[0] == tk.hausman_test(fit).df == 2  # exper = age − educ − 6


def test_clustered_errors():
    fit = tk.iv("lwage ~ exper + [educ ~ nearc4 + nearc2]", CARD, cov="cluster", groups="age")
    assert_allclose(fit.std_errors, PEERS["clustered_iv"]["se"], rtol=1e-7)


def test_arrays_tables_units_and_row_order_agree():
    fit, parts = tk.iv(WAGE, MROZ), [MROZ.lwage, MROZ[["exper", "expersq"]], MROZ.educ]
    parts.append(MROZ[["motheduc", "fatheduc"]])
    for y, X, w, Z in (parts, [part.to_numpy() for part in parts]):
        assert_allclose(tk.iv(y, X, endogenous=w, instruments=Z).coef_cov, fit.coef_cov, rtol=1e-9)
    other = MROZ.assign(educ=MROZ.educ * 1e7, motheduc=MROZ.motheduc * 1e-8).sample(frac=1, random_state=0)
    assert_allclose(tk.iv(WAGE, other).tstats, fit.tstats, rtol=1e-8)


@pytest.mark.parametrize("cov", ["classical", "hc1"])
def test_control_function_reproduces_two_stage_least_squares(cov):
    control, fit = tk.control_function(WAGE, MROZ, cov=cov), tk.iv(WAGE, MROZ, cov=cov)
    assert_allclose(control.params, tk.wu_hausman_test(fit).regression.params, rtol=1e-8)
    assert_allclose(control.std_errors[:-1], fit.std_errors, rtol=1e-8)


@pytest.mark.parametrize("cov", ["classical", "hc1"])
def test_control_function_intervals_cover(cov):
    rng = np.random.default_rng(1)
    fits = [tk.control_function(**draw(rng, 400, rho=2), cov=cov) for _ in range(300)]
    check_rate([abs(f.coef[-1] - 2) < 1.96 * f.coef_cov[-1, -1] ** 0.5 for f in fits], 0.95)


def test_sizes():
    rng = np.random.default_rng(2)
    fits = [tk.iv(**draw(rng, rho=0)) for _ in range(400)]
    for test in (tk.sargan_test, tk.wu_hausman_test, tk.hausman_test):
        check_rate([test(fit).reject() for fit in fits], 0.05)


def test_anderson_rubin_keeps_its_size_where_t_does_not():
    rng = np.random.default_rng(3)
    fits = [tk.iv(**draw(rng, strength=0.02, rho=5)) for _ in range(400)]
    check_rate([tk.anderson_rubin_test(fit, 1).reject() for fit in fits], 0.05)
    assert np.mean([abs(f.coef[1] - 1) > 1.96 * f.coef_cov[1, 1] ** 0.5 for f in fits]) > 0.3


@pytest.mark.parametrize("cov", ["classical", "hc1"])
def test_anderson_rubin_set_holds_the_values_not_rejected(cov):
    rng, shapes = np.random.default_rng(4), set()
    for strength in [0.02, 0.1, 0.15, 0.5] * 3:
        fit = tk.iv(**draw(rng, strength=strength), cov=cov)
        intervals = tk.anderson_rubin_test(fit).conf_set()
        ends = [end for interval in intervals for end in interval if np.isfinite(end)]
        assert_allclose([tk.anderson_rubin_test(fit, end).pvalue for end in ends], 0.05, rtol=1e-6)
        for value in (-1e4, -3, 0, 1, 2, 5, 1e4):
            assert any(a < value < b for a, b in intervals) != tk.anderson_rubin_test(fit, value).reject()
        shapes.add((len(intervals), len(ends)))
    assert shapes >= {(1, 0), (1, 2), (2, 2)}


def test_a_weak_first_stage_is_flagged():
    assert "Weak instruments for 'educ'" in repr(tk.iv(CONTROLS + " + [educ ~ nearc2]", CARD))
    assert "Weak" not in repr(tk.iv(WAGE, MROZ))


def test_two_regressors_moved_by_one_instrument_are_flagged():
    z, idle, a, b, u = np.random.default_rng(5).normal(size=(5, 500))
    table = pd.DataFrame({"y": u, "a": z + a, "b": z + b, "z": z, "idle": idle})
    fit = tk.iv("y ~ [a + b ~ z + idle]", table)
    assert tk.first_stage_test(fit, "a").statistic > 100
    assert "Weak instruments" in repr(fit)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("lwage ~ [educ + exper ~ motheduc]", "not identified.*2 endogenous"),
        ("lwage ~ exper + [educ ~ exper]", "'exper' is collinear"),
        ("lwage ~ exper + [educ ~ I(2 * exper)]", "exper.* is collinear with 'exper'"),
        ("lwage ~ exper + [educ ~ I(educ + exper)]", "only repeat OLS"),
        ("lwage ~ educ + [educ ~ motheduc]", "cannot also be"),
        ("lwage ~ educ", "one bracket"),
        ("lwage ~ [educ ~ mothedu]", "motheduc"),
    ],
)
def test_bad_models(model, message):
    with pytest.raises(tk.DataError, match=message):
        tk.iv(model, MROZ)


def test_tests_say_why_they_do_not_apply():
    with pytest.raises(tk.DataError, match="exactly identified"):
        tk.sargan_test(tk.iv("lwage ~ [educ ~ motheduc]", MROZ))
    with pytest.raises(tk.DataError, match="result of tk"):
        tk.wu_hausman_test(tk.ols("lwage ~ educ", MROZ))


def test_diagnose():
    assert {"Sargan", "Wu–Hausman"} <= set(tk.diagnose(tk.iv(WAGE, MROZ)).tests)
    exact = tk.diagnose(tk.control_function("lwage ~ [educ ~ motheduc]", MROZ))
    assert "exactly identified" in " ".join(exact.notes)


@pytest.mark.parametrize("estimator", [tk.iv, tk.control_function, tk.linear_gmm])
@pytest.mark.parametrize(("instrument", "weak"), [("nearc2", True), ("nearc4", False)])
def test_diagnose_counts_a_weak_first_stage_as_a_fault(estimator, instrument, weak):
    model = f"{CONTROLS} + [educ ~ {instrument}]"
    checks = tk.diagnose(estimator(model, CARD), level=1e-100)  # so that no test rejects
    row = checks.table.loc["First-stage F (educ)"]
    assert_allclose(row["statistic"], tk.first_stage_test(tk.iv(model, CARD)).statistic)
    assert row["rejects"] == ("weak instruments" in checks.advice) == weak
    assert ("No check finds a fault" in repr(checks)) != weak
    check_verbs(checks)


def test_verbs():
    fit, robust = tk.iv(WAGE, MROZ), tk.iv(WAGE, MROZ, cov="hc1")
    tests = tk.sargan_test(fit), tk.first_stage_test(robust), tk.anderson_rubin_test(fit)
    for result in (robust, tk.control_function(WAGE, MROZ), *tests):
        check_verbs(result)
