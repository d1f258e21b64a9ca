"""What every test returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np

from teachkit.core import plotting
from teachkit.core.distributions import Distribution, Normal, StudentT
from teachkit.core.formatting import number, p_clause, p_value, percent
from teachkit.core.options import probability
from teachkit.core.report import Report, Reported, Working

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LEVELS = (0.10, 0.05, 0.01)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TestResult(Reported):
    """A statistic and its null distribution, from which the p-value, critical values and plot all come.

    >>> import teachkit as tk
    >>> test = tk.adf_test(tk.datasets.load("us_macro").unemp)
    >>> isinstance(test, tk.TestResult), round(test.pvalue, 2), test.reject(0.05)
    (True, 0.11, False)
    """

    __test__: ClassVar[bool] = False  # not a class of unit tests, whatever pytest makes of the name

    title: str
    statistic: float
    distribution: Distribution
    null: str  # a clause in the user's names: "y has a unit root"
    alternative: str
    tail: Literal["left", "right", "both"] = "right"  # where the null is rejected
    symbol: str = "statistic"
    details: Mapping[str, object] = field(default_factory=dict)  # shown in the summary
    notes: tuple[str, ...] = ()
    # Writes the steps from the hypotheses to the statistic. A `partial`, not a closure, so that it pickles.
    steps: Callable[[Working], object] | None = None

    @property
    def pvalue(self) -> float:
        """The probability, under the null, of a statistic at least this extreme."""
        if self.tail == "both":
            return float(2 * min(self.distribution.cdf(self.statistic), self.distribution.sf(self.statistic)))
        return float((self.distribution.cdf if self.tail == "left" else self.distribution.sf)(self.statistic))

    @property
    def df(self) -> Any:
        """Degrees of freedom: a number, a pair for F, or None."""
        return getattr(self.distribution, "df", None)

    @property
    def critical_values(self) -> dict[float, float]:
        """By level: 0.10, 0.05 and 0.01.

        A two-sided t or normal test gives the positive value; any other, the one on the statistic's side.
        """
        lower = self.tail == "left"
        if self.tail == "both" and not isinstance(self.distribution, Normal | StudentT):
            lower = self.distribution.cdf(self.statistic) < 0.5
        return {level: self._bounds(level)[0 if lower else 1] for level in LEVELS}

    def reject(self, level: float = 0.05) -> bool:
        """Whether the null is rejected at this significance level."""
        return self.pvalue < probability(level)

    def conclusion(self, level: float = 0.05) -> str:
        """The decision, in a sentence."""
        opening = f"At the {percent(probability(level))} level ({p_clause(self.pvalue)})"
        if self.reject(level):
            return f"{opening}, reject the null that {self.null}: the evidence is that {self.alternative}."
        return f"{opening}, the data do not reject the null that {self.null}."

    def summary(self, level: float = 0.05) -> Report:
        """The statistic, its critical values and the conclusion."""
        facts = {self.symbol: self.statistic, "p-value": p_value(self.pvalue)}
        report = Report(self.title).facts(facts | {"Null distribution": self.distribution.name})
        report.facts({f"{percent(at)} critical value": value for at, value in self.critical_values.items()})
        if self.details:
            report.facts(self.details)
        return report.say(self.conclusion(level)).notes(self.notes)

    def explain(self, level: float = 0.05) -> Working:
        """The working: hypotheses, computation, reference distribution and decision."""
        working = Working(f"Working: {self.title}").step("Hypotheses")
        working.say(f"Null: {self.null}.").say(f"Alternative: {self.alternative}.")
        self._work(working)
        low, high = self._bounds(probability(level))
        region = [f"below {number(low)}"] * (low > -np.inf) + [f"above {number(high)}"] * (high < np.inf)
        working.step("Reference distribution").say(
            f"Under the null, the statistic is compared with {self.distribution.name}. "
            f"A {percent(level)} test rejects {' or '.join(region)}."
        )
        side = "inside" if self.reject(level) else "outside"
        verdict = f"The statistic, {number(self.statistic)}, is {side} the rejection region."
        working.step("Decision").say(f"{verdict} {self.conclusion(level)}")
        return working.notes(self.notes)

    def plot(self, ax: Axes | None = None, level: float = 0.05) -> Axes:
        """The null distribution, with the rejection region shaded and the statistic marked."""
        low, high = self._bounds(probability(level))
        ax = plotting.one_panel(ax)
        start, stop = float(self.distribution.ppf(0.001)), float(self.distribution.ppf(0.999))
        width = stop - start
        shown = float(np.clip(self.statistic, start - width, stop + width))
        x = np.linspace(min(start, shown - width / 30), max(stop, shown + width / 30), 600)
        density = self.distribution.pdf(x)
        ax.plot(x, density, color=plotting.BLUE, label=plotting.plain(self.distribution.name))
        label = f"reject at {percent(level)}"
        ax.fill_between(x, density, where=(x <= low) | (x >= high), color=plotting.ORANGE, label=label)
        label = f"{self.symbol} = {number(self.statistic)}" + " (off the scale)" * (shown != self.statistic)
        ax.axvline(shown, color=plotting.RED, linestyle="-" if shown == self.statistic else ":", label=label)
        # The density of χ²(1) has no peak, so scale to the bulk of the distribution.
        peak = np.max(self.distribution.pdf(self.distribution.ppf(np.linspace(0.2, 0.8, 7))))
        ax.set(xlabel=self.symbol, ylabel="density under the null", ylim=(0, 1.45 * peak))
        ax.set_title(f"{plotting.plain(self.title)}: {p_clause(self.pvalue)}")
        ax.legend()
        return ax

    def _work(self, working: Working) -> None:
        if self.steps:
            self.steps(working)

    def _bounds(self, level: float) -> tuple[float, float]:
        """The null is rejected outside these."""
        share = level / 2 if self.tail == "both" else level
        low = -np.inf if self.tail == "right" else float(self.distribution.ppf(share))
        return low, np.inf if self.tail == "left" else float(self.distribution.ppf(1 - share))
