"""Anderson and Rubin's test, whose size does not depend on the strength of the instruments.

If β₂ = β₀, then y − X₂β₀ holds nothing but the exogenous regressors and the error, so the excluded
instruments cannot explain it. The values β₀ that pass this F test form a confidence set.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from teachkit.core.errors import DataError, listed
from teachkit.core.fit import require_fit
from teachkit.core.options import probability, real_number
from teachkit.core.types import Data, Matrix, Vector
from teachkit.regression.iv.specification import ExclusionTest, exclusion
from teachkit.regression.iv.two_stage import IvFit, trailing_wald
from teachkit.regression.ols import OlsFit


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AndersonRubinTest(ExclusionTest):
    """The test at one value, and the set of all the values that it does not reject."""

    _fit: IvFit

    def conf_set(self, level: float = 0.95) -> list[tuple[float, float]]:
        """The confidence set of one endogenous coefficient, as a list of intervals (lower, upper).

        Weak instruments may give two half-lines or the whole line; conflicting ones an empty list.
        """
        from scipy.linalg import eigvals

        fit, g = self._fit, self.df[0]
        if len(fit.endogenous) > 1:
            raise DataError("conf_set needs one endogenous regressor. With several, test chosen values.")
        limit = g * float(self.distribution.ppf(probability(level)))
        centre, unit = float(fit.coef[-1]), float(fit._errors()[-1])

        def at(t: float) -> OlsFit:
            return _restricted(fit, np.array([centre + t * unit]))

        scale = at(0)._errors()[-g:]

        def margin(t: float) -> Matrix:
            regression = at(t)
            c, V = regression.coef[-g:], regression.coef_cov[-g:, -g:]
            return (V - np.outer(c, c) / limit) / np.outer(scale, scale)

        # c′V⁻¹c reaches the limit where this matrix, a quadratic in t, is singular.
        below, middle, above, zero, one = margin(-1), margin(0), margin(1), np.zeros((g, g)), np.eye(g)
        linear, square = (above - below) / 2, (above + below) / 2 - middle
        roots = eigvals(np.block([[zero, one], [-middle, -linear]]), np.block([[one, zero], [zero, square]]))
        ends = sorted(float(t.real) for t in roots if np.isfinite(t) and t.imag == 0)
        far = 1 + 2 * max(map(abs, ends), default=0)
        intervals: list[tuple[float, float]] = []
        for low, high in pairwise([-np.inf, *ends, np.inf]):
            if trailing_wald(at((max(low, -far) + min(high, far)) / 2), g) <= limit:
                start = intervals.pop()[0] if intervals and intervals[-1][1] == low else low
                intervals.append((start, high))
        return [(centre + low * unit, centre + high * unit) for low, high in intervals]


def anderson_rubin_test(fit: IvFit, value: Data = 0.0) -> AndersonRubinTest:
    """Test that the endogenous coefficients equal `value`: a number, or a dict with one for each.

    It uses the fit's covariance, and stays valid with weak instruments, though not with invalid ones.

    >>> import teachkit as tk
    >>> model = "lwage ~ exper + expersq + black + smsa + south + [educ ~ nearc4]"
    >>> test = tk.anderson_rubin_test(tk.iv(model, tk.datasets.load("card")))
    >>> np.round(test.conf_set(), 3).tolist()
    [[0.038, 0.261]]
    """
    require_fit(fit, IvFit, "tk.iv")
    given = dict(value) if isinstance(value, dict | pd.Series) else dict.fromkeys(fit.endogenous, value)
    if set(given) != set(fit.endogenous):
        raise DataError(f"value must give one number for each of {listed(fit.endogenous)}, and no other.")
    null = np.array([real_number(given[name], "value") for name in fit.endogenous])
    stated = " and ".join(f"{name} = {b:g}" for name, b in zip(fit.endogenous, null, strict=True))
    return AndersonRubinTest(
        title="Anderson–Rubin test",
        null=stated,
        alternative="that is false, or an instrument is invalid",
        details={"Covariance": fit.cov_label},
        _recipe=f"Impose {stated}, move those terms to the left, and regress on all the instruments.",
        _fit=fit,
        **exclusion(_restricted(fit, null), len(fit.instruments)),
    )


def _restricted(fit: IvFit, null: Vector) -> OlsFit:
    equation = fit._equation
    y = equation.design.y - equation.design.X[:, equation.k1 :] @ null
    return equation.on_instruments(y, f"{fit.dependent} under the null", fit._covariance)
