"""Open a file of any supported kind, by its content and not by its name."""

import datetime
import gzip
import io
import os
import re
import zipfile
import zlib
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.errors import DataError, suggestion
from teachkit.datasets.reading.cells import Row, Stored, cleaned

MOST_BYTES = 100_000_000
MOST_CELLS = 25_000_000
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def content_of(source: Any) -> bytes:
    """The bytes of a path, an open file or an upload, unpacked if they are gzipped."""
    if isinstance(source, str | os.PathLike):
        path = os.path.expanduser(source)
        if not os.path.isfile(path):
            raise DataError(f"There is no file {os.fspath(source)[:200]!r} (looking from {os.getcwd()}).")
        _require_small(os.path.getsize(path), "The file")
        with open(path, "rb") as file:
            content = file.read()
    elif isinstance(source, bytes | bytearray | memoryview):
        content = bytes(source)
    elif hasattr(source, "read"):
        content = source.read(MOST_BYTES + 1)
        content = content.encode() if isinstance(content, str) else content
    else:
        raise DataError(f"Pass a file's name, or an open file, not a {type(source).__name__}.")
    _require_small(len(content), "The file")
    if content.startswith(b"\x1f\x8b"):
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MOST_BYTES + 1)
        except (OSError, EOFError, zlib.error):
            raise DataError("The compressed file is damaged. Download it again.") from None
        _require_small(len(content), "Unpacked, the file")
    if not content.strip():
        raise DataError("The file is empty.")
    return content


def _require_small(size: int, subject: str) -> None:
    if size > MOST_BYTES:
        raise DataError(
            f"{subject} is over the limit of {MOST_BYTES // 1_000_000} MB. "
            "Export only the rows and columns that you need, or read it with pandas."
        )


def require_few_cells(rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise DataError(
            f"The table spans {rows:,} rows and {columns:,} columns, over the limit of {MOST_CELLS:,} "
            "cells. Delete any stray cell far from the data, or export less."
        )


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def is_stata(content: bytes) -> bool:
    return content.startswith(b"<stata_dta>") or bool(re.match(rb"[\x66-\x73][\x00-\x02]\x01", content))


def workbook_rows(content: bytes, sheet: str | int | None) -> list[Row]:
    """The cells of the named sheet, or of the only one that holds a table."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if content.startswith(b"PK"):
            _check_archive(zipfile.ZipFile(io.BytesIO(content)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = book.sheet_names
        if isinstance(sheet, int) and 1 <= sheet <= len(names):
            sheet = names[sheet - 1]
        if sheet is not None and sheet not in names:
            raise DataError(f"There is no sheet {sheet!r}.{suggestion(sheet, names)}")
        sheets = {
            name: _rows(book.get_sheet_by_name(name).to_python(skip_empty_area=False))
            for name in names
            if sheet in (None, name)
        }
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError) as error:
        raise DataError(f"The workbook is damaged, or locked by a password ({error}).") from None
    tables = [name for name, rows in sheets.items() if _holds_numbers(rows)]
    tables = tables or [name for name, rows in sheets.items() if sum(row.filled > 1 for row in rows) > 1]
    if len(tables) > 1:
        raise DataError(f"Several sheets hold data. Name one with sheet=.{suggestion('', tables)}")
    return sheets[tables[0] if tables else next(iter(sheets))]


def _check_archive(archive: zipfile.ZipFile) -> None:
    _require_small(sum(part.file_size for part in archive.infolist()), "Unpacked, the workbook")
    if not _WORKBOOK_PARTS & set(archive.namelist()):
        raise DataError("This is a zip archive, not a workbook. Unpack it, and read the file inside.")
    for part in archive.infolist():
        xml = archive.read(part)  # also refuses a part that is larger than it claims
        # One cell in a far corner would make the whole rectangle up to it.
        if part.filename.startswith("xl/worksheets/"):
            found = re.findall(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>', xml) or [(b"A", b"1")]
            last = max({letters for letters, _ in found}, key=lambda letters: (len(letters), letters))
            columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last)))
            require_few_cells(max(int(row) for _, row in found), columns)


def _holds_numbers(rows: list[Row]) -> bool:
    return sum(any(isinstance(cell, Stored) for cell in row.cells) for row in rows[:500]) > 1


def stata_rows(content: bytes) -> list[Row]:
    """The variables' names, then the observations. Value labels stand in for their codes."""
    try:
        table = pd.read_stata(io.BytesIO(content))
    except Exception as error:  # pandas lets struct's and NumPy's own errors through
        raise DataError(f"The Stata file cannot be read ({str(error).strip()[:200]}).") from None
    require_few_cells(*table.shape)
    columns = [column.to_numpy() if column.dtype.kind in "fi" else column for _, column in table.items()]
    return _rows([list(table.columns), *zip(*columns, strict=True)])


def _rows(values: list[Any]) -> list[Row]:
    return [Row(line, [_as_text(value) for value in row]) for line, row in enumerate(values, start=1)]


def _as_text(value: Any) -> str:
    if isinstance(value, str):
        return cleaned(value)
    if pd.isna(value):
        return ""
    if isinstance(value, int | float | np.number):
        return Stored(int(value) if isinstance(value, bool) else str(value).removesuffix(".0"))
    return str(value).removesuffix(" 00:00:00") if isinstance(value, datetime.date) else str(value)
