import numpy as np
import pytest

import teachkit as tk
from tests.support import check_case, check_rate, check_verbs
from tests.systems.examples import GERMAN, samples

FIT = tk.var(GERMAN, lags=2)
ONE_WAY = tk.VarProcess([[0.5, 0.0], [0.3, 0.4]], [[1, 0.4], [0.4, 1]], names=["x", "y"])  # x predicts y


def test_the_key():
    f, wald = (tk.granger_test(FIT, cause="dinc", effect="dinv", form=form) for form in ("f", "wald"))
    instant = tk.instantaneous_causality_test(FIT, "dinv")
    block = tk.granger_test(FIT, cause="dinv", form="wald")
    check_case(
        "var_granger_german",
        f=f.statistic,
        f_p=f.pvalue,
        wald=wald.statistic,
        wald_p=wald.pvalue,
        wald_all=tk.granger_test(FIT, cause=["dinc", "dcons"], effect="dinv", form="wald").statistic,
        wald_block=block.statistic,
        instantaneous=instant.statistic,
        instantaneous_p=instant.pvalue,
    )
    others = [
        tk.granger_test(FIT, cause="dinv", form="lr"),
        tk.instantaneous_causality_test(FIT, "dinv", "dinc"),
    ]
    for result in (
        f,
        block,
        instant,
        *others,
        tk.sims_test(FIT, cause="dinc", effect="dcons"),
        tk.feedback_measures(FIT, "dinv"),
    ):
        check_verbs(result)


def test_the_robust_form_is_the_equations_own_hc1_test():
    single = tk.ols("dcons ~ L(dinv, [1, 2]) + L(dinc, [1, 2]) + L(dcons, [1, 2])", GERMAN, cov="hc1")
    test = tk.granger_test(FIT, cause="dinc", effect="dcons", robust=True)
    assert test.statistic == pytest.approx(tk.f_test(single, "L(dinc, 1) = L(dinc, 2) = 0").statistic)


def test_every_test_names_the_true_direction():
    data = ONE_WAY.simulate(2000, seed=1)
    fit = tk.var(data)
    for test in (tk.granger_test, tk.sims_test):
        assert "the evidence is that x helps to predict y" in test(fit, cause="x", effect="y").conclusion()
        assert (
            "do not reject the null that y does not help to predict x"
            in test(fit, cause="y", effect="x").conclusion()
        )
    measures = tk.feedback_measures(fit, "x")
    assert measures.forward > 20 * measures.backward
    assert measures.instantaneous == pytest.approx(-np.log(1 - 0.4**2), abs=0.04)


def test_the_feedback_measures_add_up_to_the_gain_over_separate_models():
    separate = tk.var(GERMAN[["dinv"]], 2).loglik + tk.var(GERMAN[["dinc", "dcons"]], 2).loglik
    assert tk.feedback_measures(FIT, "dinv").total == pytest.approx(2 * (FIT.loglik - separate) / FIT.nobs)


def test_size_when_there_is_no_feedback():
    def decisions(y):
        fit, names = tk.var(y), {"cause": "y2", "effect": "y1"}
        tests = [
            tk.granger_test(fit, **names),
            tk.granger_test(fit, **names, robust=True),
            tk.sims_test(fit, **names),
        ]
        tests.append(tk.sims_test(fit, **names, lags=4, leads=1, form="sims"))
        return [
            *(test.reject() for test in tests),
            tk.feedback_measures(fit, "y1").table["p-value"].iloc[1] < 0.05,
        ]

    for rejected in np.transpose([decisions(y) for y in samples(ONE_WAY, 600, 120, seed=2)]):
        check_rate(rejected, 0.05)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tk.granger_test(FIT, cause="dincome", effect="dinv"), "Did you mean 'dinc'"),
        (lambda: tk.granger_test(FIT, cause="dinv", effect="dinv"), "different"),
        (lambda: tk.granger_test(GERMAN, cause="dinv"), "tk.var"),
        (lambda: tk.granger_test(tk.var(GERMAN, 0), cause="dinv"), "no lags"),
        (lambda: tk.granger_test(FIT, cause="dinv", form="lr", robust=True), "no robust form"),
        (lambda: tk.sims_test(GERMAN, cause="dcon", effect="dinv"), "Did you mean 'dcons'"),
        (lambda: tk.sims_test(GERMAN, cause="dcons", effect="dinv", leads=99), "at most"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(tk.DataError, match=message):
        call()
