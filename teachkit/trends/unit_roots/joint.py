"""Dickey and Fuller's F tests of a unit root together with the deterministic terms."""

from functools import partial

from teachkit.core.formatting import tex_number
from teachkit.core.least_squares import least_squares
from teachkit.core.options import one_of
from teachkit.core.report import Working
from teachkit.core.series import as_series
from teachkit.core.types import Data
from teachkit.trends.tables.lookup import fewest_rows, null_distribution
from teachkit.trends.unit_roots.adf import choose_and_fit
from teachkit.trends.unit_roots.lags import LagChoice
from teachkit.trends.unit_roots.regression import TRENDS, AdfRegression
from teachkit.trends.unit_roots.results import DickeyFullerTest

# kind: symbol, trend, the restrictions, and what they rule out beside stationarity
_KINDS = {
    "phi1": ("Φ₁", "c", "α = γ = 0", "drift"),
    "phi2": ("Φ₂", "ct", "α = β = γ = 0", "drift"),
    "phi3": ("Φ₃", "ct", "β = γ = 0", "trend in its changes"),
}


def dickey_fuller_f_test(
    y: Data,
    *,
    kind: str = "phi3",
    lags: int | str = "aic",
    max_lags: int | None = None,
    asymptotic: bool = False,
) -> DickeyFullerTest:
    """Test γ = 0 jointly with deterministic terms of Δyₜ = α + βt + γyₜ₋₁ + …. Large values reject.

    "phi1" tests α = γ = 0 in the regression with no trend, "phi2" tests α = β = γ = 0, and "phi3" tests
    β = γ = 0, a random walk that may drift. The other options are those of `adf_test`.

    >>> import teachkit as tk
    >>> round(tk.dickey_fuller_f_test(tk.datasets.load("us_macro").unemp, kind="phi1").statistic, 2)
    3.28
    """
    symbol, trend, restrictions, absent = _KINDS[one_of(kind, "kind", _KINDS)]
    series = as_series(y, least=fewest_rows("dickey_fuller") + 1)
    choice, fit = choose_and_fit(series, trend, lags, max_lags)
    kept = [0] * (kind == "phi3") + list(range(len(fit.terms) + 1, len(fit.names)))
    restricted = (
        least_squares(fit.change, fit.solution.X[:, kept]).ssr if kept else float(fit.change @ fit.change)
    )
    count = len(fit.names) - len(kept)
    # F = ((SSR₀ − SSR) / q) / (SSR / df)
    statistic = (restricted / fit.solution.ssr - 1) * fit.df_resid / count
    nobs = None if asymptotic else fit.nobs
    return DickeyFullerTest(
        title="Dickey–Fuller joint test",
        statistic=statistic,
        distribution=null_distribution("dickey_fuller", kind, nobs, name=f"Dickey–Fuller {symbol}"),
        symbol=symbol,
        null=f"{series.name} has a unit root and no {absent}",
        alternative=f"{series.name} has no unit root, or has a {absent}",
        details={
            "Terms": TRENDS[trend],
            "Restrictions": restrictions,
            "Lags": choice.label,
            "Rows": fit.nobs,
        },
        notes=series.notes,
        steps=partial(_write, choice, fit, restrictions, restricted, count, statistic),
        lags=fit.lags,
        nobs=fit.nobs,
        _fit=fit,
    )


def _write(
    choice: LagChoice,
    fit: AdfRegression,
    restrictions: str,
    restricted: float,
    count: int,
    statistic: float,
    working: Working,
) -> None:
    choice.write(working)
    fit.write(working)
    ssr = tex_number(fit.solution.ssr)
    working.step("Statistic").say(f"Refitting with the q restrictions {restrictions} gives SSR₀.").formula(
        r"\Phi = \frac{(\text{SSR}_0 - \text{SSR})/q}{\text{SSR}/\text{df}} = "
        rf"\frac{{({tex_number(restricted)} - {ssr})/{count}}}{{{ssr}/{fit.df_resid}}}"
        f" = {tex_number(statistic)}"
    )
