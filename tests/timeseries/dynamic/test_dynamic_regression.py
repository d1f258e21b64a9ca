import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares
from scipy.signal import lfilter

import teachkit as tk
from tests.support import check_case, check_rate, check_verbs

RATES = tk.datasets.load("us_rates")
MODEL = "gs10 ~ tb3ms"
ESTIMATORS = [tk.adl, tk.partial_adjustment, tk.ecm, tk.almon_lag, tk.koyck_lag]


def test_adl_against_the_key():
    fit = tk.adl(MODEL, RATES)
    run = fit.long_run().iloc[0]
    check_case(
        "adl_long_run",
        coef=fit.params,
        se=fit.std_errors,
        long_run=run.estimate,
        long_run_se=run.std_error,
        multipliers=fit.multipliers(5).estimate,
    )


def test_common_factor_against_the_key():
    fit = tk.adl(MODEL, RATES)
    c, beta, rho = tk.adl(MODEL, RATES, y_lags=0, x_lags=0, errors="ar1").coef
    wald, lr = tk.comfac_test(fit), tk.comfac_test(fit, kind="lr")
    check_case(
        "comfac",
        lr=lr.statistic,
        restricted_coef=[c * (1 - rho), rho, beta],
        wald=wald.statistic,
        wald_p=wald.pvalue,
    )


@pytest.mark.parametrize(("p", "r"), [(1, 1), (3, 1), (2, 4)])
def test_the_error_correction_form_is_the_same_model(p, r):
    levels, changes = (f("gs10 ~ tb3ms + gs1", RATES, y_lags=p, x_lags=r) for f in (tk.adl, tk.ecm))
    np.testing.assert_allclose(changes.resid, levels.resid, atol=1e-10)
    np.testing.assert_allclose(changes.long_run(), levels.long_run(), rtol=1e-5)
    future = {"tb3ms": [1, 2, 3], "gs1": 2.0}
    np.testing.assert_allclose(changes.forecast(3, future=future), levels.forecast(3, future=future))


def test_imposing_the_free_long_run_changes_no_residual():
    free = tk.ecm(MODEL, RATES)
    imposed = tk.ecm(MODEL, RATES, long_run=free.long_run().estimate)
    np.testing.assert_allclose(imposed.resid, free.resid, atol=1e-10)
    assert list(imposed.long_run()) == ["estimate"]


def test_lag_lengths_follow_their_definitions():
    fit = tk.adl(MODEL, RATES, y_lags=2, x_lags=2)
    m = fit.multipliers(3000).estimate
    assert fit.mean_lag().estimate.item() == pytest.approx(m.index.to_numpy() @ m / m.sum())
    assert fit.median_lag().item() == (m.cumsum() >= m.sum() / 2).idxmax()
    partial = tk.partial_adjustment(MODEL, RATES)
    phi, error = partial.coef[1], partial.std_errors.iloc[1]
    np.testing.assert_allclose(
        partial.mean_lag().iloc[0, :2], [phi / (1 - phi), error / (1 - phi) ** 2], rtol=1e-5
    )


def test_almon_is_restricted_least_squares():
    free = tk.adl(MODEL, RATES, y_lags=0, x_lags=4)
    np.testing.assert_allclose(
        tk.almon_lag(MODEL, RATES, x_lags=4, degree=4).multipliers(4), free.multipliers(4), atol=1e-6
    )
    R, V = np.diff(np.eye(6)[1:], 3, axis=0), free.coef_cov  # a quadratic has no third difference
    restricted = free.coef - V @ R.T @ np.linalg.solve(R @ V @ R.T, R @ free.coef)
    np.testing.assert_allclose(tk.almon_lag(MODEL, RATES, x_lags=4).multipliers(4).estimate, restricted[1:])


def test_koyck_agrees_with_a_general_optimiser():
    rng = np.random.default_rng(0)
    x = rng.normal(size=200)
    y = 1 + lfilter([2], [1, -0.6], x) + rng.normal(size=200)
    found = least_squares(
        lambda b: (y - b[0] - b[1] * np.convolve(x, b[2] ** np.arange(7))[:200])[6:],
        [0, 1, 0.3],
        xtol=1e-13,
        ftol=1e-13,
    )
    fit = tk.koyck_lag(y, x, x_lags=6)
    np.testing.assert_allclose(fit.coef, found.x, rtol=1e-6)
    np.testing.assert_allclose(
        fit.coef_cov, 2 * found.cost / 191 * np.linalg.inv(found.jac.T @ found.jac), rtol=1e-4
    )


@pytest.mark.parametrize("model", ["koyck", "partial"])
def test_searched_fits_recover_the_truth(model):
    rng = np.random.default_rng(2)
    x, e = rng.normal(size=(2, 5000))
    if model == "koyck":
        fit, truth = tk.koyck_lag(1 + lfilter([2], [1, -0.6], x) + e, x), {"decay": 0.6}
    else:
        y = lfilter([1], [1, -0.6], 2 * x + lfilter([1], [1, -0.3], e))
        fit, truth = tk.partial_adjustment(y, x, errors="ar1"), {"rho": 0.3}
    for name, value in truth.items():
        assert abs(fit.params[name] - value) < 3 * fit.std_errors[name] < 0.05
    run = fit.long_run().iloc[0]
    assert abs(run.estimate - 5) < 3 * run.std_error < 0.3


