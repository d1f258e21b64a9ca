"""From a dependent variable such as D(log(y)) back to log(y), in which its forecasts are given."""

import re
from itertools import accumulate

import numpy as np
import pandas as pd

from teachkit.core.design import regression_design
from teachkit.core.types import Vector
from teachkit.timeseries.dynamic.sample import Sample

_DIFFERENCE = re.compile(r"D\((.*?)(?:,\s*(?:periods\s*=\s*)?(\d+))?\)")


def undifferenced(sample: Sample) -> tuple[pd.Series, Vector]:
    """The series inside every outer D() of the formula, and the lag polynomial that they apply to it."""
    design, name, polynomial = sample.design, sample.design.dependent, np.ones(1)
    while design.terms is not None and (found := _DIFFERENCE.fullmatch(name)) and _is_whole(found[1]):
        name = found[1]
        polynomial = np.convolve(polynomial, np.r_[1, np.zeros(int(found[2] or 1) - 1), -1])
    if len(polynomial) == 1:
        return pd.Series(sample.y, sample.index, name=name), polynomial
    inner = regression_design(f"I({name}) ~ 1", design.table, data=None)
    levels = pd.Series(inner.y, inner.index if inner.dates is None else inner.dates, name=name)
    return levels.iloc[: int(np.argmax(inner.rows == design.rows[-1])) + 1], polynomial


def added_up(changes: Vector, history: pd.Series, polynomial: Vector) -> Vector:
    """The levels after `history` whose differences are `changes`."""
    from scipy.signal import lfilter, lfiltic

    if len(polynomial) == 1:
        return changes
    state = lfiltic([1.0], polynomial, history.to_numpy()[::-1][: len(polynomial) - 1])
    return lfilter([1.0], polynomial, changes, zi=state)[0]


def _is_whole(text: str) -> bool:
    """False for the "a) - D(b" inside D(a) - D(b)."""
    return min(accumulate((c == "(") - (c == ")") for c in text), default=-1) >= 0
