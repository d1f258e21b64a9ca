import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import teachkit as tk
from tests.support import check_case, check_rate, check_verbs

RATES = tk.datasets.load("us_rates")
MODEL = "gs10 ~ tb3ms"
TESTS = [tk.engle_granger_test, tk.phillips_ouliaris_test, tk.crdw_test]
EVERY = [*TESTS, tk.engle_granger, tk.engle_granger_yoo]


def test_engle_granger_against_the_key():
    logs = 100 * np.log(tk.datasets.load("us_macro")[["realcons", "realdpi"]])
    test = tk.engle_granger_test("realcons ~ realdpi", logs, lags=2, asymptotic=True)
    check_case("engle_granger", stat=test.statistic, stat_p=test.pvalue, coef=test.relation)


def test_phillips_ouliaris_against_the_key():
    z_t, z_alpha = (
        tk.phillips_ouliaris_test(MODEL, RATES, lags=7, statistic=s) for s in ("t", "coefficient")
    )
    check_case("phillips_ouliaris", z_alpha=z_alpha.statistic, z_t=z_t.statistic)


@pytest.mark.parametrize(("trend", "series"), [("n", 2), ("c", 3), ("ct", 6)])
def test_sizes(trend, series):
    hits = []
    for y, *X in np.random.default_rng(series).normal(size=(300, series, 60)).cumsum(axis=2):
        X = np.transpose(X)
        tests = tk.engle_granger_test(y, X, trend=trend, lags=0), tk.crdw_test(y, X, trend=trend)
        hits.append([test.reject(0.1) for test in tests])
    for column in np.transpose(hits):
        check_rate(column, 0.1)


def test_the_third_step_has_its_size_where_the_first_has_not():
    rng, third, first = np.random.default_rng(1), [], []
    for _ in range(300):
        dx, e = rng.normal(size=(2, 400))
        x = dx.cumsum()
        y = 1 + 2 * x + lfilter([1], [1, -0.6], -1.5 * dx + e)
        fit, static = tk.engle_granger_yoo(y, x), tk.ols(y, x)
        third.append(abs(fit.coef[0] - 2) > 1.645 * fit.std_errors.iloc[0])
        first.append(abs(static.coef[1] - 2) > 1.645 * static.std_errors.iloc[1])
    check_rate(third, 0.1)
    assert np.mean(first) > 0.35


@pytest.mark.parametrize(("trend", "terms"), [("n", "- 1"), ("c", ""), ("ct", "+ trend()")])
def test_two_steps_are_two_regressions_and_forecast_as_such(trend, terms):
    gap = tk.ols(f"{MODEL} {terms}", RATES).resid
    second = tk.ols(f"D(gs10) ~ L(gap, 1) + D(tb3ms) {'- 1' * (trend == 'n')}", RATES.assign(gap=gap))
    fit = tk.engle_granger(MODEL, RATES, trend=trend)
    np.testing.assert_allclose(fit.coef, second.coef, rtol=1e-7)
    np.testing.assert_allclose(fit.std_errors, second.std_errors)
    last = RATES.iloc[-1]
    change = second.coef @ [1, gap.iloc[-1], 3 - last.tb3ms][trend == "n" :]
    assert fit.forecast(1, future=3.0)["mean"].item() == pytest.approx(last.gs10 + change)


@pytest.mark.parametrize("function", EVERY)
def test_order_units_dates_and_verbs(function):
    def number(*data):
        result = function(*data)
        return result.statistic if function in TESTS else result.tstats.iloc[-1]

    check_verbs(function(MODEL, RATES))
    assert number(MODEL, RATES.iloc[::-1]) == pytest.approx(number(MODEL, RATES))
    assert number(1e8 * RATES.gs10, 1e-6 * RATES.tb3ms) == pytest.approx(number(MODEL, RATES))
    pair = RATES.gs10.iloc[5:], RATES.tb3ms.iloc[:-5]
    assert number(*pair) == pytest.approx(number(MODEL, RATES.iloc[5:-5]))
    assert function(*pair).notes[0][:20] in repr(function(*pair))


@pytest.mark.parametrize("function", EVERY)
@pytest.mark.parametrize(
    ("table", "message"),
    [
        (RATES.assign(tb3ms=1.0), "constant"),
        (RATES.iloc[:4], "too short"),
        (RATES.drop(RATES.index[13]), "1960-02"),
        (pd.concat([RATES, RATES.iloc[[13]]]), "1960-02"),
        (RATES.assign(gs10=2 * RATES.tb3ms + 1), "identity"),
    ],
)
def test_bad_series(function, table, message):
    with pytest.raises(tk.DataError, match=message):
        function(MODEL, table)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tk.engle_granger_test(RATES.gs10, RATES.drop(columns="gs10")), "up to 6"),
        (lambda: tk.engle_granger_test(MODEL, RATES.iloc[:30], lags=20), "short|lags"),
        (lambda: tk.engle_granger_test(RATES.gs10, tk.datasets.load("us_macro").cpi), "frequenc"),
        (lambda: tk.crdw_test(f"{MODEL} + trend()", RATES), "trend='ct'"),
        (lambda: tk.crdw_test(f"{MODEL} - 1", RATES), "trend='n'"),
    ],
)
def test_bad_requests(call, message):
    with pytest.raises(tk.DataError, match=message):
        call()
