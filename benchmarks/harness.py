"""The two kinds of row, and how they are measured."""

import os
import statistics
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

_ROUNDS = 7
_LEAST_SECONDS = 0.05  # a quick call is repeated until a round lasts this long
_BUDGET_SECONDS = 5.0  # a slow one gets fewer rounds


@dataclass(frozen=True)
class Measure:
    """A figure that is not a race: a count, a coverage rate, a growth factor, a multiple of memory."""

    what: str
    value: str
    target: str = ""
    met: bool = True


@dataclass(frozen=True)
class Race:
    """The same work, here and in a peer. Both calls return the numbers that must agree."""

    work: str
    peer: str
    target: float  # the least acceptable ratio of the peer's time to ours
    ours: Callable[[], Any]
    theirs: Callable[[], Any]
    rtol: float = 1e-6
    atol: float = 0.0

    def run(self) -> tuple[float, float]:
        """Check the answers, which also warms both sides up; then the median seconds of each."""
        mine, peers = (np.ravel(np.asarray(call(), dtype=float)) for call in (self.ours, self.theirs))
        np.testing.assert_allclose(
            mine, peers, rtol=self.rtol, atol=self.atol, equal_nan=False, err_msg=self.work
        )
        rounds: list[tuple[float, float]] = []
        while len(rounds) < _ROUNDS and sum(map(sum, rounds)) < _BUDGET_SECONDS:
            rounds.append((seconds(self.ours), seconds(self.theirs)))
        return statistics.median(r[0] for r in rounds), statistics.median(r[1] for r in rounds)


def seconds(call: Callable[[], Any]) -> float:
    """The processor time of one call, child processes included."""
    start, calls = _processor_time(), 0
    while (elapsed := _processor_time() - start) < _LEAST_SECONDS:
        call()
        calls += 1
    return elapsed / calls


def peak_bytes(call: Callable[[], Any]) -> int:
    """The most memory that one call holds at a time, beyond what existed before it."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def growth(what: str, small: Callable[[], Any], large: Callable[[], Any], *, most: float = 12) -> Measure:
    """Time and peak memory of the same work at one size and at ten times it. Neither may grow `most`-fold."""
    small()
    times, peaks = [seconds(small), seconds(large)], [peak_bytes(small) / 1e6, peak_bytes(large) / 1e6]
    time_ratio, memory_ratio = times[1] / times[0], peaks[1] / peaks[0]
    value = f"{duration(times[0])} to {duration(times[1])} ({time_ratio:.1f}×); "
    value += f"{peaks[0]:.3g} to {peaks[1]:.3g} MB ({memory_ratio:.1f}×)"
    return Measure(what, value, f"at most {most:g}×", max(time_ratio, memory_ratio) <= most)


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


def _processor_time() -> float:
    used = os.times()
    return time.process_time() + used.children_user + used.children_system
