"""Running several chains of a Gibbs sampler, here or on an executor.

The chains advance together in short rounds. Each carries its own random stream from round to round, so
the draws do not depend on who does the work, and an interruption loses only the round in progress.
"""

import time
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from teachkit.core.errors import DataError, caution
from teachkit.core.options import fits_in_memory, generator, whole_number
from teachkit.core.progress import progress_bar
from teachkit.core.types import Matrix, Seed, Vector

LEAST_DRAWS = 4  # two in each half of a chain, for R-hat
_ROUND_SECONDS = 0.2  # rounds double in length until one takes this long


class Sampler(Protocol):
    def start(self, rng: np.random.Generator) -> Any:
        """A state to begin from, different for each chain."""

    def sweep(self, state: Any, rng: np.random.Generator) -> Any:
        """The next state."""

    def record(self, state: Any) -> tuple[Vector, Any]:
        """The numbers to keep, and counts that are only to be added up."""


@dataclass(frozen=True, eq=False)
class Run:
    values: Matrix  # [chain, draw, number], after the burn-in
    shares: Any  # the average of the counts over those draws
    burn_in: int
    notes: tuple[str, ...]


def run_chains(
    sampler: Sampler,
    sweeps: int,
    burn_in: int,
    chains: int,
    seed: Seed,
    executor: Executor | None,
    progress: bool,
) -> Run:
    """Make `sweeps` sweeps in each chain, and keep those after the first `burn_in`."""
    sweeps, burn_in = whole_number(sweeps, "sweeps", least=1), whole_number(burn_in, "burn_in")
    chains = whole_number(chains, "chains", least=1, most=1000)
    if sweeps - burn_in < LEAST_DRAWS:
        raise DataError(
            f"burn_in={burn_in} discards all, or nearly all, of sweeps={sweeps}, which includes it. "
            "Run more sweeps or discard fewer."
        )
    if executor is not None and not isinstance(executor, Executor):
        raise DataError(
            "executor must be a concurrent.futures executor. With Dask, pass client.get_executor()."
        )
    streams = [np.random.default_rng(key) for key in generator(seed).integers(2**63, size=(chains, 2))]
    positions = [(sampler.start(rng), rng) for rng in streams]
    fits_in_memory(chains * sweeps * len(sampler.record(positions[0][0])[0]), f"{sweeps:,} sweeps")
    kept: list[tuple[Matrix, Any]] = []
    done, size = 0, 8
    try:
        with progress_bar(chains * sweeps, "Sampling", progress) as bar:
            while done < sweeps:
                began, count = time.perf_counter(), min(size, (burn_in if done < burn_in else sweeps) - done)
                results = _round(sampler, positions, count, executor)
                positions, rows, tallies = map(list, zip(*results, strict=True))
                if done >= burn_in:
                    kept.append((np.array(rows), sum(tallies)))
                done += count
                bar.update(chains * count)
                size *= 2 if count == size and time.perf_counter() - began < _ROUND_SECONDS else 1
    except KeyboardInterrupt:
        if sum(block.shape[1] for block, _ in kept) < LEAST_DRAWS:
            raise  # still in the burn-in, so there is nothing to keep
    values = np.concatenate([block for block, _ in kept], axis=1)
    made, notes = burn_in + values.shape[1], []
    if made < sweeps:
        notes.append(caution(f"Interrupted after {made:,} of {sweeps:,} sweeps. The draws so far are kept."))
    return Run(values, sum(tally for _, tally in kept) / (chains * values.shape[1]), burn_in, tuple(notes))


def _round(sampler: Sampler, positions: list[Any], count: int, executor: Executor | None) -> list[Any]:
    if executor is None:
        return [_advance(sampler, state, rng, count) for state, rng in positions]
    futures = [executor.submit(_advance, sampler, state, rng, count) for state, rng in positions]
    try:
        return [future.result() for future in futures]
    finally:
        for future in futures:
            future.cancel()


def _advance(sampler: Sampler, state: Any, rng: np.random.Generator, count: int) -> tuple[Any, Matrix, Any]:
    rows, total = [], 0
    for _ in range(count):
        state = sampler.sweep(state, rng)
        row, tally = sampler.record(state)
        rows.append(row)
        total = total + tally
    return (state, rng), np.array(rows), total
