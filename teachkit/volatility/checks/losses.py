"""How far variance forecasts h fall from the squared shocks e² that follow.

    MSE: (e² − h)²    MAE: |e² − h|    log MSE: (ln e² − ln h)²    log MAE: |ln e² − ln h|
    QLIKE: e²/h − ln(e²/h) − 1

The true variance minimises the expected MSE and QLIKE. The other three favour forecasts that are too low.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.errors import DataError, listed
from teachkit.core.fit import require_fit
from teachkit.core.formatting import counted
from teachkit.core.options import one_of, whole_number
from teachkit.core.report import Report, Reported, Working
from teachkit.core.types import Data, Vector
from teachkit.volatility.checks.pagan_schwert import NO_SHOCK
from teachkit.volatility.volatility_fit import VolatilityFit

_FORMULAS = {
    "MSE": "(e^2 - h)^2",
    "QLIKE": r"e^2/h - \ln(e^2/h) - 1",
    "MAE": "|e^2 - h|",
    "log MSE": r"(\ln e^2 - \ln h)^2",
    "log MAE": r"|\ln e^2 - \ln h|",
}
_CONSTANT = "constant variance"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class VolatilityLosses(Reported):
    """Tables with a row for each horizon and model, over the same `nobs` periods."""

    nobs: int
    notes: tuple[str, ...]
    _losses: pd.DataFrame

    @property
    def losses(self) -> pd.DataFrame:
        """The mean losses, with those of a constant variance."""
        return self._losses.copy()

    @property
    def improvement(self) -> pd.DataFrame:
        """The per cent by which each loss is below that of a constant variance. Higher is better."""
        constant = self._losses.xs(_CONSTANT, level="model").iloc[0]
        return 100 * (1 - self._losses.drop(_CONSTANT, level="model") / constant)

    def summary(self) -> Report:
        report = Report("Variance forecasts: per cent improvement on a constant variance")
        report.facts({"Periods": self.nobs})
        return report.table(_flat(self.improvement.map(lambda v: f"{round(v, 1) + 0:.1f}"))).notes(self.notes)

    def explain(self) -> Working:
        """The loss functions, their means, and the improvements that follow."""
        working = Working("Working: losses of variance forecasts").step("The losses")
        working.say("e is the first model's residual, and h a forecast of its variance.")
        for name, formula in _FORMULAS.items():
            working.formula(rf"\text{{{name}}}: \quad {formula}")
        working.step(f"Their means over {counted(self.nobs, 'period')}").table(_flat(self._losses))
        working.step("100 × (1 − loss / loss of a constant variance)").table(_flat(self.improvement))
        return working.notes(self.notes)

    def plot(self, ax: Any = None, loss: str = "QLIKE") -> Any:
        """Each model's improvement against the horizon."""
        ax = plotting.one_panel(ax)
        for name, rows in self.improvement[one_of(loss, "loss", _FORMULAS)].groupby("model", sort=False):
            ax.plot(rows.index.get_level_values("horizon"), rows.to_numpy(), "o-", label=plotting.plain(name))
        ax.axhline(0, color=plotting.GREY, linewidth=1)
        ax.set(title="Gain on a constant variance", xlabel="periods ahead", ylabel=f"fall in {loss}, %")
        ax.legend()
        return ax


def volatility_losses(fits: Data, horizons: Data = (1, 4, 8), *, last: int | None = None) -> VolatilityLosses:
    """Compare the variance forecasts of a fit, or of a dict or list of fits of the same returns.

    Every model is scored against the first one's squared residuals, on the periods that all can forecast
    at every horizon. `last` keeps only that many final periods: with fits from `fit.extend`, the
    comparison is out of sample. The constant variance is the mean squared residual before those periods,
    or of the whole sample without `last`. Regressors in the variance count as known in advance.

    >>> import teachkit as tk
    >>> fit = tk.garch(tk.datasets.load("dem2gbp").ret)
    >>> tk.volatility_losses({"GARCH": fit}, [1, 8]).improvement["QLIKE"].round().tolist()
    [11.0, 5.0]
    """
    models = _named(fits)
    first, shortest = next(iter(models.values())), min(fit.nobs for fit in models.values())
    returns = first._history().iloc[-shortest:]
    for name, fit in models.items():
        other = fit._history().iloc[-shortest:]
        if not (other.index.equals(returns.index) and np.allclose(other, returns, atol=1e-8 * returns.std())):
            raise DataError(
                f"{name!r} was fitted to other returns. Use the same series, units and last date."
            )
    given = np.atleast_1d(np.asarray(horizons, dtype=object))
    steps = sorted({whole_number(h, "Each horizon", least=1, most=shortest // 2) for h in given})
    if not steps:
        raise DataError("horizons is empty. Give at least one.")
    n, squares = shortest - steps[-1] + 1, first.resid_values**2
    if last is not None:
        n = whole_number(last, "last", least=1, most=min(n, shortest - 10))
    constant = (squares if last is None else squares[:-n]).mean()
    squares, kept = squares[-n:], squares[-n:] > NO_SHOCK * constant
    if not kept.any():
        raise DataError("Every residual in the scored periods is zero. Score more of them.")
    rows = {}
    for step in steps:
        forecasts = {name: fit._variance_ahead(step)[-n:] for name, fit in models.items()}
        for name, h in (forecasts | {_CONSTANT: np.full(n, constant)}).items():
            rows[step, name] = _mean_losses(squares[kept], h[kept])
    notes = () if kept.all() else (f"Left out {counted(int((~kept).sum()), 'residual')} of zero.",)
    index = pd.MultiIndex.from_tuples(rows, names=["horizon", "model"])
    table = pd.DataFrame(list(rows.values()), index, list(_FORMULAS))
    return VolatilityLosses(nobs=int(kept.sum()), notes=notes, _losses=table)


def _mean_losses(squares: Vector, h: Vector) -> list[float]:
    gap, log_gap = squares - h, np.log(squares / h)
    losses = (gap**2, squares / h - log_gap - 1, np.abs(gap), log_gap**2, np.abs(log_gap))
    return [float(loss.mean()) for loss in losses]


def _named(fits: Data) -> dict[str, VolatilityFit]:
    each = (
        list(fits.values())
        if isinstance(fits, Mapping)
        else fits
        if isinstance(fits, list | tuple)
        else [fits]
    )
    for fit in each or [fits]:
        require_fit(fit, VolatilityFit, "tk.garch or tk.stochastic_volatility")
    names = list(map(str, fits)) if isinstance(fits, Mapping) else [fit.title for fit in each]
    if len({*names, _CONSTANT}) <= len(names):
        raise DataError(f"The names {listed([*names, _CONSTANT])} must differ. Pass the fits in a dict.")
    return dict(zip(names, each, strict=True))


def _flat(table: pd.DataFrame) -> pd.DataFrame:
    return table.reset_index("horizon")
