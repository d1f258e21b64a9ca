"""A VAR whose shocks have been given a meaning: εₜ = P uₜ, with Var(uₜ) = I."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.errors import DataError
from teachkit.core.fit import Fit
from teachkit.core.types import Matrix
from teachkit.systems import dynamics
from teachkit.systems.system_fit import SystemForecast
from teachkit.systems.var.estimate import VarFit


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StructuralFit(Fit):
    """`resid` are the reduced form's, and `shocks` the structural ones. Standard errors assume normality."""

    reduced_form: VarFit
    shock_names: tuple[str, ...]
    _impact: Matrix

    @property
    def impact(self) -> pd.DataFrame:
        """P: the effect on each variable (row), at once, of each shock (column) of one standard deviation."""
        return self._by_shock(self._impact)

    @property
    def long_run(self) -> pd.DataFrame:
        """Ψ(1)P: the sum of all the responses. For a growth rate, it is the lasting effect on the level."""
        require_stable(self.reduced_form, "long-run effects")
        total = dynamics.long_run(self.reduced_form.coefs)
        effects = total @ self._impact
        return self._by_shock(
            np.where(np.abs(effects) < 1e-10 * np.abs(total) @ np.abs(self._impact), 0.0, effects)
        )

    @property
    def shocks(self) -> pd.DataFrame:
        """The history of uₜ."""
        return pd.DataFrame(
            np.linalg.solve(self._impact, self.resid_values.T).T, self.index, list(self.shock_names)
        )

    def forecast(self, horizon: int, *, level: float = 0.95, small_sample: bool = False) -> SystemForecast:
        """The reduced form's forecast: naming the shocks does not change it."""
        return self.reduced_form.forecast(horizon, level=level, small_sample=small_sample)

    def plot(self, axes: Any = None) -> Any:
        """The history of each shock."""
        axes = plotting.panels(axes, len(self.shock_names), 1)
        for ax, (name, shock) in zip(axes, self.shocks.items(), strict=True):
            ax.vlines(plotting.time_axis(self.index), 0, shock.to_numpy(), color=plotting.BLUE, linewidth=1.2)
            ax.set(title=f"Shock: {plotting.plain(name)}", ylabel="standard deviations")
        axes[-1].set_xlabel(plotting.time_label(self.index))
        return axes

    def _identify(self, coefs: Matrix, sigma: Matrix) -> Matrix:
        """P for each of many bootstrap draws."""
        raise NotImplementedError

    def _by_shock(self, values: Matrix) -> pd.DataFrame:
        return pd.DataFrame(values + 0.0, list(self.reduced_form.variables), list(self.shock_names))


def shared_fields(fit: VarFit, shocks: Sequence[str]) -> dict[str, Any]:
    """What a structural fit takes over from its reduced form."""
    names, k = tuple(map(str, shocks)), len(fit.variables)
    if isinstance(shocks, str) or not len(set(names)) == len(names) == k:
        raise DataError(f"shocks must list {k} different names, one for each shock.")
    kept = {name: getattr(fit, name) for name in ("dependent", "resid_values", "fitted_values", "index")}
    return kept | {"reduced_form": fit, "shock_names": names, "cov_label": "large-sample"}


def require_stable(fit: VarFit, wanted: str) -> None:
    if not fit.is_stable:
        raise DataError(
            "The VAR is not stable (an eigenvalue has modulus "
            f"{fit.largest_modulus:.3f}), so it has no {wanted}. "
            "Put the trending variables in differences."
        )
