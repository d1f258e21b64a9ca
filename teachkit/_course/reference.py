"""The pages that are made from the library and the chapters, so that they cannot fall out of date."""

import doctest
import inspect
import json
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import teachkit
from teachkit._course.files import LIBRARY
from teachkit._names import public_names
from teachkit.datasets.bundled import entry

_PARTS = {
    "regression": "Regression",
    "timeseries": "Stationary time series",
    "trends": "Trends",
    "systems": "Systems",
    "volatility": "Volatility",
    "regimes": "Regimes and Bayes",
    "datasets": "Data",
    "core": "Matrices, results and errors",
    "teaching": "Teaching tools",
}
_TERM = re.compile(r"\*\*([^\W\d][\w’'– -]{1,40})\*\*")
_NOT_TERMS = re.compile(
    r"^(you|predict|move|not|no|the|a|an|both|all|and|or|only)\b|\b(is|are|has|have|does|you)\b", re.I
)


def generated_pages(source: Path) -> dict[str, bytes]:
    """The library reference, the data credits and the index, by their paths in the course."""
    chapters = {path.name: _cells(path) for path in sorted((source / "notebooks").glob("[!.]*.ipynb"))}
    pages = {"library": _library(chapters), "data": _data(chapters), "subject_index": _index(chapters)}
    return {f"book/{name}.md": text.encode() for name, text in pages.items()}


def public_objects() -> dict[str, tuple[str, Any]]:
    """Each public name, with its part of the library and the thing itself."""
    found = {name: (home.split(".")[1], getattr(teachkit, name)) for name, home in public_names().items()}
    found = {name: pair for name, pair in found.items() if not isinstance(pair[1], str)}  # not the colours
    data = teachkit.datasets
    return found | {f"datasets.{name}": ("datasets", getattr(data, name)) for name in data.__all__}


def _cells(path: Path) -> dict[str, str]:
    try:
        cells = json.loads(path.read_bytes())["cells"]
        return {
            k: "\n\n".join("".join(c["source"]) for c in cells if c["cell_type"] == k)
            for k in ("markdown", "code")
        }
    except (ValueError, KeyError, TypeError):
        return {"markdown": "", "code": ""}  # the build reports a damaged notebook when it reads it


def _links(files: list[str]) -> str:
    labels = (file.split("_")[0].lstrip("0") for file in files)
    return ", ".join(f"[{label}](../notebooks/{file})" for label, file in zip(labels, files, strict=True))


def _used_in(pattern: str, chapters: dict[str, dict[str, str]]) -> str:
    return _links([file for file, cells in chapters.items() if re.search(pattern, cells["code"])])


def _library(chapters: dict[str, dict[str, str]]) -> str:
    lines = [
        "# Library reference",
        "Every name below belongs to `teachkit`, imported as `tk`; `np` is NumPy and `pd` is pandas. "
        "The tests run each example and compare its output with what is printed here.",
        "A **fit** has `params`, `std_errors`, `cov`, `tstats`, `pvalues`, `resid`, `fitted`, `nobs` and "
        "`conf_int()`, and a dynamic one has `forecast()`. A **test** has `statistic`, `pvalue`, `df`, "
        "`critical_values`, `null`, `alternative` and `reject()`. Both have `summary()`, `explain()`, "
        "`plot()` and `to_latex()`.",
        "The figures' colours are `tk.BLUE`, `ORANGE`, `GREEN`, `RED`, `PURPLE`, `SKY`, `YELLOW` and `GREY`.",
    ]
    objects = sorted(public_objects().items(), key=lambda item: item[0].lower())
    for part, title in _PARTS.items():
        entries = [_entry(name, thing, chapters) for name, (home, thing) in objects if home == part]
        lines += [f"## {title}", *entries] if entries else []
    return "\n\n".join(lines) + "\n"


