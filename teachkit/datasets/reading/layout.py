"""Find the table in a grid of cells: below any titles, and above any footnotes."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

from teachkit.core.errors import DataError, listed
from teachkit.datasets.reading.cells import Column, Row
from teachkit.datasets.reading.date_forms import written
from teachkit.datasets.reading.dates import TIME_NAME
from teachkit.datasets.reading.files import require_few_cells
from teachkit.datasets.reading.numbers import readings

_NOTE = re.compile(
    r"[*#©†`]|\(\w\) |(sources?|notes?|footnotes?|quelle|fuente|generated|exported|downloaded|retrieved|"
    r"last updated?|updated|end of|page \d|data from|copyright)\b",
    re.I,
)
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|average|mean)\b.{0,12}", re.I)
_UNIT = re.compile(r"[(\[].*[)\]]|.*(%|\b(units?|per ?cent|index|[bm]illions?|thousands?|usd|eur)\b).*", re.I)


@dataclass(frozen=True)
class _Shape:
    """Which columns the body uses, and which of those mostly hold numbers or dates."""

    used: list[int]
    typed: list[int]
    missing: Collection[str]

    def values(self, row: Row) -> int:
        return sum(is_value(row.cells[j]) for j in self.typed)

    def is_wide(self, row: Row) -> bool:
        """Whether it could name the columns. That of the dates or labels often has no name."""
        return sum(bool(row.cells[j]) for j in self.used[1:]) >= max(
            0.6 * (len(self.used) - 1), len(self.used) > 1
        )

    def is_data(self, row: Row) -> bool:
        cells = [row.cells[j] for j in self.typed]
        is_clean = all(is_value(cell) or cell.lower() in self.missing for cell in cells)
        return is_clean and self.values(row) > 0 and (self.is_wide(row) or bool(written(cells[0])))


def is_value(cell: str) -> bool:
    return bool(cell) and bool(readings(cell) or written(cell))


def padded(rows: list[Row]) -> list[Row]:
    """The rows that hold anything, all of one length."""
    rows = [row for row in rows if row.filled]
    width = max((len(row.cells) for row in rows), default=0)
    require_few_cells(len(rows), width)
    return [Row(row.line, row.cells + [""] * (width - len(row.cells))) for row in rows]


def columns_of(
    rows: list[Row], header: int | None, missing: Collection[str], notes: list[str]
) -> list[Column]:
    """The named columns. `header` is the line that has the names, or 0 if none has."""
    if len(rows) < 2:
        raise DataError("The file has no table: it needs a row of names and at least one row of data.")
    shape = _shape([row for row in rows if row.line > (header or 0)], missing)
    if header is None:
        names, body = _guess_header(rows, shape)
    elif header == 0:
        names, body = [f"x{j + 1}" * (j in shape.used) for j in range(len(rows[0].cells))], rows
    elif named := [row for row in rows[:-1] if row.line == header]:
        names, body = named[0].cells, [row for row in rows if row.line > header]
    else:
        raise DataError(f"header={header} points to a row that is empty or last. Rows count from 1.")
    body = _without_footer([row for row in body if row.cells != names], shape)
    kept = {row.line for row in body}
    if skipped := [row.line for row in rows if row.line not in kept and row.cells != names]:
        notes.append(f"Skipped as titles, notes or totals: row {', '.join(map(str, skipped[:20]))}.")
    return _named(names, body)


def _shape(rows: list[Row], missing: Collection[str]) -> _Shape:
    sample = [row for row in rows[:300] + rows[300:][-100:] if not row.cells[0].startswith("#")]
    sample = [row for row in sample if any(map(is_value, row.cells))] or sample
    used, typed = [], []
    for j in range(len(rows[0].cells)):
        cells = [row.cells[j] for row in sample if row.cells[j]]
        present = [cell for cell in cells if cell.lower() not in missing]
        used += [j] * (len(cells) > len(sample) / 4)
        typed += [j] * (2 * sum(map(is_value, present)) >= len(present) > 0)
    return _Shape(used or [0], typed, missing)


def _guess_header(rows: list[Row], shape: _Shape) -> tuple[list[str], list[Row]]:
    first = next((i for i, row in enumerate(rows) if shape.is_data(row)), None)
    above = [row for row in rows[:first] if not shape.values(row) or _names_time(row, shape)]
    wide = [row for row in above if shape.is_wide(row) and not row.cells[shape.used[0]].endswith(":")]
    wide = [row for row in wide if not row.cells[0].startswith("#")] or wide
    if not wide:
        raise DataError(
            "No row of names stands above the data. Pass header=0 if there is none, or its row number."
        )
    if first is None:  # nothing but words
        wide = wide[:1]
    block = wide[-1:]
    for row in reversed(wide[:-1]):  # a gap parts a header from the titles
        block = [row, *block] if row.line == block[0].line - 1 and len(shape.used) > 1 else block
    # A row that names the dates is the header, and what comes before it is a title.
    timed = [row for row in wide if _names_time(row, shape)]
    names = _names([row for row in wide if row.line >= timed[-1].line] if timed else block, shape)
    start = next((r.line for r in rows if r.line > block[-1].line and shape.values(r)), block[-1].line + 1)
    # A label with no values is still an observation, unless the first column should hold a date or number.
    labelled = shape.used[0] not in shape.typed
    return names, [row for row in rows if row.line >= (block[-1].line + 1 if labelled else start)]


def _names_time(row: Row, shape: _Shape) -> bool:
    return bool(TIME_NAME.fullmatch(row.cells[shape.used[0]])) and not is_value(row.cells[shape.used[-1]])


def _names(rows: list[Row], shape: _Shape) -> list[str]:
    """One name a column, from a header that may have several rows: groups, names, tickers or units."""

    def entries(row: Row) -> list[str]:
        return [row.cells[j] for j in shape.used[1:] if row.cells[j]]

    if len(rows) > 1:
        rows = [row for row in rows if row.cells[shape.used[0]] != "Ticker" or len(set(entries(row))) > 1]
        rows = [row for row in rows if row is rows[0] or not all(map(_UNIT.fullmatch, entries(row)))]
    if len(rows) > 1 and len(set(entries(rows[0]))) == len(entries(rows[0])):
        if rows[0].cells[shape.used[0]] and not _names_time(rows[0], shape):
            lines = " or ".join(f"header={row.line}" for row in rows)
            raise DataError(f"More than one row could hold the columns' names. Pass {lines}.")
        rows = rows[:1]
    return [
        " ".join(dict.fromkeys(filter(None, cells)))
        for cells in zip(*(row.cells for row in rows), strict=True)
    ]


def _without_footer(body: list[Row], shape: _Shape) -> list[Row]:
    lead, end = shape.used[0], len(body)
    while end:
        row = body[end - 1]
        label = next(cell for cell in row.cells if cell)
        after_gap = end > 1 and row.line > body[end - 2].line + 1
        if lead in shape.typed:
            is_note = not is_value(label) and label.lower() not in shape.missing and not shape.values(row)
            is_note = is_note and (len(shape.used) > 1 or after_gap or " " in label)
        else:
            is_note = row.filled == 1 < len(shape.used) and (after_gap or len(label.split()) > 3)
        is_total = _TOTAL.fullmatch(label) and (
            lead in shape.typed or label.lower().startswith(("tot", "grand"))
        )
        if not (
            is_note
            or is_total
            or (_NOTE.match(label) and (row.filled < len(shape.used) or lead in shape.typed))
        ):
            break
        end -= 1
    if not end:
        raise DataError("The file has names, but no rows of data under them.")
    return [row for row in body[:end] if not (row.cells[0].startswith("# ") and not shape.is_data(row))]


def _named(names: list[str], body: list[Row]) -> list[Column]:
    last, lines = max(j for j, name in enumerate(names) if name), [row.line for row in body]
    longer = [row for row in body if any(row.cells[last + 1 :])]
    if longer and last == len(names) - 2 and _are_row_names(body):
        names = ["", *names[:-1]]  # R leaves out the name of its row labels
    elif longer:
        raise DataError(
            f"Row {longer[0].line} has more cells than there are names. Is the separator also used inside a "
            "number or a text? Put that value in quotes, or give the extra column a name."
        )
    columns = []
    for j, name in enumerate(names):
        cells = [row.cells[j] for row in body]
        if name or any(cells):
            columns.append(
                Column(" ".join(name.removeprefix("# ").split()) or f"column{j + 1}", cells, lines)
            )
    if repeated := [name for name, count in Counter(c.name for c in columns).items() if count > 1]:
        raise DataError(f"More than one column is called {listed(repeated)}. Rename one in the file.")
    return columns


def _are_row_names(body: list[Row]) -> bool:
    labels = [row.cells[0] for row in body]
    return labels == [str(i + 1) for i in range(len(body))] and len(body[0].cells) > 2
