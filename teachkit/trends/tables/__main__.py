"""Simulate the null distributions afresh: `python -m teachkit.trends.tables [NAME…]`."""

import argparse
import importlib
import pkgutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from teachkit.trends.tables import experiments
from teachkit.trends.tables.simulation import simulate_table


def main(arguments: Sequence[str] | None = None) -> None:
    known = [module.name for module in pkgutil.iter_modules(experiments.__path__)]
    parser = argparse.ArgumentParser(prog="python -m teachkit.trends.tables", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(known)} (default: all)")
    parser.add_argument(
        "--output", type=Path, default=Path(__file__).parent / "data", help="folder (default: the package's)"
    )
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.names if name not in known]:
        parser.error(f"there is no table {unknown[0]!r}; choose from {', '.join(known)}")
    options.output.mkdir(parents=True, exist_ok=True)
    for name in options.names or known:
        experiment = importlib.import_module(f"{experiments.__name__}.{name}").EXPERIMENT
        arrays: dict[str, Any] = simulate_table(experiment, label=name)
        np.savez_compressed(options.output / f"{name}.npz", **arrays)


if __name__ == "__main__":
    main()
