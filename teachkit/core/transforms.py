"""The functions that a formula may call, beyond formulaic's own: L, D, trend, and a log that checks."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.errors import DataError
from teachkit.core.formatting import counted
from teachkit.core.options import whole_number
from teachkit.core.types import Integers


class Timeline:
    """Lags on rows that are sorted by `step`, within `entity` in a panel.

    A lag is looked up by entity and step, so it never reaches into another entity or across a gap.
    """

    def __init__(self, step: Integers, entity: Integers | None = None) -> None:
        self.step = step
        self.entity = entity

    def lag(self, x: Any, periods: int | Iterable[int] = 1) -> Any:
        """L(x, k) is x, k periods earlier. A negative k is a lead; a list gives one column for each."""
        if isinstance(periods, Iterable):
            return {k: self.lag(x, k) for k in periods}
        span = int(self.step.max())
        periods = whole_number(periods, "The lag in L() or D()", least=-span, most=span)
        key = self.step if self.entity is None else self.entity * (2 * span + 1) + self.step
        source = np.minimum(np.searchsorted(key, key - periods), len(key) - 1)
        return pd.Series(x).iloc[source].reset_index(drop=True).where(key[source] == key - periods)

    def difference(self, x: Any, periods: int = 1) -> pd.Series:
        """D(x, k) is x − L(x, k). The second difference is D(D(x))."""
        return pd.Series(x) - self.lag(x, whole_number(periods, "The lag in D()", least=1))

    def trend(self) -> pd.Series:
        """trend() counts the periods, from 1 in the table's first."""
        return pd.Series(self.step + 1.0)

    def functions(self) -> dict[str, Callable[..., Any]]:
        return {"L": self.lag, "D": self.difference, "trend": self.trend}


def _log(x: Any) -> Any:
    _refuse(np.asarray(x) <= 0, "log", "zero or negative", x)
    return np.log(x)


def _sqrt(x: Any) -> Any:
    _refuse(np.asarray(x) < 0, "sqrt", "negative", x)
    return np.sqrt(x)


def _refuse(outside: Any, function: str, fault: str, x: Any) -> None:
    if outside.any():
        name = getattr(x, "name", None)
        subject = "its argument" if name is None else repr(name)
        raise DataError(
            f"{function}() is undefined: {subject} is {fault} in {counted(int(outside.sum()), 'row')}. "
            "Drop those rows, or choose another transformation."
        )


ARITHMETIC = {"log": _log, "sqrt": _sqrt, "abs": np.abs}
