"""An exercise's data as JSON, and back. Unlike a pickle, this holds no code and opens in any version."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.errors import DataError


def encoded(value: Any) -> Any:
    """Numbers, text, lists, dictionaries, arrays and pandas objects, nested in any way."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, list | tuple):
        return {"kind": "tuple" if isinstance(value, tuple) else "list", "items": [*map(encoded, value)]}
    if isinstance(value, Mapping):
        return {"kind": "dict", "items": [encoded(pair) for pair in value.items()]}
    if isinstance(value, np.ndarray) and value.dtype.kind in "biufU":
        return {"kind": "array", "items": [value.tolist(), value.dtype.str]}
    if isinstance(value, pd.MultiIndex):
        return {"kind": "levels", "items": [encoded(value.get_level_values(i)) for i in range(value.nlevels)]}
    if isinstance(value, pd.Index):
        is_plain = isinstance(value.dtype, np.dtype) and value.dtype.kind in "biuf"
        labels = [
            None if pd.isna(x) else x if is_plain or isinstance(x, int | float) else str(x) for x in value
        ]
        return {"kind": "index", "items": [labels, str(value.dtype), encoded(value.name)]}
    if isinstance(value, pd.Series):
        return {"kind": "series", "items": [encoded(pd.Index(value)), encoded(value.index)]}
    if isinstance(value, pd.DataFrame):
        columns = [encoded(pd.Index(column)) for _, column in value.items()]
        return {"kind": "table", "items": [encoded(value.index), encoded(value.columns), *columns]}
    raise DataError(
        f"An exercise's data must be numbers, text, arrays or tables, not a {type(value).__name__}."
    )


def decoded(stored: Any) -> Any:
    """The inverse of `encoded`."""
    if not isinstance(stored, dict):
        return stored
    kind, items = stored["kind"], [decoded(item) for item in stored["items"]]
    if kind == "array":
        return np.array(*items)
    if kind == "index":
        return pd.Index(items[0], dtype=items[1], name=items[2])
    if kind == "levels":
        return pd.MultiIndex.from_arrays(items)
    if kind == "series":
        return pd.Series(items[0].array, items[1], name=items[0].name)
    if kind == "table":
        columns = {j: column.array for j, column in enumerate(items[2:])}
        return pd.DataFrame(columns, items[0]).set_axis(items[1], axis=1)
    return {"list": list, "tuple": tuple, "dict": dict}[kind](items)
