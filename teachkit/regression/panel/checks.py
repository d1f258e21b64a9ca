"""What `diagnose` asks of a panel fit: are an entity's errors correlated, and are its effects random?

Errors that are uncorrelated over time have changes whose first autocorrelation is −½. Changes are free
of the effect, so that is the null after fixed and random effects (Wooldridge's test). After pooled OLS
and first differences, the residuals themselves should have none.
"""

from functools import partial

import numpy as np

from teachkit.core.distributions import StudentT
from teachkit.core.errors import DataError
from teachkit.core.formatting import tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.report import Working
from teachkit.regression.diagnostics.battery import Check
from teachkit.regression.panel.fixed import FixedEffectsFit
from teachkit.regression.panel.mundlak import mundlak_test
from teachkit.regression.panel.random import RandomEffectsFit
from teachkit.regression.panel.result import PanelFit


def panel_checks(fit: PanelFit) -> list[Check]:
    """None for a between fit, which has one row an entity."""
    if fit.nobs == fit.entities:
        return []
    cure = "The standard errors are wrong. Refit with cov='cluster'."
    if fit._covariance.kind == "cluster":
        cure = "Clusters that hold whole entities already allow for it."
    checks: list[Check] = [("Wooldridge", "serial correlation", partial(_serial_test, fit), cure)]
    if isinstance(fit, RandomEffectsFit):
        cure = "Random effects is inconsistent. Use tk.fixed_effects."
        checks.append(("Hausman", "effects related to the regressors", partial(mundlak_test, fit), cure))
    return checks


def _serial_test(fit: PanelFit) -> TestResult:
    now, before = fit._panel.neighbours("Tests of serial correlation")
    e, in_changes = fit.resid_values, isinstance(fit, FixedEffectsFit | RandomEffectsFit)
    if in_changes:
        changes = np.full(len(e), np.nan)
        changes[now] = e[now] - e[before]
        known = ~np.isnan(changes[before])
        e, now, before = changes, now[known], before[known]
    who, lagged, null = fit._panel.entity.codes[now], e[before], -0.5 * in_changes + 0.0
    if (clusters := len(np.unique(who))) < 2 or not lagged.any():
        raise DataError(f"It needs two entities that are seen in {2 + in_changes} adjacent periods.")
    slope = float(lagged @ e[now] / (lagged @ lagged))
    scores = np.bincount(who, lagged * (e[now] - slope * lagged))
    error = float(np.sqrt(scores @ scores * clusters / (clusters - 1)) / (lagged @ lagged))
    return TestResult(
        title="Test of serial correlation in a panel",
        symbol="t",
        statistic=(slope - null) / error,
        distribution=StudentT(clusters - 1),
        tail="both",
        null="an entity's errors are uncorrelated from one period to the next",
        alternative="they are correlated",
        notes=("With so few entities the p-value is only rough.",) * (clusters < 30),
        steps=partial(_explain, "change in the residual" if in_changes else "residual", slope, null, error),
    )


def _explain(what: str, slope: float, null: float, error: float, working: Working) -> None:
    working.step("Auxiliary regression").say(
        f"Regress the {what} on its own lag, clustering by entity. Under the null the slope is {null:g}."
    )
    ratio = rf"\frac{{{tex_number(slope)} - ({null:g})}}{{{tex_number(error)}}}"
    working.step("Statistic").formula(f"t = {ratio} = {tex_number((slope - null) / error)}")
