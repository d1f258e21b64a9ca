"""The tables in docs/benchmarks.md. The text above their marker is kept."""

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

from benchmarks.harness import Measure, Race, duration

_PAGE = Path(__file__).parent.parent / "docs" / "benchmarks.md"
_MARKER = "<!-- make bench writes what follows -->"


def race_line(race: Race, ours: float, theirs: float) -> str:
    ratio = theirs / ours
    target = f"{race.target:g}×" + _verdict(ratio >= race.target)
    return f"| {race.work} | {race.peer} | {duration(ours)} | {duration(theirs)} | {ratio:.1f}× | {target} |"


def measure_line(measure: Measure) -> str:
    return f"| {measure.what} | {measure.value} | {measure.target}{_verdict(measure.met)} |"


def write(races: list[str], measures: list[str]) -> Path:
    peers = Path(__file__).with_name("requirements.txt").read_text(encoding="utf-8").split()
    packages = ", ".join(f"{name} {version(name)}" for name in ["numpy", "scipy", "pandas", *peers])
    lines = [
        _PAGE.read_text(encoding="utf-8").split(_MARKER)[0] + _MARKER,
        f"\nMeasured on {_processor()}, {os.cpu_count()} cores.",
        f"Python {platform.python_version()}, {packages}.",
        "\n## Speed\n\n| Work | Peer | teachkit | Peer's time | Ratio | Target |\n|---|---|--:|--:|--:|--:|",
        *races,
    ]
    if measures:
        lines += [
            "\n## Reliability, growth and memory\n\n| What | Measured | Target |\n|---|---|---|",
            *measures,
        ]
    _PAGE.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return _PAGE


def _verdict(met: bool) -> str:
    return "" if met else " **(missed)**"


def _processor() -> str:
    details = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", details.read_text()) if details.exists() else None
    return model[1] if model else platform.processor()
