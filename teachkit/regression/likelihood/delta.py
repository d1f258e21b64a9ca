"""The delta method: a smooth function of normal estimates is nearly normal.

g(θ̂) ≈ g(θ) + G(θ̂ − θ),    Var g(θ̂) ≈ G V G′,    G = ∂g/∂θ′
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.derivatives import jacobian
from teachkit.core.errors import DataError, listed
from teachkit.core.fit import Fit, require_fit
from teachkit.core.own_function import by_name
from teachkit.core.report import Working
from teachkit.core.types import Data, Vector


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DeltaFit(Fit):
    """Functions of a fit's parameters. `tk.wald_test` on it tests nonlinear restrictions."""

    _gradient: pd.DataFrame

    def plot(self, axes: Any = None) -> Any:
        """Each estimate with its 95% interval."""
        (ax,) = axes = plotting.panels(axes, 1, 1)
        margin, rows = self.conf_int()["upper"] - self.coef, range(len(self.names))
        ax.errorbar(self.coef, rows, xerr=margin, fmt="o", color=plotting.BLUE, capsize=4)
        ax.set_yticks(rows, [plotting.plain(name) for name in self.names])
        ax.set(title=self.title, xlabel="estimate and 95% interval", ylabel="function")
        return axes

    def _work(self, working: Working) -> None:
        working.step("Slopes at the estimates").formula(r"G = \frac{\partial g}{\partial \theta'}")
        working.table(self._gradient)
        working.step("Covariance").formula(r"\text{Var}(g) \approx G \hat V G'")
        working.say(f"V is the fit's own covariance: {self.cov_label}.")
        working.table(pd.concat([self.params, self.std_errors], axis=1))


def delta_method(fit: Fit, function: Callable[[pd.Series], Data]) -> DeltaFit:
    """Estimate ``function(params)``, a number or a dict of numbers, with its standard error.

    It works on any fit. The approximation is poor where the function bends sharply within a few
    standard errors, as a ratio does when its denominator might be zero.

    >>> import teachkit as tk
    >>> fit = tk.ols("lwage ~ educ + exper + expersq", tk.datasets.load("mroz"))
    >>> peak = tk.delta_method(fit, lambda b: {"peak": -b["exper"] / (2 * b["expersq"])})
    >>> print(f"{peak.params['peak']:.1f} ({peak.std_errors['peak']:.1f})")
    25.6 (5.3)
    """
    require_fit(fit)
    call = by_name(function, fit.names)

    def values(x: Vector) -> Vector:
        result = call(x)
        try:
            return np.array(list(result.values()) if isinstance(result, Mapping) else result, float).ravel()
        except (TypeError, ValueError):
            raise DataError(f"The function must return numbers, not {result!r:.60}.") from None

    first, estimates = call(fit.coef), values(fit.coef)
    names = ["value"] if len(estimates) == 1 else [f"value{j + 1}" for j in range(len(estimates))]
    names = list(map(str, dict(first))) if isinstance(first, Mapping | pd.Series) else names
    with np.errstate(all="ignore"):
        G = jacobian(values, fit.coef, np.nan_to_num(fit._errors()))
    if len(names) != len(estimates) or not (names and np.isfinite(estimates).all() and np.isfinite(G).all()):
        raise DataError("The function must give finite numbers, one a name, at and around the estimates.")
    used = G.any(axis=0)  # other parameters may lack a standard error
    if (lacking := used & np.isnan(fit._errors())).any():
        raise DataError(f"The function uses {listed(np.array(fit.names)[lacking])}, with no standard error.")
    G = G[:, used]
    return DeltaFit(
        title="Delta method",
        dependent=fit.dependent,
        names=tuple(names),
        coef=estimates,
        coef_cov=G @ fit.coef_cov[np.ix_(used, used)] @ G.T,
        resid_values=fit.resid_values,
        fitted_values=fit.fitted_values,
        index=fit.index,
        cov_label=fit.cov_label,
        _gradient=pd.DataFrame(G.T, np.array(fit.names)[used], names),
    )
