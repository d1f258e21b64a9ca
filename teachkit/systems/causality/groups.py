"""Two groups of a VAR's variables, and the regressions that leave one group's lags out."""

from collections.abc import Sequence

import numpy as np

from teachkit.core.errors import DataError
from teachkit.core.fit import require_fit
from teachkit.core.least_squares import least_squares
from teachkit.core.types import Data
from teachkit.systems.regressors import positions
from teachkit.systems.var.estimate import VarFit


def two_groups(fit: VarFit, groups: dict[str, Data]) -> tuple[list[int], list[int]]:
    """The positions that two options name. If the second is None, it is all the other variables."""
    require_fit(fit, VarFit, "tk.var")
    (first_option, first), (second_option, second) = groups.items()
    one = positions(first, fit.variables, first_option)
    rest = [name for j, name in enumerate(fit.variables) if j not in one]
    other = positions(rest if second is None else second, fit.variables, second_option)
    if set(one) & set(other):
        raise DataError(f"{first_option} and {second_option} must name different variables.")
    return one, other


def phrase(fit: VarFit, group: Sequence[int]) -> str:
    return " and ".join(fit.variables[j] for j in group)


def lag_columns(fit: VarFit, group: Sequence[int]) -> list[int]:
    """Where the group's lags stand among the regressors."""
    if fit.lags == 0:
        raise DataError("This VAR has no lags, so nothing in it can help to predict.")
    return [len(fit._terms.names) + lag * len(fit.variables) + j for lag in range(fit.lags) for j in group]


def log_determinants(fit: VarFit, cause: Sequence[int], effect: list[int]) -> tuple[float, float]:
    """ln |U′U/T| of the effect's equations, without the cause's lags and with them."""
    X, Y = np.delete(fit._solution.X, lag_columns(fit, cause), axis=1), fit._table.values[fit.lags :, effect]
    U = least_squares(Y, X).resid if X.shape[1] else Y
    without, with_them = (
        np.linalg.slogdet(S)[1] for S in (U.T @ U / fit.nobs, fit.sigma[np.ix_(effect, effect)])
    )
    return float(without), float(with_them)
