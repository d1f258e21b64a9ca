import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor

import nbformat
import numpy as np
import pandas as pd
import pytest
from nbclient import NotebookClient

import teachkit as tk

IN_A_NOTEBOOK = """
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

from distributed import Client, LocalCluster

import teachkit as tk

n = 20

def slope(rng):
    fit = tk.ols(rng.normal(size=n), rng.normal(size=n))
    return {"slope": fit.coef[1], "positive": fit.coef[1] > 0}

serial = tk.monte_carlo(slope, 150, seed=7)
with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as pool:
    pooled = tk.monte_carlo(slope, 150, seed=7, executor=pool)
options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
with LocalCluster(**options) as cluster, Client(cluster) as client:
    clustered = tk.monte_carlo(slope, 150, seed=7, executor=client.get_executor())
(serial.equals(pooled), serial.equals(clustered), serial["slope"].nunique())
"""


def test_a_notebook_function_gives_one_table_serially_on_a_pool_and_on_dask():
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(IN_A_NOTEBOOK)])
    NotebookClient(notebook, kernel_name="python3", timeout=300).execute()
    results = [out for out in notebook.cells[0].outputs if out.output_type == "execute_result"]
    assert results[0].data["text/plain"] == "(True, True, 150)"


def test_more_replications_extend_the_same_table():
    short, long = (tk.monte_carlo(lambda rng: rng.normal(), count, seed=1) for count in (50, 333))
    pd.testing.assert_frame_equal(pd.DataFrame(short), long.iloc[:50])
    assert not short.equals(tk.monte_carlo(lambda rng: rng.normal(), 50, seed=2))


def test_simulation_error_of_a_share_is_binomial():
    draws = tk.monte_carlo(lambda rng: {"hit": rng.random() < 0.2, "lost": np.nan}, 4000, seed=1)
    assert draws.simulation_error["hit"] == pytest.approx(np.sqrt(0.2 * 0.8 / 4000), rel=0.05)
    assert "simulation error" in repr(draws) and "lost is NaN in 4,000" in repr(draws)


def test_a_long_run_shows_a_bar(capsys, monkeypatch):
    monkeypatch.delenv("TEACHKIT_PROGRESS", raising=False)
    tk.monte_carlo(lambda rng: time.sleep(0.3) or 0, 5)
    assert "Simulating" in capsys.readouterr().err


def test_a_failure_on_a_worker_names_its_replication():
    def fragile(rng):
        return 1 / int(rng.random() < 0.9)

    with (
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool,
        pytest.raises(ZeroDivisionError) as caught,
    ):
        tk.monte_carlo(fragile, 200, seed=1, executor=pool)
    assert "replication 0." not in caught.value.__notes__[0] and "replication" in caught.value.__notes__[0]


@pytest.mark.parametrize(
    ("experiment", "options", "message"),
    [
        (3, {}, "must be a function"),
        (lambda rng: 1, {"replications": 0}, "at least 1"),
        (lambda rng: 1, {"replications": 10**12}, "memory"),
        (lambda rng: 1, {"executor": 4}, "executor"),
        (lambda rng: None, {}, "must return a number"),
        (lambda rng: {rng.integers(2): 1}, {"seed": 1}, "but the first"),
    ],
)
def test_bad_input(experiment, options, message):
    with pytest.raises(tk.DataError, match=message):
        tk.monte_carlo(experiment, **options)
