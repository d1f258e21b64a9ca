"""Part V. A small sample is a year of daily returns, and a large one is four or eight years."""

from functools import partial
from typing import Any

import numpy as np

import teachkit as tk
from benchmarks.audit.row import SLOW, Coverage, Rng, Row, Size, covers, covers_last
from benchmarks.audit.samples import BURN, arma

DAYS = (250, 2000)
FEWER_DAYS = (250, 1000)  # for the costliest rows
MONTHS = (60, 1000)
GARCH = {"mu": 0, "omega": 0.1, "alpha1": 0.1, "beta1": 0.8}
BETAS = np.linspace(0.5, 1.5, 10)
OMEGA = np.array([[0.1, 0.05], [0.05, 0.1]])
BEKK: dict[str, Any] = {"omega": OMEGA, "a": 0.35 * np.eye(2), "b": 0.88 * np.eye(2)}
EACH: dict[str, Any] = {"omega": [0.1, 0.1], "a": [0.1, 0.1], "b": [0.8, 0.8], "correlation": 0.5}
PRICE_OF_RISK = 0.2


def garch_returns(rng: Rng, n: int, **process: Any) -> Any:
    return tk.GarchProcess(**{"omega": 0.1, "alpha": 0.1, "beta": 0.8} | process).simulate(n, seed=rng)


def garch_fit(rng: Rng, n: int) -> Any:
    return tk.garch(garch_returns(rng, n))


def fat_tails(rng: Rng, n: int, errors: str, nu: float) -> dict[str, bool]:
    return covers(tk.garch(garch_returns(rng, n, errors=errors, nu=nu), errors=errors), GARCH | {"nu": nu})


def gjr(rng: Rng, n: int) -> dict[str, bool]:
    fit = tk.garch(garch_returns(rng, n, alpha=0.05, gamma=0.1), kind="gjr")
    return covers(fit, GARCH | {"alpha1": 0.05, "gamma1": 0.1})


def egarch(rng: Rng, n: int) -> dict[str, bool]:
    returns = garch_returns(rng, n, omega=0, alpha=0.2, beta=0.9, gamma=-0.1, kind="egarch")
    return covers(tk.garch(returns, kind="egarch"), {"alpha1": 0.2, "gamma1": -0.1, "beta1": 0.9})


def by_recursion(rng: Rng, n: int, beta: float, premium: float = 0.0) -> Any:
    """GARCH(1, 1) with ω = α = 0.1, plus `premium` times the variance."""
    variance, returns = 1.0, []
    for z in rng.normal(size=n + BURN).tolist():
        returns.append(premium * variance + variance**0.5 * z)
        variance = 0.1 + (0.1 * z**2 + beta) * variance
    return np.array(returns[BURN:])


def igarch(rng: Rng, n: int, days: int | None = None) -> dict[str, bool]:
    returns = by_recursion(rng, n, 0.9)
    start = None if days is None else np.mean(returns[:days] ** 2)
    return covers(tk.garch(returns, kind="igarch", start_variance=start), {"alpha1": 0.1})


def garch_forecast(rng: Rng, n: int) -> dict[str, bool]:
    returns = garch_returns(rng, n + 1)
    return covers_last(tk.garch(returns[:n]).forecast(1), returns[n])


def stochastic(rng: Rng, n: int) -> dict[str, bool]:
    returns = np.exp(0.4 * arma(rng, n, [0.9]) / 2) * rng.normal(size=n)
    return covers(tk.stochastic_volatility(returns), {"mu": 0, "level": 0, "phi": 0.9, "sigma_eta": 0.4})


def multivariate(form: str, process: dict[str, Any], truth: dict[str, float], rng: Rng, n: int) -> Any:
    return covers(tk.mgarch(tk.MgarchProcess(**process).simulate(n, seed=rng), form=form), truth)


def mgarch_row(form: str, design: str, process: dict[str, Any], truth: dict[str, float]) -> Row:
    return Coverage(
        f"mgarch:{form}", 22, design, partial(multivariate, form, process, truth), FEWER_DAYS, SLOW
    )


def market_fit(rng: Rng, n: int, zero_beta: float = 0.0) -> Any:
    market = 0.5 + 4 * rng.normal(size=n)
    expected = zero_beta * (1 - BETAS) + np.outer(market, BETAS)
    return tk.capm(expected + 2 * rng.normal(size=expected.shape), market)


