"""How far an omitted or mismeasured regressor moves the coefficients of a regression.

Omitted:      short = long + δγ, where δ is from regressing the omitted variables on the rest.
Mismeasured:  plim b = λβ, where λ is the share of signal in what the other regressors leave of x.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.errors import DataError
from teachkit.core.fit import require_fit
from teachkit.core.formatting import number, tex_number
from teachkit.core.formula import INTERCEPT
from teachkit.core.least_squares import least_squares
from teachkit.core.options import one_of, real_number
from teachkit.core.report import Report, Reported, Working
from teachkit.core.types import Vector
from teachkit.regression.ols import OlsFit


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Bias(Reported):
    """Coefficients with a fault and without it. `bias` is `biased` − `corrected`."""

    title: str
    _names: tuple[str, ...]
    _biased: Vector
    _corrected: Vector
    _remark: str
    _steps: Callable[[Working], object]

    @property
    def biased(self) -> pd.Series:
        return pd.Series(self._biased, list(self._names), name="biased", copy=True)

    @property
    def corrected(self) -> pd.Series:
        return pd.Series(self._corrected, list(self._names), name="corrected", copy=True)

    @property
    def bias(self) -> pd.Series:
        return (self.biased - self.corrected).rename("bias")

    def summary(self) -> Report:
        return Report(self.title).table(self._table()).say(self._remark)

    def explain(self) -> Working:
        """The formula of the bias, with these numbers in it."""
        working = Working(f"Working: {self.title}")
        self._steps(working)
        return working.step("Result").table(self._table())

    def plot(self, ax: Any = None) -> Any:
        """Each slope with the fault and without it."""
        ax, table = plotting.one_panel(ax), self._table()
        table = table.drop(INTERCEPT, errors="ignore") if len(table) > 1 else table
        labels = [plotting.plain(name) for name in table.index]
        ax.hlines(labels, table.biased, table.corrected, color=plotting.GREY)
        ax.plot(table.biased, labels, "o", color=plotting.RED, label="biased")
        ax.plot(table.corrected, labels, "D", color=plotting.BLUE, label="corrected")
        ax.set(title=plotting.plain(self.title), xlabel="coefficient", ylabel="regressor")
        ax.legend()
        return ax

    def _table(self) -> pd.DataFrame:
        return pd.concat([self.biased, self.corrected, self.bias], axis=1)


def omitted_variable_bias(fit: OlsFit, omitted: str | Sequence[str]) -> Bias:
    """What leaving the `omitted` regressors out of this fit does to the others, on the same rows.

    The decomposition is exact in the sample. It is a causal bias only if the longer model is right.

    >>> import teachkit as tk
    >>> long = tk.ols("lwage ~ educ + exper + expersq + iq", tk.datasets.load("card"))
    >>> bool(tk.omitted_variable_bias(long, "iq").bias["educ"] > 0)
    True
    """
    X = _plain_ols(fit)
    given = list(dict.fromkeys(omitted)) if isinstance(omitted, list | tuple) else [omitted]
    names = [one_of(name, "omitted", fit.names) for name in given]
    out = [fit.names.index(name) for name in names]
    stay = [j for j in range(len(fit.names)) if j not in out]
    if not out or not stay:
        raise DataError("omitted must name at least one regressor, and leave at least one in.")
    kept = tuple(fit.names[j] for j in stay)
    delta, gamma = least_squares(X[:, out], X[:, stay], kept).coef, fit.coef[out]
    return Bias(
        title=f"Bias from omitting {', '.join(names)}",
        _names=kept,
        _biased=fit.coef[stay] + delta @ gamma,
        _corrected=fit.coef[stay],
        _remark=f"The short and the long regression of {fit.dependent}, on the same {fit.nobs} rows.",
        _steps=partial(_explain_omission, pd.DataFrame(delta, list(kept), names), pd.Series(gamma, names)),
    )


def attenuation_bias(fit: OlsFit, regressor: str, *, reliability: float) -> Bias:
    """Correct a fit for classical measurement error in one regressor.

    `reliability` is the true variable's share of the measured one's variance. It must come from outside,
    as from a repeated measurement. The noise must be unrelated to everything else in the model, and no
    other regressor may be built from this one. There are no standard errors.

    >>> import teachkit as tk
    >>> fit = tk.ols("lwage ~ educ", tk.datasets.load("mroz"))
    >>> round(float(tk.attenuation_bias(fit, "educ", reliability=0.9).corrected["educ"]), 4)
    0.1207
    """
    X = _plain_ols(fit)
    j = fit.names.index(one_of(regressor, "regressor", [name for name in fit.names if name != INTERCEPT]))
    if real_number(reliability, "reliability", above=0) > 1:
        raise DataError(f"reliability is a share of the variance, at most 1, not {reliability:g}.")
    inverse, total = fit._solution.xtx_inverse, len(X) * float(X[:, j].var())
    unshared, noise = 1 / (inverse[j, j] * total), (1 - reliability) * total  # unshared is 1 − R²ⱼ
    signal = 1 - (1 - reliability) / unshared
    if signal <= 1e-12:
        raise DataError(
            f"reliability={reliability:g} is impossible here: the other regressors explain "
            f"{1 - unshared:.3f} of the variance of {regressor!r}, and the true share must be above that."
        )
    return Bias(
        title=f"Bias from measurement error in {regressor}",
        _names=fit.names,
        _biased=fit.coef,
        # Solve (X′X − noise)β = X′y, where the noise sits in the jth diagonal entry alone.
        _corrected=fit.coef + inverse[:, j] * noise * fit.coef[j] / signal,
        _remark=f"With reliability {reliability:g}, OLS finds {number(100 * signal, 3)}% of the true slope.",
        _steps=partial(
            _explain_attenuation, regressor, reliability, 1 - unshared, signal, float(fit.coef[j])
        ),
    )


def _plain_ols(fit: OlsFit) -> Any:
    require_fit(fit, OlsFit, "tk.ols")
    if not np.array_equal(fit.coef, fit._solution.coef):
        raise DataError("This needs the result of tk.ols, without restrictions.")
    return fit._design.X


def _explain_omission(delta: pd.DataFrame, gamma: pd.Series, working: Working) -> None:
    working.step("What the omitted variables do: γ, from the long regression").table(gamma.to_frame("γ"))
    working.step("How they move with the rest: δ, from regressing each on them").table(delta)
    working.step("Multiply").formula(r"b_{\text{short}} = b_{\text{long}} + \delta\gamma")


def _explain_attenuation(
    name: str, r: float, shared: float, signal: float, b: float, working: Working
) -> None:
    R2, share = f"{max(shared, 0):.4f}", tex_number(signal)
    working.step("What the other regressors leave").say(f"Regressing {name} on them gives R² = {R2}.")
    working.step("The share of signal in what is left, given the reliability r")
    working.formula(rf"\lambda = \frac{{r - R^2}}{{1 - R^2}} = \frac{{{r:g} - {R2}}}{{1 - {R2}}} = {share}")
    working.step("Undo the shrinkage")
    working.formula(
        rf"\hat\beta = \frac{{b}}{{\lambda}} = \frac{{{tex_number(b)}}}{{{share}}} = {tex_number(b / signal)}"
    )
