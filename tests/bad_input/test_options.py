"""Every option of every public function, and of its result's methods, gets the same bad values."""

import inspect

import numpy as np
import pytest

import teachkit as tk
from tests.bad_input.calls import SAMPLE, good_calls
from tests.bad_input.outcomes import numbers, outcome

CALLS = good_calls()
BAD = {
    "int": [-1, 10**9, 10**12, 1.5, np.nan, "twoo"],
    "float": [np.nan, np.inf, "twoo"],
    "str": ["misspelt"],
}
HUGE_IS_FINE = {("lr_test", "df"), ("power", "steps")}
HUGE_IS_FINE |= {("dickey_fuller_distribution", "nobs"), ("engle_granger_distribution", "nobs")}
METHOD_ARGUMENTS = {"horizon": 3, "lags": 3, "nobs": 10, "length": 10, "steps": 2, "paths": 5, "sweeps": 5}
METHOD_ARGUMENTS |= {"replications": 200, "future": SAMPLE[:3], "data": SAMPLE[:3]}


def bad_options(function):
    """Each option that the annotations call a number or a word, with each value that it must refuse."""
    for key, parameter in inspect.signature(function).parameters.items():
        words = str(parameter.annotation).replace("<class '", "").replace("'>", "").split(" | ")
        kind = next((kind for kind in BAD if kind in words), None)
        for value in BAD.get(kind, []):
            huge = isinstance(value, int) and value > 0
            if not (huge and (key == "seed" or (function.__name__, key) in HUGE_IS_FINE)):
                yield key, value


def faults(function, arguments):
    """The bad options that are not refused by name."""
    found = []
    for key, value in bad_options(function):
        try:
            result = outcome(function, arguments | {key: value})
        except Exception as error:
            found.append(f"{key}={value}: {error!r}"[:150])
            continue
        if not isinstance(result, tk.DataError):
            found.append(f"{key}={value} gave an answer")
        elif not any(word in str(result) for word in (key, str(value), "short", "memory")):
            found.append(f"{key}={value}: {result}")
    return found


@pytest.mark.parametrize("name", CALLS)
def test_options(name):
    assert faults(getattr(tk, name), CALLS[name]) == []


@pytest.mark.parametrize("name", CALLS)
def test_options_of_the_results_methods(name):
    result = outcome(getattr(tk, name), CALLS[name])
    assert not isinstance(result, tk.DataError), str(result)
    found = {}
    for title, method in inspect.getmembers(type(result), inspect.isfunction):
        if title.startswith(("_", "plot")) or not method.__module__.startswith("teachkit"):
            continue
        bound = getattr(result, title)
        wanted = inspect.signature(bound).parameters
        arguments = {key: value for key, value in METHOD_ARGUMENTS.items() if key in wanted}
        if "predict" in title and hasattr(result, "multipliers"):
            assert "use forecast" in str(outcome(bound, arguments))
            arguments["data"] = dict.fromkeys(result.names, 1.0)
        if all(key in arguments or p.default is not p.empty for key, p in wanted.items()):
            found[title] = faults(bound, arguments)
    assert {title: wrong for title, wrong in found.items() if wrong} == {}


def takes_a_fit(name):
    return [key for key, value in CALLS[name].items() if isinstance(value, tk.Fit)]


@pytest.mark.parametrize(("name", "key"), [(name, key) for name in CALLS for key in takes_a_fit(name)])
def test_the_wrong_kind_of_fit(name, key):
    """Each gives a refusal or a finite answer, for no fit at all and for a fit of every family."""
    assert isinstance(outcome(getattr(tk, name), CALLS[name] | {key: "fit"}), tk.DataError)
    wrong = {}
    for family, fit in OTHER_FITS.items():
        try:
            result = outcome(getattr(tk, name), CALLS[name] | {key: fit})
        except Exception as error:
            wrong[family] = repr(error)[:100]
            continue
        if isinstance(result, tk.TestResult | tk.Fit) and not np.isfinite(numbers(result)).all():
            wrong[family] = "not finite"
    assert wrong == {}


FAMILIES = """ols wls prais_winsten iv linear_gmm gmm nls maximum_likelihood fixed_effects random_effects
arima adl engle_granger var vecm svar garch stochastic_volatility mgarch capm markov_switching
gibbs_regression"""
OTHER_FITS = {name: outcome(getattr(tk, name), CALLS[name]) for name in FAMILIES.split()}