def conditional_fit(rng: Rng, n: int) -> Any:
    """Each mean is λ times a covariance with the market, which is the second series."""
    process = tk.MgarchProcess(**BEKK, in_mean=PRICE_OF_RISK * np.eye(3)[1:])
    returns = process.simulate(n, seed=rng)
    return tk.conditional_capm(returns["y1"], returns["y2"], form="diagonal")


def alpha_row(kind: str, form: str) -> Row:
    def trial(rng: Rng, n: int) -> Any:
        return tk.sharpe_lintner_test(market_fit(rng, n), kind=kind)

    return Size(f"sharpe_lintner_test:{kind}", 23, f"{form}, ten assets", trial, MONTHS)


ROWS: list[Row] = [
    Size("arch_lm_test", 20, "white noise, five lags", lambda r, n: tk.arch_lm_test(r.normal(size=n)), DAYS),
    Size(
        "pagan_schwert_test",
        21,
        "GARCH(1, 1), on the fitted sample",
        lambda r, n: tk.pagan_schwert_test(garch_fit(r, n)),
        FEWER_DAYS,
    ),
    alpha_row("f", "F"),
    alpha_row("wald", "Wald"),
    alpha_row("corrected_lr", "corrected LR"),
    alpha_row("robust", "robust Wald"),
    Size(
        "black_capm_test",
        23,
        "LR, ten assets",
        lambda r, n: tk.black_capm_test(market_fit(r, n, 0.3)),
        MONTHS,
    ),
    Size(
        "conditional_capm:lr_test",
        23,
        "its LR test, one asset",
        lambda r, n: conditional_fit(r, n).lr_test(),
        FEWER_DAYS,
        SLOW,
    ),
    Coverage("garch:normal", 20, "α = 0.1, β = 0.8", lambda r, n: covers(garch_fit(r, n), GARCH), DAYS, SLOW),
    Coverage("garch:forecast", 20, "the next day's return", garch_forecast, DAYS, SLOW),
    Coverage("garch:t", 21, "t errors, ν = 8", partial(fat_tails, errors="t", nu=8), DAYS, SLOW),
    Coverage("garch:ged", 21, "GED errors, ν = 1.5", partial(fat_tails, errors="ged", nu=1.5), DAYS, SLOW),
    Coverage("garch:gjr", 21, "GJR, γ = 0.1", gjr, DAYS, SLOW),
    Coverage("garch:egarch", 21, "EGARCH, β = 0.9", egarch, DAYS, SLOW),
    Coverage("garch:igarch", 21, "IGARCH, α = 0.1", igarch, DAYS, SLOW),
    Coverage(
        "garch:igarch_early",
        21,
        "the same, started from its first 20 days",
        partial(igarch, days=20),
        DAYS,
        SLOW,
    ),
    Coverage(
        "garch:in_mean",
        21,
        "the premium λ = 0.2",
        lambda r, n: covers(tk.garch(by_recursion(r, n, 0.8, 0.2), in_mean=True), {"lambda": 0.2}),
        DAYS,
        SLOW,
    ),
    Coverage("stochastic_volatility", 21, "persistence 0.9", stochastic, DAYS, SLOW),
    mgarch_row("bekk", "BEKK, two series", BEKK, {"a_11": 0.35, "a_12": 0, "b_11": 0.88}),
    mgarch_row("diagonal", "diagonal VECH, two series", BEKK, {"a_12": 0.35**2, "b_12": 0.88**2}),
    mgarch_row("ccc", "constant correlation 0.5", EACH | {"form": "ccc"}, {"alpha_1": 0.1, "rho_12": 0.5}),
    mgarch_row(
        "dcc",
        "dynamic correlation, 0.05 and 0.9",
        EACH | {"form": "dcc", "dcc": (0.05, 0.9)},
        {"dcc_a": 0.05, "dcc_b": 0.9},
    ),
    Coverage(
        "capm",
        23,
        "one asset's alpha and beta",
        lambda r, n: covers(market_fit(r, n), {"alpha_asset1": 0, "beta_asset1": BETAS[0]}),
        MONTHS,
    ),
    Coverage(
        "conditional_capm:price",
        23,
        "the price of risk, one asset",
        lambda r, n: covers(conditional_fit(r, n), {"price_of_risk": PRICE_OF_RISK}),
        FEWER_DAYS,
        SLOW,
    ),
]
