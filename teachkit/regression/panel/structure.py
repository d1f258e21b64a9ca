"""Which entity and period each row belongs to. A panel may be unsorted, unbalanced, or have gaps."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from teachkit.core import formula
from teachkit.core.columns import pick, place, to_column, to_frame
from teachkit.core.covariance import CovarianceChoice, choose_covariance
from teachkit.core.dates import as_dates, steps
from teachkit.core.design import Design, formula_design, regression_design
from teachkit.core.errors import DataError
from teachkit.core.formatting import counted
from teachkit.core.options import one_of
from teachkit.core.transforms import Timeline
from teachkit.core.types import Data, Integers, Matrix


@dataclass(frozen=True, eq=False)
class Grouping:
    """Each row's group, numbered from 0 in the order of the sorted `labels`."""

    codes: Integers
    labels: pd.Index

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def counts(self) -> Integers:
        return np.bincount(self.codes, minlength=len(self))

    def sums(self, values: Matrix) -> Matrix:
        """One row a group."""
        return np.array([np.bincount(self.codes, column, len(self)) for column in values.T], dtype=float).T

    def means(self, values: Matrix) -> Matrix:
        return self.sums(values) / self.counts[:, None]

    def subtract(self, values: Matrix, by_group: Matrix, *, in_place: bool = False) -> Matrix:
        """Each row less its group's row of `by_group`."""
        result = values if in_place else np.empty(values.shape, order="F")
        for j, column in enumerate(values.T):
            np.subtract(column, by_group[:, j].take(self.codes), out=result[:, j])
        return result

    def on(self, rows: Integers) -> "Grouping":
        """These rows alone, without the groups that they leave empty."""
        codes = self.codes[rows]
        present = np.bincount(codes, minlength=len(self)) > 0
        return Grouping(codes if present.all() else (np.cumsum(present) - 1)[codes], self.labels[present])


@dataclass(frozen=True, eq=False)
class Panel:
    """A regression's rows, with their entities and periods."""

    design: Design
    entity: Grouping
    time: Grouping | None
    calendar: pd.Index | None  # every period in the data, including those whose rows were dropped

    @property
    def columns(self) -> Matrix:
        """[y X]."""
        return np.vstack([self.design.y, self.design.X.T]).T

    def periods(self, purpose: str) -> Grouping:
        if self.time is None:
            raise DataError(f"{purpose} need time=, the column that says which period a row is in.")
        return self.time

    def neighbours(self, purpose: str) -> tuple[Integers, Integers]:
        """The rows whose entity is also seen in the period before, and those earlier rows."""
        periods = self.periods(purpose)
        calendar = periods.labels if self.calendar is None else self.calendar
        step = period_numbers(calendar)[calendar.get_indexer(periods.labels)][periods.codes]
        order = np.lexsort((step, self.entity.codes))
        adjacent = (np.diff(self.entity.codes[order]) == 0) & (np.diff(step[order]) == 1)
        return order[1:][adjacent], order[:-1][adjacent]

    def covariance(self, cov: str, groups: Data) -> CovarianceChoice:
        """The `cov=` options of a panel. Clusters are the entities unless `groups` says otherwise."""
        one_of(cov, "cov", ("classical", "hc0", "hc1", "cluster"))
        if cov == "cluster" and groups is None:
            return CovarianceChoice(cov, groups=self.entity.codes)
        return choose_covariance(self.design, cov, None, groups)


def read_panel(y: Data, X: Data, data: Data, entity: Data, time: Data, intercept: bool = True) -> Panel:
    """Read a formula and a table, or y and X. A two-level index serves for `entity` and `time`."""
    if isinstance(y, str) and (X is None) != (data is None):
        design, keys = _from_formula(
            y, to_frame(X if data is None else data, "data"), entity, time, intercept
        )
    else:
        design = regression_design(y, X, data=data, intercept=intercept)
        given = _key_options(design.index if design.table is None else design.table.index, entity, time)
        keys = _groupings([design.column(value, option) for option, value in given.items()])
    calendar = keys[1].labels if len(keys) > 1 else None
    if isinstance(y, str) and (design.size != len(design.rows) or formula.uses_time(y)):
        keys = [key.on(design.rows) for key in keys]
    if len(keys[0]) < 2:
        raise DataError("The panel has one entity only. For a single series, use tk.ols.")
    return Panel(design, keys[0], keys[1] if len(keys) > 1 else None, calendar)


