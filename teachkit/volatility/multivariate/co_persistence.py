"""Co-persistence: a portfolio whose variance soon forgets a storm that lingers in every series.

Let the covariance matrix rise by a share of its usual value S. After τ periods the forecast is still
higher by that share of W, where vech(W) = (A + B)^τ vech(S). In the portfolio w, the part that remains is
w′Ww/w′Sw, which a generalised eigenvector minimises. Bollerslev and Engle's (1993) co-persistence is the
limit in which this part goes to zero for some w, though A + B has a unit root.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.errors import DataError
from teachkit.core.forecast import check_horizon
from teachkit.core.formatting import number
from teachkit.core.report import Report, Reported, Working
from teachkit.core.types import Matrix, Vector
from teachkit.volatility.multivariate.dynamics import steady_state
from teachkit.volatility.multivariate.fit import MgarchFit
from teachkit.volatility.multivariate.process import MgarchProcess
from teachkit.volatility.multivariate.stacking import stack, unstack

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class CoPersistence(Reported):
    """`weights` is the portfolio that forgets most, scaled so that its largest weight is one.

    `decay` is the share of a rise in variance that remains, by periods ahead, in each series and, in its
    last column, in that portfolio. `roots` are the moduli of the eigenvalues of A + B.
    """

    roots: Vector
    weights: pd.Series
    decay: pd.DataFrame

    @property
    def remaining(self) -> pd.Series:
        """The last row of `decay`."""
        return self.decay.iloc[-1].rename("share remaining")

    def summary(self) -> Report:
        """The roots, the portfolio, and what remains at the horizon."""
        table = self.remaining.to_frame().assign(weight=[*map(number, self.weights), ""])
        facts = {"Roots": ", ".join(map(number, self.roots)), "Horizon": len(self.decay) - 1}
        note = "This describes the parameters, and takes no account of their sampling error."
        return Report("Co-persistence in variance").facts(facts).table(table).notes([note])

    def explain(self) -> Working:
        """How the portfolio was found."""
        working = Working("Working: co-persistence in variance").step("Carry a storm forward")
        working.say(
            f"S is the usual covariance matrix. The largest root of A + B is {number(self.roots[0])}."
        )
        working.formula(rf"\text{{vech}}(W) = (A + B)^{{{len(self.decay) - 1}}}\, \text{{vech}}(S)")
        working.step("Find the portfolio w in which least remains").formula(r"W w = \lambda S w")
        working.say(f"The smallest λ is {number(self.remaining.iloc[-1])}. Its eigenvector is")
        return working.table(self.weights.to_frame())

    def plot(self, ax: Axes | None = None) -> Axes:
        """The share that remains, against the horizon."""
        ax = plotting.one_panel(ax)
        lines = ax.plot(self.decay.to_numpy())
        lines[-1].set(color="black", linestyle="--")
        ax.set(title="How a rise in variance fades", xlabel="periods ahead", ylabel="share remaining")
        ax.legend(lines, [plotting.plain(name) for name in self.decay])
        return ax


def co_persistence(model: MgarchFit | MgarchProcess, *, horizon: int = 100) -> CoPersistence:
    """The portfolio that keeps least of a general rise in variance after `horizon` periods.

    `model` is a fit or a process of the form "bekk", "diagonal" or "vech". The usual covariance matrix is
    that of a fit's residuals, or a process's long-run one (its Ω, if it is not stationary).

    >>> B = [[0.95, 0.35], [0, 0.6]]  # the second series inherits the memory of the first
    >>> process = MgarchProcess(0.01 * np.eye(2), 0.3 * np.eye(2), B)
    >>> co_persistence(process).weights.abs().round(2).tolist()
    [1.0, 1.0]
    """
    from scipy.linalg import eigh

    if not isinstance(model, MgarchFit | MgarchProcess):
        raise DataError(f"This needs a tk.mgarch fit or a tk.MgarchProcess, not a {type(model).__name__}.")
    process = model.process if isinstance(model, MgarchFit) else model
    _, A, B = process.vech_form()
    if isinstance(model, MgarchFit):
        S, names = model.resid_values.T @ model.resid_values / model.nobs, list(model.dependent)
    else:
        S = steady_state(process._p).H
        names = [f"y{i + 1}" for i in range(len(S))]
    if len(S) < 2:
        raise DataError("Co-persistence needs at least two series.")
    if np.linalg.eigvalsh(S / np.sqrt(np.abs(np.outer(S.diagonal(), S.diagonal()))))[0] <= 0:
        raise DataError("These parameters give a long-run covariance matrix that is not positive definite.")
    W = _carried_forward(A + B, S, check_horizon(horizon))
    w = eigh(W[-1], S)[1][:, 0]
    w /= w[np.abs(w).argmax()]
    shares = np.column_stack([W.diagonal(axis1=1, axis2=2) / S.diagonal(), W @ w @ w / (w @ S @ w)])
    decay = pd.DataFrame(shares, columns=[*names, "portfolio"]).rename_axis("periods ahead")
    return CoPersistence(process.roots, pd.Series(w, names, name="weight"), decay)


def _carried_forward(M: Matrix, S: Matrix, horizon: int) -> Matrix:
    path = [stack(S)]
    with np.errstate(all="ignore"):
        for _ in range(horizon):
            path.append(M @ path[-1])
    if not np.isfinite(path[-1]).all():
        raise DataError("This explosive model overflows. Choose a shorter horizon.")
    return unstack(np.array(path))
