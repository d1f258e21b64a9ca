"""The likelihood-ratio test: how much height do g restrictions cost?

LR = 2 (ℓ̂ − ℓ̃)  →  χ²(g)
"""

from functools import partial

import numpy as np

from teachkit.core.distributions import ChiSquared
from teachkit.core.errors import DataError, listed
from teachkit.core.fit import Fit, require_fit
from teachkit.core.formatting import counted, tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.options import whole_number
from teachkit.core.report import Working
from teachkit.regression.likelihood.maximum import LikelihoodFit
from teachkit.regression.ols import OlsFit


def lr_test(restricted: Fit, unrestricted: Fit, *, df: int | None = None) -> TestResult:
    """Compare two nested fits of any kind, on the same observations. The smaller model comes first.

    `df` is the number of restrictions: by default, the difference in the number of parameters. The χ²
    distribution needs a correct likelihood, and a null that is not on the edge of the parameter space
    (a variance of zero) and leaves no parameter unidentified (one regime against two).

    >>> import teachkit as tk
    >>> women = tk.datasets.load("mroz")
    >>> test = tk.lr_test(tk.ols("lwage ~ educ", women), tk.ols("lwage ~ educ + exper + expersq", women))
    >>> round(test.statistic, 1), test.df
    (19.3, 2)
    """
    low, high = _loglik(restricted), _loglik(unrestricted)
    require_nested(restricted, unrestricted)
    g = _count(unrestricted) - _count(restricted) if df is None else whole_number(df, "df", least=1)
    if g < 1:
        raise DataError("The restricted fit comes first, and must have fewer parameters than the second.")
    if high < low - 1e-4:
        raise DataError(
            f"The restricted fit has the higher log-likelihood ({low:.3f} against {high:.3f}). Either the "
            "models are not nested, or the second search stopped short: start it from the first's estimates."
        )
    notes = []
    if any(word in unrestricted.cov_label for word in ("robust", "Newey", "cluster", "sandwich")):
        notes.append("The likelihood ratio cannot use robust standard errors. tk.wald_test does.")
    return TestResult(
        title="Likelihood-ratio test",
        symbol="LR",
        statistic=max(2 * (high - low), 0.0),
        distribution=ChiSquared(g),
        null=null_in_words(restricted, unrestricted),
        alternative="the larger model is needed",
        details={"Restricted log-likelihood": f"{low:.2f}", "Unrestricted": f"{high:.2f}"},
        notes=tuple(notes),
        steps=partial(_steps, low, high, g),
    )


def require_nested(small: Fit, large: Fit) -> None:
    """Refuse fits of different data, and regressions of which neither contains the other."""
    if small.nobs != large.nobs:
        raise DataError(
            f"The fits use different samples: {small.nobs:,} and {large.nobs:,} observations. "
            "Refit both on the rows that they share; lags and missing values cost rows."
        )
    first, second = (fit.fitted_values + fit.resid_values for fit in (small, large))
    comparable = first.shape == second.shape and np.isfinite(first + second).all()
    if comparable and np.abs(np.sort(first, None) - np.sort(second, None)).max() > 1e-8 * np.abs(first).max():
        raise DataError("The fits explain different data. Use the same outcome, units and rows in both.")
    if isinstance(small, OlsFit) and isinstance(large, OlsFit) and len(small.names) < len(large.names):
        inner, outer = small._solution.basis(), large._solution.basis()
        if np.abs(inner - outer @ (outer.T @ inner)).max() > 1e-6:
            raise DataError(
                "The models are not nested: the larger lacks a regressor of the smaller, or their rows "
                "are in different orders. Compare models that are not nested by AIC or BIC."
            )


def null_in_words(small: Fit, large: Fit | None) -> str:
    """What the smaller model imposes."""
    if isinstance(small, LikelihoodFit):
        held = {name: v for name, v in small._fixed.items() if large is None or name in large.names}
        if held:
            return " and ".join(f"{name} = {value:g}" for name, value in held.items())
    if large is not None and set(small.names) < set(large.names):
        return f"the model can do without {listed(n for n in large.names if n not in small.names)}"
    return "the restrictions of the smaller model hold"


def _loglik(fit: Fit) -> float:
    require_fit(fit)
    if fit.loglik is None:
        raise DataError(f"{fit.title} has no likelihood. Use tk.wald_test.")
    if not np.isfinite(fit.loglik) or getattr(fit, "is_exact", False):
        raise DataError("The fit is exact, so its likelihood has no finite peak.")
    return fit.loglik


def _count(fit: Fit) -> int:
    """Least squares leaves its error variance out of its count of parameters."""
    return fit._parameter_count() + isinstance(getattr(fit, "transformed", fit), OlsFit) * (
        "sigma2" not in fit.names
    )


def _steps(low: float, high: float, g: int, working: Working) -> None:
    free, held, statistic = tex_number(high, 6), tex_number(low, 6), tex_number(max(2 * (high - low), 0.0))
    working.step("Maximise twice").say(f"First freely, and then under {counted(g, 'restriction')}.")
    working.formula(rf"\ell(\hat\theta) = {free}, \qquad \ell(\tilde\theta) = {held}")
    working.step("Statistic").formula(rf"LR = 2[{free} - ({held})] = {statistic}")
