"""A Markov chain on the regimes 0, …, K − 1.

    P[i, j] = Pr(s_t = j | s_{t−1} = i)

Each row sums to one. A row vector of probabilities ξ′ becomes ξ′Pʰ after h periods, and the
ergodic probabilities π are those that stay put: π′P = π′.
"""

from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.columns import to_array, to_floats
from teachkit.core.errors import DataError
from teachkit.core.forecast import check_horizon
from teachkit.core.formatting import tex_number
from teachkit.core.matrices import as_matrix
from teachkit.core.options import fits_in_memory, generator, whole_number
from teachkit.core.report import Report, Reported, Working
from teachkit.core.types import Data, Integers, Matrix, Seed, Vector


class MarkovChain(Reported):
    """A chain with `transition[from, to]`.

    >>> chain = MarkovChain([[0.75, 0.25], [0.1, 0.9]])
    >>> print(chain.ergodic.round(3), chain.durations.round(1))
    [0.286 0.714] [ 4. 10.]
    """

    def __init__(self, transition: Data) -> None:
        self._P = read_transition(transition)

    @property
    def transition(self) -> Matrix:
        return self._P.copy()

    @property
    def ergodic(self) -> Vector:
        """The long-run share of time in each regime."""
        if not self._has_one_long_run():
            raise DataError(
                "The chain has groups of regimes that it never leaves, so its long run depends on where "
                "it starts. Give the starting probabilities, as initial=."
            )
        # π′(I − P) = 0 and π′1 = 1, added together. Rates are scaled, lest tiny ones be lost beside 1.
        rates = self._P - np.diag(self._P.diagonal())
        rates = (np.diag(rates.sum(axis=1)) - rates) / rates.max()
        shares = np.linalg.solve(rates.T + 1, np.ones(len(rates))).clip(0)
        return shares / shares.sum()

    @property
    def durations(self) -> Vector:
        """The expected length of a stay in each regime, 1 / (1 − P[i, i])."""
        with np.errstate(divide="ignore"):
            return 1 / (1 - self._P.diagonal())

    def power(self, steps: int) -> Matrix:
        """Pʰ, the probabilities of moving between regimes in h = `steps` periods."""
        return np.linalg.matrix_power(self.transition, whole_number(steps, "steps"))

    def forecast(self, horizon: int, *, initial: Data) -> pd.DataFrame:
        """Regime probabilities 1 to `horizon` periods after `initial`: a regime, or probabilities."""
        rows = [read_initial(initial, self)]
        for _ in range(check_horizon(horizon)):
            rows.append(rows[-1] @ self._P)
        return by_regime(np.array(rows[1:]), pd.RangeIndex(1, len(rows), name="horizon"))

    def simulate(self, length: int, *, initial: Data = None, seed: Seed = None) -> Integers:
        """The regimes of the `length` periods after `initial`, which is ergodic by default."""
        length = whole_number(length, "length", least=1)
        fits_in_memory(length * len(self._P), f"A path of {length:,} periods")
        u = generator(seed).random(length + 1)
        regime = int(np.sum(u[0] >= read_initial(initial, self).cumsum()[:-1]))
        moves = np.array([np.searchsorted(row.cumsum()[:-1], u[1:], side="right") for row in self._P])
        return np.array([regime := successors[regime] for successors in moves.T.tolist()])

    def summary(self) -> Report:
        """The transition matrix, the durations and the ergodic probabilities."""
        table = pd.DataFrame(self._P).add_prefix("to ").rename_axis("from")
        table["duration"] = self.durations
        if self._has_one_long_run():
            table["long-run share"] = self.ergodic.round(12)
        return Report(f"Markov chain with {len(table)} regimes").table(table)

    def explain(self) -> Working:
        """Where the durations and the ergodic probabilities come from."""
        working = Working("Working: Markov chain").step("Durations")
        working.say("A stay ends each period with the same probability, so its length is geometric.")
        for i, (stay, duration) in enumerate(zip(self._P.diagonal(), self.durations, strict=True)):
            working.formula(rf"D_{{{i}}} = \frac{{1}}{{1 - {tex_number(stay)}}} = {tex_number(duration)}")
        working.step("The long run")
        if not self._has_one_long_run():
            return working.say("It depends on the start: some groups of regimes are never left.")
        shares = ", ".join(map(tex_number, self.ergodic.round(12)))
        working.say("Solve for the probabilities that one more step leaves unchanged, and that sum to one.")
        return working.formula(rf"\pi' P = \pi', \qquad \pi' = ({shares})")

    def plot(self, ax: Any = None, *, horizon: int = 20) -> Any:
        """The probability of regime 0 at each horizon, from each starting regime."""
        ax = plotting.one_panel(ax)
        for i in range(len(self._P)):
            ax.plot(np.r_[i == 0, self.forecast(horizon, initial=i)[0]], ".-", label=f"from regime {i}")
        ax.set(title="Forecasts of the regime", xlabel="periods ahead", ylabel="probability of regime 0")
        ax.locator_params(axis="x", integer=True)
        ax.legend()
        return ax

    def _has_one_long_run(self) -> bool:
        """True if some regime can be reached from all the others."""
        reach = (self._P > 0) | np.eye(len(self._P), dtype=bool)
        for _ in range(len(reach).bit_length()):
            reach = reach @ reach
        return bool(reach.all(axis=0).any())


