"""Three regressions that estimate no effects: on all the rows, on entity means, and on changes."""

from dataclasses import replace
from typing import Any

import numpy as np

from teachkit.core.columns import is_constant
from teachkit.core.covariance import CovarianceChoice
from teachkit.core.errors import DataError
from teachkit.core.formatting import counted
from teachkit.core.formula import INTERCEPT
from teachkit.core.least_squares import least_squares
from teachkit.core.options import one_of
from teachkit.core.types import Data
from teachkit.regression.panel.result import PanelFit, plain_fields, require_variation
from teachkit.regression.panel.structure import Panel, read_panel


def pooled_ols(
    y: Data,
    X: Data = None,
    *,
    data: Data = None,
    entity: Data = None,
    time: Data = None,
    intercept: bool = True,
    cov: str = "classical",
    groups: Data = None,
) -> PanelFit:
    """OLS on all the rows, with lags that stay within an entity. The arguments are as in `fixed_effects`.

    An entity's errors share its effect, so classical standard errors are too small: use cov="cluster".

    >>> import teachkit as tk
    >>> fit = tk.pooled_ols("lwage ~ union", tk.datasets.load("wage_panel"), entity="nr", cov="cluster")
    >>> fit.nobs, fit.entities
    (4360, 545)
    """
    panel = read_panel(y, X, data, entity, time, intercept)
    step = "None: the effect stays in the error.", r"v_{it} = c_i + \varepsilon_{it}"
    return _regress(panel, "Pooled OLS regression", panel.covariance(cov, groups), step)


def between_ols(
    y: Data,
    X: Data = None,
    *,
    data: Data = None,
    entity: Data = None,
    time: Data = None,
    intercept: bool = True,
    cov: str = "classical",
) -> PanelFit:
    """OLS on the entity means, one row for each and equally weighted. `cov` is "classical" or "hc0" to "hc3".

    >>> import teachkit as tk
    >>> tk.between_ols("invest ~ value + capital", tk.datasets.load("grunfeld"), entity="firm").nobs
    11
    """
    covariance = CovarianceChoice(one_of(cov, "cov", ("classical", "hc0", "hc1", "hc2", "hc3")))
    panel = read_panel(y, X, data, entity, time, intercept)
    means = panel.entity.means(panel.columns)
    design = replace(panel.design, y=means[:, 0], X=means[:, 1:], index=panel.entity.labels)
    step = "Average over each entity's periods.", r"\bar y_i = \bar x_i'\beta + c_i + \bar\varepsilon_i"
    return _regress(replace(panel, design=design), "Between regression", covariance, step)


def first_differences(
    y: Data,
    X: Data = None,
    *,
    data: Data = None,
    entity: Data = None,
    time: Data = None,
    intercept: bool = False,
    cov: str = "classical",
    groups: Data = None,
) -> PanelFit:
    """OLS on changes from one period to the next, never across a gap. Write the model in levels.

    Differencing removes the intercept with the effects. `intercept=True` adds one to the changes, which is
    a common trend in the levels. Unless the errors are a random walk, use cov="cluster". The other
    arguments are as in `fixed_effects`.

    >>> import teachkit as tk
    >>> firms = tk.datasets.load("grunfeld").query("firm != 'American Steel'")
    >>> fit = tk.first_differences("invest ~ value + capital", firms, entity="firm", time="year")
    >>> fit.nobs, fit.params.round(4).tolist()
    (190, [0.0891, 0.2787])
    """
    panel = read_panel(y, X, data, entity, time)
    design, periods = panel.design, panel.periods("First differences")
    now, before = panel.neighbours("First differences")
    if len(now) == 0:
        raise DataError("No entity is seen in two adjacent periods, so there are no first differences.")
    levels = np.delete(panel.columns, [1] * design.has_intercept, axis=1)
    changes, names = levels[now] - levels[before], design.names[design.has_intercept :]
    why = "is constant within each entity"
    require_variation(levels, changes, (design.dependent, *names), "First differences", why)
    gaps = len(levels) - len(panel.entity) - len(now)
    differenced = replace(
        design,
        y=changes[:, 0],
        X=np.column_stack([*[np.ones(len(now))] * intercept, changes[:, 1:]]),
        names=(INTERCEPT,) * intercept + names,
        index=design.index[now],
        rows=design.rows[now],
        notes=design.notes + (f"No difference was taken across {counted(gaps, 'gap')}.",) * (gaps > 0),
    )
    panel = Panel(differenced, panel.entity.on(now), periods.on(now), panel.calendar)
    how = "Subtract the period before, which removes c.", r"\Delta y_{it} = y_{it} - y_{i,t-1}"
    return _regress(panel, "First-difference regression", panel.covariance(cov, groups), how)


def _regress(panel: Panel, title: str, covariance: CovarianceChoice, step: tuple[str, str]) -> PanelFit:
    design = panel.design
    solution = least_squares(design.y, design.X, design.names)
    if is_constant(design.y):
        raise DataError(f"{design.dependent!r} is constant in the rows used, so there is nothing to explain.")
    if covariance.clusters == 1:
        raise DataError("One entity only is left. Clustered errors need two at least, better fifty.")
    fields: dict[str, Any] = plain_fields(panel, title, design.names, solution, covariance)
    total = float(np.sum((design.y - design.y.mean() * design.has_intercept) ** 2))
    return PanelFit(
        **fields, fitted_values=design.y - solution.resid, r2=1 - solution.ssr / total, _transformation=step
    )
