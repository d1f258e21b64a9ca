"""Every public function gets the same bad data, and the same good data in other forms."""

import re

import numpy as np
import pandas as pd
import pytest

import teachkit as tk
from tests.bad_input.calls import ROWS, SAMPLE, good_calls
from tests.bad_input.outcomes import numbers, outcome

CALLS = good_calls()
MIDDLE = 50
CONSTANT_IS_FINE = ("diebold_mariano_test", "forecast_accuracy", "hamilton_filter", "variance_posterior")
IN_LOGS = ("select_var_lags", "stochastic_volatility")


def tables(name):
    return [key for key, value in CALLS[name].items() if isinstance(value, pd.Series | pd.DataFrame)]


TAKE_DATA = [name for name in CALLS if tables(name) and name != "time_axis"]
EACH_TABLE = [(name, key) for name in TAKE_DATA for key in tables(name)]


def call(name, change=None, keys=None):
    arguments = CALLS[name] | {key: change(CALLS[name][key]) for key in keys or tables(name) if change}
    return outcome(getattr(tk, name), arguments)


def with_value(value, rows=MIDDLE):
    def change(data):
        data = data.astype(object) if isinstance(value, str) else data.copy()
        data.iloc[rows if data.ndim == 1 else (rows, 0)] = value
        return data

    return change


def assert_refused(result, cause):
    assert isinstance(result, tk.DataError), "it gave an answer"
    assert re.search(cause, str(result)), str(result)


def assert_finite(result):
    assert len(numbers(result)) > 0 and np.isfinite(numbers(result)).all(), str(result)


def assert_same(result, expected):
    assert not isinstance(result, tk.DataError), str(result)
    assert len(numbers(expected)) > 0
    np.testing.assert_allclose(numbers(result), numbers(expected), rtol=1e-9)


def test_the_table_has_every_public_function():
    tested_elsewhere = {"compare", "read_table", "Fit", "TestResult", "DataError", "EstimationWarning"}
    missing = {name for name in tk.__all__ if callable(getattr(tk, name))} - set(CALLS) - tested_elsewhere
    assert {name for name in missing if ".teaching." not in getattr(tk, name).__module__} == set()


@pytest.mark.parametrize("rows", [0, 1])
@pytest.mark.parametrize("name", TAKE_DATA)
def test_too_few_rows(name, rows):
    result = call(name, lambda data: data.iloc[:rows])
    if rows == 1 and name in ("forecast_accuracy", "hamilton_filter", "variance_posterior"):
        assert_finite(result)
    else:
        assert_refused(result, "short|few|empty|no (complete )?(rows|observations)|one entity|1 × 1")


@pytest.mark.parametrize(("name", "key"), EACH_TABLE)
def test_a_constant_column(name, key):
    result = call(name, with_value(7.0, slice(None)), [key])
    if name in CONSTANT_IS_FINE or key == "weights" or (name, key) == ("normal_posterior", "y"):
        assert_finite(result)
    elif name == "maximum_likelihood":  # the likelihood of a constant has no peak
        assert any("no standard errors" in note for note in result.notes)
    else:
        assert_refused(result, "constant|collinear|combination|vary|variation|fit is exact|always zero")


@pytest.mark.parametrize(("name", "key"), EACH_TABLE)
def test_a_missing_value_is_refused_or_its_row_dropped(name, key):
    result = call(name, with_value(np.nan), [key])
    if isinstance(result, tk.DataError):
        assert_refused(result, f"row {MIDDLE}|missing")
    elif name == "gls":
        sizes = CALLS[name]["omega"].diagonal()
        assert_same(
            result, tk.wls(CALLS[name]["y"].drop(MIDDLE), CALLS[name]["X"], weights=pd.Series(1 / sizes))
        )
    else:
        assert_same(result, call(name, lambda data: data.drop(MIDDLE)))


@pytest.mark.parametrize(("value", "cause"), [(np.inf, f"(infinit|∞).* row {MIDDLE}"), ("twelve", "twelve")])
@pytest.mark.parametrize(("name", "key"), EACH_TABLE)
def test_what_is_not_a_number(name, key, value, cause):
    assert_refused(call(name, with_value(value), [key]), cause)


@pytest.mark.parametrize(("name", "key"), [pair for pair in EACH_TABLE if len(tables(pair[0])) > 1])
def test_unequal_lengths(name, key):
    arrays = {other: CALLS[name][other].to_numpy()[: ROWS - (other == key)] for other in tables(name)}
    assert_refused(outcome(getattr(tk, name), CALLS[name] | arrays), f"{ROWS - 1}")


@pytest.mark.parametrize("dtype", ["int64", "int32", "Int64", "Float64", "object"])
@pytest.mark.parametrize("name", TAKE_DATA)
def test_other_types_of_column(name, dtype):
    assert_same(call(name, lambda data: data.astype(dtype)), call(name))


@pytest.mark.parametrize("name", TAKE_DATA)
def test_lists(name):
    by_name = any(isinstance(value, str) and value in ("x", "y", "y ~ x") for value in CALLS[name].values())
    if name == "forecast_accuracy":  # several forecasts need names
        lists = CALLS[name]["actual"].tolist(), CALLS[name]["forecasts"].to_dict("list")
        return assert_same(tk.forecast_accuracy(*lists), call(name))
    result = call(name, lambda data: data.to_dict("list") if by_name else data.to_numpy().tolist())
    assert_same(result, call(name))


@pytest.mark.parametrize("factor", [1e-11, 1e8])  # the sample is in thousands
@pytest.mark.parametrize("name", TAKE_DATA)
def test_each_figure_follows_the_units_or_ignores_them(name, factor):
    def rescale(data):
        return data * (factor if data.ndim == 1 else np.where(data.columns.isin(["firm", "year"]), 1, factor))

    if name == "hamilton_filter":  # its parameters are given, in the data's units
        given = {"means": np.multiply(CALLS[name]["means"], factor), "variances": 1e6 * factor**2}
        result = tk.hamilton_filter(**CALLS[name] | given | {"y": rescale(CALLS[name]["y"])})
    else:
        result = call(name, rescale)
    assert not isinstance(result, tk.DataError), str(result)
    found, expected = numbers(result), numbers(call(name))
    powers = factor ** np.arange(-2.0, 4.5, 0.5)[:, None]
    agree = np.isclose(found / powers, expected, rtol=1e-4, atol=0, equal_nan=True).any(axis=0)
    if name in IN_LOGS:  # a log variance, or the log determinant of two series' covariance
        shift = np.log(factor) * (2 if name == "stochastic_volatility" else 4)
        agree |= np.isclose(found - shift, expected, rtol=1e-4, atol=0)
    assert agree.all(), (found[~agree], expected[~agree])


@pytest.mark.parametrize("name", [name for name in CALLS if {"y", "X"} <= set(CALLS[name])])
def test_a_misspelt_column(name):
    instrumented = {"endogenous", "instruments"} & set(CALLS[name])
    others = {key: value for key, value in CALLS[name].items() if key not in ("y", "X", *instrumented)}
    data = CALLS[name]["X"].set_axis(["income"], axis=1).assign(y=CALLS[name]["y"])
    formula = "y ~ [incme ~ z]" if instrumented else "y ~ incme"
    result = outcome(getattr(tk, name), {"y": formula, "data": data.assign(z=SAMPLE.z), **others})
    assert_refused(result, "'incme'.*Did you mean 'income'")
