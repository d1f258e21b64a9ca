"""From a text file's bytes to rows of cells: its encoding, and then its separator."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from teachkit.core.errors import DataError
from teachkit.datasets.reading.cells import Row, cleaned

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = re.compile("[À-ÖØ-öø-ÿŒœŠšŽž€£¥°²³µ§©®±×·–—‘’“”…«»ºª¡¿‰\xa0]*")
_LEGACY = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp850", "mac_roman", "cp932", "gbk", "cp949"]
_SEPARATORS = ("\t", ";", "|", ",", " ")  # the earlier ones are less likely to be part of a value
_SAMPLE = 300


def decoded(content: bytes, encoding: str | None, doubts: list[str]) -> str:
    """The text. A legacy code page can only be guessed, so the guess is added to `doubts`."""
    known = encoding or next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    if not known and content[:400].count(0) > len(content[:400]) / 4:
        known = "utf-16-le" if content[1:400:2].count(0) > content[:400:2].count(0) else "utf-16-be"
    try:
        text = content.decode(known or "utf-8")
    except (LookupError, TypeError):
        raise DataError(f"encoding={encoding!r} is not the name of an encoding. Try 'cp1252'.") from None
    except UnicodeError:
        if known:
            raise DataError(f"The file is not valid {known}. Name its true encoding=.") from None
        guess = _code_page(content)
        text = content.decode(guess, errors="replace")
        example = re.search(r"\w{0,15}[^\x00-\x7f]\w{0,15}", text)
        doubts.append(
            f"The file is not Unicode. Read as {guess}, it has {example and example[0]!r}; "
            "if that is garbled, pass encoding=."
        )
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if re.search("[\x00-\x08]", text) or re.match(r"\s*(<[?!a-zA-Z][^,;\t\n]*>\s*[<\n]|%PDF|\[?\s*\{)", text):
        raise DataError("This is not a CSV, TSV, Excel or Stata file. Export the data as one of those.")
    return text


def _code_page(content: bytes) -> str:
    from charset_normalizer import from_bytes

    western = content.decode("cp1252", errors="replace")
    # Western words have an accent or two among plain letters; other scripts come out as long runs of them.
    if all(len(run) < 4 and _WESTERN.fullmatch(run) for run in re.findall(r"[^\x00-\x7f]+", western)):
        return "cp1252"
    words = b" ".join(dict.fromkeys(re.findall(rb"[A-Za-z ]{0,30}[\x80-\xff][A-Za-z \x80-\xff]*", content)))
    best = from_bytes(words, cp_isolation=_LEGACY).best()
    return best.encoding if best else "cp1252"


def text_rows(text: str, separator: str | None) -> tuple[list[Row], str]:
    """The rows, and the separator that made them."""
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text, flags=re.I):
        text, separator = text[declared.end() :], separator or declared[1]
    if separator is None:
        separator = _separator(text)
    elif not isinstance(separator, str) or len(separator) != 1 or separator in '"\r\n':
        raise DataError(f"separator must be one character, such as ';', not {separator!r}.")
    try:
        return list(_split(text, separator, strict=True)), separator
    except csv.Error as error:
        raise DataError(f"{error} Mend that row, or name the separator=.") from None


def _split(text: str, separator: str, *, strict: bool) -> Iterator[Row]:
    text = re.sub(r" +(?=\r|\n|$)", "", text) if separator == " " else text
    reader, line = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True), 1
    try:
        for cells in reader:
            if strict and reader.line_num > line and any(_swallowed(cell, separator) for cell in cells):
                raise csv.Error("a quotation mark is never closed")
            yield Row(line, [cleaned(cell) for cell in cells])
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise csv.Error(f"Row {line} cannot be split into cells: {error}.") from None


def _swallowed(cell: str, separator: str) -> bool:
    """Whether a quoted cell has run on over what look like further rows."""
    return bool(re.search(rf"[\r\n].*(\d{re.escape(separator)}\S|\S{re.escape(separator)}-?\d)", cell))


def _separator(text: str) -> str:
    sample = text[:200_000]
    scores: dict[str, float] = {}
    for candidate in _SEPARATORS:
        rows = [row for row in islice(_split(sample, candidate, strict=False), _SAMPLE) if row.filled]
        widths = Counter(len(row.cells) for row in rows)
        usual = max(widths, key=lambda width: (widths[width], width), default=0)
        # A header as wide as the body shows that a comma or a space is not part of a number or a name.
        headed = any(
            len(row.cells) >= max(usual - 1, 2) and re.search(r"[^\W\d]", "".join(row.cells)) for row in rows
        )
        if candidate == " ":
            headed = not scores and bool(rows) and len(rows[0].cells) == usual
        if usual > 1 and (headed or candidate not in ", " or (candidate == "," and usual > 2)):
            scores[candidate] = sum(count for width, count in widths.items() if width > 1) / len(rows)
    best = max(scores.values(), default=0)
    return next((candidate for candidate, score in scores.items() if score >= 0.75 * best), "\t")
