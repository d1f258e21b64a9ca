"""Run the rows: ``python -m benchmarks [TOPIC …]``. A run of all of them rewrites docs/benchmarks.md."""

import os
import sys
import warnings
from importlib import import_module
from pathlib import Path

# One thread for everyone, set before NumPy loads, so that processor time is elapsed time on a quiet machine.
for variable in ("OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON"):
    os.environ[f"{variable}_NUM_THREADS"] = "1"
os.environ["TEACHKIT_PROGRESS"] = "0"


def main(wanted: list[str]) -> int:
    from benchmarks import page
    from benchmarks.harness import Race

    topics = sorted(path.stem for path in Path(__file__).with_name("rows").glob("[!_]*.py"))
    if unknown := set(wanted) - set(topics):
        sys.exit(f"No such topic: {', '.join(sorted(unknown))}. Choose from {', '.join(topics)}.")
    races, measures = [], []
    for topic in wanted or topics:
        module = import_module(f"benchmarks.rows.{topic}")
        warnings.simplefilter("ignore")  # after the import, since some peers reset the filters
        for row in module.rows():
            if isinstance(row, Race):
                races.append(page.race_line(row, *row.run()))
            else:
                measures.append(page.measure_line(row))
            print((races if isinstance(row, Race) else measures)[-1], flush=True)
    if not wanted:
        print(f"Wrote {page.write(races, measures)}")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
