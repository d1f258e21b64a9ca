"""What `gmm` and `nls` share: reading what a student's function returns, and searching on it."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from teachkit.core.columns import place
from teachkit.core.design import Design, regression_design
from teachkit.core.errors import DataError, EstimationWarning
from teachkit.core.optimise import Criterion, Search, minimise
from teachkit.core.types import Data, Matrix, Vector


def as_numbers(returned: Data, what: str) -> Matrix:
    """A function's result as an array of floats."""
    try:
        if returned is not None:
            return np.asarray(returned, dtype=float)
    except (ValueError, TypeError):
        pass
    raise DataError(f"{what} must return an array or table of numbers, with one row an observation.")


def require_finite(values: Matrix, index: pd.Index, what: str) -> None:
    """Refuse NaN and infinity at the starting values, naming the first such row."""
    bad = ~np.isfinite(values.reshape(len(values), -1)).all(axis=1)
    if bad.any():
        raise DataError(
            f"{what} returns NaN or infinity at {place(index[bad.argmax()])}, at the starting values. "
            "Drop rows with missing values or lags from the data, or choose other starting values."
        )


def row_design(y: Vector, name: str, index: pd.Index | None, data: Data) -> Design:
    """The rows where y is known, with their dates and groups from `data` if it is a matching table."""
    labelled = isinstance(data, pd.Series | pd.DataFrame) and len(data) == len(y)
    if index is None:
        index = data.index if labelled else pd.RangeIndex(len(y))
    table = pd.DataFrame(index=index)
    if isinstance(data, pd.DataFrame) and data.index.equals(index):
        table = data
    elif isinstance(data, pd.DataFrame) and data.index.is_unique and index.isin(data.index).all():
        table = data.loc[index]
    design = regression_design("_y ~ _one", table.assign(_y=y, _one=1.0), intercept=False)
    return replace(design, dependent=name, hole=design.hole and (name, design.hole[1]))


def search_quietly(criterion: Criterion, start: Vector, names: Sequence[str], bounds: Data) -> Search:
    """One search of several. The caller warns of the last one's notes."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", EstimationWarning)
        return minimise(criterion, start, names, bounds)
