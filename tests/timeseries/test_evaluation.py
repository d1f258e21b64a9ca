import numpy as np
import pandas as pd
import pytest

import teachkit as tk
from tests.support import check_case, check_rate, check_verbs

INFLATION = tk.datasets.load("us_macro").infl


def last(past):
    return past.iloc[-1]


def test_rolling_forecasts_and_diebold_mariano_match_the_key():
    models = (last, lambda past: past.iloc[-4:].mean())
    first, second = (tk.rolling_forecasts(INFLATION, model, start="1960Q1", horizon=4) for model in models)
    plain, corrected = (
        tk.diebold_mariano_test(INFLATION, first, second, horizon=4, small_sample=small)
        for small in (False, True)
    )
    check_case(
        "diebold_mariano",
        dm=plain.statistic,
        dm_p=plain.pvalue,
        dm_hln=corrected.statistic,
        dm_hln_p=corrected.pvalue,
    )
    assert (
        tk.diebold_mariano_test(INFLATION.iloc[::-1], second, first, horizon=4).statistic == -plain.statistic
    )
    assert "aligned" in repr(plain) and "sample: the second forecast" in repr(plain)
    check_verbs(corrected)


def test_a_model_sees_only_its_window_of_the_past():
    counter = pd.Series(np.arange(20.0), pd.period_range("2000-01", periods=20, freq="M"))
    table = tk.rolling_forecasts(counter, lambda past: past.mean(), start=10, horizon=3, window=5)
    assert (table.error == 5).all() and len(table) == 8
    assert (table.origin + 3 == table.index).all()
    assert tk.rolling_forecasts(counter, len, start=10).forecast.tolist() == list(range(10, 20))


def test_a_fit_is_asked_for_its_forecast():
    table = tk.rolling_forecasts(INFLATION, tk.arima, start="2008Q4", horizon=2)
    direct = tk.arima(INFLATION[:"2008Q4"]).forecast(2)
    np.testing.assert_allclose(
        table.loc["2009Q2", ["forecast", "std_error", "lower", "upper"]].astype(float), direct.iloc[-1]
    )
    assert tk.forecast_accuracy(INFLATION, direct).nobs == 2


def test_accuracy_by_hand():
    found = tk.forecast_accuracy([1, 2, 3, 4], {"flat": [2, 2, 2, 2], "high": [2, 3, 4, 5]})
    np.testing.assert_allclose([found.bias, found.rmse, found.mae], [[0.5, -1], [1.5**0.5, 1], [1, 1]])
    assert "relative RMSE" in repr(found)


def test_diebold_mariano_has_its_size_with_overlapping_errors():
    errors = tk.ArmaProcess(ma=[0.9, 0.8]).simulate(500, seed=1, paths=800).T
    tests = [
        tk.diebold_mariano_test(np.zeros(500), a, b, horizon=3)
        for a, b in zip(errors[::2], errors[1::2], strict=True)
    ]
    check_rate([test.reject() for test in tests], 0.05)


def test_a_negative_variance_falls_back_to_bartlett_weights():
    first = np.tile([2.0, 0.0], 10)  # the loss difference is 3, −1, 3, −1, …
    test = tk.diebold_mariano_test(np.zeros(20), first, np.ones(20), horizon=2)
    assert test.long_run_variance == pytest.approx(4 - 4 * 19 / 20) and "Bartlett" in repr(test)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tk.diebold_mariano_test(INFLATION, INFLATION.shift(), INFLATION.shift()), "identical"),
        (lambda: tk.diebold_mariano_test([1, 2, 4], [1, 1, 1], [2, 2]), "unequal"),
        (lambda: tk.diebold_mariano_test([1, 2, 4], [1, 1, 1], [2, 2, 3], horizon=0), "at least 1"),
        (lambda: tk.diebold_mariano_test([1, 2, 4], [1, 1, 1], [2, 2, 3], horizon=3), "too short"),
        (lambda: tk.forecast_accuracy(INFLATION, INFLATION.resample("Y").mean()), "frequencies differ"),
        (
            lambda: tk.forecast_accuracy(INFLATION, INFLATION.reset_index(drop=True)),
            "never paired by position",
        ),
        (lambda: tk.rolling_forecasts(INFLATION, last, start=1990), "year as text"),
        (lambda: tk.rolling_forecasts(INFLATION, last, start="soon"), "neither a date"),
        (lambda: tk.rolling_forecasts(INFLATION, last, start=20, window=40), "at most 20"),
        (lambda: tk.rolling_forecasts(INFLATION, lambda past: np.nan), "finite number"),
        (lambda: tk.rolling_forecasts(INFLATION, "arima"), "function"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(tk.DataError, match=message):
        call()
