"""Three questions about an IV fit, each answered by an auxiliary regression.

Are the instruments relevant? Is IV needed at all? Do the instruments agree with each other?
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from teachkit.core.distributions import ChiSquared, FisherF
from teachkit.core.errors import DataError, listed
from teachkit.core.fit import require_fit
from teachkit.core.formatting import tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.least_squares import independent_columns, least_squares
from teachkit.core.options import one_of
from teachkit.core.report import Working
from teachkit.core.types import Matrix
from teachkit.regression.iv.two_stage import WEAK, IvFit, trailing_wald
from teachkit.regression.ols import OlsFit


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ExclusionTest(TestResult):
    """An F test that the last coefficients of an auxiliary `regression` are zero."""

    regression: OlsFit
    _recipe: str

    def _work(self, working: Working) -> None:
        fit, g = self.regression, self.df[0]
        working.step("Auxiliary regression").say(self._recipe)
        working.table(pd.concat([fit.params, fit.std_errors], axis=1))
        working.step(f"Test the coefficients of {', '.join(fit.names[-g:])}")
        F = tex_number(self.statistic)
        if fit.cov_label == "classical":
            free, held = (tex_number(fit.ssr + w * fit.sigma**2, 6) for w in (0, g * self.statistic))
            working.say("Without them the sum of squares rises from SSR to SSR₀.").formula(
                r"F = \frac{(\text{SSR}_0 - \text{SSR})/g}{\text{SSR}/\text{df}} = "
                rf"\frac{{({held} - {free})/{g}}}{{{free}/{fit.df_resid}}} = {F}"
            )
        else:
            working.say(f"Call them c. Their covariance V is {fit.cov_label}.")
            working.formula(
                rf"F = \frac{{c'V^{{-1}}c}}{{g}} = \frac{{{tex_number(g * self.statistic)}}}{{{g}}} = {F}"
            )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FirstStageTest(ExclusionTest):
    """`partial_r2` is the instruments' share of what the exogenous regressors leave unexplained."""

    partial_r2: float


def exclusion(regression: OlsFit, count: int) -> dict:
    """The fields of an `ExclusionTest` of the last `count` coefficients."""
    return {
        "symbol": "F",
        "statistic": trailing_wald(regression, count) / count,
        "distribution": FisherF(count, regression.df_inference or regression.df_resid),
        "regression": regression,
    }


def first_stage_test(fit: IvFit, regressor: str | None = None) -> FirstStageTest:
    """Relevance: the F test of the excluded instruments in a first stage, with the fit's covariance.

    Name the `regressor` if several are endogenous. Rejection is not enough: below about 10, F signals
    weak instruments. Several large F statistics can hide a weak set, so the fit's summary then shows
    Sanderson and Windmeijer's conditional F.

    >>> import teachkit as tk
    >>> fit = tk.iv("lwage ~ exper + expersq + [educ ~ motheduc + fatheduc]", tk.datasets.load("mroz"))
    >>> test = tk.first_stage_test(fit)
    >>> round(test.statistic, 1), round(test.partial_r2, 3)
    (55.4, 0.208)
    """
    require_fit(fit, IvFit, "tk.iv")
    if regressor is None and len(fit.endogenous) > 1:
        raise DataError(f"There is a first stage for each of {listed(fit.endogenous)}. Name the regressor.")
    name = fit.endogenous[0] if regressor is None else one_of(regressor, "regressor", fit.endogenous)
    stage, equation = fit.first_stage[name], fit._equation
    partial_r2 = 1 - stage.ssr / least_squares(stage._design.y, equation.Z[:, : equation.k1]).ssr
    fields = exclusion(stage, len(fit.instruments))
    weak = f"F is below {WEAK}, so treat the instruments as weak, whatever the p-value."
    return FirstStageTest(
        title=f"First-stage F test for {name}",
        null=f"{name} is unrelated to {', '.join(fit.instruments)}, given the exogenous regressors",
        alternative="the instruments are relevant",
        details={"Partial R²": f"{partial_r2:.4f}", "Covariance": fit.cov_label},
        notes=(weak,) * (fields["statistic"] < WEAK),
        partial_r2=partial_r2,
        _recipe=f"Regress {name} on all the instruments, the exogenous regressors included.",
        **fields,
    )


