"""Least squares on one or two sets of dummies, without building them."""

from dataclasses import dataclass

import numpy as np

from teachkit.core.options import fits_in_memory
from teachkit.core.types import Matrix
from teachkit.regression.panel.structure import Grouping


@dataclass(frozen=True, eq=False)
class Demeaned:
    """What the effects leave of some columns, and the effects, with one column for each."""

    values: Matrix
    entity: Matrix
    time: Matrix | None
    count: int  # of the effects that are free


def demean(values: Matrix, entity: Grouping, time: Grouping | None = None) -> Demeaned:
    """Remove entity means, or entity and period effects together. Exact for unbalanced panels too."""
    if time is None:
        means = entity.means(values)
        return Demeaned(entity.subtract(values, means), means, None, len(entity))
    many, few = (entity, time) if len(entity) >= len(time) else (time, entity)
    # Frisch–Waugh–Lovell: sweep out the larger set, then solve for the smaller one.
    large = many.means(values)
    swept = many.subtract(values, large)
    if len(values) == len(many) * len(few):
        small, redundant = few.means(swept), 1
        rest = few.subtract(swept, small, in_place=True)
    else:
        small, redundant = _unbalanced_effects(few.sums(swept), many, few)
        rest = few.subtract(values, small)
        large = many.means(rest)
        many.subtract(rest, large, in_place=True)
    by_entity, by_period = (large, small) if many is entity else (small, large)
    first = by_period[0]  # the first period's effect is set to zero
    return Demeaned(rest, by_entity + first, by_period - first, len(many) + len(few) - redundant)


def _unbalanced_effects(sums: Matrix, many: Grouping, few: Grouping) -> tuple[Matrix, int]:
    """Solve D′MD a = D′My, where D holds the smaller set of dummies and M sweeps out the larger."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    fits_in_memory(3 * len(few) ** 2, f"Two-way effects for {len(many):,} by {len(few):,} groups")
    weights, shape = (many.counts**-0.5)[many.codes], (len(many), len(few))
    if len(many) * len(few) <= 4 * len(weights):
        seen = np.zeros(shape)
        seen[many.codes, few.codes] = weights
        overlap = seen.T @ seen
    else:
        scattered = sparse.csr_array((weights, (many.codes, few.codes)), shape)
        overlap = (scattered.T @ scattered).toarray()
    # Each island of groups that shares no row with the rest has one effect too many.
    islands, island = connected_components(overlap > 0, directed=False)
    free = np.setdiff1d(np.arange(len(few)), np.unique(island, return_index=True)[1])
    effects = np.zeros(sums.shape)
    effects[free] = np.linalg.solve((np.diag(few.counts) - overlap)[np.ix_(free, free)], sums[free])
    return effects, int(islands)
