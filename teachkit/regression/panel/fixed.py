"""Fixed effects: each entity has its own intercept, which may be related to the regressors.

    yᵢₜ = xᵢₜ′β + cᵢ + εᵢₜ    gives    yᵢₜ − ȳᵢ = (xᵢₜ − x̄ᵢ)′β + εᵢₜ − ε̄ᵢ

Least squares on the deviations gives the same slopes and residuals as a dummy for every entity.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from teachkit.core.covariance import CovarianceChoice, coefficient_covariance
from teachkit.core.distributions import FisherF
from teachkit.core.errors import DataError
from teachkit.core.fit import require_fit
from teachkit.core.formatting import counted, tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.least_squares import least_squares
from teachkit.core.report import Working
from teachkit.core.types import Data, Integers, Vector
from teachkit.regression.panel.demeaning import demean
from teachkit.regression.panel.result import PanelFit, require_variation, shared_fields
from teachkit.regression.panel.structure import Grouping, read_panel

_ONE_WAY = "Subtract each entity's means, which removes c.", r"\ddot y_{it} = y_{it} - \bar y_i"
_TWO_WAY = (
    "Remove entity and period effects by least squares. In a balanced panel that is:",
    r"\ddot y_{it} = y_{it} - \bar y_i - \bar y_t + \bar y",
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FixedEffectsFit(PanelFit):
    """A within fit. `fitted` includes the effects; `r2_within` is the share explained of what they leave."""

    r2_within: float
    _effects: Vector
    _time_effects: Vector | None

    @property
    def effects(self) -> pd.Series:
        """Each entity's intercept. It rests on that entity's own rows, so with few periods it is noisy."""
        return pd.Series(self._effects, self._panel.entity.labels, name="effect", copy=True)

    @property
    def time_effects(self) -> pd.Series | None:
        """Each period's effect, measured from the first; None in a one-way fit."""
        if self._time_effects is None:
            return None
        return pd.Series(self._time_effects, self._panel.periods("").labels, name="time effect", copy=True)

    def _fit_facts(self) -> Mapping[str, object]:
        effects = "entity" if self._time_effects is None else "entity and period"
        return {"Effects": effects, "Within R²": f"{self.r2_within:.4f}", "s": self.sigma}


def fixed_effects(
    y: Data,
    X: Data = None,
    *,
    data: Data = None,
    entity: Data = None,
    time: Data = None,
    time_effects: bool = False,
    cov: str = "classical",
    groups: Data = None,
) -> FixedEffectsFit:
    """The within estimator: ``fixed_effects("y ~ x", table, entity="firm", time="year")``.

    `entity` and `time` are column names or values; a two-level index serves for both. `time` orders the
    rows for L() and D(), and `time_effects=True` gives each period an effect too. Only slopes are reported.

    `cov` is "classical", "hc0", "hc1" or "cluster", by entity unless `groups` is given. The clustered
    covariance carries G/(G − 1) × (n − 1)/(n − k), where k counts the slopes, one intercept, and the effects
    that are not nested in the clusters. A lagged y biases the estimates when there are few periods.

    >>> import teachkit as tk
    >>> firms = tk.datasets.load("grunfeld").query("firm != 'American Steel'")
    >>> fit = tk.fixed_effects("invest ~ value + capital", firms, entity="firm", time="year")
    >>> fit.params.round(4).tolist()
    [0.1101, 0.3101]
    """
    if not isinstance(time_effects, bool | np.bool_):
        raise DataError(f"time_effects must be True or False, not {time_effects!r}. time= names the column.")
    panel = read_panel(y, X, data, entity, time)
    design, covariance = panel.design, panel.covariance(cov, groups)
    periods = panel.periods("Time effects") if time_effects else None
    first = int(design.has_intercept)
    names, columns = design.names[first:], np.vstack([design.y, design.X.T[first:]]).T
    if not names:
        raise DataError("The model has no regressors, and the fixed effects absorb the intercept. Add one.")
    within = demean(columns, panel.entity, periods)
    n, k = len(columns), len(names)
    if (df := n - within.count - k) < 1:
        raise DataError(
            f"The panel is too short: {counted(n, 'observation')} for {counted(within.count, 'effect')} "
            f"and {counted(k, 'slope')}. Entities must be seen in two periods at least."
        )
    why = "is constant within each entity" + " or moves in step for all of them" * bool(time_effects)
    require_variation(columns, within.values, (design.dependent, *names), "The fixed effects", why)
    outcome = within.values[:, 0]
    try:
        solution = least_squares(outcome, within.values[:, 1:], names)
    except DataError as error:
        raise DataError(f"Once the fixed effects are removed, {error}") from None
    to_effects = np.append(1, -solution.coef)  # cᵢ = ȳᵢ − x̄ᵢ′b
    fields = shared_fields(panel, "Fixed-effects regression", names, solution, covariance, df)
    if cov in ("hc0", "hc1"):
        fields["notes"] += ("With few periods these robust errors are inconsistent. Prefer cov='cluster'.",)
    return FixedEffectsFit(
        **fields,
        coef_cov=coefficient_covariance(
            solution, covariance, df_resid=df + _nested(covariance, panel.entity, periods)
        ),
        fitted_values=design.y - solution.resid,
        r2_within=1 - solution.ssr / float(outcome @ outcome),
        _effects=within.entity @ to_effects,
        _time_effects=None if within.time is None else within.time @ to_effects,
        _transformation=_TWO_WAY if time_effects else _ONE_WAY,
    )