def first_stage_residuals(fit: IvFit) -> tuple[Matrix, tuple[str, ...]]:
    """The residuals with their names, less any that repeat the others, as when age = school + work."""
    V = np.column_stack([stage.resid_values for stage in fit._first])
    kept = independent_columns(V)
    return V[:, kept], tuple(f"residual({fit.endogenous[j]})" for j in kept)


def wu_hausman_test(fit: IvFit) -> ExclusionTest:
    """Exogeneity: add the first-stage residuals to the OLS equation, and test them by F.

    With k₂ suspect regressors the classical form has (k₂, n − k − k₂) degrees of freedom. A robust fit
    gives a robust test. It takes the instruments' validity for granted.

    >>> import teachkit as tk
    >>> fit = tk.iv("lwage ~ exper + expersq + [educ ~ motheduc + fatheduc]", tk.datasets.load("mroz"))
    >>> round(tk.wu_hausman_test(fit).pvalue, 3)
    0.095
    """
    require_fit(fit, IvFit, "tk.iv")
    design, (V, names) = fit._equation.design, first_stage_residuals(fit)
    X, suspects = np.hstack([design.X, V]), " and ".join(fit.endogenous)
    augmented = fit._equation.regress(design.y, design.dependent, X, design.names + names, fit._covariance)
    single = len(fit.endogenous) == 1
    return ExclusionTest(
        title="Wu–Hausman test of exogeneity",
        null=f"{suspects} {'is' if single else 'are'} exogenous",
        alternative=f"{suspects if single else 'at least one'} is endogenous, so OLS is inconsistent",
        details={"Covariance": fit.cov_label},
        _recipe=f"Regress {design.dependent} on its regressors and the first-stage residuals.",
        **exclusion(augmented, len(names)),
    )


def sargan_test(fit: IvFit) -> TestResult:
    """Overidentifying restrictions: n e′Pe / e′e, where P projects on the instruments, against χ²(m − k).

    It assumes homoskedastic, uncorrelated errors; `j_test` after `linear_gmm` does not. It sees only
    disagreement among the instruments, not a fault that they share.

    >>> import teachkit as tk
    >>> fit = tk.iv("lwage ~ exper + expersq + [educ ~ motheduc + fatheduc]", tk.datasets.load("mroz"))
    >>> round(tk.sargan_test(fit).statistic, 3)
    0.378
    """
    require_fit(fit, IvFit, "tk.iv")
    spare = len(fit.instruments) - len(fit.endogenous)
    if spare == 0:
        raise DataError(
            "Sargan's test does not apply: the equation is exactly identified, so its residuals are "
            "uncorrelated with the instruments by construction. It needs one more instrument at least."
        )
    auxiliary = fit._equation.on_instruments(fit.resid_values, "the IV residuals")
    r2 = float(auxiliary.fitted_values @ auxiliary.fitted_values) / fit.ssr
    caveat = "This test assumes classical errors. For a robust one, use tk.linear_gmm and tk.j_test."
    return TestResult(
        title="Sargan test of overidentifying restrictions",
        symbol="nR²",
        statistic=fit.nobs * r2,
        distribution=ChiSquared(spare),
        null=f"{' and '.join(fit.instruments)} are uncorrelated with the error",
        alternative="an instrument is invalid, or the equation is misspecified",
        notes=(caveat,) * (fit.cov_label != "classical"),
        steps=partial(_explain_sargan, auxiliary, r2, len(fit.names)),
    )


def _explain_sargan(auxiliary: OlsFit, r2: float, k: int, working: Working) -> None:
    n, m = auxiliary.nobs, len(auxiliary.names)
    working.step("Auxiliary regression").say("Regress the IV residuals e on all the instruments Z.")
    working.table(auxiliary.params.to_frame()).step("Statistic")
    working.formula(rf"nR^2 = n \frac{{e'P_Z e}}{{e'e}} = {n} \times {tex_number(r2)} = {tex_number(n * r2)}")
    working.say(f"The degrees of freedom are the instruments less the coefficients: {m} − {k} = {m - k}.")