def test_size_and_coverage():
    rng, hits = np.random.default_rng(3), []
    for _ in range(300):
        x, e = rng.normal(size=(2, 301))
        y = 2 * x + lfilter([1], [1, -0.5], e)
        fit = tk.adl(y[:-1], x[:-1])
        run, ahead = fit.long_run(level=0.9).iloc[0], fit.forecast(1, future=x[-1], level=0.9).iloc[0]
        hits.append(
            [
                tk.comfac_test(fit).reject(0.1),
                not run.lower < 2 < run.upper,
                not ahead.lower < y[-1] < ahead.upper,
            ]
        )
    for column in np.transpose(hits):
        check_rate(column, 0.1)


def test_a_forecast_follows_the_recursion_on_future_dates():
    fit = tk.adl(MODEL, RATES)
    (c, phi, b0, b1), last = fit.coef, RATES.iloc[-1]
    first = c + phi * last.gs10 + b0 * 2 + b1 * last.tb3ms
    future = pd.DataFrame({"tb3ms": [3.0, 2.0]}, pd.PeriodIndex(["2020-02", "2020-01"], freq="M"))
    table = fit.forecast(2, future=future)
    np.testing.assert_allclose(table["mean"], [first, c + phi * first + b0 * 3 + b1 * 2])
    np.testing.assert_allclose(table.std_error, fit.sigma * np.sqrt([1, 1 + phi**2]))
    assert table.index.equals(fit.forecast(2, future=[2, 3]).index)
    assert table.plot().get_ylabel() == "gs10"


@pytest.mark.parametrize("table", [RATES, RATES.iloc[::-1], RATES.reset_index(drop=True)])
def test_a_model_in_differences_forecasts_the_level(table):
    fit = tk.adl("D(log(gs10)) ~ D(tb3ms)", table, y_lags=0, x_lags=0)
    ahead, last, steps = fit.forecast(3, future=4.0), RATES.iloc[-1], np.arange(1, 4)
    np.testing.assert_allclose(
        ahead["mean"], np.log(last.gs10) + fit.coef[0] * steps + fit.coef[1] * (4 - last.tb3ms)
    )
    np.testing.assert_allclose(ahead.std_error, fit.sigma * np.sqrt(steps))


def test_seasonal_and_repeated_differences_are_undone_but_not_a_difference_of_two():
    def ahead(left):
        fit = tk.adl(f"{left} ~ tb3ms", RATES, y_lags=0, x_lags=0)
        return fit.forecast(1, future=0.0)["mean"].item() - fit.coef[0]

    y = RATES.gs10.to_numpy()
    assert ahead("D(gs10, 12)") == pytest.approx(y[-12])
    assert ahead("D(D(gs10))") == pytest.approx(2 * y[-1] - y[-2])
    assert ahead("I(D(gs10) - D(gs1))") == pytest.approx(0)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_order_units_dates_and_verbs(estimator):
    fit = estimator(MODEL, RATES)
    check_verbs(fit)
    np.testing.assert_allclose(estimator(MODEL, RATES.iloc[::-1]).coef, fit.coef)
    scaled = estimator(1e6 * RATES.gs10, 1e-3 * RATES.tb3ms)
    np.testing.assert_allclose(scaled.long_run() / 1e9, fit.long_run(), rtol=1e-4)
    matched = estimator(RATES.gs10.iloc[5:], RATES.tb3ms.iloc[:-5])
    np.testing.assert_allclose(matched.coef, estimator(MODEL, RATES.iloc[5:-5]).coef, rtol=1e-6)
    assert matched.notes and matched.notes[0][:20] in repr(matched)


@pytest.mark.parametrize("kind", ["wald", "lr"])
def test_comfac_verbs(kind):
    check_verbs(tk.comfac_test(tk.adl(MODEL, RATES), kind=kind))


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize(
    ("table", "message"),
    [
        (RATES.assign(gs10=1.0), "constant"),
        (RATES.iloc[:4], "too short"),
        (RATES.drop(RATES.index[13]), "1960-02"),
        (RATES.assign(tb3ms=RATES.tb3ms.mask(RATES.index == "1960-02")), "1960-02"),
        (pd.concat([RATES, RATES.iloc[[13]]]), "1960-02"),
    ],
)
def test_bad_series(estimator, table, message):
    with pytest.raises(tk.DataError, match=message):
        estimator(MODEL, table)


def unstable():
    x, e = np.random.default_rng(0).normal(size=(2, 100))
    return tk.adl(lfilter([1], [1, -1.05], x + e), x)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: unstable().long_run(), "unstable"),
        (lambda: unstable().mean_lag(), "unstable"),
        (lambda: tk.adl(MODEL, RATES).forecast(0, future=1), "horizon"),
        (lambda: tk.adl(MODEL, RATES).forecast(2), "future="),
        (lambda: tk.adl(MODEL, RATES).forecast(3, future=[1, 2]), "2 rows"),
        (lambda: tk.adl("gs10 ~ L(gs10, 1) + tb3ms", RATES), "its lag"),
        (lambda: tk.adl(RATES.gs10, tk.datasets.load("us_macro").infl), "frequenc"),
        (lambda: tk.ecm("gs10 ~ tb3ms + gs1", RATES, long_run=1), "dict"),
        (lambda: tk.comfac_test(tk.partial_adjustment(MODEL, RATES)), "no factor"),
        (lambda: tk.almon_lag(MODEL, RATES, x_lags=2, degree=3), "degree"),
    ],
)
def test_bad_requests(call, message):
    with pytest.raises(tk.DataError, match=message):
        call()
