"""Sims's test: x does not help to predict y exactly when the future of y does not help to explain x.

    xₜ = c + Σⱼ bⱼ yₜ₋ⱼ + Σⱼ aⱼ yₜ₊ⱼ + uₜ,    H₀: every aⱼ = 0

Under the null, y is strictly exogenous in the regression of x on it. The error is autocorrelated:
Sims's form allows for that in the covariance, and Chamberlain's removes it by adding lags of x.
"""

from functools import partial

import pandas as pd

from teachkit.core.columns import pick, to_frame
from teachkit.core.dates import table_dates
from teachkit.core.errors import DataError
from teachkit.core.hypothesis import TestResult
from teachkit.core.options import one_of, whole_number
from teachkit.core.report import Working
from teachkit.core.series import as_table
from teachkit.core.types import Data
from teachkit.regression.linear_restrictions import RestrictionTest, f_test
from teachkit.regression.ols import ols
from teachkit.systems.regressors import positions
from teachkit.systems.var.estimate import VarFit


def sims_test(
    data: Data,
    *,
    cause: str,
    effect: str,
    lags: int | None = None,
    leads: int | None = None,
    form: str = "chamberlain",
) -> TestResult:
    """Does `cause` help to predict `effect`? Tested by regressing `cause` on the leads of `effect`.

    `data` is a table or a fitted VAR; only these two series are used. `lags` defaults to the VAR's, or
    to 4, and `leads` to `lags`. form="sims" omits the lags of `cause`, and uses Newey–West errors.

    >>> import teachkit as tk
    >>> rates = tk.datasets.load("us_macro").diff()
    >>> tk.sims_test(rates, cause="unemp", effect="tbilrate").null
    'unemp does not help to predict tbilrate'
    """
    one_of(form, "form", ("chamberlain", "sims"))
    if cause == effect:
        raise DataError("cause and effect must name different variables.")
    if isinstance(data, VarFit):
        positions([cause, effect], data.variables, "cause or effect")
        lags = data.lags if lags is None else lags
        data = pd.DataFrame(data._table.values, data._table.index, list(data.variables))
    frame = to_frame(data, "data", prefix="y")
    dates = table_dates(frame)
    both = pd.concat([pick(frame, cause), pick(frame, effect)], axis=1)
    pair = as_table(both if dates is None else both.set_axis(dates))
    x, y = (pd.Series(column) for column in pair.values.T)
    p = whole_number(4 if lags is None else lags, "lags", most=len(pair) // 4)
    q = whole_number(max(p, 1) if leads is None else leads, "leads", least=1, most=len(pair) // 4)
    columns = {f"L({effect}, {lag})": y.shift(lag) for lag in range(-q, p + 1)}
    if form == "chamberlain":
        columns |= {f"L({cause}, {lag})": x.shift(lag) for lag in range(1, p + 1)}
    fit = ols(x.rename(cause), pd.DataFrame(columns), cov="classical" if form == "chamberlain" else "hac")
    test = f_test(fit, list(columns)[:q])
    return TestResult(
        title=f"Sims's test of causality from {cause} to {effect}",
        symbol="F",
        statistic=test.statistic,
        distribution=test.distribution,
        null=f"{cause} does not help to predict {effect}",
        alternative=f"{cause} helps to predict {effect}",
        details={
            "Form": form.capitalize(),
            "Lags": p,
            "Leads": q,
            "Observations": fit.nobs,
            "Covariance": fit.cov_label,
        },
        notes=pair.notes,
        steps=partial(_work, test, cause, effect, form),
    )


def _work(test: RestrictionTest, cause: str, effect: str, form: str, working: Working) -> None:
    own = f", and on the lags of {cause} itself" if form == "chamberlain" else ""
    working.step("The two-sided regression").say(
        f"Regress {cause} on the past, present and future of {effect}{own}. "
        "A negative lag is a lead, and under the null the leads have coefficients of zero."
    )
    test._work(working)
