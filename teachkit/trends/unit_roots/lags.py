"""How many lagged differences go into a Dickey–Fuller regression."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachkit.core.errors import DataError
from teachkit.core.formatting import counted
from teachkit.core.least_squares import triangular_factor
from teachkit.core.options import one_of, whole_number
from teachkit.core.report import Working
from teachkit.core.series import TimeSeries
from teachkit.core.types import Vector
from teachkit.trends.unit_roots.regression import Terms, regression_columns, require_noise

_RULES = {"aic": "AIC", "bic": "BIC", "t-stat": "general to specific", "schwert": "Schwert's rule"}
_SIGNIFICANT = 1.6448536269514722  # the normal distribution's two-sided 10% point


def schwert_lags(length: int) -> int:
    """⌊12 (T/100)^¼⌋."""
    return int(12 * (length / 100) ** 0.25)


@dataclass(frozen=True, eq=False)
class LagChoice:
    """The number of lags, and how it came about. `scores[k]` is the criterion, or the last t ratio, at k."""

    lags: int
    rule: str | None = None
    scores: Vector | None = None
    rows: int = 0

    @property
    def label(self) -> str:
        return f"{self.lags} ({_RULES[self.rule]})" if self.rule else str(self.lags)

    def write(self, working: Working) -> None:
        working.step("Lag choice")
        if self.scores is None:
            source = "from Schwert's rule, 12 (T/100)^(1/4) rounded down, as far as the sample allows"
            working.say(
                f"The number of lagged differences is k = {self.lags}, {source if self.rule else 'as given'}."
            )
            return
        working.say(
            f"Each number of lags k from 0 to {len(self.scores) - 1} is fitted to the same {self.rows} rows."
        )
        if self.rule == "t-stat":
            label = "t ratio of lag k"
            working.say("Starting from the longest, the last lag is dropped until its t ratio passes ±1.645.")
        else:
            label, penalty = str(self.rule).upper(), "2" if self.rule == "aic" else r"\ln T"
            working.say("With ℓ for the log-likelihood, the smallest score wins:")
            working.formula(rf"\text{{{label}}} = -2\ell + {penalty} \times \text{{coefficients}}")
        marks = ["chosen" * (k == self.lags) for k in range(len(self.scores))]
        working.table(pd.DataFrame({label: self.scores, "": marks}).rename_axis("k"))
        working.say(f"So k = {self.lags}. The regression is then refitted on every row that this leaves.")


def choose_lags(
    series: TimeSeries,
    terms: Terms,
    lags: int | str,
    max_lags: int | None,
    *,
    fewest_rows: int,
    limit: int | None = None,
) -> LagChoice:
    """Read `lags=` and `max_lags=`. The lags must leave `fewest_rows`, and may not pass `limit`."""
    changes, fixed = len(series) - 1, len(terms) + 1
    room = min(changes - fewest_rows, (changes - fixed - 2) // 2, changes if limit is None else limit)

    def checked(value: object, name: str) -> int:
        if (count := whole_number(value, name)) > room:
            raise DataError(
                f"{series.name!r} is too short for {name}={count}: with {len(series)} observations "
                f"this test has room for at most {counted(room, 'lag')}."
            )
        return count

    rule = one_of(lags, "lags", _RULES) if isinstance(lags, str) else None
    if rule in (None, "schwert") and max_lags is not None:
        raise DataError(f"max_lags= has no effect with lags={lags!r}. Use lags='aic', or leave it out.")
    if rule is None:
        return LagChoice(checked(lags, "lags"))
    # By default, at least half of the rows are left over as degrees of freedom.
    ceiling = max(min(schwert_lags(len(series)), room, (changes - 2 * fixed) // 3), 0)
    if rule == "schwert":
        return LagChoice(ceiling, rule)
    return _search(series, terms, rule, ceiling if max_lags is None else checked(max_lags, "max_lags"))


def _search(series: TimeSeries, terms: Terms, rule: str, most: int) -> LagChoice:
    # One QR of the longest regression holds every shorter one: the last column of R is Q′Δy, and
    # leaving out the last regressors adds their squared entries to the sum of squared residuals.
    columns = regression_columns(series.values, terms, most)
    rows, fixed = len(columns), len(terms) + 1
    R = triangular_factor(columns)
    ssr = np.cumsum(R[::-1, -1] ** 2)[::-1][fixed:]
    require_noise(series, ssr[-1])
    coefficients = fixed + np.arange(most + 1)
    if rule == "t-stat":
        last = slice(fixed - 1, -1)
        scores = np.sign(R.diagonal()[last]) * R[last, -1] / np.sqrt(ssr / (rows - coefficients))
        chosen = max((k for k in range(1, most + 1) if abs(scores[k]) >= _SIGNIFICANT), default=0)
        scores[0] = np.nan
    else:
        # −2ℓ, plus a penalty for each coefficient
        scores = rows * (np.log(2 * np.pi * ssr / rows) + 1) + coefficients * (
            2 if rule == "aic" else np.log(rows)
        )
        chosen = int(scores.argmin())
    return LagChoice(chosen, rule, scores, rows)
