"""Where each public name lives. A package lists its own in ``PUBLIC = {module: [names]}``."""

from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

_PARTS = ("core", "regression", "timeseries", "trends", "systems", "volatility", "regimes")
_TEACHING = {
    "controls": ["Choice", "Slider"],
    "derivation": ["Derivation", "Step"],
    "exercise": ["Exercise"],
    "explorer": ["explore"],
    "monte_carlo": ["monte_carlo"],
    "paper": ["assigned_question", "mark_answer"],
    "style": ["course_style", "show"],
    "walkthrough": ["walkthrough"],
}


def public_names() -> dict[str, str]:
    """The module that defines each public name."""
    return {
        name: f"{package}.{module}"
        for package, table in _tables()
        for module, names in table.items()
        for name in names
    }


def _tables() -> Iterator[tuple[str, dict[str, list[str]]]]:
    root = Path(__file__).parent
    for part in _PARTS:
        for marker in [*root.glob(f"{part}/__init__.py"), *root.glob(f"{part}/*/__init__.py")]:
            package = ".".join(marker.parent.relative_to(root.parent).parts)
            yield package, getattr(import_module(package), "PUBLIC", {})
    yield "teachkit.datasets.reading", {"table": ["read_table"]}
    yield "teachkit.teaching", _TEACHING
