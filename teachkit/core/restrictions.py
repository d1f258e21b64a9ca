"""Linear restrictions Rβ = q, from words such as "x1 = 0, x2 + x3 = 1"."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from teachkit.core.errors import DataError, suggestion
from teachkit.core.least_squares import independent_columns
from teachkit.core.types import Data, Matrix, Vector


@dataclass(frozen=True, eq=False)
class Restrictions:
    """Rβ = q, and each row in words."""

    R: Matrix
    q: Vector
    equations: tuple[str, ...]


def read_restrictions(spec: Data, names: Sequence[str]) -> Restrictions:
    """Read a string, a list of strings, a pair (R, q), or R alone. A bare name means that it is zero."""
    if isinstance(spec, list | tuple) and all(isinstance(each, str) for each in spec):
        spec = ", ".join(spec)
    R, q = _from_words(spec, names) if isinstance(spec, str) else _from_matrices(spec, len(names))
    equations = tuple(_in_words(row, value, names) for row, value in zip(R, q, strict=True))
    independent = independent_columns(R.T)
    for row, equation in enumerate(equations):
        if row not in independent:
            raise DataError(f"The restriction {equation!r} repeats or contradicts the others. Remove it.")
    return Restrictions(R, q, equations)


def _from_words(spec: str, names: Sequence[str]) -> tuple[Matrix, Vector]:
    from formulaic.utils.constraints import LinearConstraints

    # Names may hold commas, brackets and colons, so each is swapped for a plain one first.
    longest_first = sorted(range(len(names)), key=lambda j: -len(names[j]))
    spelt = [r"\s*".join(map(re.escape, names[j].replace(" ", ""))) for j in longest_first]
    pattern = r"(?<![\w.])`?(?:" + "|".join(f"({each})" for each in spelt) + r")`?(?![\w.(])"
    text = re.sub(pattern, lambda m: f"_{longest_first[(m.lastindex or 1) - 1]}_", spec)
    if unknown := re.search(r"(?<![\w.])(?!_\d+_)[^\W\d][\w.]*", text):
        raise DataError(f"The fit has no coefficient {unknown[0]!r}.{suggestion(unknown[0], names)}")
    equations = []
    for chain in text.split(","):
        sides = re.sub(r"(?<=[\d.])[eE]([-+]?\d+)", lambda m: f"*{10.0 ** int(m[1]):.40f}", chain).split("=")
        equations += [f"{side} = {sides[-1]}" for side in sides[:-1]] or [f"{sides[0]} = 0"]
    # formulaic reads no sign straight after "=".
    equations = [re.sub(r"=\s*-", "= 0 -", equation) for equation in equations]
    try:
        parsed = LinearConstraints.from_spec(equations, [f"_{j}_" for j in range(len(names))])
    except Exception:
        raise DataError(
            f"Cannot read {spec!r} as linear restrictions. They look like 'x1 = 0, x2 + 2*x3 = 1'."
        ) from None
    return parsed.constraint_matrix.astype(float), parsed.constraint_values.astype(float)


def _from_matrices(spec: Data, k: int) -> tuple[Matrix, Vector]:
    matrix, values = spec if isinstance(spec, tuple) and len(spec) == 2 and np.ndim(spec[0]) else (spec, 0)
    try:
        R = np.atleast_2d(np.asarray(matrix, dtype=float))
        q = np.broadcast_to(np.asarray(values, dtype=float).ravel(), len(R))
    except (ValueError, TypeError):
        raise DataError("Give restrictions as text, or as (R, q) with one entry of q a row of R.") from None
    if R.ndim != 2 or R.shape[1] != k or not (np.isfinite(R).all() and np.isfinite(q).all()):
        raise DataError(f"R must hold finite numbers in {k} columns, one a coefficient; it is {R.shape}.")
    return R, q


def _in_words(row: Vector, value: float, names: Sequence[str]) -> str:
    text = ""
    for weight, name in zip(row, names, strict=True):
        if weight:
            sign = (" - " if text else "-") if weight < 0 else " + " if text else ""
            text += sign + ("" if abs(weight) == 1 else f"{abs(weight):g}*") + name
    return f"{text or 0} = {value + 0:g}"


def wald_statistic(gap: Vector, cov: Matrix) -> float:
    """gap′ cov⁻¹ gap, whatever the units. A singular covariance is refused."""
    scale = np.sqrt(np.maximum(cov.diagonal(), 0))
    if not np.isfinite(cov).all():
        raise DataError("A parameter in these restrictions has no standard error, so they cannot be tested.")
    if scale.min() > 0:
        values, vectors = np.linalg.eigh(cov / np.outer(scale, scale))
        if values[0] > 1e-14 * values[-1]:
            return float(np.sum((vectors.T @ (gap / scale)) ** 2 / values))
    raise DataError(
        "These restrictions cannot be tested together: their estimated covariance is singular. "
        "The fit may be exact, or there may be fewer clusters than restrictions."
    )
