"""Right-tailed tests for an explosive root, after Phillips, Wu and Yu and Phillips, Shi and Yu."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from teachkit.core.dates import date_name
from teachkit.core.errors import DataError
from teachkit.core.formatting import tex_number
from teachkit.core.options import fits_in_memory, generator, one_of, probability, whole_number
from teachkit.core.report import Working
from teachkit.core.series import as_series
from teachkit.core.types import Data, Seed
from teachkit.trends.tables.lookup import fewest_rows, null_distribution
from teachkit.trends.unit_roots.cross_products import (
    deterministic_columns,
    fit_level,
    random_walks,
    running_products,
    shortest_bubble_window,
)
from teachkit.trends.unit_roots.lags import LagChoice, choose_lags
from teachkit.trends.unit_roots.regression import trend_terms
from teachkit.trends.unit_roots.results import ScanTest
from teachkit.trends.unit_roots.windows import Windows, most_window_lags

_MOST_ROWS = 20_000  # for "gsadf", whose windows number T²/2
_CHUNK = 100  # walks simulated at a time


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BubbleTest(ScanTest):
    """`path` holds the largest t ratio among the windows that end at each date."""

    kind: str

    def threshold(self, level: float = 0.05, *, replications: int = 2000, seed: Seed = 0) -> pd.Series:
        """The critical value for each date of `path` taken alone, by simulation.

        A random walk passes it at the share `level` of all dates, so it dates a bubble but proves none.
        """
        level, rng = probability(level), generator(seed)
        count = whole_number(replications, "replications", least=_CHUNK)
        fits_in_memory(count * self.nobs, f"{count:,} replications")
        shortest = shortest_bubble_window(self.nobs)
        df = np.arange(shortest - 2.0, self.nobs - 1)[:, None]
        draws = []
        for done in range(0, count, _CHUNK):
            walks = random_walks(rng, self.nobs, min(_CHUNK, count - done))
            # Summed from the last row, a walk gives every window that ends at one date.
            order = slice(None, None, -1 if self.kind == "gsadf" else 1)
            running = running_products([*deterministic_columns("c", self.nobs), *(w[order] for w in walks)])
            t = fit_level([[sums[shortest:] for sums in row] for row in running], df).t
            draws.append(np.maximum.accumulate(t) if self.kind == "gsadf" else t)
        return pd.Series(np.quantile(np.hstack(draws), 1 - level, axis=1), self.path.index, name="threshold")

    def episodes(self, level: float = 0.05, *, replications: int = 2000, seed: Seed = 0) -> pd.DataFrame:
        """The runs of at least log T dates above `threshold`: their start, end, length and peak t ratio."""
        above = self.path.to_numpy() > self.threshold(level, replications=replications, seed=seed).to_numpy()
        runs = np.flatnonzero(np.diff(above, prepend=False, append=False)).reshape(-1, 2)
        parts = [self.path.iloc[a:b] for a, b in runs if b - a >= np.log(self.nobs)]
        rows = [(part.index[0], part.index[-1], len(part), part.max()) for part in parts]
        return pd.DataFrame(rows, columns=["start", "end", "length", "peak"])


def bubble_test(
    y: Data, *, kind: str = "gsadf", lags: int | str = 0, max_lags: int | None = None
) -> BubbleTest:
    """Test a unit root against an explosive root in part of the sample. Large values reject.

    The statistic is the largest ADF t ratio (with a constant) over all windows for "gsadf", or over those
    that begin at the first row for "sadf". A window has at least T (0.01 + 1.8/√T) rows. Lags, and volatility
    that changes over time, make the test reject too often.

    >>> import teachkit as tk
    >>> round(tk.bubble_test(tk.datasets.load("us_macro").unemp).statistic, 2)
    3.46
    """
    fewest = fewest_rows("bubble")
    series = as_series(y, least=fewest + 1)
    if one_of(kind, "kind", ("gsadf", "sadf")) == "gsadf" and len(series) > _MOST_ROWS:
        raise DataError(
            f"{series.name!r} has too many windows: kind='gsadf' takes at most {_MOST_ROWS:,} observations. "
            "Use a lower frequency, or kind='sadf'."
        )
    limit = most_window_lags(shortest_bubble_window(len(series)), terms=1)
    choice = choose_lags(
        series, trend_terms("c", len(series)), lags, max_lags, fewest_rows=fewest, limit=limit
    )
    windows = Windows(series, "c", choice.lags)
    shortest = shortest_bubble_window(windows.nobs)
    largest = windows.growing(shortest)
    if kind == "gsadf":
        for length in range(shortest, windows.nobs):
            ends = largest[length - shortest :]
            np.fmax(ends, windows.sliding(length), out=ends)
    notes = series.notes + windows.notes(largest)
    path = pd.Series(largest, windows.dates[shortest - 1 :], name="largest τ")
    return BubbleTest(
        title=f"Bubble test ({kind.upper()})",
        statistic=float(path.max()),
        distribution=null_distribution("bubble", kind, windows.nobs, name=kind.upper()),
        symbol="largest τ",
        null=f"{series.name} has a unit root throughout",
        alternative=f"{series.name} is explosive in part of the sample",
        details={
            "Lags": choice.label,
            "Rows": windows.nobs,
            "Shortest window": shortest,
            "Largest in a window to": date_name(path.idxmax()),
        },
        notes=notes,
        steps=partial(_write, kind, choice, shortest, path),
        lags=choice.lags,
        nobs=windows.nobs,
        path=path,
        kind=kind,
    )


def _write(kind: str, choice: LagChoice, shortest: int, path: pd.Series, working: Working) -> None:
    choice.write(working)
    count = len(path) * (len(path) + 1) // 2 if kind == "gsadf" else len(path)
    working.step("Regressions").say(
        f"The ADF regression with a constant is fitted to all {count:,} windows of at least {shortest} rows"
        f"{' that begin at the first row' * (kind == 'sadf')}. An explosive root is γ > 0."
    )
    working.step("Statistic").say(
        f"The largest t ratio is in a window that ends at {date_name(path.idxmax())}."
    )
    working.formula(rf"\max_w \tau_w = {tex_number(path.max())}")
