"""Run the rows of the audit that have no stored result, or those named, and rewrite book/trust.md."""

import argparse
import sys
import time

from benchmarks.audit import page, runner
from benchmarks.audit.designs import PARTS, ROWS
from benchmarks.audit.row import Row


def named(name: str) -> list[Row]:
    return PARTS.get(name) or [row for row in ROWS.values() if name in (row.name, row.function)]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.audit", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="a part, a function or a row to redo")
    parser.add_argument("--afresh", action="store_true", help="first discard every stored result")
    options = parser.parse_args()
    if unknown := [name for name in options.names if not named(name)]:
        parser.error(f"no row is called {unknown[0]!r}. Name one as in results.json, or {', '.join(PARTS)}.")
    if options.afresh and options.names:
        parser.error("--afresh redoes every row, so it takes no names.")

    stored = {} if options.afresh else runner.load()
    results = {name: stored[name] for name, row in ROWS.items() if runner.is_current(row, stored.get(name))}
    chosen = [row for name in options.names for row in named(name)]
    for row in chosen or [row for name, row in ROWS.items() if name not in results]:
        start = time.process_time()
        results[row.name] = record = runner.audit(row)
        runner.save(results)
        rates = ", ".join(f"{stage} {page.percentages(run)}" for stage, run in record.items())
        print(f"{row.name}: {rates} ({time.process_time() - start:.0f} s)", flush=True)
    runner.save(results)
    page.PAGE.write_text(page.text(results), encoding="utf-8")
    if unexplained := page.unexplained(results):
        sys.exit(f"Missed on two seeds, with no reason in reasons.py: {', '.join(unexplained)}.")


if __name__ == "__main__":
    main()
