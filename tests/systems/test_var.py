import numpy as np
import pytest

import teachkit as tk
from tests.support import check_case, check_rate, check_verbs
from tests.systems.examples import GERMAN, MACRO, PEERS, samples

FIT = tk.var(GERMAN, lags=2)
PROCESS = tk.VarProcess(
    [[[0.5, 0.1], [0.4, 0.5]], [[0, 0], [0.25, 0]]], [[0.09, 0], [0, 0.04]], intercept=[1, 2]
)


def test_the_fit_matches_the_key():
    for fit in (FIT, tk.var(GERMAN.iloc[::-1], 2)):
        found = {"sigma_ml": fit.sigma, "loglik": fit.loglik, "nobs": fit.nobs}
        check_case(
            "var_fit_german",
            coef=fit.params,
            se=fit.std_errors,
            largest_root_modulus=fit.largest_modulus,
            **found,
        )
    assert FIT.coefs[1, 2, 0] == FIT.params["dcons: L(dinv, 2)"]
    check_verbs(FIT)


def test_forecasts_match_the_key():
    import matplotlib.pyplot as plt

    ahead, wider = FIT.forecast(4), FIT.forecast(4, small_sample=True)
    check_case(
        "var_forecast_german",
        forecast=ahead["mean"],
        forecast_se_ml=ahead["std_error"],
        forecast_se_df=wider["std_error"],
    )
    assert str(ahead.index[0]) == "1979Q1" and len(ahead.plot()) == 3
    plt.close("all")


def test_trend_and_seasons_carry_into_the_forecast():
    t = np.arange(88)
    steady = np.column_stack([0.5 * t + 10 * (t % 4 == 1), -t + 5 * (t % 4 == 2)])
    noisy = steady[:80] + np.random.default_rng(0).normal(0, 0.01, (80, 2))
    np.testing.assert_allclose(
        tk.var(noisy, 1, trend="ct", seasons=4).forecast(8)["mean"], steady[80:], atol=0.02
    )


def test_lag_choice_matches_the_key():
    choice = tk.select_var_lags(MACRO[["infl", "unemp", "tbilrate"]], 8)
    table, chosen = choice.table, list(choice.chosen.values())
    check_case(
        "var_select_us",
        aic=table.aic,
        bic=table.bic,
        hqic=table.hq,
        fpe=table.fpe,
        chosen_aic_bic_hq_fpe=chosen,
    )
    check_verbs(choice)


def test_the_lag_test_is_a_ratio_of_two_fits():
    test = tk.var_lag_test(GERMAN, 2, small_sample=False)
    assert test.statistic == pytest.approx(2 * (FIT.loglik - tk.var(GERMAN.iloc[2:], 1).loglik))
    assert tk.var_lag_test(GERMAN, 2).statistic == pytest.approx(test.statistic * 66 / 73)
    check_verbs(test)


def test_residual_checks_match_statsmodels():
    found = [tk.var_portmanteau_test(FIT, 12, small_sample=small) for small in (False, True)]
    np.testing.assert_allclose([test.statistic for test in found], PEERS["statsmodels"]["portmanteau"])
    assert tk.var_normality_test(FIT).statistic == pytest.approx(PEERS["statsmodels"]["normality"])
    for test in (found[1], tk.var_normality_test(FIT), tk.var_arch_test(FIT)):
        check_verbs(test)


def test_checks_have_their_size():
    def decisions(y):
        fit = tk.var(y, 2)
        tests = [
            tk.var_lag_test(y, 3),
            tk.var_portmanteau_test(fit),
            tk.var_normality_test(fit),
            tk.var_arch_test(fit),
        ]
        return [test.reject() for test in tests]

    for rejected in np.transpose([decisions(y) for y in samples(PROCESS, 600, 300, seed=1)]):
        check_rate(rejected, 0.05)


def test_the_arch_test_finds_clusters():
    assert tk.var_arch_test(
        tk.var(np.log(tk.datasets.load("eustockmarkets")[["dax", "ftse"]]).diff())
    ).reject(0.01)


def test_a_process_has_its_textbook_moments():
    # Lütkepohl (2005), section 2.1.4.
    published = [[[0.131, 0.066], [0.066, 0.181]], [[0.072, 0.051], [0.104, 0.143]]]
    np.testing.assert_allclose(PROCESS.autocovariances(1), published, atol=0.0006)
    first, second = PROCESS.simulate(2, seed=2, paths=100_000) - PROCESS.mean.to_numpy()[:, None]
    np.testing.assert_allclose([first @ first.T / 1e5, second @ first.T / 1e5], published, atol=0.003)
    assert "Stable: yes" in repr(PROCESS)


