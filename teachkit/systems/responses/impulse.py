"""Impulse responses and variance decompositions.

    yₜ = μ + Σⱼ Θⱼ uₜ₋ⱼ,    Θⱼ = Ψⱼ P

P is the identity for plain responses, the Cholesky factor of Σ for orthogonal ones, or a structural
model's impact matrix. A shock's share of a forecast's error variance is its share of Σⱼ Θⱼ².
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from teachkit.core.errors import DataError
from teachkit.core.forecast import LONGEST_HORIZON, check_horizon
from teachkit.core.options import fits_in_memory, generator, probability, whole_number
from teachkit.core.types import Data, Matrix, Seed
from teachkit.systems import dynamics
from teachkit.systems.regressors import positions
from teachkit.systems.responses.bootstrap import corrected_refits, refits
from teachkit.systems.responses.paths import Paths
from teachkit.systems.responses.structural_fit import StructuralFit
from teachkit.systems.system_fit import SystemFit
from teachkit.systems.var.estimate import VarFit
from teachkit.systems.var_process import VarProcess

Model = SystemFit | StructuralFit | VarProcess
Identifier = Callable[[Matrix, Matrix], Matrix]


def impulse_response(
    fit: Model,
    horizon: int = 10,
    *,
    orthogonal: bool = True,
    order: Sequence[str] | None = None,
    cumulative: Data = False,
    draws: int = 0,
    level: float = 0.9,
    bias_correct: bool = False,
    seed: Seed = None,
) -> Paths:
    """The responses of a VAR, structural VAR, VECM or `VarProcess`, at steps 0 to `horizon`.

    Orthogonal shocks have one standard deviation, and are ordered as the columns are unless `order`
    says otherwise. orthogonal=False gives unit shocks to one equation at a time. `cumulative` is True,
    or names the variables to add up, as for a growth rate. draws=1000 adds percentile bands from a
    residual bootstrap; they assume shocks of constant variance, and cover too seldom near a unit root.
    For a VAR, bias_correct=True mends much of that by Kilian's method; it moves the bands only.

    >>> import teachkit as tk
    >>> process = tk.VarProcess([[0.5, 0.4], [0.0, 0.5]])
    >>> tk.impulse_response(process, 2).path(response="y1", shock="y2")["estimate"].round(2).tolist()
    [0.0, 0.4, 0.4]
    """
    horizon = whole_number(horizon, "horizon", most=LONGEST_HORIZON)
    return _paths(fit, horizon, False, orthogonal, order, cumulative, draws, level, bias_correct, seed)


def variance_decomposition(
    fit: Model,
    horizon: int = 10,
    *,
    order: Sequence[str] | None = None,
    cumulative: Data = False,
    draws: int = 0,
    level: float = 0.9,
    bias_correct: bool = False,
    seed: Seed = None,
) -> Paths:
    """Each shock's share of each variable's forecast error variance, 1 to `horizon` steps ahead.

    The options are those of `impulse_response`. Cumulating a growth rate gives the shares for its level.

    >>> import teachkit as tk
    >>> shares = tk.variance_decomposition(tk.VarProcess([[0.0, 1.0], [0.0, 0.0]]), 2)
    >>> shares.values[:, 0].tolist()
    [[1.0, 0.0], [0.5, 0.5]]
    """
    return _paths(
        fit, check_horizon(horizon) - 1, True, True, order, cumulative, draws, level, bias_correct, seed
    )


def _paths(
    fit: Model,
    last: int,
    shares: bool,
    orthogonal: bool,
    order: Data,
    cumulative: Data,
    draws: int,
    level: float,
    bias_correct: bool,
    seed: Seed,
) -> Paths:
    if not isinstance(fit, Model):
        raise DataError(
            f"This needs a VAR, a structural VAR, a VECM or a VarProcess, not a {type(fit).__name__}."
        )
    system = fit.reduced_form if isinstance(fit, StructuralFit) else fit
    names, (identify, scheme) = system.variables, _identification(fit, orthogonal, order)
    summed = (
        list(range(len(names) * bool(cumulative)))
        if isinstance(cumulative, bool)
        else positions(cumulative, names, "cumulative")
    )

    def compute(coefs: Matrix, impact: Matrix) -> Matrix:
        with np.errstate(over="ignore", invalid="ignore"):
            psi = dynamics.ma_weights(coefs, last)
            values = (psi.reshape(len(psi), -1, len(names)) @ impact).reshape(psi.shape)
            values[:, :, summed] = values[:, :, summed].cumsum(axis=1)
            if shares:
                values = np.cumsum(values**2, axis=1)
                values /= values.sum(axis=-1, keepdims=True)
        if not np.isfinite(values).all():
            raise DataError("The system is explosive, and overflows at this horizon. Ask for fewer steps.")
        return values

    draws, level = whole_number(draws, "draws"), probability(level)
    fits_in_memory(3 * (draws + 1) * (last + 1) * len(names) ** 2, f"{draws:,} draws of {last + 1:,} steps")
    bands: dict[str, Any] = {}
    if draws:
        if isinstance(system, VarProcess):
            raise DataError(
                "A VarProcess has known parameters, so there is nothing to bootstrap. Leave out draws=."
            )
        if bias_correct and not isinstance(system, VarFit):
            raise DataError(
                "bias_correct=True is for a VAR. A VECM imposes its unit roots, and needs it less."
            )
        batches = (corrected_refits if bias_correct else refits)(system, draws, generator(seed))
        found = np.concatenate([compute(coefs, identify(coefs, sigma)) for coefs, sigma in batches])
        ranked = np.sort(np.ascontiguousarray(np.moveaxis(found, 0, -1)))
        edge = max(round((draws + 1) * (1 - level) / 2), 1)  # the draw, counted from either end
        bands = {"draws": found, "lower": ranked[..., edge - 1], "upper": ranked[..., -edge], "level": level}
    elif seed is not None or level != 0.9 or bias_correct:
        raise DataError("seed=, level= and bias_correct= are for the bootstrap bands. Add draws=1000.")
    impact = (
        fit._impact if isinstance(fit, StructuralFit) else identify(system.coefs[None], system.sigma[None])[0]
    )
    return Paths(
        values=compute(system.coefs[None], impact)[0],
        variables=names,
        shocks=fit.shock_names if isinstance(fit, StructuralFit) else names,
        _shares=shares,
        _scheme=scheme,
        _impact=impact,
        _cumulated=tuple(names[j] for j in summed),
        **bands,
    )


def _identification(fit: Model, orthogonal: bool, order: Data) -> tuple[Identifier, str]:
    """The function from (coefs, sigma) to P, and its description."""
    if isinstance(fit, StructuralFit):
        if order is not None or not orthogonal:
            raise DataError(
                "A structural model has its own shocks. For order= or orthogonal=, pass its reduced_form."
            )
        return fit._identify, "The shocks are structural, and of one standard deviation."
    if not orthogonal:
        if order is not None:
            raise DataError("order= has no effect with orthogonal=False. Leave one of them out.")
        return lambda _, sigma: np.broadcast_to(
            np.eye(sigma.shape[-1]), sigma.shape
        ), "Each shock is one unit, in one equation."
    ranks = positions(fit.variables if order is None else order, fit.variables, "order")
    if len(ranks) != len(fit.variables):
        raise DataError(f"order must list all {len(fit.variables)} variables.")
    listing = ", ".join(fit.variables[j] for j in ranks)
    return partial(
        _ordered_root, np.array(ranks)
    ), f"The shocks are orthogonal, of one standard deviation, in the order {listing}."


def _ordered_root(ranks: np.ndarray, coefs: Matrix, sigma: Matrix) -> Matrix:
    back = np.argsort(ranks)
    return np.asarray(
        np.linalg.cholesky(sigma[:, ranks[:, None], ranks])[:, back[:, None], back], dtype=float
    )
