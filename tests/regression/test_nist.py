"""NIST's certified regressions: within one digit of the best of statsmodels 0.15, R 4.2 and gretl 2022c."""

import re

import numpy as np
import pytest

import teachkit as tk
from tests.support import REFERENCE

# Correct digits in the worst coefficient, for the best of those programs.
BEST_PEER = {
    "Filip": 8.0,
    "Longley": 13.0,
    "NoInt1": 14.7,
    "NoInt2": 15.0,
    "Norris": 13.0,
    "Pontius": 12.7,
    "Wampler1": 9.8,
    "Wampler2": 13.5,
    "Wampler3": 9.3,
    "Wampler4": 7.8,
    "Wampler5": 6.5,
}


def correct_digits(name):
    text = (REFERENCE / "nist" / f"{name}.dat").read_text()
    certified = np.array(re.findall(r"^\s+B\d+\s+(\S+)\s+\S+\s*$", text, flags=re.M), dtype=float)
    table = np.loadtxt(text.splitlines()[60:])
    y, X, intercept = table[:, 0], table[:, 1:], not name.startswith("NoInt")
    if X.shape[1] == 1:
        X = X ** np.arange(1, len(certified) + 1 - intercept)
    error = np.max(np.abs(tk.ols(y, X, intercept=intercept).coef / certified - 1))
    return -np.log10(max(error, 1e-15))


@pytest.mark.parametrize("name", BEST_PEER)
def test_within_one_digit_of_the_best_peer(name):
    assert correct_digits(name) >= BEST_PEER[name] - 1
