"""The working behind a least-squares fit."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from teachkit.core.covariance import CovarianceChoice
from teachkit.core.formatting import counted, p_clause, tex_number
from teachkit.core.report import Working

if TYPE_CHECKING:
    from teachkit.regression.ols import OlsFit

_FILLINGS = {
    "hc0": r"\sum_i e_i^2 x_i x_i'",
    "hc1": r"\frac{n}{n-k} \sum_i e_i^2 x_i x_i'",
    "hc2": r"\sum_i \frac{e_i^2}{1-h_i} x_i x_i'",
    "hc3": r"\sum_i \frac{e_i^2}{(1-h_i)^2} x_i x_i'",
    "hac": r"\sum_{|j| \le m} \left(1 - \frac{|j|}{m+1}\right) \sum_t e_t e_{t-j} x_t x_{t-j}'",
    "cluster": r"\frac{G}{G-1} \frac{n-1}{n-k} \sum_g X_g' e_g e_g' X_g",
}
_MOST_SHOWN = 6  # columns of X′X that fit on a page


def explain_ols(fit: OlsFit, working: Working) -> None:
    """From the normal equations to a t ratio."""
    X, y, names = fit._design.X, fit._design.y, list(fit.names)
    n, k = X.shape
    working.step("Model").formula(r"y = X\beta + \varepsilon").say(
        f"Here y is {fit.dependent}, with n = {counted(n, 'observation')}, and X has k = "
        f"{counted(k, 'column')}: {', '.join(names)}."
    )
    working.step("Normal equations").formula(r"X'X\,b = X'y \quad\Rightarrow\quad b = (X'X)^{-1}X'y")
    equations = pd.DataFrame({"X′y": X.T @ y, "b": fit.coef}, index=names)
    if k <= _MOST_SHOWN:
        equations = pd.concat([pd.DataFrame(X.T @ X, names, names), equations], axis=1).rename_axis("X′X")
    working.table(equations)
    ssr, variance = tex_number(fit.ssr), tex_number(fit.sigma**2)
    working.step("Residual variance and fit")
    working.formula(rf"s^2 = \frac{{e'e}}{{n-k}} = \frac{{{ssr}}}{{{n} - {k}}} = {variance}")
    ratio = rf"\frac{{{ssr}}}{{{tex_number(fit.tss)}}}"
    working.formula(rf"R^2 = 1 - \frac{{e'e}}{{\text{{TSS}}}} = 1 - {ratio} = {fit.r2:.4f}")
    explain_covariance(working.step("Standard errors"), fit._covariance)
    working.table(pd.DataFrame({"variance": fit.coef_cov.diagonal(), "std. error": fit.std_errors}))
    j = min(int(fit._design.has_intercept), k - 1)
    b, error, t = (tex_number(each.iloc[j]) for each in (fit.params, fit.std_errors, fit.tstats))
    working.step(f"Is the coefficient of {names[j]} zero?")
    working.formula(rf"t = \frac{{b_j}}{{\text{{se}}(b_j)}} = \frac{{{b}}}{{{error}}} = {t}")
    working.say(f"Against {fit._reference().name}, two-sided, {p_clause(fit.pvalues.iloc[j])}.")


def explain_covariance(working: Working, covariance: CovarianceChoice) -> None:
    """The formula of the chosen covariance."""
    if covariance.kind == "classical":
        working.formula(r"\hat V = s^2 (X'X)^{-1}")
    else:
        working.formula(r"\hat V = (X'X)^{-1} M (X'X)^{-1}").formula(f"M = {_FILLINGS[covariance.kind]}")
    working.say(f"Covariance: {covariance.label}. The standard errors are the square roots of its diagonal.")
