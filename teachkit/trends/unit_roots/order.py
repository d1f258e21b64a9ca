"""The order of integration, by Dickey and Pantula's sequence of tests from the top down."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.formatting import percent
from teachkit.core.options import one_of, probability, whole_number
from teachkit.core.report import Report, Reported, Working
from teachkit.core.series import as_series
from teachkit.core.types import Data
from teachkit.trends.tables.lookup import fewest_rows
from teachkit.trends.unit_roots.adf import adf_test
from teachkit.trends.unit_roots.regression import TRENDS
from teachkit.trends.unit_roots.results import DickeyFullerTest


@dataclass(frozen=True, eq=False, repr=False)
class IntegrationOrder(Reported):
    """`order` is d in I(d). `tests[j]` is the ADF test on the j-th difference, for those that were run."""

    order: int
    tests: Mapping[int, DickeyFullerTest]
    name: str
    level: float
    notes: tuple[str, ...] = ()

    def conclusion(self) -> str:
        """The decision, in a sentence."""
        opening = f"At the {percent(self.level)} level, treat {self.name} as I({self.order})"
        if self.order == 0:
            return f"{opening}: every unit root is rejected."
        higher = (
            "higher orders are rejected, and this one is not"
            if len(self.tests) > 1
            else ("the highest order tried is not rejected, so the order may be higher still")
        )
        return f"{opening}: {higher}."

    def summary(self) -> Report:
        """The tests in the order run, and the conclusion."""
        rows = {
            f"I({j + 1}) against I({j})": (
                test.details["Terms"],
                test.lags,
                test.statistic,
                test.pvalue,
                test.reject(self.level),
            )
            for j, test in self.tests.items()
        }
        table = pd.DataFrame.from_dict(
            rows, orient="index", columns=["terms", "lags", "τ", "p-value", "rejected"]
        )
        return Report("Order of integration").table(table).say(self.conclusion()).notes(self.notes)

    def explain(self) -> Working:
        """Each test in turn."""
        working = Working("Working: order of integration")
        working.say("An ADF test assumes at most one unit root, so the most differenced series goes first.")
        for j, test in self.tests.items():
            working.step(f"I({j + 1}) against I({j})").facts({"τ": test.statistic, **test.details})
            working.say(test.conclusion(self.level))
        return working.step("Decision").say(self.conclusion()).notes(self.notes)

    def plot(self, axes: Any = None) -> Any:
        """Each test's null distribution, with its statistic."""
        axes = plotting.panels(axes, len(self.tests), 1)
        for ax, (j, test) in zip(axes, self.tests.items(), strict=True):
            test.plot(ax, self.level).set_title(f"I({j + 1}) against I({j})")
        return axes


def integration_order(
    y: Data,
    *,
    trend: str = "c",
    max_order: int = 2,
    lags: int | str = "aic",
    max_lags: int | None = None,
    level: float = 0.05,
) -> IntegrationOrder:
    """How many differences make y stationary?

    The null I(`max_order`) is tested first, then each lower order, until one is not rejected. `trend`
    describes the level of y: a linear trend there is a constant in its differences. The other options are
    those of `adf_test`.

    >>> import teachkit as tk
    >>> tk.integration_order(tk.datasets.load("us_rates").gs10).order
    1
    """
    max_order, level = whole_number(max_order, "max_order", least=1, most=5), probability(level)
    differenced_trend = "n" if one_of(trend, "trend", TRENDS) == "n" else "c"
    series = as_series(y, least=fewest_rows("dickey_fuller") + max_order)
    tests, order = {}, 0
    for j in reversed(range(max_order)):
        name = "D(" * j + series.name + ")" * j
        difference = pd.Series(np.diff(series.values, j), series.index[j:], name=name)
        tests[j] = adf_test(difference, trend=differenced_trend if j else trend, lags=lags, max_lags=max_lags)
        if not tests[j].reject(level):
            order = j + 1
            break
    return IntegrationOrder(order, tests, series.name, level, series.notes)
