import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats

import teachkit as tk
from teachkit.trends.tables import lookup
from teachkit.trends.tables.__main__ import main
from teachkit.trends.tables.distribution import SimulatedDistribution
from teachkit.trends.tables.experiments import bubble, dickey_fuller, kpss, perron, subsamples, zivot_andrews
from teachkit.trends.tables.lookup import null_distribution
from teachkit.trends.tables.simulation import Experiment, simulate_table

PUBLISHED = json.loads((Path(__file__).parent / "published_critical_values.json").read_text(encoding="utf-8"))
MODULES = {
    m.__name__.split(".")[-1]: m for m in (bubble, dickey_fuller, kpss, perron, subsamples, zivot_andrews)
}


@pytest.mark.parametrize(
    "row", PUBLISHED, ids=lambda r: f"{r['table']} {r['statistic']} {r['nobs']} {r['at']}"
)
def test_published_critical_values(row):
    distribution = null_distribution(row["table"], row["statistic"], row["nobs"], name="", at=row["at"])
    np.testing.assert_allclose(
        distribution.ppf(row["probabilities"]), row["values"], rtol=0, atol=row["tolerance"]
    )


@pytest.mark.parametrize("table", MODULES)
def test_each_distribution_is_coherent_at_every_size(table):
    arrays, experiment = lookup._table(table), MODULES[table].EXPERIMENT
    assert (tuple(arrays["sizes"]), tuple(arrays["grid"])) == (experiment.sizes, experiment.grid)
    levels = np.array([1e-30, 1e-9, 0.001, 0.05, 0.5, 0.95, 1 - 1e-9])
    for statistic in (key.removeprefix("surface ") for key in arrays if key.startswith("surface ")):
        for nobs in (experiment.sizes[0], experiment.sizes[0] + 3, 137, 100_000, None):
            for at in experiment.grid[:: len(experiment.grid) - 1] if experiment.grid else [None]:
                distribution = null_distribution(table, statistic, nobs, name="", at=at)
                x = distribution.ppf(levels)
                np.testing.assert_allclose(distribution.cdf(x), levels, rtol=1e-6)
                np.testing.assert_allclose(distribution.cdf(x) + distribution.sf(x), 1)
                body = distribution.ppf(np.linspace(0.01, 0.99, 400))
                assert np.trapezoid(distribution.pdf(body), body) == pytest.approx(0.98, abs=0.01)


@pytest.mark.parametrize("table", MODULES)
def test_the_surfaces_stay_in_order_beyond_the_simulated_sizes(table):
    arrays = lookup._table(table)
    body = np.flatnonzero(np.abs(arrays["scores"]) < 2.85)[::4]  # probabilities from 0.003 to 0.997
    for key in (key for key in arrays if key.startswith("surface ")):
        assert np.all(np.diff(arrays[key][..., 0, body]) > 0), key


@pytest.mark.parametrize(("law", "far"), [(stats.norm, 1e-12), (stats.chi2(2), 1e-8)])
def test_tails_continue_like_the_true_ones(law, far):
    scores = np.linspace(-3.7, 3.7, 75)
    distribution = SimulatedDistribution("", scores, law.ppf(special.ndtr(scores)), law is not stats.norm)
    assert 0.5 < distribution.sf(law.isf(far)) / far < 2


def test_p_values_are_not_clipped():
    p = tk.dickey_fuller_distribution(100).cdf([-5, -7, -10, -20])
    assert np.all(np.diff(p) < 0) and p[-1] > 0


def test_a_surface_recovers_a_known_distribution():
    sizes = (10, 20, 50, 200)

    def draw(rng, count):
        return {"t": np.array([rng.standard_t(size, count) for size in sizes])}

    arrays = simulate_table(
        Experiment(draw, sizes, replications=200_000, chunk=50_000, seed=1, powers=(0, 1))
    )
    body = np.abs(arrays["scores"]) < 2.1
    for inverse_size, law in ((0.0, stats.norm), (10 / 30, stats.t(30))):
        found = inverse_size ** arrays["powers"] @ arrays["surface t"]
        np.testing.assert_allclose(found[body], law.ppf(special.ndtr(arrays["scores"][body])), atol=0.025)


def test_the_simulations_compute_what_the_tests_compute():
    def first_draw(module):
        draws = module.draw(np.random.default_rng(3), 1)
        noise = np.random.default_rng(3).standard_normal(module.SIZES[-1])[: module.SIZES[2]]
        return {name: found[..., 2, 0] for name, found in draws.items()}, np.append(0, noise.cumsum())

    pairs = []
    drawn, y = first_draw(dickey_fuller)
    for name, value in drawn.items():
        statistic, _, trend = name.partition(" ")
        test = (
            tk.adf_test(y, trend=trend, lags=0, statistic=statistic)
            if trend
            else tk.dickey_fuller_f_test(y, kind=name, lags=0)
        )
        pairs.append((value, test))
    drawn, y = first_draw(kpss)
    pairs += [(value, tk.kpss_test(np.diff(y), trend=trend, lags=0)) for trend, value in drawn.items()]
    drawn, y = first_draw(perron)
    pairs += [
        (value[4], tk.perron_test(y, break_after=24, kind=kind, lags=0)) for kind, value in drawn.items()
    ]
    drawn, y = first_draw(zivot_andrews)
    pairs += [(value[2], tk.zivot_andrews_test(y, kind=kind, lags=0)) for kind, value in drawn.items()]
    drawn, y = first_draw(subsamples)
    for name, value in drawn.items():
        kind, trend = name.split()
        pairs.append((value[1], getattr(tk, f"{kind}_adf_test")(y, trend=trend, lags=0, window=0.25)))
    drawn, y = first_draw(bubble)
    pairs += [(value, tk.bubble_test(y, kind=kind)) for kind, value in drawn.items()]
    assert len(pairs) == 23
    for value, test in pairs:
        assert value == pytest.approx(test.statistic, rel=1e-7), test.title


def test_the_command_is_repeatable(tmp_path, monkeypatch):
    monkeypatch.setattr(kpss, "EXPERIMENT", replace(kpss.EXPERIMENT, replications=2000))
    for folder in ("a", "b"):
        main(["kpss", "--output", str(tmp_path / folder)])
    assert (tmp_path / "a/kpss.npz").read_bytes() == (tmp_path / "b/kpss.npz").read_bytes()
    with np.load(tmp_path / "a/kpss.npz") as arrays:
        assert set(arrays) == set(lookup._table("kpss"))


def test_the_command_names_an_unknown_table(capsys):
    with pytest.raises(SystemExit):
        main(["kps"])
    assert "no table 'kps'" in capsys.readouterr().err


def test_no_table_is_stretched():
    with pytest.raises(tk.DataError, match="at least 10 observations"):
        tk.dickey_fuller_distribution(9)
    with pytest.raises(tk.DataError, match="covers shares"):
        null_distribution("perron", "level", 100, name="Perron", at=0.01)