def read_transition(transition: Data) -> Matrix:
    """A checked transition matrix."""
    if isinstance(transition, MarkovChain):
        return transition.transition
    P = as_matrix(transition, "transition", square=True)
    if len(P) < 2:
        raise DataError("transition needs at least two regimes.")
    if (P < 0).any():
        raise DataError(f"transition holds probabilities, so {P.min():g} cannot be one of its entries.")
    totals = P.sum(axis=1)
    worst = np.abs(totals - 1).argmax()
    if abs(totals[worst] - 1) > 1e-8:
        cure = " Its columns do: transpose it." if np.allclose(P.sum(axis=0), 1) else ""
        raise DataError(
            f"Each row of transition[from, to] must sum to one, but row {worst} sums to "
            f"{totals[worst]:.9g}.{cure}"
        )
    return P / totals[:, None]


def read_numbers(values: Data, name: str, count: int | None = None, *, positive: bool = False) -> Vector:
    """A flat list of finite numbers. With `count`, one number stands for that many."""
    array = to_array([values] if np.isscalar(values) else values, name)
    if array.ndim != 1 or (count is not None and not np.isscalar(values) and len(array) != count):
        raise DataError(f"{name} must be one number, or a flat list of {count or 'them'}.")
    numbers = to_floats(array, name)
    if np.isnan(numbers).any():
        raise DataError(f"{name} has a missing entry.")
    if positive and (numbers <= 0).any():
        raise DataError(f"{name} must be positive, not {numbers.min():g}.")
    return np.resize(numbers, len(numbers) if count is None else count)


def read_initial(initial: Data, chain: MarkovChain) -> Vector:
    """Probabilities from a list of them, from a regime's number, or (None) from the long run."""
    K = len(chain.transition)
    if initial is None:
        return chain.ergodic
    if isinstance(initial, Integral):
        return np.eye(K)[whole_number(initial, "initial", most=K - 1)]
    shares = read_numbers(initial, "initial", K)
    if (shares < 0).any() or abs(shares.sum() - 1) > 1e-8:
        raise DataError(f"initial must be a regime's number, or {K} probabilities that sum to one.")
    return shares / shares.sum()


def by_regime(values: Matrix, index: pd.Index) -> pd.DataFrame:
    """A table with one column a regime."""
    return pd.DataFrame(values, index, pd.RangeIndex(values.shape[1], name="regime"), copy=True)
