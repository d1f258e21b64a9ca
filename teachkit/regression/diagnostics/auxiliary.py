"""What the tests share: a regression of something that should be unpredictable on suspects.

With g suspects among p regressors,    LM = nR² → χ²(g),    F = (R²/g) / ((1 − R²)/(n − p))
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.columns import to_floats, to_frame
from teachkit.core.design import Design
from teachkit.core.distributions import ChiSquared, FisherF
from teachkit.core.errors import DataError
from teachkit.core.fit import Fit, require_fit
from teachkit.core.formatting import counted, tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.least_squares import independent_columns, least_squares
from teachkit.core.report import Working
from teachkit.core.types import Data, Matrix, Vector
from teachkit.regression.ols import OlsFit


def regression_of(fit: Fit) -> OlsFit:
    """The least-squares regression to be checked: for GLS, the one on the transformed data."""
    regression: Any = getattr(fit, "transformed", fit)
    require_fit(regression, OlsFit, "tk.ols or a GLS estimator")
    if regression.is_exact:
        raise DataError("The fit is exact: its residuals are rounding error, so there is nothing to check.")
    return regression


def suspects(design: Design, spec: Data, option: str) -> tuple[Matrix, list[str]]:
    """Columns on the rows used, from names or values; by default, the regressors."""
    if spec is None:
        return design.X[:, design.has_intercept :], list(design.names[design.has_intercept :])
    spec = [spec] if isinstance(spec, str) else spec
    if isinstance(spec, list | tuple) and all(isinstance(each, str) for each in spec):
        named = {name: name for name in spec}
    else:
        labelled = isinstance(spec, pd.Series | pd.DataFrame)
        named = {str(k): v if labelled else v.to_numpy() for k, v in to_frame(spec, option, "z").items()}
    if not named:
        raise DataError(f"{option} names no variable.")
    columns = [
        design.X[:, design.names.index(value)]
        if isinstance(value, str) and value in design.names
        else to_floats(design.column(value, option), name)
        for name, value in named.items()
    ]
    return np.column_stack(columns), list(named)


def with_constant(Z: Matrix, names: Sequence[str]) -> tuple[Matrix, list[str]]:
    """A constant and the columns of Z that add something to it."""
    Z, names = np.column_stack([np.ones(len(Z)), Z]), ["Intercept", *names]
    kept = independent_columns(Z)
    if len(kept) == 1:
        raise DataError("No variable varies, so the variance has nothing to depend on. Name one that does.")
    if len(kept) >= len(Z):
        raise DataError(f"The sample is too short: {len(Z)} observations for {len(names)} auxiliary terms.")
    return Z[:, kept], [names[j] for j in kept]


@dataclass(frozen=True, eq=False)
class Auxiliary:
    """A solved auxiliary regression, whose last g columns are under test."""

    outcome: str
    names: Sequence[str]
    coef: Vector
    n: int
    g: int
    total: float  # the sum of squares without those columns
    r2: float

    @classmethod
    def run(cls, outcome: str, y: Vector, Z: Matrix, names: Sequence[str], g: int) -> "Auxiliary":
        """y must already be orthogonal to the columns that are not under test."""
        solution, total = least_squares(y, Z, names), float(y @ y)
        return cls(outcome, names, solution.coef, len(y), g, total, max(1 - solution.ssr / total, 0.0))

    def test(self, form: str, **words: Any) -> TestResult:
        """The F form, Breusch and Pagan's original, or else nR²."""
        if form == "f":
            df = self.n - len(self.names)
            statistic = self.r2 / self.g / max(1 - self.r2, 1e-300) * df
            shown: dict[str, Any] = {"symbol": "F", "distribution": FisherF(self.g, df)}
        else:
            statistic = self.r2 * (self.total / 2 if form == "original" else self.n)
            shown = {"symbol": "LM", "distribution": ChiSquared(self.g)}
        return AuxiliaryTest(statistic=statistic, _auxiliary=self, _form=form, **(shown | words))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AuxiliaryTest(TestResult):
    """A test from the R² of an auxiliary regression."""

    _auxiliary: Auxiliary
    _form: str

    def _work(self, working: Working) -> None:
        aux, statistic = self._auxiliary, tex_number(self.statistic)
        r2, df = tex_number(aux.r2), aux.n - len(aux.names)
        working.step("Auxiliary regression").say(f"Regress {aux.outcome} on these terms.")
        working.table(pd.DataFrame({"coefficient": aux.coef}, list(aux.names)))
        working.say(f"The null sets the last {counted(aux.g, 'coefficient')} to zero.").step("Statistic")
        if self._form == "f":
            numbers = rf"\frac{{{r2}/{aux.g}}}{{(1 - {r2})/{df}}}"
            working.formula(rf"F = \frac{{R^2/g}}{{(1 - R^2)/(n - p)}} = {numbers} = {statistic}")
        elif self._form == "original":
            explained = tex_number(aux.r2 * aux.total)
            working.say("ESS is the explained sum of squares.")
            working.formula(rf"LM = \text{{ESS}}/2 = {explained}/2 = {statistic}")
        else:
            working.formula(rf"LM = nR^2 = {aux.n} \times {r2} = {statistic}")
