"""Forecasts against simulation, value at risk, and running a fit through new data."""

import numpy as np
import pandas as pd
import pytest

import teachkit as tk
from tests.support import check_rate
from tests.volatility.examples import POUND, STOCKS

SIZE = STOCKS.cac.abs().rename("w")


@pytest.mark.parametrize(
    "options",
    [
        {"garch_lags": 2},
        {"kind": "igarch", "errors": "ged"},
        {"kind": "gjr", "errors": "t", "ar": 1, "in_mean": True},
        {"kind": "egarch", "arch_lags": 2, "ma": 1, "in_mean": True},
    ],
)
def test_forecasts_are_the_moments_of_simulated_futures(options):
    fit = tk.garch(POUND if "kind" not in options or "ma" in options else STOCKS.ftse, **options)
    table, paths = fit.forecast(8), fit.simulate(8, paths=100_000, seed=1)
    squares = (paths - paths.mean(axis=1, keepdims=True)) ** 2
    for values, want in ((paths, table["mean"]), (squares, table["std_error"] ** 2)):
        assert (np.abs(values.mean(axis=1) - want) < 4 * values.std(axis=1) / 100_000**0.5).all()
    check_rate((table["lower"].iloc[0] < paths[0]) & (paths[0] < table["upper"].iloc[0]), 0.95)


def test_arma_forecast_by_hand():
    fit = tk.garch(POUND, ar=1, ma=1, in_mean=True)
    p, table = fit.params, fit.forecast(2)
    h = table["variance"].to_numpy()
    first = p.ar1 * (POUND.iloc[-1] - p.mu) + p.ma1 * fit.resid.iloc[-1] + p["lambda"] * h[0]
    np.testing.assert_allclose(table["mean"] - p.mu, [first, p.ar1 * first + p["lambda"] * h[1]])
    assert table["std_error"].iloc[1] ** 2 == pytest.approx(h[1] + (p.ar1 + p.ma1) ** 2 * h[0])


def test_egarch_with_t_errors_averages_over_its_residuals():
    fit = tk.garch(STOCKS.ftse, kind="egarch", errors="t")
    p, z, h = fit.params, fit.standardised_resid, fit.forecast(2)["variance"].to_numpy()
    news = p.alpha1 * (z.abs() - (2 / np.pi) ** 0.5) + p.gamma1 * z
    assert h[1] == pytest.approx(np.exp(p.omega + news + p.beta1 * np.log(h[0])).mean())


@pytest.mark.parametrize("kind", ["garch", "egarch"])
def test_forecasts_settle_at_the_long_run_variance(kind):
    fit = tk.garch(POUND, kind=kind)
    assert fit.forecast(600)["variance"].iloc[-1] == pytest.approx(fit.process.variance)


def test_value_at_risk_is_broken_at_its_rate_out_of_sample():
    y = tk.GarchProcess(0.05, 0.1, 0.85, errors="t", nu=5, mean=0.3).simulate(14_000, seed=3)
    fit = tk.garch(y[:9000], errors="t")
    longer = fit.extend(y)
    check_rate((y < -longer.value_at_risk(0.99))[9000:], 0.01)
    np.testing.assert_allclose(longer.variance[:9000], fit.variance)
    with pytest.raises(tk.DataError, match="beginning with"):
        fit.extend(y[9000:])


def test_forecasts_run_on_weekdays():
    returns = np.log(tk.datasets.load("euro_fx").usd[:"2004-12-31"]).diff()
    assert tk.garch(returns).forecast(1).index[0] == pd.Timestamp("2005-01-03")


def test_a_forecast_asks_for_its_regressors():
    fit = tk.garch(STOCKS.dax, variance_x=SIZE)
    by_name = fit.forecast(2, variance_x=pd.DataFrame({"other": 0, "w": [1, 2]}))
    np.testing.assert_array_equal(by_name, fit.forecast(2, variance_x=[1, 2]))
    for given, message in [
        (None, "coming values"),
        (-1, "negative"),
        ([1, 2, 3], "2 rows"),
        (np.nan, "missing"),
    ]:
        with pytest.raises(tk.DataError, match=message):
            fit.forecast(2, variance_x=given)
    with pytest.raises(tk.DataError, match="fitted without mean_x"):
        fit.forecast(2, variance_x=1, mean_x=1)
