"""Choose p and q by an information criterion, among exact fits to the same observations."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.errors import EstimationWarning, caution
from teachkit.core.options import one_of, whole_number
from teachkit.core.progress import progress_bar
from teachkit.core.report import Report, Reported, Working
from teachkit.core.types import Data
from teachkit.timeseries.arima.estimate import arima
from teachkit.timeseries.arima.fit import ArimaFit

_SHOWN = 6


@dataclass(frozen=True, eq=False, repr=False)
class ArimaSelection(Reported):
    """`fits` by (p, d, q), their `table` from best to worst, the `best` fit and its `order`."""

    fits: Mapping[tuple[int, int, int], ArimaFit]
    criterion: str

    @property
    def table(self) -> pd.DataFrame:
        rows = {(p, q): (fit.loglik, fit.aic, fit.bic) for (p, _, q), fit in self.fits.items()}
        index = pd.MultiIndex.from_tuples(rows, names=["p", "q"])
        return pd.DataFrame(list(rows.values()), index, ["loglik", "aic", "bic"]).sort_values(self.criterion)

    @property
    def best(self) -> ArimaFit:
        return min(self.fits.values(), key=lambda fit: getattr(fit, self.criterion))

    @property
    def order(self) -> tuple[int, int, int]:
        return self.best.order

    def summary(self) -> Report:
        """The leading models, and each criterion's choice."""
        table = self.table.set_axis(["log-likelihood", "AIC", "BIC"], axis=1)
        report = Report(f"Order selection for {self.best.dependent}, among {len(table)} models")
        orders = pd.Index([f"{p}, {q}" for p, q in table.index], name="p, q")
        report.table(table.set_axis(orders).head(_SHOWN).map("{:.1f}".format))
        return report.say(self._verdict()).notes(self.best.notes)

    def explain(self) -> Working:
        """The criterion, worked out for the winner."""
        best, name = self.best, self.criterion.upper()
        penalty, numbers = ("2k", "2") if name == "AIC" else (r"k \ln T", rf"\ln {best.nobs}")
        working = Working(f"Working: order selection for {best.dependent}").step("Candidates")
        working.say(f"All {len(self.fits)} are fitted by exact ML to the same {best.nobs} observations.")
        working.step("Criterion").say(f"For {best._model.label}, with k parameters, σ² among them:")
        working.formula(
            rf"\text{{{name}}} = -2\ell + {penalty} = "
            rf"-2({best.loglik:.2f}) + {len(best.names)} \times {numbers}"
            f" = {getattr(best, self.criterion):.2f}"
        )
        return working.step("Choice").say(f"Lower is better. {self._verdict()}")

    def plot(self, ax: Any = None) -> Any:
        """How far each model's criterion lies above the best one."""
        ax, values = plotting.one_panel(ax), self.table[self.criterion]
        gaps = (values - values.min()).unstack()
        ax.imshow(gaps, cmap="Blues_r", vmin=-12, vmax=15, origin="lower", aspect="auto")
        for (p, q), gap in np.ndenumerate(gaps):
            ax.text(
                q,
                p,
                f"{gap:.1f}",
                ha="center",
                va="center",
                color="black",
                weight="normal" if gap else "bold",
            )
        ax.set(xlabel="MA order q", ylabel="AR order p", xticks=gaps.columns, yticks=gaps.index)
        ax.set_title(f"{self.criterion.upper()} above the best model's")
        return ax

    def _verdict(self) -> str:
        aic, bic = (min(self.fits.values(), key=lambda f: getattr(f, c))._model.label for c in ("aic", "bic"))
        return f"Both criteria choose {aic}." if aic == bic else f"AIC chooses {aic}, and BIC {bic}."


def select_arima(
    y: Data,
    *,
    max_p: int = 3,
    max_q: int = 3,
    d: int = 0,
    criterion: str = "bic",
    seasonal: Data = None,
    intercept: bool = True,
    drift: bool = False,
) -> ArimaSelection:
    """Fit every order up to (`max_p`, `d`, `max_q`), and rank them by "aic" or "bic".

    You choose d and the seasonal part: likelihoods of differently differenced data are not comparable.

    >>> import teachkit as tk
    >>> tk.select_arima(tk.datasets.load("nile"), max_p=1, max_q=1, d=1).order
    (0, 1, 1)
    """
    one_of(criterion, "criterion", ("aic", "bic"))
    ranges = (
        range(whole_number(most, name, most=40), -1, -1)
        for name, most in [("max_p", max_p), ("max_q", max_q)]
    )
    orders, fits = [(p, d, q) for p, q in product(*ranges)], {}
    with warnings.catch_warnings(), progress_bar(len(orders), "Fitting") as bar:
        warnings.simplefilter("ignore", EstimationWarning)  # only the winner's concerns are raised
        for order in orders:  # the largest first, so that a short series fails at once
            fits[order] = arima(y, order, seasonal=seasonal, intercept=intercept, drift=drift)
            bar.update()
    selection = ArimaSelection(dict(sorted(fits.items())), criterion)
    for note in selection.best.notes[len(selection.best._series.notes) :]:
        caution(note)
    return selection
