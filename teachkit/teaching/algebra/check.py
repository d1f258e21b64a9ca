"""Decides whether an equation follows from what a derivation has declared."""

import numpy as np

from teachkit.core.errors import DataError
from teachkit.teaching.algebra import arrays, symbolic
from teachkit.teaching.algebra.latex import Node
from teachkit.teaching.algebra.model import Model
from teachkit.teaching.algebra.trial import TRIALS, Trial

_TOLERANCE = 1e-7
_LARGEST = 1e6  # beside larger values, a dropped term would be lost in the tolerance


class Checker:
    def __init__(self, model: Model) -> None:
        self.model = model
        self._state: tuple[object, ...] = ()
        self._trials: dict[tuple[int, bool], Trial] = {}

    def verify(self, left: Node, right: Node) -> str:
        """Say how left = right was checked, or raise DataError."""
        if symbolic.proves(self.model, left, right):
            return "checked by SymPy"
        with np.errstate(all="ignore"):
            for number in range(TRIALS):
                fault = _fault(self._trial(number, constrained=False), left, right)
                if fault and self.model.assumptions:
                    fault = _fault(self._trial(number, constrained=True), left, right)
                if fault:
                    raise DataError(fault)
        return "checked on random matrices" if self.model.shapes else "checked on random numbers"

    def _trial(self, number: int, *, constrained: bool) -> Trial:
        model = self.model
        state = (len(model.definitions), len(model.assumptions), len(model.integers), model.long_past)
        if state != self._state:
            self._state, self._trials = state, {}
        if (number, constrained) not in self._trials:
            trial = Trial(model, number)
            if constrained:
                _satisfy_assumptions(trial)
            self._trials[number, constrained] = trial
        return self._trials[number, constrained]


def _fault(trial: Trial, left: Node, right: Node) -> str | None:
    first, second = trial.value(left, {}), trial.value(right, {})
    gap = np.abs(arrays.add(first, -second))
    size = max(np.abs(first).max(), np.abs(second).max())
    if not np.isfinite(gap).all() or size > _LARGEST:
        return "it is undefined or explodes on random numbers; give its symbols ranges in values="
    if gap.max() > _TOLERANCE * (1 + size):
        return f"it does not follow: on random numbers its two sides differ by {gap.max():.3g}"
    return None


def _satisfy_assumptions(trial: Trial) -> None:
    """Move the random draws, as little as possible, until every assumption holds (Gauss–Newton)."""

    def gaps() -> np.ndarray:
        trial.known = {}
        sides = [(trial.value(a, {}), trial.value(b, {})) for a, b in trial.model.assumptions]
        return np.concatenate([arrays.add(a, -b).ravel() for a, b in sides])

    def gaps_at(point: np.ndarray) -> np.ndarray:
        for key, piece in zip(keys, np.split(point, ends[:-1]), strict=True):
            trial.free[key] = piece.reshape(trial.free[key].shape)
        return gaps()

    gap = gaps()
    keys = list(trial.free)
    ends = np.cumsum([trial.free[key].size for key in keys])
    point = np.concatenate([np.empty(0), *(trial.free[key].ravel() for key in keys)])
    for _ in range(40):
        if np.abs(gap).max() < 1e-11 or not np.isfinite(gap).all() or not keys:
            break
        slopes = np.array([(gaps_at(point + h) - gap) / 1e-7 for h in 1e-7 * np.eye(len(point))]).T
        move = np.linalg.lstsq(slopes, gap, rcond=1e-6)[0]
        for share in 0.5 ** np.arange(12):
            if np.linalg.norm(new_gap := gaps_at(point - share * move)) < np.linalg.norm(gap):
                break
        else:
            gap = gaps_at(point)
            break
        point, gap = point - share * move, new_gap
    if not np.abs(gap).max() < 1e-9:
        raise DataError("it is no identity, and no numbers were found that satisfy all the assumptions")
    # Assumptions that hold only when a symbol vanishes would let wrong steps through.
    if vanished := [key[0] for key in keys if np.abs(trial.free[key]).max() < 1e-4]:
        raise DataError(
            f"the assumptions force {vanished[0]} to be zero. If that is meant, define it so; "
            "an equation with noise in it must define one symbol"
        )
