"""Two tests that add terms to the regression, and ask whether they were needed.

RESET:            y = Xβ + γ₂ŷ² + γ₃ŷ³ + v
Breusch–Godfrey:  eₜ = xₜ′δ + ρ₁eₜ₋₁ + … + ρₚeₜ₋ₚ + vₜ
"""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from teachkit.core.columns import is_constant
from teachkit.core.covariance import coefficient_covariance
from teachkit.core.distributions import FisherF
from teachkit.core.errors import DataError
from teachkit.core.fit import Fit
from teachkit.core.formatting import counted, tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.least_squares import independent_columns, least_squares
from teachkit.core.options import fits_in_memory, one_of, whole_number
from teachkit.core.report import Working
from teachkit.core.restrictions import wald_statistic
from teachkit.core.series import lag_matrix
from teachkit.core.types import Matrix
from teachkit.regression.diagnostics.auxiliary import Auxiliary, regression_of
from teachkit.regression.ols import OlsFit


def breusch_godfrey_test(fit: Fit, lags: int = 1, *, form: str = "lm") -> TestResult:
    """Test for serial correlation up to order `lags`. It is valid with lags of y among the regressors.

    Residuals before the sample count as zero. `form` is "lm" (nR²) or "f". Both assume constant variance.

    >>> import teachkit as tk
    >>> fit = tk.ols("infl ~ unemp", tk.datasets.load("us_macro"))
    >>> tk.breusch_godfrey_test(fit, lags=4).reject(0.01)
    True
    """
    one_of(form, "form", ("lm", "f"))
    regression = regression_of(fit)
    design, e = regression._design, regression.resid_values
    design.require_time_order()
    lags = whole_number(lags, "lags", least=1, most=regression.df_resid - 1)
    fits_in_memory(lags * len(e), f"lags={lags}")
    Z = np.column_stack([design.X, lag_matrix(np.r_[np.zeros(lags), e], lags)])
    names = [*design.names, *(f"residual, lag {j + 1}" for j in range(lags))]
    return Auxiliary.run("the residuals", e, Z, names, lags).test(
        form,
        title=f"Breusch–Godfrey test, {counted(lags, 'lag')}",
        null=f"the errors in {design.dependent} are serially uncorrelated",
        alternative=f"they are correlated within {counted(lags, 'period')}",
    )


def reset_test(fit: Fit, power: int = 3) -> TestResult:
    """Ramsey's test of functional form: add the fitted values to the powers 2, …, `power`.

    The F test uses the fit's own covariance, so a robust fit gives a robust test.

    >>> import teachkit as tk
    >>> fit = tk.ols("lwage ~ educ + exper + expersq", tk.datasets.load("mroz"))
    >>> round(tk.reset_test(fit).statistic, 3)
    1.633
    """
    regression = regression_of(fit)
    powers = np.arange(2, whole_number(power, "power", least=2, most=8) + 1)
    X, fitted = regression._design.X, regression.fitted_values
    if is_constant(fitted):
        raise DataError("RESET does not apply: the fitted values are constant.")
    centred = fitted - fitted.mean() * regression._spans_constant()  # the same span, better conditioned
    added = (centred / np.abs(centred).max())[:, None] ** powers
    new = [j - X.shape[1] for j in independent_columns(np.column_stack([X, added])) if j >= X.shape[1]]
    if not new:
        raise DataError("RESET does not apply: the regressors already span the powers of the fit.")
    test = added_terms_test(
        regression,
        added[:, new],
        [f"scaled fit to the power {p}" for p in powers[new]],
        title="Ramsey's RESET test",
        null=f"the mean of {regression.dependent} is linear in the regressors",
        alternative="the model misses some curvature",
    )
    return test if len(new) == len(powers) else replace(test, notes=("Dropped a redundant power.",))


def added_terms_test(
    fit: OlsFit, added: Matrix, names: list[str], *, title: str, null: str, alternative: str
) -> TestResult:
    """The F test that further columns have zero coefficients, with the fit's kind of covariance."""
    design, g = fit._design, len(names)
    larger = least_squares(design.y, np.column_stack([design.X, added]), [*design.names, *names])
    V, df = coefficient_covariance(larger, fit._covariance)[-g:, -g:], fit.df_resid - g
    statistic = wald_statistic(larger.coef[-g:], V) / g
    table = {"coefficient": larger.coef[-g:], "std. error": np.sqrt(V.diagonal())}
    return TestResult(
        title=title,
        symbol="F",
        statistic=statistic,
        distribution=FisherF(g, fit._covariance.degrees_of_freedom(df)),
        null=null,
        alternative=alternative,
        details={"Covariance": fit._covariance.label},
        steps=partial(_steps, table, names, fit, larger.ssr, statistic),
    )


def _steps(
    table: dict, names: list[str], fit: OlsFit, ssr: float, statistic: float, working: Working
) -> None:
    g, result = len(names), tex_number(statistic)
    working.step("Auxiliary regression").say(f"Add {counted(g, 'term')} to the regression.")
    working.table(pd.DataFrame(table, names)).step("Statistic")
    if fit.cov_label == "classical":
        before, after, df = tex_number(fit.ssr, 6), tex_number(ssr, 6), fit.df_resid - g
        working.formula(
            r"F = \frac{(\text{SSR}_0 - \text{SSR})/g}{\text{SSR}/(n-k-g)} = "
            rf"\frac{{({before} - {after})/{g}}}{{{after}/{df}}} = {result}"
        )
    else:
        working.say(f"Their coefficients are c, and the covariance V is {fit._covariance.label}.")
        working.formula(rf"F = c' \hat V^{{-1}} c / g = {tex_number(statistic * g)}/{g} = {result}")