def test_stability_goes_by_the_modulus():
    assert not tk.VarProcess([[0.8, -0.8], [0.8, 0.8]]).is_stable
    explosive = tk.VarProcess([[1.05, 0], [0, 0.5]]).simulate(150, seed=1)
    assert "not stable" in repr(tk.var(explosive))


def test_a_linear_restriction_gives_the_granger_statistics():
    def restriction(coefs):
        return coefs[:, 0, 1]

    ratio, wald = (tk.cross_equation_test(FIT, restriction, form=form) for form in ("lr", "wald"))
    assert ratio.statistic == pytest.approx(
        tk.granger_test(FIT, cause="dinc", effect="dinv", form="lr").statistic
    )
    assert wald.statistic * 66 / 73 == pytest.approx(
        tk.granger_test(FIT, cause="dinc", effect="dinv", form="wald").statistic
    )
    check_verbs(ratio)
    check_verbs(wald)


def test_a_nonlinear_restriction_has_its_size_and_any_spelling():
    def singular(coefs):
        return np.linalg.det(coefs[0])

    fits = [tk.var(y) for y in samples(tk.VarProcess([[0.4, 0.2], [0.6, 0.3]]), 300, 300, seed=3)]
    check_rate([tk.cross_equation_test(fit, singular, form="wald").reject() for fit in fits], 0.05)
    for fit in fits[:5]:
        test = tk.cross_equation_test(fit, singular)
        as_ratio = tk.cross_equation_test(fit, lambda c: c[0, 0, 0] / c[0, 1, 0] - c[0, 0, 1] / c[0, 1, 1])
        # A coefficient matrix of rank one is a reduced-rank regression, which has a closed form.
        y = fit._table.values
        smallest = tk.canonical_correlations(y[:-1], y[1:]).correlations.iloc[-1]
        np.testing.assert_allclose(
            [test.statistic, as_ratio.statistic], -299 * np.log(1 - smallest**2), atol=1e-6
        )


def test_units_do_not_matter():
    scaled = tk.var(GERMAN * [1e8, 1, 1e-8], 2)
    np.testing.assert_allclose(scaled.tstats, FIT.tstats, rtol=1e-8)
    assert scaled.largest_modulus == pytest.approx(FIT.largest_modulus)
    assert tk.var_arch_test(scaled).statistic == pytest.approx(tk.var_arch_test(FIT).statistic)
    np.testing.assert_allclose(
        scaled.process.autocovariances()[0, 0, 2], FIT.process.autocovariances()[0, 0, 2]
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tk.var(GERMAN, 20), "too short.*61 coefficients"),
        (lambda: tk.var(GERMAN, 10**9), "too short"),
        (lambda: tk.var(GERMAN.assign(flat=1)), "'flat' is constant"),
        (lambda: tk.var(GERMAN.assign(copy=GERMAN.dinc)), r"copy.* is collinear with .*dinc"),
        (lambda: tk.var(GERMAN.assign(late=GERMAN.dinc.shift())), r"'late' is collinear"),
        (lambda: tk.var(GERMAN[["dinc", "dinc"]]), "two columns called 'dinc'"),
        (lambda: tk.var(GERMAN.assign(word="a")), "'word' should hold numbers"),
        (lambda: tk.var(GERMAN, trend="t"), "not an option"),
        (lambda: tk.var_lag_test(GERMAN, 2, fewer=2), "below lags"),
        (lambda: tk.var_portmanteau_test(FIT, 2), "no degrees of freedom"),
        (lambda: tk.var_normality_test(GERMAN), "tk.var"),
        (lambda: tk.cross_equation_test(FIT, lambda c: [c[0, 0, 0], 2 * c[0, 0, 0]]), "not independent"),
        (lambda: tk.cross_equation_test(FIT, lambda c: None), "must return"),
        (lambda: tk.cross_equation_test(FIT, lambda c: c[0, 0, 0] ** 2 + 1), "found no VAR"),
        (lambda: tk.VarProcess([[1, 2, 3]]), "square"),
        (lambda: tk.VarProcess(np.eye(2), np.eye(3)), "sigma must have 2"),
        (lambda: tk.VarProcess(np.eye(2)).mean, "not stable"),
        (lambda: FIT.forecast(0), "at least 1"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(tk.DataError, match=message):
        call()
