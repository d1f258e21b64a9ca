"""The controls of an explorer: which values they offer with a kernel, and which in the book."""

import math
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from teachkit.core.errors import DataError

_MOST_POSITIONS = 2001


class Slider:
    """A number between `low` and `high`, or one of the listed `values`.

    It gives whole numbers if its ends and step are whole. With `log=True` it moves through round numbers
    in roughly equal ratios. `frames` is how many of its positions the book draws, or a list of them.

    >>> Slider("sample size n", 10, 100, log=True).values
    (10, 12, 15, 20, 25, 30, 40, 50, 60, 80, 100)
    """

    def __init__(
        self,
        label: str,
        low: float | None = None,
        high: float | None = None,
        *,
        step: float | None = None,
        value: float | None = None,
        values: Iterable[float] | None = None,
        log: bool = False,
        frames: int | Iterable[float] | None = None,
    ) -> None:
        self.label = label
        if values is not None:
            if (low, high, step, log) != (None, None, None, False):
                raise DataError(f"Slider {label!r}: give either values, or low and high with step or log.")
            grid = list(values)
        elif not (_is_number(low) and _is_number(high)) or low >= high:  # type: ignore[operator]
            raise DataError(f"Slider {label!r} needs two numbers, low below high, or values=[...].")
        else:
            grid = self._ratios(low, high, step) if log else self._steps(low, high, step)
        listed = list(frames) if isinstance(frames, Iterable) else []
        extra = [*listed, *([] if value is None else [value])]
        if not all(map(_is_number, grid + extra)) or len(set(grid)) < 2:
            raise DataError(f"Slider {label!r} needs at least two different values, all finite numbers.")
        if outside := [number for number in extra if not min(grid) <= number <= max(grid)]:
            raise DataError(f"Slider {label!r}: {outside[0]} lies outside {min(grid)} to {max(grid)}.")
        if not (frames is None or listed or (isinstance(frames, Integral) and int(frames) >= 2)):
            raise DataError(f"Slider {label!r}: frames is a count of 2 or more, or a list of values.")
        whole = all(isinstance(number, Integral) for number in grid) and all(n == int(n) for n in extra)

        def tidy(number: float) -> float:
            return int(number) if whole else float(f"{round(number, 12):.12g}") + 0.0

        self.values = tuple(sorted({tidy(number) for number in grid + extra}))
        self.value = self.values[len(self.values) // 2] if value is None else tidy(value)
        self._frames = tuple(sorted({*map(tidy, listed), self.value})) if listed else None
        if isinstance(frames, Integral):
            self._frames = self._spread(int(frames))

    def _steps(self, low: Any, high: Any, step: float | None) -> list[Any]:
        if step is None:
            whole = isinstance(low, Integral) and isinstance(high, Integral)
            step = 1 if whole else 10.0 ** math.floor(math.log10((high - low) / 20))
        if not _is_number(step) or step <= 0 or (high - low) / step >= _MOST_POSITIONS:
            raise DataError(f"Slider {self.label!r}: step must be positive and give at most 2,000 moves.")
        return [low + index * step for index in range(int((high - low) / step + 1e-9) + 1)] + [high]

    def _ratios(self, low: Any, high: Any, step: float | None) -> list[Any]:
        if low <= 0 or step is not None:
            raise DataError(f"Slider {self.label!r}: log=True needs a positive low end, and no step.")
        decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
        grid = [m * 10.0**d for d in decades for m in (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)]
        whole = isinstance(low, Integral) and isinstance(high, Integral)
        return [low, high, *(round(x) if whole else x for x in grid if low < x < high)]

    def _spread(self, count: int) -> tuple[float, ...]:
        """Evenly spaced positions, one of which is the starting value."""
        places = np.unique(np.linspace(0, len(self.values) - 1, min(count, len(self.values))).round())
        start = self.values.index(self.value)
        inner = places[1:-1] if len(places) > 2 else places
        if start not in places:
            inner[np.abs(inner - start).argmin()] = start
        return tuple(self.values[int(place)] for place in sorted(places))

    def _text(self, value: Any) -> str:
        return (f"{value:,}" if isinstance(value, int) else f"{value:g}").replace("-", "−")


class Choice:
    """One of a few options: a list, or a dictionary from what the reader sees to what the function gets.

    >>> Choice("trend", {"constant": "c", "constant and trend": "ct"}).value
    'c'
    """

    def __init__(self, label: str, options: Iterable[Any] | Mapping[str, Any], *, value: Any = None) -> None:
        pairs = list(options.items()) if isinstance(options, Mapping) else [(o, o) for o in options]
        self.label = label
        self._names = tuple(str(name) for name, _ in pairs)
        self.values = tuple(option for _, option in pairs)
        if isinstance(options, str) or len(pairs) < 2 or len(set(self._names)) < len(pairs):
            raise DataError(f"Choice {label!r} needs a list of at least two options, all different.")
        if value is not None and value not in self.values:
            raise DataError(f"Choice {label!r}: the value {value!r} is not among its options.")
        self.value = self.values[0 if value is None else self.values.index(value)]
        self._frames = self.values

    def _text(self, value: Any) -> str:
        return self._names[position(self.values, value)]


def position(values: tuple[Any, ...], value: Any) -> int:
    """Where a control's value stands. Options may be arrays, which cannot be compared."""
    same = [index for index, option in enumerate(values) if option is value]
    return same[0] if same else values.index(value)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and math.isfinite(value)
