"""The ways in which one date is written."""

import re
from functools import lru_cache
from typing import NamedTuple

# English, then German, French, Spanish, Italian, Dutch and Portuguese where they differ.
_MONTH_NAMES = [
    "jan january januar janv janvier ene enero gen gennaio januari janeiro",
    "feb february februar févr février febrero febbraio februari fev fevereiro",
    "mar march mär mrz märz mars marzo mrt maart março",
    "apr april avr avril abr abril aprile",
    "may mai mayo mag maggio mei maio",
    "jun june juni juin junio giu giugno junho",
    "jul july juli juil juillet julio lug luglio julho",
    "aug august août ago agosto augustus",
    "sep sept september septembre septiembre set settembre setembro",
    "oct october okt oktober octobre octubre ott ottobre out outubro",
    "nov november novembre noviembre novembro",
    "dec december dez dezember déc décembre dic diciembre dicembre dezembro",
]
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, start=1) for name in names.split()}
_PIECES = {
    "YYYY": r"(?P<year>[12]\d{3})",
    "YY": r"'?(?P<year>[12]\d{3}|\d\d)",
    "QQ": r"(?P<part>0?[1-4])",
    "MM": r"(?P<part>\d\d?)",
    "DD": r"(?P<day>\d\d?)(?:st|nd|rd|th)?",
    "NAME": r"(?P<name>[^\W\d]{3,10})\.?",
    "~": r"[-/ .:_]?",
    "+": r"[-/ .]",
}
_CLOCK = re.compile(r"(?:t|,? +)(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:z|utc|[+-]\d\d:?\d\d)?$")
_WEEKDAY = re.compile(r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?,? +")
# "part" is a quarter or a month; "either" is a day and a month in an unknown order, and "dotted" is
# the same with dots, which put the day first. Both keep the first number in `part`.
_FORMS = [
    ("day", r"YYYY[-/.]MM[-/.]DD"),
    ("quarter", r"YYYY~[qtk]QQ"),
    ("quarter", r"[qtk]QQ~YY"),
    ("quarter", r"QQq~YY"),
    ("month", r"YYYY~mMM"),
    ("part", r"YYYY[-/:_]MM"),
    ("month", r"MM[-/]YYYY"),
    ("month", r"YYYY~NAME"),
    ("month", r"NAME,?~YY"),
    ("dotted", r"MM\. ?DD\. ?YY"),
    ("either", r"MM[-/]DD[-/]YY"),
    ("day", r"DD\.?~NAME,?~YY"),
    ("day", r"NAME+DD,?+YY"),
    ("day", r"YYYY+NAME+DD"),
    ("week", r"YYYY~wMM"),
]


class Written(NamedTuple):
    """A date's pieces. A two-digit year is left as it is."""

    kind: str  # as in the forms, or "year", or "fraction" for the hundredths in 1990.25
    year: int
    part: int = 1
    day: int = 1
    seconds: float = 0.0


def _compiled(form: str) -> re.Pattern[str]:
    return re.compile(re.sub("|".join(map(re.escape, _PIECES)), lambda piece: _PIECES[piece[0]], form))


_PATTERNS = [(kind, _compiled(form)) for kind, form in _FORMS]


@lru_cache(maxsize=4096)
def written(cell: str) -> Written | None:
    """A date that cannot be taken for a plain number."""
    if not 4 <= len(cell) <= 45:
        return None
    text, seconds = _WEEKDAY.sub("", cell.lower()), 0.0
    if clock := _CLOCK.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
        text, seconds = text[: clock.start()], 3600 * hour + 60 * int(clock[2]) + float(clock[3] or 0)
    for kind, pattern in _PATTERNS:
        found = match.groupdict() if (match := pattern.fullmatch(text)) else {}
        if found and ("name" not in found or found["name"] in _MONTHS):
            part = _MONTHS[found["name"]] if "name" in found else int(found["part"])
            return Written(kind, int(found["year"]), part, int(found.get("day", 1)), seconds)
    return None


def in_digits(cell: str) -> Written | None:
    """A date that looks like a number: 1990, 199001, 19900131, 01.1990, 1990.01 or 1990.25."""
    if found := re.fullmatch(r"(\d\d)\.([12]\d{3})", cell):
        return Written("month", int(found[2]), int(found[1]))
    if not (found := re.fullmatch(r"(1[5-9]\d\d|2[01]\d\d)(?:(\d\d)(\d\d)?|[.,](\d\d?))?", cell)):
        return None
    year, month, day, fraction = found.groups()
    if fraction and int(fraction):
        return Written("fraction", int(year), int(fraction.ljust(2, "0")))
    return Written("day" if day else "month" if month else "year", int(year), int(month or 1), int(day or 1))
