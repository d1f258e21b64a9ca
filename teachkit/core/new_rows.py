"""The regressors of a fitted design, rebuilt on new data for prediction."""

import numpy as np
import pandas as pd

from teachkit.core import formula
from teachkit.core.columns import pick, place, to_array, to_floats, to_frame
from teachkit.core.dates import require_distinct, require_no_gap, steps, table_dates
from teachkit.core.design import Design
from teachkit.core.errors import DataError
from teachkit.core.transforms import Timeline
from teachkit.core.types import Data, Matrix


def new_regressors(design: Design, data: Data) -> tuple[Matrix, pd.Index]:
    """X on the complete rows of `data`, and their labels. Lags come from `data` itself."""
    if isinstance(data, dict) and all(np.isscalar(value) for value in data.values()):
        data = {name: [value] for name, value in data.items()}
    X, index = _by_name(design, data) if design.terms is None else _by_formula(design, design.terms, data)
    if len(index) == 0:
        raise DataError("No row of the new data has all the regressors, with their lags.")
    return X, index


def _by_name(design: Design, data: Data) -> tuple[Matrix, pd.Index]:
    names = design.names[design.has_intercept :]
    if isinstance(data, dict | pd.DataFrame):
        table = to_frame(data, "data").rename(columns=str)
    else:
        array = to_array(data, "data")
        array = array if array.ndim == 2 else array[:, None] if len(names) == 1 else array[None]
        if array.shape[1] != len(names):
            raise DataError(f"The new data have {array.shape[1]} columns, but the fit has {len(names)}.")
        labels = data.index if isinstance(data, pd.Series) and len(names) == 1 else None
        table = pd.DataFrame(array, columns=list(names), index=labels)
    constant = [np.ones(len(table))] * design.has_intercept
    X = np.column_stack([*constant, *(to_floats(pick(table, name), name) for name in names)])
    complete = ~np.isnan(X).any(axis=1)
    return X[complete], table.index[complete]


def _by_formula(design: Design, terms: str, data: Data) -> tuple[Matrix, pd.Index]:
    table, timeline = to_frame(data, "data"), None
    if formula.uses_time(terms) and len(table):
        table, timeline = _in_time(design, terms, table)
    columns = formula.read_columns(table, {"X": terms})
    for name, column in columns.items():
        if design.table is not None and not isinstance(column, np.ndarray):
            unseen = ~pd.Series(column).isin(pick(design.table, name).iloc[design.rows]) & pd.notna(column)
            if unseen.any():
                row = int(np.argmax(unseen))
                raise DataError(
                    f"{name!r} is {column[row]!r} at {place(table.index[row])}, which the fit never saw."
                )
    blocks, rows = formula.evaluate({"X": design.recipe}, columns, len(table), timeline)
    if blocks["X"].names != design.names:
        raise DataError("The new data have words where the fitted data had numbers, or the reverse.")
    return blocks["X"].values, table.index[rows]


def _in_time(design: Design, terms: str, table: pd.DataFrame) -> tuple[pd.DataFrame, Timeline]:
    """The table in date order, on the fitted data's clock so that trend() carries on."""
    dates = table_dates(table)
    fitted = None if design.table is None else table_dates(design.table)
    if dates is not None:
        require_distinct(dates)
        table, dates = table.iloc[dates.argsort()], dates.sort_values()
        require_no_gap(dates, "The new table")
    if "trend(" not in terms.replace(" ", ""):
        return table, Timeline(np.arange(len(table)))
    if dates is None or fitted is None or dates.dtype != fitted.dtype:
        raise DataError("To continue trend(), both the fitted and the new data need dates of one kind.")
    clock = steps(fitted.append(dates))
    return table, Timeline(clock[len(fitted) :] - clock[: len(fitted)].min())