def period_numbers(periods: pd.Index) -> Integers:
    """Sorted periods on a clock that counts the ones that are skipped."""
    if isinstance(periods, pd.CategoricalIndex):
        if periods.ordered:
            return periods.codes.astype(np.int64)
        periods = pd.Index(np.asarray(periods))
    periods = periods.infer_objects()
    if periods.dtype.kind in "iuf" and np.all(periods.to_numpy(dtype=float) % 1 == 0):
        return steps(periods.astype(np.int64))
    if (dates := as_dates(periods)) is None:
        raise DataError(
            f"Lags and differences need periods with an order, but time has values like '{periods[0]}'. "
            "Use whole numbers, dates or an ordered category."
        )
    return steps(dates)


def _key_options(index: pd.Index, entity: Data, time: Data) -> dict[str, Data]:
    if entity is None:
        if index.nlevels != 2:
            raise DataError("A panel needs entity=, the column that says whom a row is about.")
        entity, second = (pd.Series(index.get_level_values(j), index) for j in (0, 1))
        time = second if time is None else time
    return {"entity": entity} if time is None else {"entity": entity, "time": time}


def _from_formula(
    model: str, table: pd.DataFrame, entity: Data, time: Data, intercept: bool
) -> tuple[Design, list[Grouping]]:
    """The design, and the groupings of all the table's rows."""
    given = _key_options(table.index, entity, time)
    keys = _groupings([_key_column(table, value, option) for option, value in given.items()])
    placed = np.logical_and.reduce([key.codes >= 0 for key in keys])
    rows = np.flatnonzero(placed)
    timeline = None
    if formula.uses_time(model) and len(rows):
        if len(keys) == 1:
            raise DataError("L(), D() and trend() need time=, the column that says which period a row is in.")
        step = period_numbers(keys[1].labels)[keys[1].codes]
        rows = rows[np.lexsort((step[rows], keys[0].codes[rows]))]
        timeline = Timeline(step[rows], keys[0].codes[rows])
    if timeline is None and placed.all():
        return formula_design(model, table, None, None, intercept=intercept), keys
    if len(rows) == 0:
        raise DataError("No row has both an entity and a period.")
    design = formula_design(model, table.iloc[rows], None, timeline, intercept=intercept)
    lost = len(table) - len(rows)
    notes = design.notes + (f"Dropped {counted(lost, 'row')} with no entity or period.",) * (lost > 0)
    return replace(design, rows=rows[design.rows], size=len(table), table=table, notes=notes), keys


def _key_column(table: pd.DataFrame, value: Data, option: str) -> pd.Series:
    if isinstance(value, str):
        return pick(table, value)
    column = to_column(value, option)
    if isinstance(value, pd.Series) and not column.index.equals(table.index):
        if not column.index.is_unique:
            raise DataError(f"{option} cannot be matched to the rows: its labels are repeated.")
        return column.reindex(table.index)
    if len(column) != len(table):
        raise DataError(f"{option} has {len(column)} values, but the data have {len(table)} rows.")
    return column


def _groupings(columns: list[pd.Series]) -> list[Grouping]:
    """A missing entity or period gets the code −1. A repeated pair is refused."""
    keys = []
    for column in columns:
        codes, labels = pd.factorize(column, sort=True)
        keys.append(Grouping(codes, pd.Index(labels, name=column.name)))
    if len(keys) == 2:
        who, when = keys
        pairs = (who.codes * len(when) + when.codes)[(who.codes >= 0) & (when.codes >= 0)]
        if not np.all(pairs[1:] > pairs[:-1]):
            pairs.sort()
            if len(repeated := pairs[1:][pairs[1:] == pairs[:-1]]):
                i, t = divmod(int(repeated[0]), len(when))
                raise DataError(
                    f"The pair {who.labels.name} = {who.labels[i]}, {when.labels.name} = "
                    f"{place(when.labels[t]).removeprefix('row ')} is repeated. A panel has one row for "
                    "each entity and period: drop or combine the duplicates."
                )
    return keys
