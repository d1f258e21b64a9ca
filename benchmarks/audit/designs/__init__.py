"""The rows of the audit, one module for each part of the library."""

from benchmarks.audit.designs import regimes, regression, systems, timeseries, trends, volatility

PARTS = {
    "regression": regression.ROWS,
    "timeseries": timeseries.ROWS,
    "trends": trends.ROWS,
    "systems": systems.ROWS,
    "volatility": volatility.ROWS,
    "regimes": regimes.ROWS,
}
ROWS = {row.name: row for rows in PARTS.values() for row in rows}
