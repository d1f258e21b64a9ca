"""Calling a student's own function of named parameters, on their own data."""

from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.columns import to_floats
from teachkit.core.errors import DataError, listed
from teachkit.core.formatting import counted
from teachkit.core.types import Data, Vector


def by_name(function: Data, names: Sequence[str], data: Data = None) -> Callable[[Vector], Any]:
    """`function(params)` or `function(params, data)`, which reads a labelled Series, for a plain vector."""
    if not callable(function):
        raise DataError(f"This needs a function of the parameters, not a {type(function).__name__}.")
    if isinstance(data, pd.Series | pd.DataFrame) and len(data) < 2:
        raise DataError(f"The sample is too short: data has {counted(len(data), 'row')}.")
    labels, more = pd.Index(names), [] if data is None else [_for_arithmetic(data)]

    def call(x: Vector) -> Any:
        try:
            with np.errstate(all="ignore"):  # a search may stray where the function is undefined
                return function(pd.Series(x, labels, copy=True), *more)
        except KeyError as error:
            raise DataError(
                f"The function asks for {error}, which is not there. The parameters are {listed(names)}."
            ) from error
        except TypeError:
            _blame_stray_text(data)
            raise

    return call


def _for_arithmetic(data: Data) -> Data:
    """Lists of numbers as arrays, and numbers held as objects as numbers. The rest is the function's own."""
    if isinstance(data, pd.Series | pd.DataFrame):
        return data.infer_objects()
    if isinstance(data, dict):
        return {name: _for_arithmetic(part) for name, part in data.items()}
    if isinstance(data, list) and all(isinstance(value, Real) for value in data):
        return np.array(data)
    return data


def _blame_stray_text(data: Data) -> None:
    """Name the text in a column that is mostly numbers, if there is one."""
    if isinstance(data, pd.Series | pd.DataFrame):
        for name, column in pd.DataFrame(data).items():
            if column.dtype.kind == "O" and pd.to_numeric(column, errors="coerce").notna().mean() > 0.5:
                to_floats(column, name)
