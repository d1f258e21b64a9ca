"""The data of one regression, from a formula and a table or from y and X."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from teachkit.core import formula
from teachkit.core.columns import pick, place, to_column, to_floats, to_frame
from teachkit.core.dates import date_name, require_distinct, require_no_gap, table_dates
from teachkit.core.errors import DataError
from teachkit.core.formatting import counted
from teachkit.core.formula import INTERCEPT, Block
from teachkit.core.series import aligned, hole_error
from teachkit.core.transforms import Timeline
from teachkit.core.types import Data, Integers, Matrix, Vector


@dataclass(frozen=True, eq=False, kw_only=True)
class Design:
    """Complete rows of y and X, in date order where there are dates."""

    y: Vector
    X: Matrix
    dependent: str
    names: tuple[str, ...]
    index: pd.Index  # the labels of the rows used
    rows: Integers  # their positions in what the user passed
    size: int  # how many rows the user passed
    dates: pd.Index | None = None  # the dates of the rows used
    table: pd.DataFrame | None = None  # what the user passed
    terms: str | None = None  # the formula's right-hand side
    recipe: object = None
    extra: Mapping[str, Block] = field(default_factory=dict)  # further columns, such as instruments
    hole: tuple[str, str] | None = None  # the first missing value inside the sample: column and place
    notes: tuple[str, ...] = ()

    @property
    def has_intercept(self) -> bool:
        return self.names[:1] == (INTERCEPT,)

    def require_time_order(self) -> None:
        """Refuse repeated dates and holes. Call this wherever the order of the rows matters."""
        if self.dates is not None:
            require_distinct(self.dates)
        if self.hole:
            raise hole_error(*self.hole)
        if self.dates is not None:
            require_no_gap(self.dates, "The table")

    def column(self, value: Data, option: str) -> pd.Series:
        """An option with one value a row (a column's name, a Series or an array), on the rows used."""
        if isinstance(value, str):
            if self.table is None:
                raise DataError(f"{option}={value!r} names a column, but there is no table. Pass the values.")
            column = pick(self.table, value)
        else:
            column = to_column(value, option)
        labels = None if self.table is None else self.table.index
        if isinstance(value, pd.Series) and labels is not None and not column.index.equals(labels):
            if not column.index.is_unique:
                raise DataError(f"{option} cannot be matched to the rows: its labels are repeated.")
            used = column.reindex(self.index)
        elif len(column) == self.size:
            used = column.iloc[self.rows].set_axis(self.index)
        else:
            raise DataError(f"{option} has {len(column)} values, but the data have {self.size} rows.")
        if used.isna().any():
            raise DataError(f"{option} is missing at {place(used.index[used.isna()][0])}. Drop that row.")
        return used


def regression_design(
    y: Data, X: Data, *, data: Data = None, intercept: bool = True, extra: Mapping[str, str] | None = None
) -> Design:
    """Read ``("y ~ x", table)``, ``("y ~ x", data=table)`` or ``(y, X)``.

    `extra` names more strings of terms, to be built on the same rows.
    """
    if (X is None) == (data is None) or (data is not None and not isinstance(y, str)):
        raise DataError("Pass a formula and a table, as in ('y ~ x', table), or else y and X.")
    if not isinstance(y, str):
        return _from_arrays(y, X, intercept)
    table = to_frame(X if data is None else data, "data")
    dates = table_dates(table)
    order = _date_order(dates)
    timeline = None
    if formula.uses_time(" ".join([y, *(extra or {}).values()])):
        if dates is not None:
            require_distinct(dates)
            require_no_gap(dates.sort_values(), "The table")
        timeline = Timeline(np.arange(len(table)))
    design = formula_design(y, table, order, timeline, intercept=intercept, extra=extra, dates=dates)
    if timeline:
        design.require_time_order()
    return design


def formula_design(
    model: str,
    table: pd.DataFrame,
    order: Integers | None,
    timeline: Timeline | None,
    *,
    intercept: bool = True,
    extra: Mapping[str, str] | None = None,
    dates: pd.Index | None = None,
) -> Design:
    """Evaluate a formula on the table's rows, taken in `order`, with lags from `timeline`."""
    if len(table) == 0:
        raise DataError("The table is empty.")
    left, right = formula.split_formula(formula.with_names_quoted(model, table))
    extra = {key: formula.with_names_quoted(each, table) for key, each in (extra or {}).items()}
    terms = {"y": f"{left} - 1", "X": right if intercept else f"{right} - 1", **extra}
    columns = formula.read_columns(table, terms)
    if order is not None:
        columns = {name: column[order] for name, column in columns.items()}
    blocks, kept = formula.evaluate(terms, columns, len(table), timeline)
    y, X = blocks.pop("y"), blocks.pop("X")
    if len(y.names) != 1:
        raise DataError(f"The left of '~' must be one column of numbers, and {left!r} is not.")
    design = _assembled(y, X, table.index, order, kept, dates, columns)
    return replace(design, table=table, terms=right, extra={k: _slopes(b) for k, b in blocks.items()})


def _slopes(block: Block) -> Block:
    return Block(block.values[:, 1:], block.names[1:]) if block.names[:1] == (INTERCEPT,) else block


def _from_arrays(y: Data, X: Data, intercept: bool) -> Design:
    if design := _from_clean_arrays(y, X, intercept):
        return design
    left = to_column(y, "y")
    (outcome, frame), notes = aligned([left if hasattr(y, "iloc") else y, X], ["y", "X"])
    index, dates = frame.index, table_dates(frame)
    labels = [str(left.name), *[INTERCEPT] * intercept, *map(str, frame.columns)]
    values = np.ones((len(index), len(labels)), order="F")
    values[:, 0] = to_floats(outcome.iloc[:, 0], labels[0])
    for j, (_, column) in enumerate(frame.items(), start=1 + intercept):
        values[:, j] = to_floats(column, labels[j])
    order = _date_order(dates)
    values = values if order is None else values[order]
    kept = np.flatnonzero(~np.isnan(values).any(axis=1))
    complete = values if len(kept) == len(values) else values[kept]
    blocks = Block(complete[:, :1], (labels[0],)), Block(complete[:, 1:], tuple(labels[1:]))
    design = _assembled(*blocks, index, order, kept, dates, dict(zip(labels, values.T, strict=True)))
    table = frame if hasattr(y, "iloc") or hasattr(X, "iloc") else None
    return replace(design, table=table, notes=notes + design.notes)


def _from_clean_arrays(y: Data, X: Data, intercept: bool) -> Design | None:
    """The quick way for simulations: arrays of finite numbers need no labels matched and no rows dropped."""
    if not all(type(each) is np.ndarray and each.dtype.kind in "fiub" for each in (y, X)):
        return None
    if y.ndim != 1 or X.ndim not in (1, 2) or not len(y) == len(X) > 0:
        return None
    n, k = len(y), X.size // len(y)
    values = np.empty((n, 1 + intercept + k), order="F")
    values[:, 0], values[:, 1 : 1 + intercept], values[:, 1 + intercept :] = y, 1, X.reshape(n, k)
    if not np.isfinite(values).all():
        return None
    names = (*[INTERCEPT] * intercept, *(f"x{j + 1}" for j in range(k)))
    index, rows = pd.RangeIndex.from_range(range(n)), np.arange(n)
    return Design(y=values[:, 0], X=values[:, 1:], dependent="y", names=names, index=index, rows=rows, size=n)


def _date_order(dates: pd.Index | None) -> Integers | None:
    in_order = dates is None or dates.is_monotonic_increasing or not dates.is_unique or dates.hasnans
    return None if dates is None or in_order else dates.argsort()


def _assembled(
    y: Block,
    X: Block,
    index: pd.Index,
    order: Integers | None,
    kept: Integers,
    dates: pd.Index | None,
    columns: Mapping[str, Data],
) -> Design:
    if len(kept) == 0:
        empty = [name for name, column in columns.items() if len(index) and pd.isna(column).all()]
        cause = f"{empty[0]!r} is missing in every row" if empty else "no row has all the variables"
        raise DataError(f"There are no observations to use: {cause}.")
    rows = kept if order is None else order[kept]
    dropped = len(index) - len(rows)
    hole = None
    if kept[-1] - kept[0] >= len(kept):
        first_lost = int(kept[np.argmax(np.diff(kept) > 1)] + 1)
        name, position = _source_of_hole(columns, first_lost) or ("A term of the formula", first_lost)
        row = position if order is None else order[position]
        hole = name, place(index[row]) if dates is None else date_name(dates[row])
    whole = order is None and not dropped
    return Design(
        y=y.values[:, 0],
        X=X.values,
        dependent=y.names[0],
        names=X.names,
        index=index if whole else index[rows],
        rows=rows,
        size=len(index),
        dates=dates if dates is None or whole else dates[rows],
        recipe=X.recipe,
        hole=hole,
        notes=(f"Dropped {counted(dropped, 'row')} with a missing value or lag.",) if dropped else (),
    )


def _source_of_hole(columns: Mapping[str, Data], first_lost: int) -> tuple[str, int] | None:
    """The missing value nearest to the first lost row; under a lag, the two are some periods apart."""
    found = []
    for name, column in columns.items():
        missing = np.flatnonzero(pd.isna(column))
        found += [(name, int(missing[np.abs(missing - first_lost).argmin()]))] if len(missing) else []
    return min(found, key=lambda each: abs(each[1] - first_lost), default=None)
