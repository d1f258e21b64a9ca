"""Numbers as people write them: 1,234.5 or 1.234,5 or 1 234,5 or (12.5) or 5.2% or €3."""

import re
from collections.abc import Collection, Iterable

import numpy as np

from teachkit.core.errors import DataError
from teachkit.datasets.reading.cells import Column, Stored

_WHOLE = re.compile(r"[+-]?\d+")
_CODE = re.compile(r"0\d{2,}|\d{17,}")
_PLAIN = re.compile(r"(?![+-]?[1-9]\d{0,2}\.\d{3}$)[+-]?\d+\.\d+")  # but 1.234 might be thousands
_SYMBOL = r"(?:US\$|R\$|[$€£¥₹]|USD|EUR|GBP|CHF|JPY)"
_DRESSED = re.compile(
    rf"(?P<open>\()?(?P<before>[+-])?\s*{_SYMBOL}?\s*(?P<after>[+-])?\s*(?P<digits>[\d.,][\d.,'’\s]*?)"
    rf"(?P<power>[eE][+-]?\d{{1,3}})?\s*(?:%|{_SYMBOL})?(?(open)\)|(?P<trailing>-)?)"
)
# The last group of a whole part has three digits. Indian style puts two in the others.
_FORMS = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}(?:[{other}'’\s]\d{{2,3}})*[{other}'’\s]\d{{3}})(?:[{mark}]\d*)?"
    )
    for mark, other in [(".", ","), (",", ".")]
}


def readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark with which it is a number."""
    if isinstance(cell, Stored) or (len(cell) < 30 and _WHOLE.fullmatch(cell)):
        return dict.fromkeys(".,", float(cell))
    if _PLAIN.fullmatch(cell):
        return {".": float(cell)}
    found = _DRESSED.fullmatch(cell.replace("−", "-").replace("–", "-")) if len(cell) < 60 else None
    if not found or not re.search(r"\d", found["digits"]):
        return {}
    sign = -1 if found["open"] or "-" in found.group("before", "after", "trailing") else 1
    return {
        mark: sign
        * float(re.sub(rf"[^\d{mark}]", "", found["digits"]).replace(",", ".") + (found["power"] or ""))
        for mark, form in _FORMS.items()
        if form.fullmatch(found["digits"])
    }


class NumberColumn:
    """A column's cells, each with its possible values."""

    def __init__(self, column: Column, missing: Collection[str]) -> None:
        self.column = column
        self.values = {cell: readings(cell) for cell in set(column.cells) if cell.lower() not in missing}
        # The marks that some cell insists on.
        self.marks = {mark for ways in self.values.values() if len(ways) == 1 for mark in ways}

    @property
    def is_numeric(self) -> bool:
        """Mostly numbers, and not codes such as 00123, whose digits would be lost."""
        cells = [cell for cell in self.column.cells if cell in self.values]
        is_code = any(map(_CODE.fullmatch, self.values))
        return not is_code and 2 * sum(bool(self.values[cell]) for cell in cells) >= len(cells)

    def read(self, decimal: str | None, elsewhere: set[str], separator: str, doubts: list[str]) -> np.ndarray:
        """Floats, or integers if all are whole. `elsewhere` holds the marks that other columns insist on."""
        mark = decimal or self._mark(elsewhere, separator, doubts)
        for cell in self.column.cells:
            if cell in self.values and mark not in self.values[cell]:
                cure = (
                    f" with decimal={mark!r}. A column must keep to one style"
                    if self.values[cell]
                    else f". Correct it, or pass missing=[{str(cell)[:60]!r}], "
                    f"or keep the column as words with text=[{self.column.name!r}]"
                )
                raise DataError(f"{self.column.where(cell)}, which is not a number{cure}.")
        numbers = np.array(
            [self.values[cell][mark] if cell in self.values else np.nan for cell in self.column.cells]
        )
        with np.errstate(invalid="ignore"):
            is_whole = np.all(numbers == np.round(numbers)) and np.abs(numbers).max() < 2**53
        return numbers.astype(np.int64) if is_whole else numbers

    def _mark(self, elsewhere: set[str], separator: str, doubts: list[str]) -> str:
        if self.marks:
            return max(self.marks)  # with both, the cells that have a comma are reported
        if len(elsewhere) == 1:
            return min(elsewhere)
        for cell in _two_ways(self.column.cells, self.values):
            message = (
                f"{self.column.where(cell)}, which may mean {self.values[cell]['.']:.12g} or "
                f"{self.values[cell][',']:.12g}. Pass decimal='.' or decimal=',' to name the decimal mark."
            )
            if "," in cell or separator == ";" or "," in elsewhere:
                raise DataError(message)
            if separator not in ", ":
                doubts.append(f"{message} The dot was taken as a decimal point.")
            break
        return "."


def _two_ways(cells: Iterable[str], values: dict[str, dict[str, float]]) -> Iterable[str]:
    return (cell for cell in cells if len(set(values.get(cell, {}).values())) > 1)
