"""The Lagrange-multiplier, or score, test: is the likelihood still climbing at the restricted estimates?

LM = s̃′ Ĩ⁻¹ s̃  →  χ²(g)

In a normal regression this is nR², from regressing the restricted residuals on all the regressors.
"""

from functools import partial

import numpy as np
import pandas as pd

from teachkit.core.distributions import ChiSquared
from teachkit.core.errors import DataError
from teachkit.core.fit import Fit
from teachkit.core.formatting import tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.least_squares import least_squares
from teachkit.core.report import Working
from teachkit.core.restrictions import wald_statistic
from teachkit.regression.likelihood.likelihood_ratio import null_in_words, require_nested
from teachkit.regression.likelihood.maximum import LikelihoodFit, covariance
from teachkit.regression.ols import OlsFit


def lm_test(restricted: Fit, unrestricted: Fit | None = None) -> TestResult:
    """Test the values held by ``maximum_likelihood(..., fixed=)``, or one regression against a larger.

    A likelihood needs only its restricted fit, whose `cov=` says how the information is estimated.
    Of a larger regression, only the regressors are used.

    >>> import teachkit as tk
    >>> women = tk.datasets.load("mroz")
    >>> test = tk.lm_test(tk.ols("lwage ~ educ", women), tk.ols("lwage ~ educ + exper + expersq", women))
    >>> round(test.statistic, 1), test.df
    (18.9, 2)
    """
    if isinstance(restricted, OlsFit) and isinstance(unrestricted, OlsFit):
        return _regressions(restricted, unrestricted)
    if not isinstance(restricted, LikelihoodFit) or not restricted._fixed or unrestricted is not None:
        raise DataError(
            "lm_test needs either one fit from tk.maximum_likelihood(..., fixed={...}), "
            "or two from tk.ols with the smaller first."
        )
    shape, kind, notes = restricted._shape, restricted._kind, restricted.notes
    if np.isnan(covariance(shape.A, shape.B, kind)).any():
        kind = "opg"
        notes += ("The likelihood is not concave at the null, so the information is the scores' variance.",)
    held = [name in restricted._fixed for name in shape.names]
    # One Newton step from the restricted estimates, measured against its own variance, is s′I⁻¹s.
    step = covariance(shape.A, shape.B, "opg" if kind == "opg" else "hessian") @ shape.score
    statistic = wald_statistic(step[held], covariance(shape.A, shape.B, kind)[np.ix_(held, held)])
    table = pd.DataFrame({"score": shape.score, "Newton step": step}, list(shape.names))[held]
    steps = partial(_score_steps, table, kind, statistic)
    return _result(statistic, sum(held), null_in_words(restricted, None), notes, steps)


def _regressions(small: OlsFit, large: OlsFit) -> TestResult:
    require_nested(small, large)
    g = len(large.names) - len(small.names)
    if g < 1:
        raise DataError("The restricted fit comes first, and must have fewer regressors than the second.")
    if small.is_exact:
        raise DataError("The restricted fit is exact, so it has no residuals to test.")
    r2 = max(1 - least_squares(small.resid_values, large._design.X).ssr / small.ssr, 0.0)
    robust = {small.cov_label, large.cov_label} != {"classical"}
    notes = ("nR² assumes classical errors. tk.wald_test uses the robust covariance.",) * robust
    steps = partial(_regression_steps, large.names, small.nobs, r2)
    return _result(small.nobs * r2, g, null_in_words(small, large), notes, steps)


def _result(statistic: float, g: int, null: str, notes: tuple[str, ...], steps: partial[None]) -> TestResult:
    return TestResult(
        title="Lagrange-multiplier test",
        symbol="LM",
        statistic=statistic,
        distribution=ChiSquared(g),
        null=null,
        alternative="the larger model is needed",
        notes=notes,
        steps=steps,
    )


def _score_steps(table: pd.DataFrame, kind: str, statistic: float, working: Working) -> None:
    working.step("Slope at the restricted estimates").say("The score is zero in the free parameters.")
    working.table(table).step("Statistic")
    if kind == "sandwich":
        working.say("Let d be the Newton step in the fixed parameters, and V their sandwich covariance.")
        working.formula(rf"LM = d' V^{{-1}} d = {tex_number(statistic)}")
    else:
        source = "the outer product of the scores" if kind == "opg" else "minus the Hessian"
        working.say(f"The information I is {source}.")
        working.formula(rf"LM = s' I^{{-1}} s = {tex_number(statistic)}")


def _regression_steps(names: tuple[str, ...], n: int, r2: float, working: Working) -> None:
    working.step("Auxiliary regression").say(f"Regress the restricted residuals on {', '.join(names)}.")
    working.step("Statistic").formula(rf"LM = nR^2 = {n} \times {tex_number(r2)} = {tex_number(n * r2)}")
