"""Instrumental variables by two-stage least squares.

    X̂ = Z(Z′Z)⁻¹Z′X,    b = (X̂′X̂)⁻¹X̂′y,    e = y − Xb,    Var(b) ≈ s²(X̂′X̂)⁻¹

The residuals use X, not X̂. With as many instruments as regressors, b = (Z′X)⁻¹Z′y.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachkit.core.columns import is_constant
from teachkit.core.covariance import CovarianceChoice, choose_covariance, coefficient_covariance
from teachkit.core.errors import DataError, listed
from teachkit.core.fit import Fit
from teachkit.core.formatting import number, tex_number
from teachkit.core.least_squares import LeastSquares, least_squares
from teachkit.core.report import Working
from teachkit.core.restrictions import wald_statistic
from teachkit.core.types import Data, Matrix
from teachkit.regression.iv.equation import Equation, read_equation
from teachkit.regression.ols import OlsFit

WEAK = 10  # Staiger and Stock's rule of thumb for the first-stage F


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class IvFit(Fit):
    """A 2SLS fit. It has no R², which can be negative here and measures nothing of interest."""

    _equation: Equation
    _first: tuple[OlsFit, ...]
    _second: LeastSquares
    _covariance: CovarianceChoice
    _strength: tuple[float, ...]

    @property
    def endogenous(self) -> tuple[str, ...]:
        return self._equation.endogenous

    @property
    def instruments(self) -> tuple[str, ...]:
        """The instruments that the equation excludes."""
        return self._equation.excluded

    @property
    def first_stage(self) -> dict[str, OlsFit]:
        """Each endogenous regressor's regression on all the instruments, by its name."""
        return dict(zip(self.endogenous, self._first, strict=True))

    @property
    def df_resid(self) -> int:
        return self.nobs - len(self.names)

    @property
    def ssr(self) -> float:
        """The sum of the squares of y − Xb."""
        return float(self.resid_values @ self.resid_values)

    @property
    def sigma(self) -> float:
        return float(np.sqrt(self.ssr / self.df_resid))

    def _checks(self) -> list:
        from teachkit.regression.iv.checks import instrument_checks

        return instrument_checks(self)

    def _first_stage_strength(self) -> dict[str, float]:
        return dict(zip(self.endogenous, self._strength, strict=True))

    def _fit_facts(self) -> Mapping[str, object]:
        label = "First-stage F" if len(self.endogenous) == 1 else "Conditional first-stage F"
        roles = {"Endogenous": self.endogenous, "Instruments": self.instruments}
        return {**roles, label: self._strength, "s": self.sigma}

    def _work(self, working: Working) -> None:
        n, k = self.nobs, len(self.names)
        working.step("Model").formula(r"y = X\beta + \varepsilon, \qquad E[z_i \varepsilon_i] = 0").say(
            f"Here y is {self.dependent}, and X holds {', '.join(self.names)}. "
            f"The instruments Z are {', '.join(self._equation.instruments)}."
        )
        working.step("First stage: regress each endogenous regressor on all of Z")
        working.formula(r"\hat X = Z(Z'Z)^{-1}Z'X")
        working.table(pd.DataFrame({name: fit.params for name, fit in self.first_stage.items()}))
        working.step("Second stage: regress y on the fitted regressors")
        working.formula(r"\hat\beta = (\hat X'\hat X)^{-1}\hat X'y").table(self.params.to_frame())
        working.step("Residual variance, from the original regressors").formula(
            rf"e = y - X\hat\beta, \qquad s^2 = \frac{{e'e}}{{n-k}} = "
            rf"\frac{{{tex_number(self.ssr)}}}{{{n} - {k}}} = {tex_number(self.sigma**2)}"
        )
        working.step("Standard errors")
        if self._covariance.kind == "classical":
            working.formula(r"\hat V = s^2 (\hat X'\hat X)^{-1}")
        else:
            working.formula(r"\hat V = (\hat X'\hat X)^{-1} M (\hat X'\hat X)^{-1}")
            working.say(f"M is the variance of the sum of the fitted regressors times e: {self.cov_label}.")
        working.table(self.std_errors.to_frame())


