import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.signal import lfilter

import teachkit as tk
from tests.support import check_case, check_rate, check_verbs

ENGEL, NILE = tk.datasets.load("engel"), tk.datasets.load("nile")
MACRO, PHILLIPS = tk.datasets.load("us_macro").loc["1959Q2":], "infl ~ unemp + tbilrate"
SERIAL = [tk.cochrane_orcutt, tk.prais_winsten, tk.ar1_errors_ml, tk.ma1_errors_fgls]


def sample(rng, T, ar=0.0, ma=0.0):
    x = rng.normal(size=T)
    return 1 + 2 * x + lfilter([1, ma], [1, -ar], rng.normal(size=T + 50))[50:], x


def test_weights_against_the_key():
    known = tk.wls("foodexp ~ income", ENGEL, weights=1 / ENGEL.income**2)
    for fit in (known, tk.gls("foodexp ~ income", ENGEL, omega=np.diag(ENGEL.income**2))):
        check_case("wls_engel", coef=fit.params, se=fit.std_errors, sigma=fit.sigma)
        np.testing.assert_allclose(fit.fitted + fit.resid, ENGEL.foodexp)
        np.testing.assert_allclose(fit.predict(ENGEL)["mean"], fit.fitted)
        check_verbs(fit)
    fit = tk.fgls("lwage ~ educ + exper + expersq", tk.datasets.load("mroz"))
    check_case("fgls_mroz", coef=fit.params, se=fit.std_errors, variance_coef=fit.variance_params)
    check_verbs(fit)


def test_ar1_errors_against_the_key():
    for estimator in (tk.cochrane_orcutt, tk.prais_winsten):
        fit = estimator(PHILLIPS, MACRO)
        check_case(estimator.__name__, coef=fit.params, se=fit.std_errors, rho=fit.rho)
        check_verbs(fit)
    fit = tk.ar1_errors_ml(PHILLIPS, MACRO)
    check_case("ar1_errors_ml", coef=fit.coef[:3], rho=fit.rho, sigma2=fit.coef[4], loglik=fit.loglik)
    check_verbs(fit)


@pytest.mark.parametrize("kind", ["ar", "ma"])
def test_banded_transforms_and_forecasts_equal_the_dense_formulas(kind):
    y, x = sample(np.random.default_rng(0), 40, **{kind: 0.6})
    gamma = 0.6 ** np.arange(43) / 0.64 if kind == "ar" else np.r_[1.36, 0.6, np.zeros(41)]
    fit = tk.prais_winsten(y, x, rho=0.6) if kind == "ar" else tk.ma1_errors_fgls(y, x, theta=0.6)
    omega = toeplitz(gamma)
    dense = tk.gls(y, x, omega=omega[:40, :40])
    for name in ("coef", "coef_cov", "loglik"):
        np.testing.assert_allclose(getattr(fit, name), getattr(dense, name))
    weights = np.linalg.solve(omega[:40, :40], omega[:40, 40:])
    ahead = fit.forecast(3, data=np.zeros(3))
    np.testing.assert_allclose(ahead["mean"], fit.coef[0] + fit.resid_values @ weights)
    variance = np.diag(omega[40:, 40:] - omega[40:, :40] @ weights)
    np.testing.assert_allclose(ahead["std_error"], fit.sigma * np.sqrt(variance))
    check_verbs(fit)


def test_intervals_cover():
    rng = np.random.default_rng(1)
    fits = [tk.ma1_errors_fgls(*sample(rng, 1000, ma=-0.4)) for _ in range(300)]
    check_rate([abs(fit.coef[1] - 2) < 1.96 * fit.coef_cov[1, 1] ** 0.5 for fit in fits], 0.95)
    assert np.mean([fit.theta for fit in fits]) == pytest.approx(-0.4, abs=0.01)
    fits = [tk.ar1_errors_ml(*sample(rng, 300, ar=0.5)) for _ in range(200)]
    for hits in np.transpose([abs(fit.coef - [1, 2, 0.5, 1]) < 1.645 * fit.std_errors for fit in fits]):
        check_rate(hits, 0.9)


@pytest.mark.parametrize("estimator", [*SERIAL, tk.fgls])
def test_units_do_not_matter(estimator):
    y, x = sample(np.random.default_rng(2), 100, ar=0.3)
    for unit in (1e-8, 1e8):
        np.testing.assert_allclose(estimator(y * unit, x / unit).tstats, estimator(y, x).tstats, rtol=1e-5)


def test_long_run_variance_and_its_homoskedastic_form():
    mean = tk.ols("volume ~ 1", NILE, cov="hac", lags=6)
    assert tk.long_run_variance(NILE.volume, 6) == pytest.approx(100 * mean.coef_cov[0, 0])
    assert tk.long_run_variance(NILE, 6).loc["volume", "volume"] == pytest.approx(100 * mean.coef_cov[0, 0])
    y, x = sample(np.random.default_rng(3), 30, ar=0.5)
    fit, X = tk.ols(y, x), np.column_stack([np.ones(30), x])
    e = fit.resid_values
    omega = toeplitz([max(1 - j / 4, 0) * e[j:] @ e[: 30 - j] / 30 for j in range(30)])
    robust = tk.homoskedastic_hac(fit, 3)
    np.testing.assert_allclose(robust.coef_cov, np.linalg.pinv(X) @ omega @ np.linalg.pinv(X).T)
    check_verbs(robust)


def test_estimates_on_a_bound_get_a_note():
    y, x = sample(np.random.default_rng(4), 200, ar=0.9)
    with pytest.warns(tk.EstimationWarning, match="bound"):
        assert tk.ma1_errors_fgls(y, x).theta == 0.95
    with pytest.warns(tk.EstimationWarning, match="bound"):
        assert "unit root" in repr(tk.cochrane_orcutt(1.05 ** np.arange(200), x))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tk.wls("foodexp ~ income", ENGEL, weights=np.arange(235)), "is 0 at row 0"),
        (lambda: tk.wls("foodexp ~ income", ENGEL, weights=-ENGEL.income), "must be positive"),
        (lambda: tk.wls("foodexp ~ income", ENGEL, weights=[1, 2]), "2 values"),
        (
            lambda: tk.wls("foodexp ~ income + I(2*income)", ENGEL, weights="income"),
            "collinear with 'income'",
        ),
        (lambda: tk.gls("volume ~ 1", NILE, omega=np.eye(3)), "100 × 100"),
        (lambda: tk.gls("volume ~ 1", NILE, omega=-np.eye(100)), "positive definite"),
        (lambda: tk.gls("volume ~ 1", NILE, omega=np.tri(100)), "symmetric"),
        (lambda: tk.prais_winsten("volume ~ 1", NILE, rho=1), "below 1"),
        (lambda: tk.prais_winsten(PHILLIPS, MACRO).forecast(2), "future regressors"),
        (lambda: tk.long_run_variance(NILE.volume, 100), "at most 99"),
        *[(lambda f=f: f("volume ~ 1", NILE.drop(NILE.index[9])), "1880") for f in SERIAL],
    ],
)
def test_bad_input(call, message):
    with pytest.raises(tk.DataError, match=message):
        call()
