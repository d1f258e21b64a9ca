"""From a formula and a table to named matrices. formulaic does the parsing."""

import ast
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.columns import pick, to_floats
from teachkit.core.errors import DataError
from teachkit.core.transforms import ARITHMETIC, Timeline
from teachkit.core.types import Integers, Matrix

INTERCEPT = "Intercept"
_QUOTED = r"`([^`]*)`"
_ODD_NAMES = "Put a name with signs in it between backticks, as in `price/kg`."
_PLAIN_SUM = re.compile(r"[A-Za-z_]\w*(\s*\+\s*[A-Za-z_]\w*)*(?P<no_intercept>\s*-\s*1)?")
_LAG_LIST = re.compile(r"L\((.*), (?:\[[^\[\]]*\]|range\([^()]*\))\)\[(-?\d+)\]")


@dataclass(frozen=True, eq=False)
class Block:
    """Named columns. `recipe` rebuilds them on new data, with the same categories."""

    values: Matrix
    names: tuple[str, ...]
    recipe: Any = None


def split_formula(formula: str) -> tuple[str, str]:
    """The two sides of ``y ~ x``."""
    masked = re.sub(_QUOTED, lambda quoted: "_" * len(quoted[0]), formula)
    tilde = masked.find("~")
    left, right = formula[:tilde].strip(), formula[tilde + 1 :].strip()
    if tilde < 0 or not left or not right:
        raise DataError(f"A formula reads like 'y ~ x1 + x2', not {formula!r}.")
    return left, right


def with_names_quoted(terms: str, table: pd.DataFrame) -> str:
    """Put backticks round the table's names of several words, which could be read in no other way."""
    spaced = [n for n in table.columns if isinstance(n, str) and re.search(r"\w,? [\w(]", n) and "`" not in n]
    if not spaced:
        return terms
    names = "|".join(map(re.escape, sorted(spaced, key=len, reverse=True)))
    return re.sub(rf"`[^`]*`|(?<!\w)({names})(?!\w)", lambda m: f"`{m[1]}`" if m[1] else m[0], terms)


def uses_time(terms: str) -> bool:
    """Whether the terms call L(), D() or trend()."""
    return bool(re.search(r"(?<![\w.])(L|D|trend)\s*\(", re.sub(_QUOTED, "", terms)))


@lru_cache(maxsize=256)
def _parse(terms: str) -> Any:
    from formulaic import Formula, SimpleFormula

    try:
        parsed = Formula(terms)
    except Exception as error:  # formulaic lets Python's own syntax errors through
        raise DataError(
            f"Cannot read {terms!r} as terms of a formula: {_first_line(error)} {_ODD_NAMES}"
        ) from None
    if not isinstance(parsed, SimpleFormula):
        raise DataError(f"This estimator takes a plain sum of terms, with no '~' or '|' in it: {terms!r}.")
    return parsed


def _factors(terms: str, method: str) -> list[str]:
    return [f.expr for term in _parse(terms) for f in term.factors if f.eval_method.value == method]


def variables(terms: str) -> list[str]:
    """The columns that the terms read."""
    if _PLAIN_SUM.fullmatch(terms):
        return list(dict.fromkeys(re.findall(r"[A-Za-z_]\w*", terms)))
    found = _factors(terms, "lookup")
    for code in _factors(terms, "python"):
        found += re.findall(_QUOTED, code)
        nodes = list(ast.walk(ast.parse(re.sub(_QUOTED, "(0)", code).strip())))
        called = {id(node.func) for node in nodes if isinstance(node, ast.Call)}
        names = [node.id for node in nodes if isinstance(node, ast.Name) and id(node) not in called]
        found += [name for name in names if name not in ("np", "contr")]
    return list(dict.fromkeys(found))