def _entry(name: str, thing: Any, chapters: dict[str, dict[str, str]]) -> str:
    def with_prefix(word: re.Match[str]) -> str:
        """In its own module, an example calls public names without one."""
        is_public = word[0] in teachkit.__all__ and hasattr(inspect.getmodule(thing), word[0])
        return f"tk.{word[0]}" if is_public else f"tk.{name}" if name.endswith(f".{word[0]}") else word[0]

    words, example = [], []
    for piece in doctest.DocTestParser().parse(inspect.getdoc(thing) or ""):
        if isinstance(piece, str):
            words += [_paragraph(text) for text in re.split(r"\n\s*\n", piece) if text.strip()]
        elif piece.source.strip() != "import teachkit as tk":
            source = re.sub(r"(?<![\w.])\w+(?=[(.])", with_prefix, piece.source.rstrip())
            example.append(">>> " + source.replace("\n", "\n... ") + "\n" + piece.want)
    used = _used_in(rf"\btk\.{name}\b", chapters)
    parts = [f"### `{name}`", f"```python\ntk.{name}{_signature(thing)}\n```", *words]
    return "\n\n".join([*parts, f"```pycon\n{''.join(example)}```", *[f"Chapters: {used}."] * bool(used)])


def _signature(thing: Any) -> str:
    try:
        signature = inspect.signature(thing)
    except ValueError:  # an exception
        return ""
    kept = [
        p.replace(annotation=p.empty) for p in signature.parameters.values() if not p.name.startswith("_")
    ]
    line = str(signature.replace(parameters=kept, return_annotation=signature.empty))
    return (
        line
        if len(line) < 60
        else "(\n    " + re.sub(r"(.{45,72}?,) (?=[\w*]+[=,)])", "\\1\n    ", line[1:-1]) + "\n)"
    )


def _paragraph(text: str) -> str:
    if all(line.startswith("  ") for line in text.strip("\n").split("\n")):
        return f"```text\n{inspect.cleandoc(text)}\n```"
    pieces = re.split(r"(`[^`]*`)", " ".join(text.replace("``", "`").split()))
    return "".join(p if p.startswith("`") else re.sub(r"([*_<\[$\\])", r"\\\1", p) for p in pieces)


def _data(chapters: dict[str, dict[str, str]]) -> str:
    sources = LIBRARY / "datasets" / "SOURCES.md"
    lines = [
        "# Data credits",
        "`tk.datasets.load(name)` gives each of these as a table. They belong to those who collected them, "
        "and keep their own terms.",
        *re.findall(r"(?ms)^Licence positions.*?(?=\n\n\|)", sources.read_text(encoding="utf-8")),
    ]
    for name in teachkit.datasets.names():
        contents, credit, route, terms = map(_paragraph, entry(name))
        used = _used_in(f'"{name}"', chapters)
        facts = [f"Credit: {credit}.", f"Obtained through {route}.", f"Terms: {terms}."]
        listing = "\n".join(f"- {fact}" for fact in [*facts, *[f"Chapters: {used}."] * bool(used)])
        lines += [f"## `{name}`", f"{contents}.", listing]
    return "\n\n".join(lines) + "\n"


def _index(chapters: dict[str, dict[str, str]]) -> str:
    """The terms that chapters define in bold, each with the chapters that define or dwell on it."""
    defined: dict[str, set[str]] = defaultdict(set)
    spelling: dict[str, str] = {}
    for file, cells in chapters.items():
        for term in _TERM.findall(cells["markdown"]):
            if len(term.split()) <= 4 and not _NOT_TERMS.search(term):
                key = term.lower().removesuffix("s")
                defined[key].add(file)
                spelling[key] = max(spelling.get(key, ""), term)  # lower case, if it ever has it
    lines, letter = (
        ["# Index", "Numbers are chapters. A bold one defines the term; the others use it often."],
        "",
    )
    prose = {file: cells["markdown"].lower() for file, cells in chapters.items()}
    for key in sorted(defined):
        if key[0] != letter:
            lines.append(f"## {(letter := key[0]).upper()}")
        others = [
            file
            for file, text in prose.items()
            if " " in key and text.count(key) > 2 and file not in defined[key]
        ]
        places = [f"**{_links([file])}**" for file in sorted(defined[key])] + [
            _links([file]) for file in others
        ]
        lines.append(f"- {spelling[key]}: {', '.join(places)}")
    return re.sub(r"(?m)^(- .*)\n\n(?=- )", "\\1\n", "\n\n".join(lines)) + "\n"
