"""Granger's test: given the past of everything else in the VAR, does the past of x help to predict y?

The null sets the g coefficients on the lags of x in the equation for y to zero.

    F = ((SSR₀ − SSR)/g) / (SSR/(T − r)),    W = gF,    LR = T ln(SSR₀/SSR)

where r counts the regressors of one equation, the constant included.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachkit.core.distributions import ChiSquared, FisherF
from teachkit.core.errors import DataError
from teachkit.core.formatting import counted, tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.options import one_of
from teachkit.core.report import Working
from teachkit.core.restrictions import wald_statistic
from teachkit.core.types import Data, Matrix
from teachkit.systems.causality.groups import lag_columns, log_determinants, phrase, two_groups
from teachkit.systems.var.estimate import VarFit


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GrangerTest(TestResult):
    """The conclusion names the direction in words."""

    _fit: VarFit
    _groups: tuple[list[int], list[int]]
    _tested: list[int]
    _cov: Matrix
    _robust: bool

    def _work(self, working: Working) -> None:
        fit, g, statistic = self._fit, len(self._tested), tex_number(self.statistic)
        table = pd.DataFrame(
            {"estimate": fit.params.iloc[self._tested], "std. error": np.sqrt(self._cov.diagonal())}
        )
        working.step("The coefficients in question").say(
            f"The null sets {counted(g, 'coefficient')} to zero."
        )
        working.table(table).step("Statistic")
        without, with_them = log_determinants(fit, *self._groups)
        if self.symbol == "LR":
            working.say("Fit the equations without those lags, for Σ₀, and with them, for Σ.").formula(
                r"\text{LR} = T (\ln |\hat\Sigma_0| - \ln |\hat\Sigma|) = "
                rf"{fit.nobs} \times {tex_number(without - with_them)} = {statistic}"
            )
        elif self.symbol == "F" and len(self._groups[1]) == 1 and not self._robust:
            restricted, free = (tex_number(fit.nobs * np.exp(each), 6) for each in (without, with_them))
            working.say("Dropping those lags raises the equation's sum of squares from SSR to SSR₀.").formula(
                r"F = \frac{(\text{SSR}_0 - \text{SSR})/g}{\text{SSR}/(T - r)} = "
                rf"\frac{{({restricted} - {free})/{g}}}{{{free}/{fit.df_inference}}} = {statistic}"
            )
        else:
            working.say("With b for those estimates and V for their covariance,")
            working.formula(
                rf"{self.symbol} = b' \hat V^{{-1}} b{f' / {g}' * (self.symbol == 'F')} = {statistic}"
            )


def granger_test(
    fit: VarFit, *, cause: Data, effect: Data = None, form: str = "f", robust: bool = False
) -> GrangerTest:
    """Does the past of `cause` help to predict `effect`? Each is a name or a list of names.

    `effect` defaults to all the other variables.
    `form` is "f", "wald" or "lr". robust=True allows for heteroskedasticity (HC1), which daily returns need.

    >>> import teachkit as tk
    >>> fit = tk.var(tk.datasets.load("us_macro")[["infl", "unemp", "tbilrate"]], lags=2)
    >>> tk.granger_test(fit, cause="tbilrate", effect="infl").alternative
    'tbilrate helps to predict infl'
    """
    causes, effects = two_groups(fit, {"cause": cause, "effect": effect})
    if one_of(form, "form", ("f", "wald", "lr")) == "lr" and robust:
        raise DataError("The likelihood ratio has no robust form. Use form='f' or 'wald'.")
    columns, df = lag_columns(fit, causes), fit.nobs - fit._regressors
    tested = [equation * fit._regressors + column for equation in effects for column in columns]
    cov = fit.coef_cov[np.ix_(tested, tested)]
    if robust:
        weights = fit._solution.basis() @ fit._solution.root[columns].T  # the rows of X(X′X)⁻¹
        scores = (fit.resid_values[:, effects, None] * weights[:, None]).reshape(fit.nobs, -1)
        cov = scores.T @ scores * fit.nobs / df
    if form == "lr":
        without, with_them = log_determinants(fit, causes, effects)
        statistic = fit.nobs * (without - with_them)
    else:
        statistic = wald_statistic(fit.coef[tested], cov) / (len(tested) if form == "f" else 1)
    x, y, several = phrase(fit, causes), phrase(fit, effects), len(causes) > 1
    return GrangerTest(
        title=f"Granger causality from {x} to {y}",
        symbol={"f": "F", "wald": "W", "lr": "LR"}[form],
        statistic=statistic,
        distribution=FisherF(len(tested), df) if form == "f" else ChiSquared(len(tested)),
        null=f"{x} {'do' if several else 'does'} not help to predict {y}",
        alternative=f"{x} {'help' if several else 'helps'} to predict {y}",
        details={
            "Lags": fit.lags,
            "Observations": fit.nobs,
            "Covariance": "robust (HC1)" if robust else "classical",
        },
        notes=() if fit.is_stable else ("The VAR is not stable, so this p-value is unreliable.",),
        _fit=fit,
        _groups=(causes, effects),
        _tested=tested,
        _cov=cov,
        _robust=bool(robust),
    )