def read_columns(table: pd.DataFrame, terms: Mapping[str, str]) -> dict[str, Any]:
    """The columns that the terms use: floats, or categories where they hold words."""
    used = dict.fromkeys(name for each in terms.values() for name in variables(each))
    for name in ("L", "D", "C", "I", "trend", "log"):
        if name in used and any(re.search(rf"\b{name}\s*\(", each) for each in terms.values()):
            raise DataError(f"The formula uses {name} both as a column and as a function. Rename the column.")
    categorical = {name for each in terms.values() for name in re.findall(r"\bC\(`?([^,()`]+)", each)}
    columns = {name: pick(table, name).rename(name) for name in used}
    return {
        name: _categories(column) if name in categorical or _holds_words(column) else to_floats(column, name)
        for name, column in columns.items()
    }


def _categories(column: pd.Series) -> Any:
    is_categorical = isinstance(column.dtype, pd.CategoricalDtype)
    return (column.cat.remove_unused_categories() if is_categorical else column).array


def _holds_words(column: pd.Series) -> bool:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return True
    if column.dtype.kind != "O" or isinstance(column.dtype, pd.PeriodDtype):
        return False
    # Mostly numbers with a stray word is a damaged number column, which to_floats reports.
    return bool(pd.to_numeric(column, errors="coerce").notna().sum() < column.notna().sum() / 2)


def evaluate(
    terms: Mapping[str, Any], columns: dict[str, Any], size: int, timeline: Timeline | None
) -> tuple[dict[str, Block], Integers]:
    """One block for each string of terms (or recipe), and the rows that are complete in all of them."""
    if all(_is_plain(each, columns) for each in terms.values()):
        return _copy_columns(terms, columns, size)
    from formulaic import Formula, ModelSpecs

    context = ARITHMETIC | (timeline.functions() if timeline else {})
    frame = pd.DataFrame(columns, index=pd.RangeIndex(size))
    try:
        with np.errstate(all="ignore"):
            if all(isinstance(each, str) for each in terms.values()):
                model = Formula(**{key: _parse(each) for key, each in terms.items()})
            else:
                model = ModelSpecs(**terms)
            matrices = model.get_model_matrix(frame, context=context)
    except Exception as error:
        cause = error.__cause__ or error
        if isinstance(cause, DataError):
            raise cause from None
        raise DataError(f"Cannot compute the formula: {_first_line(error)}") from None
    blocks = {key: _block(matrices[key]) for key in terms}
    return blocks, matrices[next(iter(terms))].index.to_numpy()


def _block(matrix: Any) -> Block:
    names = tuple(_LAG_LIST.sub(r"L(\1, \2)", str(name)) for name in matrix.columns)
    values = np.empty(matrix.shape, order="F")
    for j, name in enumerate(names):
        values[:, j] = to_floats(matrix.iloc[:, j], name)
    return Block(values, names, matrix.model_spec)


def _is_plain(terms: Any, columns: dict[str, Any]) -> bool:
    """Whether the terms only add up number columns, which is quicker without formulaic."""
    is_sum = isinstance(terms, str) and bool(_PLAIN_SUM.fullmatch(terms))
    return is_sum and all(isinstance(columns[name], np.ndarray) for name in variables(terms))


def _copy_columns(
    terms: Mapping[str, str], columns: dict[str, Any], size: int
) -> tuple[dict[str, Block], Integers]:
    complete = np.ones(size, dtype=bool)
    for column in columns.values():
        complete &= ~np.isnan(column)
    rows = np.flatnonzero(complete)
    blocks = {}
    for key, each in terms.items():
        constant, names = [] if "-" in each else [INTERCEPT], variables(each)
        values = np.ones((len(rows), len(constant) + len(names)), order="F")
        for j, name in enumerate(names, start=len(constant)):
            values[:, j] = columns[name] if len(rows) == size else columns[name][rows]
        blocks[key] = Block(values, (*constant, *names), each)
    return blocks, rows


def _first_line(error: Exception) -> str:
    return str(error).strip().split("\n")[0]
