"""Running chains: executors, interruption, the progress bar, and the checks on mixing."""

import json
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from itertools import count
from unittest.mock import MagicMock

import pandas as pd
import pytest

import teachkit as tk
from teachkit.regimes.bayes import chains, mixing
from teachkit.regimes.bayes.switching_sampler import SwitchingSampler
from tests.regimes.chain_examples import CHAINS
from tests.support import REFERENCE

GNP = tk.datasets.load("hamilton_gnp").growth
ARVIZ = json.loads((REFERENCE / "mixing.json").read_text(encoding="utf-8"))["cases"]
switching = partial(tk.gibbs_markov_switching, GNP, sweeps=60, burn_in=10, chains=3, seed=1)
pytestmark = pytest.mark.filterwarnings("ignore:The chains have not mixed")


@pytest.mark.parametrize("kind", CHAINS)
def test_rhat_and_effective_size_agree_with_arviz(kind):
    assert mixing.rhat(CHAINS[kind]) == pytest.approx(ARVIZ[kind]["rhat"], rel=1e-9)
    assert mixing.effective_size(CHAINS[kind]) == pytest.approx(ARVIZ[kind]["ess"], rel=0.01)


def test_chains_that_have_not_mixed_are_flagged():
    with pytest.warns(tk.EstimationWarning, match="R-hat is above 1.01.*effective sample size"):
        posterior = switching()
    assert not posterior.mixed and "have not mixed" in repr(posterior)
    assert posterior.draws.index.names == ["chain", "draw"] and posterior.draws.shape == (150, 6)


@pytest.mark.parametrize(
    "pool",
    [partial(ThreadPoolExecutor, 1), partial(ProcessPoolExecutor, 2, multiprocessing.get_context("spawn"))],
)
def test_any_executor_gives_the_same_draws(pool, monkeypatch):
    runs = [
        switching,
        partial(tk.gibbs_autoregression, GNP, sweeps=60, burn_in=10, seed=1),
        partial(tk.gibbs_regression, GNP, GNP.shift().rename("lag"), sweeps=60, burn_in=10, seed=1),
    ]
    serial = [run() for run in runs]
    monkeypatch.setattr(chains, "_ROUND_SECONDS", 0)  # nor do the lengths of the rounds matter
    with pool() as executor:
        parallel = [run(executor=executor) for run in runs]
    for one, other in zip(serial, parallel, strict=True):
        pd.testing.assert_frame_equal(one.draws, other.draws, check_exact=True)
    pd.testing.assert_frame_equal(serial[0].smoothed, parallel[0].smoothed, check_exact=True)


def interrupt_at(number, monkeypatch):
    calls, sweep = count(), SwitchingSampler.sweep

    def interrupted(*arguments):
        if next(calls) == number:
            raise KeyboardInterrupt
        return sweep(*arguments)

    monkeypatch.setattr(SwitchingSampler, "sweep", interrupted)


@pytest.mark.parametrize("threads", [False, True])
def test_an_interrupted_run_keeps_its_draws(threads, monkeypatch):
    interrupt_at(300, monkeypatch)
    with ThreadPoolExecutor(2) as pool, pytest.warns(tk.EstimationWarning) as caught:
        cut = switching(sweeps=1_000_000, executor=pool if threads else None)
    assert "Interrupted after" in str(caught[0].message)
    whole = switching(sweeps=10 + len(cut.draws) // 3)
    assert len(cut.draws) > 90
    pd.testing.assert_frame_equal(cut.draws, whole.draws)
    pd.testing.assert_frame_equal(cut.smoothed, whole.smoothed)


def test_an_interruption_in_the_burn_in_has_nothing_to_keep(monkeypatch):
    interrupt_at(5, monkeypatch)
    with pytest.raises(KeyboardInterrupt):
        switching()


def test_the_bar_counts_every_sweep(monkeypatch):
    monkeypatch.setattr(chains, "progress_bar", bar := MagicMock())
    switching()
    bar.assert_called_once_with(180, "Sampling", True)
    assert sum(call.args[0] for call in bar().__enter__().update.call_args_list) == 180
