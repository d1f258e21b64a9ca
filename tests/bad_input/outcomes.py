"""What a call gave: a refusal, or numbers that can be compared."""

import dataclasses
import warnings

import numpy as np
import pandas as pd

import teachkit as tk


def outcome(function, arguments):
    """The result, or the DataError. Any other exception, and any warning from NumPy, fails the test."""
    with warnings.catch_warnings(action="ignore", category=tk.EstimationWarning):
        try:
            return function(**arguments)
        except tk.DataError as error:
            return error


def numbers(result):
    """The figures that a user would read off a result, in one flat array."""
    if isinstance(result, tk.TestResult):
        return np.array([result.statistic])
    if hasattr(result, "smoothed") and not isinstance(result, tk.Fit):
        return numbers(result.smoothed)
    if hasattr(result, "std_errors"):
        return np.concatenate([result.params, result.std_errors])
    if isinstance(result, pd.DataFrame):
        return result.select_dtypes("number").to_numpy(dtype=float).ravel()
    if isinstance(result, pd.Series | pd.Index | np.ndarray | float | int):
        values = np.ravel(result)
        return values.astype(float) if values.dtype.kind in "fiub" else np.empty(0)
    if dataclasses.is_dataclass(result):
        result = {field.name: getattr(result, field.name) for field in dataclasses.fields(result)}
    if isinstance(result, dict):
        result = [part for name, part in result.items() if name not in ("loglik", "criteria")]
    if isinstance(result, list | tuple):
        return np.concatenate([np.empty(0), *map(numbers, result)])
    return np.empty(0)
