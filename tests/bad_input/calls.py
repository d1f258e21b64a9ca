"""One good call of every public function, which the tests then spoil an argument at a time."""

from functools import cache

import numpy as np
import pandas as pd

import teachkit as tk

ROWS = 120
QUICK_CHAIN = {"sweeps": 120, "burn_in": 20, "chains": 1, "seed": 1}


def _sample():
    """Whole numbers, so that the same data can be given as integers."""
    rng = np.random.default_rng(4)
    z, w, u, v, e = rng.normal(size=(5, ROWS))
    x = z + w + u
    y = 1 + 0.5 * x + v
    for t in range(1, ROWS):
        y[t] += 0.4 * y[t - 1]
    walk = rng.normal(size=ROWS).cumsum()
    calm = np.arange(ROWS) // 20 % 2
    market, r1, r2 = rng.normal(size=(3, ROWS)) * (3 - 2 * calm)
    columns = {"y": y, "x": x, "z": z, "w": w, "walk": walk, "twin": walk + e, "switching": 4 * calm + e}
    columns |= {"market": market, "r1": 0.5 * market + r1, "r2": market + r2, "size": 1 + rng.random(ROWS)}
    return (1000 * pd.DataFrame(columns)).round()


SAMPLE = _sample()
PANEL = SAMPLE.assign(firm=np.arange(ROWS) // 6, year=np.arange(ROWS) % 6)
PANEL["y"] += np.repeat(SAMPLE.w.to_numpy()[:20], 6)


def _normal(p, x):
    return -np.log(p["sd"]) - (x - p["mean"]) ** 2 / (2 * p["sd"] ** 2)


def _line(p, table):
    return p["a"] + p["b"] * table["x"]


def _each(names, **arguments):
    return dict.fromkeys(names.split(), arguments)


@cache
def good_calls():
    """Each public name, with arguments for which it gives an answer."""
    d = SAMPLE
    pair, walks, returns = d[["y", "x"]], d[["walk", "twin"]], d[["r1", "r2"]]
    regression = {"y": d.y, "X": d[["x"]]}
    instrumented = {"y": d.y, "X": d[["size"]], "endogenous": d[["x"]], "instruments": d[["z", "w"]]}
    panel = {"y": "y ~ x", "data": PANEL[["y", "x", "firm", "year"]], "entity": "firm", "time": "year"}
    short, ols = tk.ols("y ~ x", d), tk.ols("y ~ x + z", d)
    iv, gmm = tk.iv(**instrumented), tk.linear_gmm(**instrumented)
    var, vecm, capm = tk.var(pair), tk.vecm(walks), tk.capm(returns, d.market)
    garch = tk.garch(tk.datasets.load("dem2gbp").ret)
    cov, transition = [[4.0, 2.0], [2.0, 3.0]], [[0.9, 0.1], [0.2, 0.8]]
    bekk = {"omega": [[0.1, 0.05], [0.05, 0.1]], "a": [[0.3, 0], [0, 0.3]], "b": [[0.95, 0.3], [0, 0.6]]}
    return {
        **_each("ols fgls cochrane_orcutt prais_winsten ar1_errors_ml ma1_errors_fgls", **regression),
        **_each("adl ecm almon_lag koyck_lag partial_adjustment", **regression),
        "wls": {**regression, "weights": d["size"]},
        "gls": {**regression, "omega": np.diag(d["size"])},
        **_each("iv linear_gmm control_function", **instrumented),
        **_each("pooled_ols fixed_effects random_effects between_ols first_differences", **panel),
        "maximum_likelihood": {"loglik": _normal, "start": {"mean": 900, "sd": 900}, "data": d.y},
        "gmm": {"moments": lambda p, x: {"mean": x - p["mean"]}, "start": {"mean": 1}, "data": d.y},
        "nls": {"model": _line, "start": {"a": 1, "b": 1}, "data": pair, "y": "y"},
        **_each("breusch_godfrey_test breusch_pagan_test white_test durbin_watson_test reset_test", fit=ols),
        **_each("goldfeld_quandt_test jarque_bera_test diagnose influence homoskedastic_hac", fit=ols),
        **_each("chow_test chow_forecast_test", fit=ols, at=60),
        **_each("f_test wald_test", fit=ols, restrictions="x = 0"),
        **_each("lr_test lm_test", restricted=short, unrestricted=ols),
        "delta_method": {"fit": ols, "function": lambda b: b["x"] ** 2},
        "attenuation_bias": {"fit": ols, "regressor": "x", "reliability": 0.9},
        "omitted_variable_bias": {"fit": ols, "omitted": "z"},
        **_each("anderson_rubin_test sargan_test wu_hausman_test", fit=iv),
        "first_stage_test": {"fit": iv, "regressor": "x"},
        "hausman_test": {"consistent": iv, "efficient": tk.ols("y ~ size + x", d)},
        "j_test": {"fit": gmm},
        "c_test": {"fit": gmm, "suspect": "w"},
        "effects_test": {"fit": tk.fixed_effects(**panel)},
        "comfac_test": {"fit": tk.adl(**regression)},
        "long_run_variance": {"data": d.y},
        "linear_projection": {"cov": cov, "target": 1, "given": [0]},
        "triangular_factorisation": {"cov": cov},
        **_each("vec vech", matrix=cov),
        "simultaneous_market": {"n": 20, "seed": 1},
        **_each("acf pacf correlogram ljung_box_test box_pierce_test yule_walker arima", y=d.y),
        "select_arima": {"y": d.y, "max_p": 1, "max_q": 0},
        "ArmaProcess": {"ar": [0.5], "ma": [0.2]},
        "diebold_mariano_test": {"actual": d.y, "first": d.x, "second": d.z},
        "forecast_accuracy": {"actual": d.y, "forecasts": d[["x", "z"]]},
        "rolling_forecasts": {"y": d.y, "model": lambda past: past.iloc[-1], "start": 110},
        **_each("adf_test phillips_perron_test kpss_test dickey_fuller_f_test zivot_andrews_test", y=d.walk),
        **_each("recursive_adf_test rolling_adf_test bubble_test integration_order", y=d.walk),
        **_each("detrend variance_ratio_test", y=d.walk),
        "perron_test": {"y": d.walk, "break_after": 60},
        "dickey_fuller_statistics": {"data": walks},
        **_each("dickey_fuller_distribution engle_granger_distribution", nobs=100),
        **_each("simulate_dickey_fuller spurious_regression", nobs=30, replications=50, seed=1),
        "random_walk": {"nobs": 30, "seed": 1},
        "brownian_motion": {"steps": 30, "seed": 1},
        **_each("engle_granger engle_granger_yoo engle_granger_test", y=d.twin, X=d[["walk"]]),
        **_each("crdw_test phillips_ouliaris_test", y=d.twin, X=d[["walk"]]),
        **_each("var select_var_lags", data=pair),
        "var_lag_test": {"data": pair, "lags": 2},
        "sims_test": {"data": pair, "cause": "x", "effect": "y"},
        **_each("var_arch_test var_normality_test var_portmanteau_test blanchard_quah", fit=var),
        **_each("impulse_response variance_decomposition", fit=var, draws=50, seed=1),
        "granger_test": {"fit": var, "cause": "x", "effect": "y"},
        **_each("feedback_measures instantaneous_causality_test", fit=var, first="x", second="y"),
        "cross_equation_test": {"fit": var, "restriction": lambda coefs: coefs[0, 0, 1] - coefs[0, 1, 0]},
        "svar": {"fit": var, "A": [[1, 0], [None, 1]]},
        "VarProcess": {"coefs": [[0.5, 0.1], [0.0, 0.3]], "sigma": cov},
        **_each("johansen vecm", data=walks),
        "alpha_restriction_test": {"fit": vecm, "restrictions": "walk"},
        "beta_restriction_test": {"fit": vecm, "restrictions": "walk + twin = 0"},
        "johansen_distribution": {"trends": 2},
        "simulate_johansen": {"series": 2, "nobs": 30, "replications": 50, "seed": 1},
        "canonical_correlations": {"X": pair, "Y": d[["z", "w"]]},
        **_each("arch_lm_test garch stochastic_volatility", returns=d.market),
        "GarchProcess": {"omega": 0.1, "alpha": [0.1], "beta": [0.8]},
        "news_impact": {"model": garch, "shocks": [-1.0, 0.0, 1.0]},
        "pagan_schwert_test": {"fit": garch},
        "volatility_losses": {"fits": {"GARCH": garch}, "horizons": [1, 2]},
        "mgarch": {"returns": returns, "form": "ccc"},
        "MgarchProcess": bekk,
        "co_persistence": {"model": tk.MgarchProcess(**bekk)},
        "capm": {"returns": returns, "market": d.market},
        "conditional_capm": {"returns": d.r1, "market": d.market, "form": "diagonal"},
        **_each("sharpe_lintner_test black_capm_test", fit=capm),
        "MarkovChain": {"transition": transition},
        "hamilton_filter": {"y": d.switching, "transition": transition, "means": [0, 4e3], "variances": 1e6},
        "markov_switching": {"y": d.switching, "starts": 1},
        "normal_posterior": {**regression, "sigma2": 1e6},
        "variance_posterior": {"errors": d.z},
        "gibbs_regression": {**regression, **QUICK_CHAIN},
        "gibbs_autoregression": {"y": d.y, **QUICK_CHAIN},
        "gibbs_markov_switching": {"y": d.switching, **QUICK_CHAIN},
        "monte_carlo": {"experiment": lambda rng: rng.normal(), "replications": 20, "seed": 1},
        "time_axis": {"data": d.y},
    }
