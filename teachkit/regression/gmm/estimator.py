"""The steps that linear and nonlinear GMM share.

    θ̂ minimises ḡ(θ)′Wḡ(θ),    Var(θ̂) ≈ (G′WG)⁻¹ G′WSWG (G′WG)⁻¹ / n

ḡ is the mean of the moments, G = ∂ḡ/∂θ′, and S is the variance of √n ḡ. The best weight is W = S⁻¹.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.covariance import CovarianceChoice
from teachkit.core.design import Design
from teachkit.core.errors import caution
from teachkit.core.fit import Fit
from teachkit.core.formatting import counted, tex_number
from teachkit.core.report import Working
from teachkit.core.types import Matrix, Vector
from teachkit.regression.gmm.weights import inverse_root, sensitivity

METHODS = ("one-step", "two-step", "iterated")
_MOST_STEPS = 200


class Conditions(Protocol):
    """Moment conditions on one sample."""

    design: Design
    covariance: CovarianceChoice
    parameters: tuple[str, ...]
    labels: tuple[str, ...]  # of the moments

    def mean(self, theta: Vector) -> Vector: ...  # ḡ
    def slope(self, theta: Vector) -> Matrix: ...  # G
    def variance(self, theta: Vector) -> Matrix: ...  # S
    def solve(self, root: Matrix, start: Vector) -> tuple[Vector, tuple[str, ...]]: ...  # θ̂, and notes
    def residuals(self, theta: Vector) -> dict[str, Any]: ...  # the fields of a Fit that hold them


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GmmFit(Fit):
    """A GMM fit. After `tk.gmm`, `resid` holds each observation's moments, whose `fitted` value is zero."""

    method: str
    steps: int
    _conditions: Conditions
    _root: Matrix  # of the weight that gave the estimates
    _weighting: Matrix | None  # the S that this weight inverts, unless there was one step
    _mean: Vector
    _variance: Matrix

    @property
    def moments(self) -> pd.Series:
        """The sample moments ḡ at the estimates."""
        return pd.Series(self._mean, list(self._conditions.labels), name="sample moment", copy=True)

    @property
    def weight(self) -> pd.DataFrame:
        """The weight matrix W that gave the estimates."""
        labels = list(self._conditions.labels)
        return pd.DataFrame(self._root.T @ self._root, labels, labels)

    @property
    def criterion(self) -> float:
        """The minimum of ḡ′Wḡ. Hansen's J is n times this."""
        return float(np.sum((self._root @ self._mean) ** 2))

    def plot(self, ax: Any = None) -> Any:
        """How far each sample moment stays from zero, in units of its own sampling noise."""
        ax, rows = plotting.one_panel(ax), np.arange(len(self._mean))
        ax.barh(rows, self._mean / np.sqrt(self._variance.diagonal() / self.nobs), color=plotting.BLUE)
        ax.axvline(0, color=plotting.GREY, linewidth=1)
        ax.set_yticks(rows, [plotting.plain(label) for label in self._conditions.labels])
        reach = max(1.0, *np.abs(ax.get_xlim()))
        ax.set(xlim=(-reach, reach), ylim=(len(rows) - 0.5, -0.5), title="What is left of each moment")
        ax.set(xlabel="sample moment, in standard deviations of a sample mean", ylabel="moment")
        return ax

    def _checks(self) -> list:
        from teachkit.regression.gmm.overidentification import j_test

        cure = "The model or an instrument is wrong. If you trust some conditions, try tk.c_test on the rest."
        return [("Hansen's J", "conflicting moments", lambda: j_test(self), cure)]

    def _first_stage_strength(self) -> dict[str, float]:
        return getattr(self._conditions, "strength", {})

    def _fit_facts(self) -> Mapping[str, object]:
        spare = len(self._mean) - len(self.names)
        J = self.nobs * self.criterion if spare and self._weighting is not None else None
        return {"Moments": len(self._mean), "Overidentifying restrictions": spare, "J": J}

    def _work(self, working: Working) -> None:
        m, k = len(self._mean), len(self.names)
        working.step("Moment conditions").formula(r"E[g_i(\theta)] = 0").say(
            f"There are {counted(m, 'condition')} ({', '.join(self._conditions.labels)}) "
            f"for {counted(k, 'parameter')}."
        )
        working.step("Weight")
        if self._weighting is None:
            working.say("One step: the weight W is fixed beforehand.")
        else:
            again = "" if self.method == "two-step" else " Repeat until the estimates settle."
            working.say(f"Estimate once, measure the moments' variance S there, and estimate again.{again}")
            working.formula(r"W = \hat S^{-1}").say(f"S is not centred, and is {self.cov_label}.")
        working.step("Minimise").table(self.params.to_frame())
        if m > k:
            working.formula(rf"\bar g'W\bar g = {tex_number(self.criterion)}").table(self.moments.to_frame())
        else:
            working.say("With as many conditions as parameters, the weight plays no part.")
        working.step("Standard errors").say("G is the slope of the mean moments in the parameters.")
        working.formula(r"\hat V = \frac{1}{n} (G'WG)^{-1} G'W \hat S W G (G'WG)^{-1}")
        working.table(self.std_errors.to_frame())


def fit_gmm(conditions: Conditions, root: Matrix, start: Vector, method: str, subject: str = "") -> GmmFit:
    """Estimate with the first weight, then reweight as often as `method` says."""
    n, names = len(conditions.design.y), conditions.parameters
    theta, notes = conditions.solve(root, start)
    S, weighting, steps, settled = conditions.variance(theta), None, 1, method == "one-step"
    while not settled and steps < _MOST_STEPS:
        before, weighting, root = conditions.mean(theta), S, inverse_root(S, conditions.labels)
        theta, notes = conditions.solve(root, theta)
        S, steps = conditions.variance(theta), steps + 1
        # The move in the weighted moments is the move in θ, counted in standard errors.
        moved = np.sqrt(n) * np.linalg.norm(root @ (conditions.mean(theta) - before))
        settled = method == "two-step" or bool(moved < 1e-6)
    if not settled:
        notes += (f"The weights did not converge in {_MOST_STEPS} steps. Use method='two-step'.",)
    mean, B = conditions.mean(theta), sensitivity(conditions.slope(theta), root, names)
    if len(mean) == len(names) and np.any(n * mean**2 > 1e-6 * S.diagonal()) and not notes:
        notes += ("The search found no values that solve the moment equations. Try other starting values.",)
    return GmmFit(
        title=f"{method.capitalize()} GMM{subject}",
        names=names,
        coef=theta,
        coef_cov=B @ S @ B.T / n,
        index=conditions.design.index,
        cov_label=conditions.covariance.label,
        notes=conditions.design.notes + tuple(map(caution, notes)),
        method=method,
        steps=steps,
        **conditions.residuals(theta),
        _conditions=conditions,
        _root=root,
        _weighting=weighting,
        _mean=mean,
        _variance=S,
    )
