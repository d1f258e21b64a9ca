"""The size-and-coverage audit: a live slice of it, its reach, its runner and its page."""

import inspect
import sys
import warnings

import numpy as np
import pytest

import teachkit as tk
from benchmarks.audit import __main__ as command
from benchmarks.audit import page, runner
from benchmarks.audit.designs import ROWS, regression
from benchmarks.audit.reasons import MISSES, NO_ROW
from benchmarks.audit.row import Coverage, Size, covers

SLICE = [
    "white_test",
    "ols:hc3",
    "ljung_box_test:series",
    "yule_walker",
    "adf_test:aic",
    "engle_granger_test",
    "granger_test",
    "johansen:trace",
    "arch_lm_test",
    "variance_posterior",
]


@pytest.mark.parametrize("name", SLICE)
def test_a_large_sample_keeps_its_level(name):
    run = runner.simulate(ROWS[name], "large", 500)  # enough to catch a test that never rejects
    assert run.holds(ROWS[name].level), run.rates


def test_a_stored_result_can_be_reproduced():
    assert runner.simulate(ROWS["box_pierce_test"], "small") == runner.load()["box_pierce_test"]["small"]


def test_every_design_still_runs():
    with warnings.catch_warnings(action="ignore", category=tk.EstimationWarning):
        events = {name: set(row.events(np.random.default_rng(1), row.sizes[0])) for name, row in ROWS.items()}
    assert events == {name: set(record["small"].counts) for name, record in runner.load().items()}


def test_wrong_standard_errors_miss_on_two_different_seeds():
    def classical_errors(rng, n):
        return covers(tk.ols(*regression.unequal(rng, n)), regression.SLOPE)

    row = Coverage("ols:wrong", 4, "", classical_errors, (50, 100), 200)
    record = runner.audit(row)
    assert runner.fails(row, record)
    assert record["again"] != record["large"]


def test_a_test_that_never_rejects_misses():
    assert not runner.simulate(Size("timid", 1, "", lambda rng, n: 1.0), "large", 500).holds(0.05)


def test_every_public_function_has_a_row_or_a_reason():
    public = {name for name in tk.__all__ if inspect.isfunction(getattr(tk, name))}
    audited = {row.function for row in ROWS.values()}
    excused = {name for names in NO_ROW.values() for name in names.split()}
    assert public - audited == excused
    assert audited <= public
    assert not [name for name in excused if name.endswith("_test")]


def test_every_row_is_stored_and_exactly_the_misses_are_explained():
    results = runner.load()
    assert [name for name, row in ROWS.items() if not runner.is_current(row, results.get(name))] == []
    for name, row in ROWS.items():
        assert ("again" in results[name]) != results[name]["large"].holds(row.level), name
    assert {name for name, row in ROWS.items() if runner.fails(row, results[name])} == set(MISSES)


def test_the_page_matches_the_stored_results():
    stored = page.PAGE.read_text(encoding="utf-8")
    assert stored == page.text(runner.load()), "Run python -m benchmarks.audit to rewrite the page."


def test_a_run_resumes_and_a_named_row_is_redone(tmp_path, monkeypatch):
    results, done = runner.load(), []
    monkeypatch.setattr(runner, "RESULTS", tmp_path / "results.json")
    monkeypatch.setattr(page, "PAGE", tmp_path / "trust.md")
    monkeypatch.setattr(runner, "audit", lambda row: done.append(row.name) or results[row.name])
    runner.save({name: record for name, record in results.items() if name != "wls"})
    for names in ([], ["iv"]):
        monkeypatch.setattr(sys, "argv", ["audit", *names])
        command.main()
    assert done == ["wls", "iv:strong", "iv:weak"]
    assert runner.load() == results
