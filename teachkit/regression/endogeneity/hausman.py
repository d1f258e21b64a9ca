"""Hausman's test: two estimators that agree under the null, of which one survives the alternative.

    H = d′(V₁ − V₀)⁻d,    d = θ̂₁ − θ̂₀

θ̂₀ is efficient under the null, which is why the variance of the difference is the difference of the
variances. The degrees of freedom are that matrix's rank.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from teachkit.core.distributions import ChiSquared
from teachkit.core.errors import DataError, listed
from teachkit.core.fit import Fit, require_fit
from teachkit.core.formatting import tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.options import one_of
from teachkit.core.report import Working
from teachkit.core.types import Matrix
from teachkit.regression.gmm.estimator import GmmFit
from teachkit.regression.gmm.overidentification import nested_covariances
from teachkit.regression.iv.specification import wu_hausman_test
from teachkit.regression.iv.two_stage import IvFit
from teachkit.regression.ols import OlsFit, fit_ols
from teachkit.regression.panel.fixed import FixedEffectsFit
from teachkit.regression.panel.mundlak import ALTERNATIVE, mundlak_test, unrelated_effects
from teachkit.regression.panel.random import RandomEffectsFit

_ZERO = 1e-9  # as a share of the less efficient estimator's variance


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HausmanTest(TestResult):
    """The contrast of two fits."""

    _table: pd.DataFrame

    def _work(self, working: Working) -> None:
        working.step("The two estimates, and their difference d").table(self._table)
        working.step("Statistic").say(
            "V₁ is the covariance of the consistent estimates and V₀ that of the efficient ones. "
            f"Their difference has rank {self.df}; the inverse is taken in those directions."
        )
        working.formula(f"H = d'(V_1 - V_0)^{{-1}}d = {tex_number(self.statistic)}")


def hausman_test(consistent: Fit, efficient: Fit | None = None, *, method: str = "contrast") -> TestResult:
    """Compare a fit that is consistent anyway with one that is efficient if the null holds.

    - ``(iv)`` or ``(iv, ols)``: are the instrumented regressors exogenous?
    - ``(iv with trusted instruments, iv with all)``: are the extra instruments valid?
    - ``(GMM with trusted conditions, GMM with all)``: do the extra conditions hold? Both covariances use
      the larger fit's S, which may be robust.
    - ``(fixed effects, random effects)``: are the effects unrelated to the regressors?
    - Any other two fits are compared on the coefficients that they share.

    IV contrasts use the efficient fit's s² in both covariances. Panels use each fit's own, or the within
    s² in both if the difference is otherwise not positive definite. A singular difference gets a
    generalised inverse. IV and panel contrasts need classical covariances;
    `method="regression"` (Wu's form for
    IV, Mundlak's for panels) also works with robust and clustered ones.

    >>> import teachkit as tk
    >>> model = "invest ~ value + capital"
    >>> firms = tk.datasets.load("grunfeld").query("firm != 'American Steel'")
    >>> fe, re = (fit(model, firms, entity="firm") for fit in (tk.fixed_effects, tk.random_effects))
    >>> round(tk.hausman_test(fe, re).statistic, 2)
    2.33
    """
    one_of(method, "method", ("contrast", "regression"))
    require_fit(consistent)
    if efficient is None:
        if not isinstance(consistent, IvFit):
            raise DataError("Hausman's test compares two fits. Only an IV fit may come alone, to meet OLS.")
        efficient = fit_ols(consistent._equation.design)
    require_fit(efficient)
    if _in_wrong_order(consistent, efficient):
        consistent, efficient = efficient, consistent
    _require_one_sample(consistent, efficient)
    if isinstance(consistent, FixedEffectsFit) and isinstance(efficient, RandomEffectsFit):
        return _for_panels(consistent, efficient, method)
    if method == "regression" and not (isinstance(consistent, IvFit) and isinstance(efficient, OlsFit)):
        raise DataError("method='regression' is for IV against OLS, and for fixed against random effects.")
    if isinstance(consistent, IvFit) and isinstance(efficient, IvFit | OlsFit):
        return _for_instruments(consistent, efficient, method)
    if isinstance(consistent, GmmFit) and isinstance(efficient, GmmFit):
        return _for_moments(consistent, efficient)
    shared = [name for name in consistent.names if name in efficient.names]
    if not shared:
        raise DataError("The two fits share no coefficient, so there is nothing to compare.")
    claims = "both estimators are consistent", "the second is not"
    return _contrast(consistent, efficient, shared, (1, 1), *claims)


def _in_wrong_order(first: Fit, second: Fit) -> bool:
    if isinstance(first, IvFit) and isinstance(second, IvFit):
        return len(first._equation.instruments) > len(second._equation.instruments)
    if isinstance(first, GmmFit) and isinstance(second, GmmFit):
        return len(first.moments) > len(second.moments)
    panels = isinstance(first, RandomEffectsFit) and isinstance(second, FixedEffectsFit)
    return panels or (isinstance(first, OlsFit) and isinstance(second, IvFit))


def _require_one_sample(first: Fit, second: Fit) -> None:
    if first.nobs != second.nobs or not first.index.isin(second.index).all():
        raise DataError(
            f"The fits use different rows ({first.nobs} and {second.nobs}). Drop the rows that either "
            "lacks, and fit both again."
        )
    if first.dependent != second.dependent and isinstance(first.dependent, str):
        raise DataError(
            f"The fits explain different outcomes: {listed([first.dependent, second.dependent])}."
        )


def _require_classical(*fits: Fit) -> None:
    if any(fit.cov_label != "classical" for fit in fits):
        raise DataError(
            "The contrast needs classical covariances: with other errors neither fit is efficient. "
            "Use method='regression', or tk.c_test for doubted instruments."
        )


def _for_instruments(safe: IvFit, bold: IvFit | OlsFit, method: str) -> TestResult:
    if set(safe.names) != set(bold.names):
        raise DataError(
            f"The fits must have the same regressors: {listed(set(safe.names) ^ set(bold.names))} differ."
        )
    if method == "regression":
        return wu_hausman_test(safe)
    _require_classical(safe, bold)
    doubted = safe.endogenous
    if isinstance(bold, IvFit):
        trusted, everything = safe._equation.instruments, bold._equation.instruments
        doubted = tuple(name for name in everything if name not in trusted)
        if not doubted or not set(trusted) <= set(everything):
            raise DataError("One fit must use all the instruments of the other, and at least one more.")
    null = f"{' and '.join(doubted)} {'is' if len(doubted) == 1 else 'are'} uncorrelated with the error"
    alternative = f"{'it' if len(doubted) == 1 else 'at least one'} is correlated with it"
    return _contrast(
        safe, bold, list(safe.endogenous), ((bold.sigma / safe.sigma) ** 2, 1), null, alternative
    )


def _for_moments(safe: GmmFit, bold: GmmFit) -> TestResult:
    V1, V0 = nested_covariances(safe, bold)
    doubted = " and ".join(label for label in bold.moments.index if label not in safe.moments.index)
    claims = f"the conditions for {doubted} hold, given the others", "at least one of them fails"
    return _contrast(
        replace(safe, coef_cov=V1), replace(bold, coef_cov=V0), list(safe.names), (1, 1), *claims
    )


def _for_panels(within: FixedEffectsFit, gls: RandomEffectsFit, method: str) -> TestResult:
    names = list(within.names)
    if absent := [name for name in names if name not in gls.names]:
        raise DataError(f"The random-effects fit lacks {listed(absent)}. Fit the same model twice.")
    if not np.isclose(within.sigma**2, gls.sigma2_error, rtol=1e-7, atol=0):  # one within regression
        raise DataError(
            "The fits must have the same entities and the same regressors, apart from those that are "
            "constant over time. To match time_effects=True, add C(year) to the random-effects formula."
        )
    if method == "regression":
        if within.cov_label != gls.cov_label:
            raise DataError(
                f"Give both fits one covariance, not {listed([within.cov_label, gls.cov_label])}."
            )
        return mundlak_test(gls)
    _require_classical(within, gls)
    factor, notes, common = 1.0, [], (within.sigma / gls.sigma) ** 2
    # Period dummies make the difference singular, which two different s² would hide.
    if _spectrum(_block(within, names), max(common, 1) * _block(gls, names))[0][0] <= _ZERO:
        factor = common
        notes.append(
            "The difference of the covariances was not positive definite, so both use the within s², with a "
            "generalised inverse. method='regression' avoids the problem."
        )
    return _contrast(within, gls, names, (1, factor), unrelated_effects(gls), ALTERNATIVE, *notes)


def _block(fit: Fit, names: list[str]) -> Matrix:
    positions = [fit.names.index(name) for name in names]
    return fit.coef_cov[np.ix_(positions, positions)]


def _spectrum(V1: Matrix, V0: Matrix) -> tuple[Matrix, Matrix]:
    """Eigenvalues of V₁ − V₀ in the directions that make V₁ the identity, so that units play no part."""
    try:
        whiten = np.linalg.inv(np.linalg.cholesky(V1))
    except np.linalg.LinAlgError:
        raise DataError("The first fit's covariance is singular, so the fits cannot be compared.") from None
    values, vectors = np.linalg.eigh(whiten @ (V1 - V0) @ whiten.T)
    return values, vectors.T @ whiten


def _contrast(
    safe: Fit,
    bold: Fit,
    names: list[str],
    factors: tuple[float, float],
    null: str,
    alternative: str,
    *notes: str,
) -> HausmanTest:
    V1, V0 = factors[0] * _block(safe, names), factors[1] * _block(bold, names)
    first, second = (fit.coef[[fit.names.index(name) for name in names]] for fit in (safe, bold))
    values, directions = _spectrum(V1, V0)
    kept = values > _ZERO
    if not kept.any():
        notes += ("The second fit is nowhere more precise than the first, so this test says nothing.",)
    elif not kept.all():
        notes += (f"A generalised inverse was used: the difference has rank {kept.sum()} of {len(names)}.",)
    columns = {"consistent": first, "efficient": second, "d": first - second}
    return HausmanTest(
        title="Hausman test",
        symbol="H",
        statistic=float(np.sum((directions[kept] @ (first - second)) ** 2 / values[kept])),
        distribution=ChiSquared(int(kept.sum()) or len(names)),
        null=null,
        alternative=alternative,
        notes=notes,
        _table=pd.DataFrame(columns | {"variance of d": (V1 - V0).diagonal()}, names),
    )
