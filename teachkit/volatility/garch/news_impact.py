"""Engle and Ng's news-impact curve: the next variance as a function of today's shock."""

from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.columns import to_floats
from teachkit.core.errors import DataError
from teachkit.core.options import real_number
from teachkit.core.types import Data
from teachkit.volatility.garch.fit import GarchFit
from teachkit.volatility.garch.forecast import run_forward
from teachkit.volatility.garch.process import GarchProcess


def news_impact(
    model: GarchFit | GarchProcess, shocks: Data = None, *, variance: float | None = None
) -> pd.Series:
    """The next variance after each shock, when today's and all earlier variances equal `variance`.

    By default that is a fit's mean squared residual, or a process's unconditional variance, and the
    shocks run to four standard deviations on each side. Earlier news is at its average.

    >>> import teachkit as tk
    >>> tk.news_impact(tk.GarchProcess(0.05, 0.05, 0.85, gamma=0.1), [-2, 0, 2]).round(2).tolist()
    [1.5, 0.9, 1.1]
    """
    if not isinstance(model, GarchFit | GarchProcess):
        raise DataError(
            f"This needs the result of tk.garch or a tk.GarchProcess, not a {type(model).__name__}."
        )
    process = model.process if isinstance(model, GarchFit) else model
    if variance is None:
        variance = float(np.mean(model.resid_values**2)) if isinstance(model, GarchFit) else model.variance
        if variance == np.inf:
            raise DataError("The process has no long-run variance to start from. Give one as variance=.")
    h, form = real_number(variance, "variance", above=0), process._model
    e = np.sqrt(h) * np.linspace(-4, 4, 161) if shocks is None else to_floats(np.ravel(shocks), "shocks")
    *usual, state = form.before(h)
    news: Any = zip(usual, form.news(e, np.full(len(e), h)), strict=False)
    past = [[state] * form.garch_lags, *([before] * (form.arch_lags - 1) + [now] for before, now in news)]
    curve = form.variance(next(run_forward(form, process._p, past, [0.0])))
    return pd.Series(curve, index=pd.Index(e, name="shock"), name="next variance")
