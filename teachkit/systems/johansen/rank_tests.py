"""Johansen's tests for the number of cointegrating relations.

λ₁ ≥ λ₂ ≥ … are the squared canonical correlations between Δyₜ and yₜ₋₁, given the short-run terms.

    trace(r) = −T Σᵢ₌ᵣ₊₁ ln(1 − λᵢ),    max_eigen(r) = −T ln(1 − λᵣ₊₁)
"""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.errors import DataError
from teachkit.core.formatting import counted, number, p_clause, p_value, percent, tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.options import one_of
from teachkit.core.report import Report, Reported, Working
from teachkit.core.types import Data, Vector
from teachkit.systems.johansen.canonical import canonical_pairs
from teachkit.systems.johansen.layout import CASES, Layout, read_layout
from teachkit.systems.johansen.simulation import MOST_TRENDS, johansen_distribution


@dataclass(frozen=True, eq=False, repr=False)
class RankTests(Reported):
    """`trace[r]` and `max_eigen[r]` test the null of rank r. `rank` is the trace tests' choice at 5%."""

    eigenvalues: Vector
    nobs: int
    notes: tuple[str, ...]
    _layout: Layout

    @cached_property
    def trace(self) -> tuple[TestResult, ...]:
        return tuple(self._test("trace", r) for r in range(len(self.eigenvalues)))

    @cached_property
    def max_eigen(self) -> tuple[TestResult, ...]:
        return tuple(self._test("max_eigen", r) for r in range(len(self.eigenvalues)))

    @property
    def rank(self) -> int:
        return self.choose_rank()

    def choose_rank(self, level: float = 0.05, *, statistic: str = "trace") -> int:
        """Test rank 0, then 1, and so on, and stop at the first that is not rejected."""
        tests = getattr(self, one_of(statistic, "statistic", ("trace", "max_eigen")))
        return next((r for r, test in enumerate(tests) if not test.reject(level)), len(tests))

    def summary(self, level: float = 0.05) -> Report:
        """Both tests for each rank, and the choice with its reasons."""
        columns: dict[str, list[str]] = {"eigenvalue": [f"{value:.4f}" for value in self.eigenvalues]}
        for label, tests in [("trace", self.trace), ("max-eigen", self.max_eigen)]:
            columns[label] = [f"{test.statistic:.3f}" for test in tests]
            columns[f"{label} p"] = [p_value(test.pvalue) for test in tests]
        report = Report(f"Johansen's rank tests for {', '.join(self._layout.variables)}").facts(self._facts())
        report.table(pd.DataFrame(columns).rename_axis("null rank")).say(" ".join(self._reasons(level)))
        return report.notes(self.notes)

    def explain(self, level: float = 0.05) -> Working:
        """From the eigenvalues to the chosen rank."""
        working = Working(f"Working: the cointegrating rank of {', '.join(self._layout.variables)}")
        _work(self.eigenvalues, self.nobs, self._layout, "trace", 0, working)
        working.step("Test upwards from rank 0")
        for sentence in self._reasons(level):
            working.say(sentence)
        return working

    def plot(self, ax: Any = None, level: float = 0.05) -> Any:
        """Each trace statistic against its critical value."""
        ax, ranks = plotting.one_panel(ax), range(len(self.trace))
        ax.bar(
            ranks, [test.statistic for test in self.trace], 0.6, color=plotting.SKY, label="trace statistic"
        )
        critical = [test._bounds(level)[1] for test in self.trace]
        ax.plot(
            ranks,
            critical,
            "_",
            color=plotting.RED,
            markersize=40,
            mew=2.5,
            label=f"{percent(level)} critical value",
        )
        ax.set(title=f"The first bar below its line is at rank {self.choose_rank(level)}", xticks=list(ranks))
        ax.set(xlabel="rank under the null", ylabel="statistic")
        ax.legend(markerscale=0.4)
        return ax

    def _facts(self) -> dict[str, object]:
        layout = self._layout
        seasons = layout.terms.seasons if layout.terms.seasons > 1 else None
        return {
            "Observations": self.nobs,
            "Lagged differences": layout.diff_lags,
            "Terms": CASES[layout.deterministic][2],
            "Seasons": seasons,
        }

    def _reasons(self, level: float) -> list[str]:
        rank, k = self.choose_rank(level), len(self.eigenvalues)
        reasons = [
            f"Rank {r} is {'rejected' if r < rank else 'not rejected'} by the trace test at {percent(level)} "
            f"({number(test.statistic)} against {number(test._bounds(level)[1])}, {p_clause(test.pvalue)})."
            for r, test in enumerate(self.trace[: rank + 1])
        ]
        meaning = f"{counted(rank, 'cointegrating relation')} and {counted(k - rank, 'common trend')}"
        reasons.append(
            f"So choose rank {rank}: {'the series look stationary in levels' if rank == k else meaning}."
        )
        other = self.choose_rank(level, statistic="max_eigen")
        return [
            *reasons,
            f"The maximum-eigenvalue tests {'agree' if other == rank else f'choose rank {other}'}.",
        ]

    def _test(self, statistic: str, r: int) -> TestResult:
        k, is_trace = len(self.eigenvalues), statistic == "trace"
        return TestResult(
            title=f"Johansen's {'trace' if is_trace else 'maximum-eigenvalue'} test of rank {r}",
            symbol="trace" if is_trace else "λ-max",
            statistic=float(-self.nobs * np.log1p(-self.eigenvalues[r : k if is_trace else r + 1]).sum()),
            distribution=johansen_distribution(
                k - r, deterministic=self._layout.deterministic, statistic=statistic
            ),
            null=f"{', '.join(self._layout.variables)} have {counted(r, 'cointegrating relation')}",
            alternative="they have more" if is_trace else f"they have {r + 1}",
            details=self._facts(),
            steps=partial(_work, self.eigenvalues, self.nobs, self._layout, statistic, r),
        )


