"""The Goldfeld–Quandt test: fit two parts of the sample apart, and compare their error variances.

F = s₂²/s₁²  ~  F(n₂ − k, n₁ − k), exactly, if the errors are normal
"""

from functools import partial
from typing import Literal

import numpy as np

from teachkit.core.distributions import FisherF
from teachkit.core.errors import DataError
from teachkit.core.fit import Fit
from teachkit.core.formatting import tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.options import one_of, real_number
from teachkit.core.report import Working
from teachkit.core.types import Data
from teachkit.regression.diagnostics.auxiliary import regression_of, suspects
from teachkit.regression.diagnostics.breaks import part_ssr, second_part

_TAILS: dict[str, Literal["left", "right", "both"]] = {
    "larger": "right",
    "smaller": "left",
    "different": "both",
}


def goldfeld_quandt_test(
    fit: Fit, by: Data = None, *, drop: float | None = None, at: Data = None, alternative: str = "larger"
) -> TestResult:
    """Compare the error variance at high and at low values of `by`; by default, late and early rows.

    `drop` is the share left out of the middle, 0.2 unless given. Or split at a date or group with `at`,
    as in `chow_test`. The second part's variance is "larger", "smaller" or "different" under the
    `alternative`. Fat-tailed errors make the test reject too often, however large the sample.

    >>> import teachkit as tk
    >>> test = tk.goldfeld_quandt_test(tk.ols("foodexp ~ income", tk.datasets.load("engel")), "income")
    >>> round(test.statistic, 2), test.df
    (10.22, (92, 92))
    """
    one_of(alternative, "alternative", _TAILS)
    design = regression_of(fit)._design
    n, k = design.X.shape
    if at is not None:
        if by is not None or drop is not None:
            raise DataError(
                "at= fixes the two parts, so by= and drop= have no effect. Give one or the other."
            )
        second, where = second_part(design, at)
        first = ~second
    else:
        share = 0.2 if drop is None else real_number(drop, "drop", below=1)
        if share < 0:
            raise DataError(f"drop is a share of the sample, so it cannot be {share:g}.")
        rank, where = np.arange(n), "in the later rows"
        if by is not None:
            values, names = suspects(design, by, "by")
            if len(names) != 1:
                raise DataError("by must be one variable to sort on.")
            rank, where = values[:, 0].argsort(kind="stable").argsort(), f"at high values of {names[0]}"
        size = (n - round(share * n)) // 2
        first, second = rank < size, rank >= n - size
    ssr = part_ssr(design, first, "first"), part_ssr(design, second, "second")
    df = int(first.sum()) - k, int(second.sum()) - k
    statistic = (ssr[1] / df[1]) / (ssr[0] / df[0])
    return TestResult(
        title="Goldfeld–Quandt test",
        symbol="F",
        statistic=statistic,
        distribution=FisherF(df[1], df[0]),
        tail=_TAILS[alternative],
        null=f"the errors in {design.dependent} have constant variance",
        alternative=f"their variance is {alternative} {where}",
        steps=partial(_steps, ssr, df, statistic),
    )


def _steps(ssr: tuple[float, float], df: tuple[int, int], statistic: float, working: Working) -> None:
    working.step("Two regressions").say("Fit each part alone, and estimate its error variance.")
    variances = [tex_number(ssr[j] / df[j]) for j in (0, 1)]
    for j in (0, 1):
        working.formula(rf"s_{j + 1}^2 = \frac{{{tex_number(ssr[j])}}}{{{df[j]}}} = {variances[j]}")
    ratio = rf"\frac{{{variances[1]}}}{{{variances[0]}}}"
    working.step("Statistic").formula(rf"F = \frac{{s_2^2}}{{s_1^2}} = {ratio} = {tex_number(statistic)}")
