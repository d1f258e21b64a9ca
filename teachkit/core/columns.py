"""From whatever a user passes to named columns of floats."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from teachkit.core.errors import DataError, suggestion
from teachkit.core.types import Data, Vector


def to_floats(column: Data, name: object) -> Vector:
    """The column as floats, with NaN where it is missing. Text, dates and infinities are refused."""
    if column.dtype.kind in "mMc" or isinstance(column.dtype, pd.PeriodDtype):
        raise DataError(f"{name!r} holds values of type {column.dtype}, not real numbers.")
    if column.dtype.kind not in "fiub":
        column = _parsed(pd.Series(column, dtype=object), name)
    is_pandas = isinstance(column, pd.Series)
    values = column.to_numpy(dtype=float, na_value=np.nan) if is_pandas else column.astype(float, copy=False)
    infinite = np.isinf(values)
    if infinite.any():
        row = column.index[infinite.argmax()] if is_pandas else infinite.argmax()
        raise DataError(f"{name!r} is infinite at {place(row)}. Correct that value or mark it as missing.")
    return values


def _parsed(column: pd.Series, name: object) -> pd.Series:
    numbers = pd.to_numeric(column, errors="coerce")
    unread = column[numbers.isna() & column.notna()]
    if len(unread):
        raise DataError(
            f"{name!r} should hold numbers, but has {unread.iloc[0]!r} at {place(unread.index[0])}. "
            "Correct that value or mark it as missing."
        )
    return numbers


def place(label: object) -> str:
    """A row's label as a reader would say it: a date, or 'row 7'."""
    if isinstance(label, pd.Timestamp) and label == label.normalize():
        return str(label.date())
    return str(label) if isinstance(label, pd.Period | pd.Timestamp) else f"row {label}"


def to_array(data: Data, name: str) -> np.ndarray:
    """A list or array as an array of one or two dimensions."""
    try:
        array = np.asarray(data)
    except ValueError:
        raise DataError(f"The rows of {name} have unequal lengths.") from None
    if array.ndim not in (1, 2):
        found = f"a {type(data).__name__}" if array.ndim == 0 else f"an array of shape {array.shape}"
        raise DataError(f"{name} must be a column or a table of numbers, not {found}.")
    if isinstance(data, np.ma.MaskedArray):
        return np.ma.filled(data.astype(float), np.nan)
    return array


def to_column(data: Data, name: str) -> pd.Series:
    """One column, named `name` unless it has a name of its own."""
    if isinstance(data, pd.Series):
        return data if data.name is not None else data.rename(name)
    table = to_frame(data, name)
    if table.shape[1] != 1:
        raise DataError(f"{name} must be one series, but has {table.shape[1]} columns. Pick one.")
    return table.iloc[:, 0] if isinstance(data, pd.DataFrame | Mapping) else table.iloc[:, 0].rename(name)


def to_frame(data: Data, name: str, prefix: str = "x") -> pd.DataFrame:
    """A table with distinct column names. An array's columns are called `prefix`1, `prefix`2, …"""
    if isinstance(data, pd.Series):
        return data.to_frame(f"{prefix}1" if data.name is None else data.name)
    if isinstance(data, Mapping):
        try:
            data = pd.DataFrame(data)
        except ValueError:
            raise DataError(f"The columns of {name} must be sequences of equal length.") from None
    if not isinstance(data, pd.DataFrame):
        table = pd.DataFrame(to_array(data, name), copy=False)
        return table.set_axis([f"{prefix}{j + 1}" for j in range(table.shape[1])], axis=1)
    if not data.columns.is_unique:
        repeated = data.columns[data.columns.duplicated()][0]
        raise DataError(f"{name} has two columns called {repeated!r}. Rename or drop one.")
    return data


def pick(table: pd.DataFrame, name: object) -> pd.Series:
    """A column or index level by name, or an error that offers the nearest name."""
    if name in table.columns:
        return table[name]
    if name is not None and name in table.index.names:
        return pd.Series(table.index.get_level_values(name), index=table.index, name=name)
    raise DataError(f"There is no column {name!r}.{suggestion(name, table.columns)}")


def is_constant(values: Vector) -> bool:
    """Whether the values differ by no more than rounding error."""
    low, high = values.min(), values.max()
    return bool(high - low <= 1e-14 * max(abs(low), abs(high)))