def _nested(covariance: CovarianceChoice, *effects: Grouping | None) -> int:
    """Effects that lie inside single clusters cost the clustered covariance no degrees of freedom."""
    clusters = covariance.groups
    if clusters is None:
        return 0
    return sum(len(each) - 1 for each in effects if each is not None and _inside(each, clusters))


def _inside(grouping: Grouping, clusters: Integers) -> bool:
    home = np.empty(len(grouping), dtype=clusters.dtype)
    home[grouping.codes] = clusters
    return bool(np.array_equal(home[grouping.codes], clusters))


def effects_test(fit: FixedEffectsFit) -> TestResult:
    """The F test that all entities share one intercept. Any time effects stay in both models.

    It assumes homoskedastic, uncorrelated errors, whatever the fit's covariance.

    >>> import teachkit as tk
    >>> fit = tk.fixed_effects("invest ~ value + capital", tk.datasets.load("grunfeld"), entity="firm")
    >>> tk.effects_test(fit).df
    (10, 207)
    """
    require_fit(fit, FixedEffectsFit, "tk.fixed_effects")
    panel, n, k = fit._panel, fit.nobs, len(fit.names)
    everyone = Grouping(np.zeros(n, dtype=np.int64), pd.RangeIndex(1))
    columns = np.delete(panel.columns, [1] * panel.design.has_intercept, axis=1)
    pooled = demean(columns, everyone if fit._time_effects is None else panel.periods(""))
    held = least_squares(pooled.values[:, 0], pooled.values[:, 1:], fit.names).ssr
    g = n - pooled.count - k - fit.df_resid
    if g == 0:
        raise DataError("The entities share no period, so their effects cannot be told from the periods'.")
    F = (held - fit.ssr) / g / fit.sigma**2
    return TestResult(
        title="F test of the entity effects",
        symbol="F",
        statistic=F,
        distribution=FisherF(g, fit.df_resid),
        null=f"every {panel.entity.labels.name} has the same intercept",
        alternative="the intercepts differ",
        notes=("This test assumes classical errors.",) * (fit.cov_label != "classical"),
        steps=partial(_explain_effects, held, fit.ssr, g, fit.df_resid, F),
    )


def _explain_effects(held: float, free: float, g: int, df: int, F: float, working: Working) -> None:
    working.step("Two regressions").say(
        "With one intercept the sum of squares is SSR₀; with the effects, SSR."
    )
    working.step("Statistic").formula(
        r"F = \frac{(\text{SSR}_0 - \text{SSR})/g}{\text{SSR}/\text{df}} = "
        rf"\frac{{({tex_number(held)} - {tex_number(free)})/{g}}}{{{tex_number(free)}/{df}}} "
        f"= {tex_number(F)}"
    )
