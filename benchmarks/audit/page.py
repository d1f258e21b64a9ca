"""book/trust.md: the prose of template.md, filled with the stored results."""

import re
from pathlib import Path

from benchmarks.audit.designs import PARTS, ROWS
from benchmarks.audit.reasons import MISSES
from benchmarks.audit.row import SLOW, Coverage, Row, Size
from benchmarks.audit.runner import Record, Run, fails, margin

_ROOT = Path(__file__).parents[2]
PAGE = _ROOT / "book" / "trust.md"
_TEMPLATE = Path(__file__).with_name("template.md")
_HEADINGS = {Size: "Test: aim for 5%", Coverage: "Interval: aim for 95%"}


def text(results: dict[str, Record]) -> str:
    """A field is a part, as {{trends}}; a figure, as {{kpss_test:ar small}}; or one of the totals."""
    rows = [row for row in ROWS.values() if row.name in results]
    missed = sum(fails(row, results[row.name]) for row in rows)
    totals = {
        "tests": sum(isinstance(row, Size) for row in rows),
        "intervals": sum(isinstance(row, Coverage) for row in rows),
        "held": len(rows) - missed,
        "missed": missed,
        "margin": f"{100 * margin(Size.level, Row.replications):.1f}",
        "slow margin": f"{100 * margin(Size.level, SLOW):.1f}",
    }

    def fill(match: re.Match[str]) -> str:
        field = match[1]
        if field in totals:
            return str(totals[field])
        if field in PARTS:
            return filled(_part([row for row in rows if row in PARTS[field]], results))
        name, stage, *event = field.split(maxsplit=2)
        return percentages(results[ROWS[name].name][stage], *event) + "%" if name in results else "…"

    def filled(prose: str) -> str:
        return re.sub(r"\{\{(.+?)\}\}", fill, prose)

    return filled(_TEMPLATE.read_text(encoding="utf-8"))


def unexplained(results: dict[str, Record]) -> list[str]:
    return [name for name, record in results.items() if fails(ROWS[name], record) and name not in MISSES]


def percentages(run: Run, event: str | None = None) -> str:
    """The rate of one event, or the range over all of them."""
    rates = [run.rates[event]] if event else run.rates.values()
    low, high = f"{100 * min(rates):.1f}", f"{100 * max(rates):.1f}"
    return low if low == high else f"{low}–{high}"


def _part(rows: list[Row], results: dict[str, Record]) -> str:
    blocks = []
    for kind, heading in _HEADINGS.items():
        chosen = [row for row in rows if isinstance(row, kind)]
        if chosen:
            lines = [_line(row, results[row.name]) for row in chosen]
            blocks.append("\n".join([f"| {heading} | Small | Large |", "|:--|--:|--:|", *lines]))
        blocks += [
            f"† `{row.function}`. {MISSES.get(row.name, 'The cause is not known.')}"
            for row in chosen
            if fails(row, results[row.name])
        ]
    return "\n\n".join(blocks)


def _line(row: Row, record: Record) -> str:
    details = [row.design]
    if row.sizes != Row.sizes:
        details.append("n = {:,} and {:,}".format(*row.sizes))
    if row.replications != Row.replications:
        details.append(f"{row.replications:,} samples")
    small, large, *again = (_cell(run, row.level) for run in record.values())
    if again:
        large += f"<br>then {again[0]}" + (" †" if fails(row, record) else "")
    design = f"{'; '.join(details)} ({_chapter(row.chapter)})"
    return f"| {_code(row.function)}<br>{design} | {small} | {large} |"


def _code(name: str) -> str:
    """A long name may break, or it would push the figures off a phone's screen."""
    if len(name) <= 24:
        return f"`{name}`"
    return f'<code class="literal">{name.replace("_", "_<wbr>")}</code>'


def _cell(run: Run, level: float) -> str:
    return percentages(run) if run.holds(level) else f"**{percentages(run)}**"


def _chapter(number: int) -> str:
    (notebook,) = (_ROOT / "notebooks").glob(f"{number:02}_*.ipynb")
    return f"[ch.&nbsp;{number}](../notebooks/{notebook.name})"
