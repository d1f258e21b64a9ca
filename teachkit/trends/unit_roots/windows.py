"""ADF t ratios on windows of one series."""

import numpy as np

from teachkit.core.errors import DataError
from teachkit.core.series import TimeSeries
from teachkit.core.types import Vector
from teachkit.trends.unit_roots.cross_products import between, fit_level, partial_out_first, running_products
from teachkit.trends.unit_roots.regression import fit_regression, trend_terms

_ROUNDING = 1e-12  # a window's sum of squares below this share of the running sum is rounding error


class Windows:
    """The ADF regression on any run of its rows. A window in which it is singular gives NaN."""

    def __init__(self, series: TimeSeries, trend: str, lags: int) -> None:
        terms = trend_terms(trend, len(series))
        fit = fit_regression(series, terms, lags)
        columns = list(fit.solution.X.T)
        # The deterministic terms absorb these shifts, which keep the running sums small.
        level = columns.pop(len(terms))
        level = level - (np.linspace(level[0], level[-1], fit.nobs) if trend == "ct" else level[0])
        self._running = running_products([*columns, level, fit.change])
        self._name, self.nobs, self.dates = series.name, fit.nobs, series.index[-fit.nobs :]

    def growing(self, shortest: int) -> Vector:
        """For the first `shortest` rows, then one more, and so on."""
        return self._t(slice(0, 1), slice(shortest, None), np.arange(shortest, self.nobs + 1.0))

    def sliding(self, length: int) -> Vector:
        """For every run of `length` rows."""
        return self._t(slice(None, -length), slice(length, None), length)

    def notes(self, t: Vector) -> tuple[str, ...]:
        """A note on the dates that have no t ratio; an error if none has one."""
        missing = int(np.isnan(t).sum())
        if missing == len(t):
            raise DataError(f"{self._name!r} changes too rarely: no window leaves any shocks to test.")
        return (
            f"{missing} of {len(t)} dates are left out: the series hardly moves in their windows.",
        ) * bool(missing)

    def _t(self, start: slice, stop: slice, rows: int | Vector) -> Vector:
        products = between(self._running, start, stop)
        floors = [_ROUNDING * row[-1][stop] for row in self._running]
        sound = np.ones(len(floors[0]), dtype=bool)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            for floor in floors[:-2]:
                sound &= products[0][0] > floor
                products = partial_out_first(products)
            fit = fit_level(products, rows - (len(floors) - 1))
        return np.where(sound & (products[0][0] > floors[-2]) & (fit.ssr > floors[-1]), fit.t, np.nan)


def most_window_lags(rows: int, terms: int) -> int:
    """The most lags that leave a window of `rows` about half of them as degrees of freedom."""
    return max((rows - 2 * (terms + 1)) // 2, 0)
