"""Imports point one way, and the library uses no other econometrics package."""

import ast
from pathlib import Path

import teachkit

PACKAGE = Path(teachkit.__file__).parent
LAYERS = ["core", "datasets", "regression", "timeseries", "trends", "systems", "volatility", "regimes"]
LAYERS += ["teaching", "_course"]


def imports():
    for layer in LAYERS:
        for path in (PACKAGE / layer).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.ImportFrom):
                    yield from ((layer, path.name, f"{node.module}.{each.name}") for each in node.names)
                elif isinstance(node, ast.Import):
                    yield from ((layer, path.name, each.name) for each in node.names)


def test_every_folder_is_a_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(LAYERS)


def test_no_layer_imports_a_later_one_or_a_peer():
    peers = ("statsmodels", "arch", "linearmodels", "statsforecast", "pyfixest", "sklearn")
    wrong = []
    for layer, file, name in imports():
        later = [f"teachkit.{each}" for each in LAYERS[LAYERS.index(layer) + 1 :]]
        if any(f"{name}.".startswith(f"{banned}.") for banned in (*later, *peers)):
            wrong.append((layer, file, name))
    assert wrong == []
