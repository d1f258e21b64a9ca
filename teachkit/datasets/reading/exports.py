"""The shapes in which statistical offices export: dates across the top, or one observation a row."""

import re
from itertools import pairwise

from teachkit.core.errors import DataError
from teachkit.datasets.reading.cells import MISSING, Column, Row, Stored
from teachkit.datasets.reading.date_forms import in_digits, written
from teachkit.datasets.reading.layout import is_value

_FLAGGED = re.compile(r"(:|-?\d[\d.,]*) +[a-z@|C]{1,4}")  # Eurostat: "1.5 p" is provisional


def dates_across(rows: list[Row]) -> list[Column] | None:
    """Eurostat's and the World Bank's tables, turned so that each series is a column."""
    for position, header in enumerate(rows[:30]):
        labels = [re.sub(r" \[YR\d+\]$", "", cell) for cell in header.cells]
        dated = [j for j, cell in enumerate(labels) if written(cell) or re.fullmatch(r"\d{4}", cell)]
        if dated and dated[0] > 0 and _is_time_axis([cell for cell in labels[dated[0] :] if cell], labels[0]):
            body = [row for row in rows[position + 1 :] if _is_series(row, dated)]
            lines = [header.line] * len(dated)
            series = [
                Column(name, [_unflagged(row.cells[j]) for j in dated], [row.line] * len(dated))
                for name, row in zip(
                    _series_names([row.cells[: dated[0]] for row in body]), body, strict=True
                )
            ]
            return [Column("date", [labels[j] for j in dated], lines), *series] if series else None
        if header.filled > 2 and (sum(map(is_value, header.cells)) > 1 or header.filled == len(labels)):
            return None
    return None


def _is_time_axis(cells: list[str], corner: str) -> bool:
    dates = [written(cell) or in_digits(cell) for cell in cells]
    if len(dates) < (1 if "\\TIME" in corner.upper() else 3) or None in dates or is_value(corner):
        return False
    if all(date and date.kind == "year" for date in dates):
        return {int(b) - int(a) for a, b in pairwise(cells)} in ({1}, {-1}, {5}, {10}, set())
    return len(set(dates)) == len(dates)


def _is_series(row: Row, dated: list[int]) -> bool:
    cells = [_unflagged(row.cells[j]) for j in dated if row.cells[j]]
    return bool(row.cells[0]) and any(is_value(cell) or cell.lower() in MISSING for cell in cells)


def _unflagged(cell: str) -> str:
    return found[1] if (found := _FLAGGED.fullmatch(cell)) else cell


def _series_names(keys: list[list[str]]) -> list[str]:
    """The parts of each key that tell it from the others. Eurostat packs a key into one cell."""
    if all(len(key) == 1 and " " not in key[0] for key in keys) and len({k[0].count(",") for k in keys}) == 1:
        keys = [key[0].split(",") for key in keys]
    chosen: list[int] = []
    names = [""] * len(keys)
    for j in range(len(keys[0]) if keys else 0):
        longer = [" ".join(key[i] for i in [*chosen, j]) for key in keys]
        if len(set(longer)) > len(set(names)):
            chosen, names = [*chosen, j], longer
    if len(set(names)) < len(keys):
        raise DataError("The dates run across the top, and two rows have the same label. Rename one.")
    return names if chosen else [key[-1] for key in keys]


def one_a_row(columns: list[Column]) -> list[Column]:
    """The ECB's and Eurostat's SDMX form, with one column for each series. Other tables pass through."""
    by_name = {column.name.upper().split(":")[0]: column for column in columns}
    if "DATE" in by_name and "TIME PERIOD" in by_name:  # the ECB's portal gives each date twice
        return [column for column in columns if column is not by_name["DATE"]]
    if not {"TIME_PERIOD", "OBS_VALUE"} <= by_name.keys():
        return columns
    time, value = by_name["TIME_PERIOD"], by_name["OBS_VALUE"]
    dimensions = [by_name["KEY"]] if "KEY" in by_name else columns[: columns.index(time)]
    keys = [tuple(column.cells[i] for column in dimensions) or ("value",) for i in range(len(time.cells))]
    series: dict[tuple[str, ...], dict[str, tuple[str, int]]] = {}
    for key, date, cell, line in zip(keys, time.cells, value.cells, value.lines, strict=True):
        if date in series.setdefault(key, {}):
            raise DataError(f"Row {line} repeats the observation of its series for {date}.")
        # The standard fixes the decimal mark.
        series[key][date] = (Stored(cell) if re.fullmatch(r"-?\d+\.\d+", cell) else cell, line)
    dates = dict(zip(time.cells, time.lines, strict=True))
    turned = [Column("date", list(dates), list(dates.values()))]
    for name, found in zip(_series_names([list(key) for key in series]), series.values(), strict=True):
        cells, lines = zip(*(found.get(date, ("", line)) for date, line in dates.items()), strict=True)
        turned.append(Column(name, list(cells), list(lines)))
    return turned
