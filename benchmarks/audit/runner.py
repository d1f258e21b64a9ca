"""Simulate a row, judge it, and keep its counts in results.json."""

import json
import math
import warnings
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path

import teachkit as tk
from benchmarks.audit.row import Row

RESULTS = Path(__file__).with_name("results.json")
TOLERANCE = 3.5  # simulation standard errors


@dataclass(frozen=True)
class Run:
    n: int
    replications: int
    counts: dict[str, int]

    @property
    def rates(self) -> dict[str, float]:
        return {event: count / self.replications for event, count in self.counts.items()}

    def holds(self, level: float) -> bool:
        return all(abs(rate - level) <= margin(level, self.replications) for rate in self.rates.values())


Record = dict[str, Run]  # "small", "large", and "again" if the large sample missed its level


def margin(level: float, replications: int) -> float:
    return TOLERANCE * math.sqrt(level * (1 - level) / replications)


def simulate(row: Row, stage: str, replications: int | None = None) -> Run:
    """The seed follows from the row's name and the stage, so nobody chooses it."""
    n = row.sizes[stage != "small"]
    seed = zlib.crc32(f"{row.name} {stage}".encode())
    with warnings.catch_warnings(action="ignore", category=tk.EstimationWarning):
        table = tk.monte_carlo(
            lambda rng: row.events(rng, n), replications or row.replications, seed=seed, progress=False
        )
    return Run(n, len(table), {event: int(count) for event, count in table.sum().items()})


def audit(row: Row) -> Record:
    record = {stage: simulate(row, stage) for stage in ("small", "large")}
    if not record["large"].holds(row.level):
        record["again"] = simulate(row, "again")
    return record


def fails(row: Row, record: Record) -> bool:
    """Whether the large sample missed its level on both seeds."""
    return "again" in record and not record["again"].holds(row.level)


def is_current(row: Row, record: Record | None) -> bool:
    """Whether a stored record has the row's sample sizes and replications."""
    if record is None:
        return False
    small, large = record["small"], record["large"]
    return (small.n, large.n) == row.sizes and large.replications == row.replications


def load() -> dict[str, Record]:
    stored = json.loads(RESULTS.read_text(encoding="utf-8")) if RESULTS.exists() else {}
    return {name: {stage: Run(**run) for stage, run in record.items()} for name, record in stored.items()}


def save(results: dict[str, Record]) -> None:
    """One line a row. The file is replaced whole, so an interruption cannot leave half of it."""
    lines = [
        f"{json.dumps(name)}: {json.dumps(results[name], default=asdict, ensure_ascii=False)}"
        for name in sorted(results)
    ]
    draft = RESULTS.with_suffix(".tmp")
    draft.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    draft.replace(RESULTS)
