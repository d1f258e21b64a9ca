"""The Monte Carlo lab: run an experiment many times, here or on other processes and machines."""

import pickle
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor, as_completed
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.errors import DataError
from teachkit.core.options import fits_in_memory, whole_number
from teachkit.core.progress import progress_bar
from teachkit.teaching.simulation import Simulation

Experiment = Callable[[np.random.Generator], Any]
_BATCHES = 100  # enough for a smooth bar and an even load, few enough to send cheaply


def monte_carlo(
    experiment: Experiment,
    replications: int = 1000,
    *,
    seed: int | None = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> Simulation:
    """Call ``experiment(rng)`` many times. It returns a number, or a dict of numbers.

    The result is a table with one row a replication; its `summary()` gives the simulation errors.
    Replication i has a random stream of its own, fixed by `seed` and i, so the table is the same
    serially and on any `executor`: a ``ProcessPoolExecutor``, or Dask's ``client.get_executor()``.

    >>> draws = monte_carlo(lambda rng: rng.normal(size=25).mean(), 2000, seed=1)
    >>> print(f"{draws['value'].std():.1f}")
    0.2
    """
    if not callable(experiment):
        raise DataError("experiment must be a function that takes a random generator, as in `def f(rng):`.")
    if executor is not None and not isinstance(executor, Executor):
        raise DataError(
            "executor must be a concurrent.futures executor. With Dask, pass client.get_executor()."
        )
    replications = whole_number(replications, "replications", least=1)
    fits_in_memory(replications, f"{replications:,} replications")
    entropy = np.random.SeedSequence(None if seed is None else whole_number(seed, "seed")).entropy
    names = tuple(_outcome(experiment, entropy, 0))  # a faulty experiment fails here, with a plain traceback
    fits_in_memory(replications * len(names), f"{replications:,} replications of {len(names)} results")
    size = -(-replications // _BATCHES)
    batches = [range(start, min(start + size, replications)) for start in range(0, replications, size)]
    values = np.empty((replications, len(names)))
    with progress_bar(replications, "Simulating", progress) as bar:
        for batch, rows in _finished(experiment, entropy, names, batches, executor):
            values[batch.start : batch.stop] = rows
            bar.update(len(batch))
    return Simulation(values, columns=list(names), index=pd.RangeIndex(replications, name="replication"))


def _finished(
    experiment: Experiment,
    entropy: Any,
    names: tuple[Any, ...],
    batches: list[range],
    executor: Executor | None,
) -> Iterator[tuple[range, list[list[float]]]]:
    if executor is None:
        yield from ((batch, _run(experiment, entropy, names, batch)) for batch in batches)
        return
    import cloudpickle  # unlike pickle, it can send a function that was defined in a notebook

    try:
        parcel = cloudpickle.dumps(experiment)
    except Exception as error:
        raise DataError(f"The experiment cannot be sent to workers ({error}). Leave out executor=.") from None
    futures = {executor.submit(_run_parcel, parcel, entropy, names, batch): batch for batch in batches}
    try:
        yield from ((futures[future], future.result()) for future in as_completed(futures))
    finally:
        for future in futures:
            future.cancel()


def _run_parcel(parcel: bytes, entropy: Any, names: tuple[Any, ...], batch: range) -> list[list[float]]:
    return _run(pickle.loads(parcel), entropy, names, batch)


def _run(experiment: Experiment, entropy: Any, names: tuple[Any, ...], batch: range) -> list[list[float]]:
    rows = []
    for replication in batch:
        outcome = _outcome(experiment, entropy, replication)
        if outcome.keys() != set(names):
            raise DataError(
                f"Replication {replication} returned {list(outcome)}, but the first {list(names)}."
            )
        rows.append([outcome[name] for name in names])
    return rows


def _outcome(experiment: Experiment, entropy: Any, replication: int) -> dict[Any, float]:
    try:
        result = experiment(np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=(replication,))))
    except Exception as error:
        error.add_note(f"This happened in replication {replication}.")
        raise
    outcome = dict(result.items()) if isinstance(result, Mapping | pd.Series) else {"value": result}
    if not outcome or not all(isinstance(value, Real | np.bool_) for value in outcome.values()):
        raise DataError(f"The experiment must return a number or a dict of numbers, not {result!r:.80}.")
    return {name: float(value) for name, value in outcome.items()}
