"""The regression form of Hausman's test for panels, due to Mundlak.

Add each regressor's entity mean to the random-effects model. If the effects are unrelated to the
regressors, the means have no coefficient.
"""

from functools import partial

import numpy as np
import pandas as pd

from teachkit.core.covariance import CovarianceChoice, coefficient_covariance
from teachkit.core.distributions import ChiSquared
from teachkit.core.errors import DataError
from teachkit.core.formatting import tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.least_squares import independent_columns, least_squares
from teachkit.core.report import Working
from teachkit.core.restrictions import wald_statistic
from teachkit.regression.panel.random import RandomEffectsFit
from teachkit.regression.panel.result import survives

ALTERNATIVE = "they are related, so random effects is inconsistent"


def unrelated_effects(fit: RandomEffectsFit) -> str:
    """The null, in the user's names."""
    return f"the {fit._panel.entity.labels.name} effects are unrelated to the regressors"


def mundlak_test(fit: RandomEffectsFit) -> TestResult:
    """The Wald test of the added means, with the fit's own kind of covariance."""
    entity, X, k = fit._panel.entity, fit._panel.design.X, len(fit.names)
    means = entity.means(X)
    candidates = np.flatnonzero(survives(X, means[entity.codes]))
    # The means are constant over time, so quasi-demeaning only scales them.
    added = ((1 - fit._thetas)[:, None] * means[:, candidates])[entity.codes]
    kept = [j - k for j in independent_columns(np.hstack([fit._solution.X, added])) if j >= k]
    if not kept:
        raise DataError("No regressor varies both within and between entities, so there is nothing to test.")
    y = fit._solution.X @ fit.coef + fit._solution.resid
    solution = least_squares(y, np.hstack([fit._solution.X, added[:, kept]]))
    covariance: CovarianceChoice = fit._covariance
    c, V = solution.coef[k:], coefficient_covariance(solution, covariance)[k:, k:]
    labels = [f"mean({fit.names[j]})" for j in candidates[kept]]
    table = pd.DataFrame({"estimate": c, "std. error": np.sqrt(V.diagonal())}, labels)
    wald = wald_statistic(c, V)
    return TestResult(
        title="Hausman test, regression form",
        symbol="W",
        statistic=wald,
        distribution=ChiSquared(len(kept)),
        null=unrelated_effects(fit),
        alternative=ALTERNATIVE,
        details={"Covariance": covariance.label},
        steps=partial(_explain, table, wald),
    )


def _explain(table: pd.DataFrame, wald: float, working: Working) -> None:
    working.step("Auxiliary regression").say("Add the entity means to the random-effects model, keeping θ.")
    working.table(table).step("Statistic").say("Call their coefficients c, with covariance V.")
    working.formula(f"W = c'V^{{-1}}c = {tex_number(wald)}")
