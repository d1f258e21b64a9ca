"""A row of the audit: a claim that the library makes, and one random trial of it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

Rng = np.random.Generator
SLOW = 200  # replications for the slowest fits


@dataclass(frozen=True)
class Row:
    name: str  # a public function, then ":variant" if it has several rows
    chapter: int
    design: str  # in a few words, for the page
    trial: Callable[[Rng, int], Any]  # draws one sample of the given size, and uses the function on it
    sizes: tuple[int, int] = (50, 1000)
    replications: int = 2000
    level: ClassVar[float]

    @property
    def function(self) -> str:
        return self.name.partition(":")[0]

    def events(self, rng: Rng, n: int) -> dict[str, bool]:
        """What happened in one trial. Each event should have probability `level`."""
        raise NotImplementedError


class Size(Row):
    """The trial returns a test of a true null, or its p-value."""

    level = 0.05

    def events(self, rng: Rng, n: int) -> dict[str, bool]:
        test = self.trial(rng, n)
        pvalue = getattr(test, "pvalue", test)
        if math.isnan(pvalue):
            raise ArithmeticError(f"{self.name} gave no p-value.")
        return {"rejects": pvalue < self.level}


class Coverage(Row):
    """The trial returns what `covers` does."""

    level = 0.95

    def events(self, rng: Rng, n: int) -> dict[str, bool]:
        return self.trial(rng, n)


def covers(result: Any, truth: Mapping[Any, float]) -> dict[str, bool]:
    """Whether each true value is in its interval, from a fit or a table. A missing interval is a miss."""
    table = result.conf_int() if hasattr(result, "conf_int") else result
    bounds = dict(zip(table.index, zip(table["lower"], table["upper"], strict=True), strict=True))
    return {str(name): bounds[name][0] <= value <= bounds[name][1] for name, value in truth.items()}


def covers_last(forecast: Any, outcome: float) -> dict[str, bool]:
    """Whether the last interval of a forecast holds what then happened."""
    return {"outcome": forecast["lower"].iloc[-1] <= outcome <= forecast["upper"].iloc[-1]}