def iv(
    y: Data,
    X: Data = None,
    *,
    data: Data = None,
    endogenous: Data = None,
    instruments: Data = None,
    intercept: bool = True,
    cov: str = "classical",
    lags: int | None = None,
    groups: Data = None,
) -> IvFit:
    """Two-stage least squares: ``iv("y ~ x + [w ~ z1 + z2]", table)``.

    With arrays, write ``iv(y, X, endogenous=w, instruments=Z)``; X holds the exogenous regressors, if any.
    These always join the instruments. `cov` is as in `ols`; s² divides by n − k, and tests use t and F.
    A first-stage F below 10 is flagged in the summary.

    >>> import teachkit as tk
    >>> fit = tk.iv("lwage ~ exper + expersq + [educ ~ motheduc + fatheduc]", tk.datasets.load("mroz"))
    >>> print(f"{fit.params['educ']:.4f} ({fit.std_errors['educ']:.4f})")
    0.0614 (0.0314)
    """
    equation = read_equation(y, X, data, endogenous, instruments, intercept)
    return fit_iv(equation, choose_covariance(equation.design, cov, lags, groups))


def fit_iv(equation: Equation, covariance: CovarianceChoice) -> IvFit:
    """2SLS on checked data."""
    design, k1 = equation.design, equation.k1
    first = first_stages(equation, covariance)
    if is_constant(design.y):
        raise DataError(f"{design.dependent!r} is constant in the rows used, so there is nothing to explain.")
    projected = np.column_stack([design.X[:, :k1], *(stage.fitted_values for stage in first)])
    try:
        second = least_squares(design.y, projected, design.names)
    except DataError:
        least_squares(design.y, design.X, design.names)  # names collinear regressors, if that is the cause
        raise DataError(
            f"The rank condition fails: {listed(equation.excluded)} cannot move "
            f"{listed(equation.endogenous)} apart from the other regressors. Find other instruments."
        ) from None
    resid = design.y - design.X @ second.coef
    strength = tuple(_strength(equation, first, projected, j, covariance) for j in range(len(first)))
    weak = tuple(
        f"Weak instruments for {name!r}: the first-stage F is {number(F, 3)}, below {WEAK}. The estimates "
        "may be biased and their intervals too short. tk.anderson_rubin_test stays valid."
        for name, F in zip(equation.endogenous, strength, strict=True)
        if F < WEAK
    )
    return IvFit(
        title=f"IV (2SLS) regression of {design.dependent}",
        dependent=design.dependent,
        names=design.names,
        coef=second.coef,
        coef_cov=coefficient_covariance(second, covariance, resid=resid),
        resid_values=resid,
        fitted_values=design.y - resid,
        index=design.index,
        df_inference=covariance.degrees_of_freedom(len(resid) - len(design.names)),
        cov_label=covariance.label,
        notes=design.notes + weak,
        _equation=equation,
        _first=first,
        _second=second,
        _covariance=covariance,
        _strength=strength,
    )


def first_stages(equation: Equation, covariance: CovarianceChoice) -> tuple[OlsFit, ...]:
    """Each endogenous regressor on all the instruments, which must not reproduce it."""
    columns = zip(equation.design.X[:, equation.k1 :].T, equation.endogenous, strict=True)
    stages = tuple(equation.on_instruments(w, name, covariance) for w, name in columns)
    for stage in stages:
        if stage.ssr <= 1e-22 * (stage.fitted_values @ stage.fitted_values):
            raise DataError(
                f"{stage.dependent!r} is collinear with the instruments ({listed(equation.excluded)}) and "
                "the exogenous regressors, so IV would only repeat OLS. Find an instrument from outside."
            )
    return stages


def trailing_wald(fit: Fit, count: int) -> float:
    """The Wald statistic for the null that the last `count` coefficients are zero."""
    return wald_statistic(fit.coef[-count:], fit.coef_cov[-count:, -count:])


def _strength(
    equation: Equation, first: tuple[OlsFit, ...], projected: Matrix, j: int, covariance: CovarianceChoice
) -> float:
    """The first-stage F, in Sanderson and Windmeijer's conditional form if there are several."""
    stage, count, X = first[j], len(equation.excluded), equation.design.X
    try:
        if len(first) > 1:
            # Only what moves this regressor apart from the other endogenous ones counts.
            own = equation.k1 + j
            others = least_squares(X[:, own], np.delete(projected, own, axis=1)).coef
            left_over = X[:, own] - np.delete(X, own, axis=1) @ others
            stage = equation.on_instruments(left_over, equation.endogenous[j], covariance)
        return trailing_wald(stage, count) / (count - len(first) + 1)
    except DataError:  # fewer clusters than instruments
        return float("nan")
