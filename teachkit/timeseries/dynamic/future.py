"""The future values of the regressors, on which a dynamic regression's forecast is conditional."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from teachkit.core import formula
from teachkit.core.columns import to_array, to_frame
from teachkit.core.dates import date_name, require_distinct, require_no_gap, table_dates
from teachkit.core.errors import DataError, listed
from teachkit.core.new_rows import new_regressors
from teachkit.core.types import Data, Matrix
from teachkit.timeseries.dynamic.sample import Sample


def future_regressors(sample: Sample, future: Data, horizon: int) -> tuple[Matrix, pd.Index | None]:
    """The next `horizon` rows of X, and their dates if `future` has any."""
    table, design = _as_table(sample, future, horizon), sample.design
    dates = None if design.dates is None else table_dates(table)
    if dates is not None:
        dates = _like(dates, sample.index)
        require_distinct(dates)
        table = table.set_axis(dates).sort_index()
    elif len(table) != horizon:
        raise DataError(f"future has {len(table)} rows and no dates to match, so it must have {horizon}.")
    if design.terms is not None and formula.uses_time(design.terms):
        table = _after_the_sample(sample, table, dates is not None)
    X, index = new_regressors(design, table)
    if dates is not None:
        X, index = X[index > sample.index[-1]], index[index > sample.index[-1]]
        require_no_gap(sample.index.append(index[:horizon]), "The sample, continued by future,")
    elif len(table) > horizon:
        X = X[index >= len(table) - horizon]
    if len(X) < horizon:
        raise DataError(
            f"future gives {listed(sample.names)} for {len(X)} of the {horizon} periods after "
            f"{date_name(sample.index[-1])}. Add the rest, or shorten the horizon."
        )
    return X[:horizon, int(design.has_intercept) :], None if dates is None else index[:horizon]


def _as_table(sample: Sample, future: Data, horizon: int) -> pd.DataFrame:
    terms = sample.design.terms
    names = list(sample.names) if terms is None else formula.variables(terms)
    if future is None:
        raise DataError(f"The forecast depends on {listed(names)}. Give the values to assume, as future=.")
    if isinstance(future, Mapping):
        held = {name: [value] * horizon if np.isscalar(value) else value for name, value in future.items()}
        return to_frame(held, "future")
    if isinstance(future, pd.DataFrame):
        return future
    values = np.full(horizon, future) if np.isscalar(future) else to_array(future, "future")
    if values.size != len(values) * len(names):
        raise DataError(f"future must have one column for each of {listed(names)}.")
    index = future.index if isinstance(future, pd.Series) else None
    return pd.DataFrame(values.reshape(len(values), len(names)), index, names)


def _like(dates: pd.Index, past: pd.Index) -> pd.Index:
    if isinstance(past, pd.PeriodIndex) and isinstance(dates, pd.DatetimeIndex):
        return dates.to_period(past.freq)
    if dates.dtype != past.dtype and not dates.dtype.kind == past.dtype.kind == "M":
        raise DataError(f"future is dated as {dates.dtype}, but the sample as {past.dtype}. Use one kind.")
    return dates


def _after_the_sample(sample: Sample, table: pd.DataFrame, dated: bool) -> pd.DataFrame:
    """The user's own rows first, so that a term such as D(x) has a value in the first future period."""
    design = sample.design
    assert design.table is not None and design.terms is not None
    past, dates = design.table, table_dates(design.table)
    if dates is None:
        past = past.iloc[: design.rows[-1] + 1]
    else:
        past = past.set_axis(dates).sort_index().loc[: sample.index[-1]]
    names = formula.variables(design.terms)
    if absent := [name for name in names if name not in table]:
        raise DataError(f"future has no column {listed(absent)}.")
    later = table[table.index > sample.index[-1]] if dated else table
    return pd.concat([past[names], later[names]], ignore_index=not dated)
