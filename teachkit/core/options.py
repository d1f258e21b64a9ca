"""Checks on the arguments that are not data."""

import math
from collections.abc import Collection
from numbers import Real
from typing import Any

import numpy as np

from teachkit.core.errors import DataError, suggestion
from teachkit.core.types import Seed

MOST_VALUES = 500_000_000  # 4 GB of doubles


def one_of(value: Any, name: str, choices: Collection[str]) -> str:
    """A named option, spelt exactly."""
    if not isinstance(value, str) or value not in choices:
        raise DataError(f"{name}={value!r} is not an option.{suggestion(value, choices)}")
    return value


def whole_number(value: Any, name: str, least: int = 0, most: int | None = None) -> int:
    """An integer from `least` to `most`."""
    if not _is_number(value) or value != int(value):
        raise DataError(f"{name} must be a whole number, not {value!r}.")
    if value < least:
        raise DataError(f"{name} must be at least {least}, not {value}.")
    if most is not None and value > most:
        raise DataError(f"{name} can be at most {most:,} here, not {int(value):,}.")
    return int(value)


def real_number(value: Any, name: str, above: float = -math.inf, below: float = math.inf) -> float:
    """A finite number strictly between `above` and `below`."""
    if not _is_number(value):
        raise DataError(f"{name} must be a finite number, not {value!r}.")
    if not above < value < below:
        limits = [f"above {above:g}"] * (above > -math.inf) + [f"below {below:g}"] * (below < math.inf)
        raise DataError(f"{name} must be {' and '.join(limits)}, not {value:g}.")
    return float(value)


def probability(value: Any, name: str = "level") -> float:
    """A level such as 0.05 or 0.95."""
    if _is_number(value) and 1 <= value < 100:
        raise DataError(f"{name} is a fraction: for {value:g}% write {value / 100:g}.")
    return real_number(value, name, above=0, below=1)


def fits_in_memory(values: float, request: str) -> None:
    """Refuse at once a request that would have to hold too many numbers."""
    if values > MOST_VALUES:
        raise DataError(f"{request} would need about {8 * values / 1e9:,.0f} GB of memory. Ask for less.")


def generator(seed: Seed) -> np.random.Generator:
    """The random numbers behind a `seed=` argument. A generator is passed through."""
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    return np.random.default_rng(whole_number(seed, "seed"))


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
