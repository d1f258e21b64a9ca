"""Does the error variance depend on z? Regress the squared residuals on it.

eᵢ² = α₀ + zᵢ′α + vᵢ,    H₀: α = 0,    LM = nR² → χ²(g)
"""

from itertools import combinations_with_replacement

import numpy as np

from teachkit.core.columns import is_constant
from teachkit.core.errors import DataError, listed
from teachkit.core.fit import Fit
from teachkit.core.formatting import counted
from teachkit.core.hypothesis import TestResult
from teachkit.core.options import fits_in_memory, one_of
from teachkit.core.types import Data, Matrix
from teachkit.regression.diagnostics.auxiliary import Auxiliary, regression_of, suspects, with_constant
from teachkit.regression.ols import OlsFit


def breusch_pagan_test(fit: Fit, against: Data = None, *, form: str = "koenker") -> TestResult:
    """Test for a variance that moves with the regressors, or with the variables in `against`.

    `against` takes column names, values, or "squared fit". `form` is "koenker" (nR²), "f", or
    "original", which is right only for normal errors.

    >>> import teachkit as tk
    >>> test = tk.breusch_pagan_test(tk.ols("foodexp ~ income", tk.datasets.load("engel")))
    >>> test.df, test.reject(0.01)
    (1, True)
    """
    one_of(form, "form", ("koenker", "original", "f"))
    regression = regression_of(fit)
    if isinstance(against, str) and against == "squared fit":
        Z, names = regression.fitted_values[:, None] ** 2, [against]
    else:
        Z, names = suspects(regression._design, against, "against")
    title = "Breusch–Pagan test" + " (Koenker's form)" * (form == "koenker")
    return _variance_test(regression, Z, names, form, title, listed(names) if names else "")


def white_test(fit: Fit, *, cross_terms: bool = True, form: str = "lm") -> TestResult:
    """Test for a variance that moves with the regressors, their squares and their products.

    Repeated terms, such as the square of a dummy, are dropped and not counted. `form` is "lm" or "f".

    >>> import teachkit as tk
    >>> test = tk.white_test(tk.ols("lwage ~ educ + exper + city", tk.datasets.load("mroz")))
    >>> round(test.statistic, 2), test.df
    (17.22, 8)
    """
    one_of(form, "form", ("lm", "f"))
    regression = regression_of(fit)
    X, names = suspects(regression._design, None, "")
    pairs = [(i, j) for i, j in combinations_with_replacement(range(len(names)), 2) if cross_terms or i == j]
    fits_in_memory(len(X) * len(pairs), "White's test with these cross terms")
    X = X - X.mean(axis=0)  # the same span, but the squares of large numbers stay distinct
    Z = np.column_stack([X, *(X[:, i] * X[:, j] for i, j in pairs)])
    terms = names + [f"{names[i]}²" if i == j else f"{names[i]} × {names[j]}" for i, j in pairs]
    return _variance_test(regression, Z, terms, form, "White's test", "the regressors")


def _variance_test(fit: OlsFit, Z: Matrix, terms: list[str], form: str, title: str, cause: str) -> TestResult:
    Z, names = with_constant(Z, terms)
    squares = fit.resid_values**2 / np.mean(fit.resid_values**2)
    if is_constant(squares):
        raise DataError("Every residual has the same size, so the squares have no variation to explain.")
    dropped = [term for term in terms if term not in names]
    notes = (f"Dropped {counted(len(dropped), 'redundant term')}: {listed(dropped)}.",) if dropped else ()
    outcome = "the squared residuals, as proportional deviations from their mean,"
    return Auxiliary.run(outcome, squares - 1, Z, names, len(names) - 1).test(
        form,
        title=title,
        null=f"the errors in {fit.dependent} have constant variance",
        alternative=f"their variance moves with {cause}",
        notes=notes,
    )