def johansen(
    data: Data, diff_lags: int = 1, *, deterministic: str = "constant", seasons: int | None = None
) -> RankTests:
    """Test how many cointegrating relations up to twelve series have. The p-values are asymptotic.

    `diff_lags` counts lagged differences, one fewer than the lags of the VAR in levels. `deterministic`
    is "none", "restricted_constant" (for data without a trend), "constant" (for data that drift),
    "restricted_trend" or "trend". seasons=4 adds centred quarterly dummies.

    >>> import teachkit as tk
    >>> money = tk.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]]
    >>> tests = tk.johansen(money, deterministic="restricted_constant", seasons=4)
    >>> [round(test.statistic, 3) for test in tests.trace]
    [49.144, 19.057, 8.695, 2.352]
    """
    table, layout = read_layout(data, diff_lags, deterministic, seasons)
    if len(table.names) > MOST_TRENDS:
        raise DataError(f"The tables cover up to {MOST_TRENDS} series, and there are {len(table.names)}.")
    (Z, R), (a, b) = layout.columns(table), layout.sizes
    return RankTests(canonical_pairs(R[a:, a:], b)[0] ** 2, len(Z), table.notes, layout)


def _work(eigenvalues: Vector, T: int, layout: Layout, statistic: str, r: int, working: Working) -> None:
    working.step("Remove the short run").say(
        f"The model has {counted(layout.diff_lags, 'lagged difference')} "
        f"and {CASES[layout.deterministic][2]}. "
        f"Regress the changes, and the lagged levels, on the short-run terms. The T = {T} rows of residuals "
        "have moment matrices S, with 0 for the changes and 1 for the levels."
    )
    working.step("Solve for the squared canonical correlations").formula(
        r"|\lambda S_{11} - S_{10} S_{00}^{-1} S_{01}| = 0"
    )
    terms, numbers = -T * np.log1p(-eigenvalues), pd.RangeIndex(1, len(eigenvalues) + 1, name="i")
    working.table(pd.DataFrame({"λ": eigenvalues, "−T ln(1 − λ)": terms}, numbers))
    used = terms[r:] if statistic == "trace" else terms[r : r + 1]
    total = " + ".join(map(tex_number, used)) + f" = {tex_number(used.sum())}" * (len(used) > 1)
    formula = r"-T \sum_{i>r} \ln(1 - \lambda_i)" if statistic == "trace" else r"-T \ln(1 - \lambda_{r+1})"
    working.step(f"The statistic for rank r = {r}").formula(f"{formula} = {total}")
