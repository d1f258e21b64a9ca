"""The dummies that describe a break in a linear trend."""

import numpy as np

from teachkit.core.types import Matrix
from teachkit.trends.unit_roots.cross_products import fit_level, total_products

# The dummies that each kind of break adds to the constant and the trend.
BREAKS = {"level": ("Step",), "slope": ("Ramp",), "both": ("Step", "Ramp")}


def broken_trend_clause(name: str, kind: str) -> str:
    return f"{name} is stationary round a trend whose {'level and slope' if kind == 'both' else kind} changed"


def break_terms(nobs: int, before: int) -> dict[str, Matrix]:
    """The step DUₜ, the ramp DTₜ and the one-period pulse, for a break after `before` rows."""
    since = np.arange(1.0, nobs + 1) - before
    return {"Step": 1.0 * (since > 0), "Ramp": np.maximum(since, 0), "Pulse": 1.0 * (since == 1)}


def candidate_breaks(nobs: int, trim: float) -> range:
    """The numbers of rows before a break that leave the share `trim` on either side."""
    margin = max(round(trim * nobs), 2)
    return range(margin, nobs - margin + 1)


def t_at_every_break(level: Matrix, change: Matrix, basis: Matrix, kind: str, breaks: range) -> Matrix:
    """The t ratio of yₜ₋₁ for each break (rows) and series (columns), without refitting.

    `basis` holds orthonormal columns that span the regressors which do not depend on the break.
    A step's product with a column is the column's sum after the break; a ramp's is a sum of such sums.
    """

    def with_dummies(columns: Matrix) -> dict[str, Matrix]:
        step = np.cumsum(columns[::-1], axis=0)
        sums = {"Step": step, "Ramp": np.cumsum(step, axis=0)}
        return {name: sums[name][::-1][breaks.start : breaks.stop] for name in BREAKS[kind]}

    nobs, names = len(level), BREAKS[kind]
    level, change = (column - basis @ (basis.T @ column) for column in (level, change))
    n = nobs - np.array(breaks, dtype=float)[:, None]  # rows after the break
    raw = {
        ("Step", "Step"): n,
        ("Ramp", "Step"): n * (n + 1) / 2,
        ("Ramp", "Ramp"): n * (n + 1) * (2 * n + 1) / 6,
    }
    on_basis = with_dummies(basis)
    products = [
        [raw[a, b] - np.sum(on_basis[a] * on_basis[b], axis=1, keepdims=True) for b in names[: i + 1]]
        for i, a in enumerate(names)
    ]
    for column, totals in zip((level, change), total_products([level, change]), strict=True):
        products.append([*with_dummies(column).values(), *totals])
    return fit_level(products, nobs - basis.shape[1] - len(names) - 1).t
