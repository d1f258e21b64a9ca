"""What the stages of the reader pass to each other."""

import re
import unicodedata
from dataclasses import dataclass

MISSING = frozenset(
    ["", ".", "..", "...", "…", ":", "-", "--", "–", "—", "na", "n/a", "n.a.", "nan", "nd", "null", "<na>"]
) | {"#n/a", "#na", "#n/a n/a", "#nv", "#n/d", "#div/0!", "#value!", "#num!"}


class Stored(str):
    """A number that the file held as a number, so that its dot is surely a decimal point."""


@dataclass(frozen=True)
class Row:
    """`line` counts from 1, as an editor or a spreadsheet does."""

    line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))


@dataclass(frozen=True)
class Column:
    name: str
    cells: list[str]
    lines: list[int]

    def where(self, cell: str) -> str:
        """A cell's first place, for a message."""
        return f"Column {self.name!r} has {str(cell)[:60]!r} in row {self.lines[self.cells.index(cell)]}"


def cleaned(text: str) -> str:
    """Text without padding or invisible marks, and with each accent in one code point."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", re.sub("[\ufeff\u200b\u200e\u200f]", "", text))
    text = text.strip()
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text  # Excel's way to force text
