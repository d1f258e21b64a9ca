"""What every volatility model asks of its returns, and where its recursion starts."""

from dataclasses import replace

import numpy as np

from teachkit.core.errors import caution
from teachkit.core.series import TimeSeries, TimeTable, as_series, as_table
from teachkit.core.types import Data, Matrix, Vector

FEWEST_RETURNS = 30


def as_returns(data: Data, name: str = "returns", *, least: int = FEWEST_RETURNS) -> TimeSeries:
    """One checked series, with a warning if it looks like prices."""
    series = as_series(data, name, least=least)
    return replace(series, notes=series.notes + price_notes(series.values, series.name))


def as_return_table(data: Data, name: str = "returns", *, least: int = FEWEST_RETURNS) -> TimeTable:
    """Several checked series, with a warning for each that looks like prices."""
    table = as_table(data, name, least=least)
    columns = zip(table.values.T, table.names, strict=True)
    return replace(table, notes=table.notes + tuple(n for pair in columns for n in price_notes(*pair)))


def price_notes(values: Vector, name: str) -> tuple[str, ...]:
    """Warn of a series that stays near its last value, as prices do and returns do not."""
    deviations = values - values.mean()
    deviations /= np.abs(deviations).max()
    rho = deviations[1:] @ deviations[:-1] / (deviations @ deviations)
    if rho <= (0.75 if values.min() > 0 else 0.95):
        return ()
    message = (
        f"{name!r} looks like prices, not returns: its first autocorrelation is {rho:.2f}. "
        "For returns in per cent, use 100 * np.log(prices).diff()."
    )
    return (caution(message),)


def start_variance(resid: Vector | Matrix) -> Matrix:
    """The variance and the squared shock before the first row: the mean squared residual.

    For several series it is the matrix E′E/T. The residuals are those at the current mean parameters,
    so the start moves during the search, as in Fiorentini, Calzolari and Panattoni's benchmark.

    >>> float(start_variance(np.array([1.0, -3.0])))
    5.0
    """
    return resid.T @ resid / len(resid)
