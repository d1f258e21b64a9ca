"""Part IV. In the VAR, y2 helps to predict y1, but y1 does not help to predict y2."""

from typing import Any

import numpy as np
import pandas as pd

import teachkit as tk
from benchmarks.audit.row import SLOW, Coverage, Rng, Row, Size, covers
from benchmarks.audit.samples import BURN, accumulate, arma, walk
from teachkit.core.types import Matrix

COEFS = np.array([[0.5, 0.3], [0.0, 0.5]])
IMPACT = np.array([[1.0, 0.0], [0.5, 1.0]])
RESPONSES = [np.linalg.matrix_power(COEFS, step) @ IMPACT for step in range(4)]


def stable(rng: Rng, n: int, impact: Matrix = IMPACT) -> Matrix:
    first, second = impact @ rng.normal(size=(2, n + BURN))
    y2 = accumulate(second, COEFS[1, 1])
    y1 = accumulate(COEFS[0, 1] * np.roll(y2, 1) + first, COEFS[0, 0])
    return np.column_stack([y1, y2])[BURN:]


def var_fit(rng: Rng, n: int, impact: Matrix = IMPACT) -> Any:
    return tk.var(stable(rng, n, impact))


def overidentified(rng: Rng, n: int) -> Any:
    return tk.svar(var_fit(rng, n, np.eye(2)), B=[[None, 0], [0, None]]).overidentification_test()


def long_run_shocks(rng: Rng, n: int) -> dict[str, bool]:
    impact = (np.eye(2) - COEFS) @ IMPACT  # so that the long-run effects are triangular
    fit = tk.blanchard_quah(var_fit(rng, n, impact))
    return covers(fit, dict(zip(fit.names, impact.ravel(), strict=True)))


def var_forecast(rng: Rng, n: int) -> dict[str, bool]:
    data = stable(rng, n + 4)
    last = tk.var(data[:n]).forecast(4).iloc[-1]
    return {"y1": last["lower", "y1"] <= data[-1, 0] <= last["upper", "y1"]}


def response_bands(rng: Rng, n: int, **options: Any) -> dict[str, bool]:
    paths = tk.impulse_response(var_fit(rng, n), 3, draws=199, level=0.95, seed=rng, **options)
    return covers(paths.path(response="y1", shock="y1"), {step: RESPONSES[step][0, 0] for step in (1, 3)})


def share_bands(rng: Rng, n: int) -> dict[str, bool]:
    paths = tk.variance_decomposition(var_fit(rng, n), 4, draws=199, level=0.95, seed=rng)
    parts = np.square(RESPONSES).sum(axis=0)[0]
    return covers(paths.path(response="y1", shock="y2"), {4: parts[1] / parts.sum()})


def drifting_walks(rng: Rng, n: int) -> Matrix:
    return np.cumsum(0.5 + rng.normal(size=(n, 3)), axis=0)


def cointegrated(rng: Rng, n: int) -> pd.DataFrame:
    """Δy1ₜ = −0.3 (y1 − y2)ₜ₋₁ + εₜ, and y2 is a random walk."""
    y2 = walk(rng, n)
    gap = accumulate(arma(rng, n) - np.diff(y2, prepend=0), 0.7)
    return pd.DataFrame({"y1": y2 + gap, "y2": y2})


def vecm_fit(rng: Rng, n: int) -> Any:
    return tk.vecm(cointegrated(rng, n), deterministic="restricted_constant")


VAR = "a VAR(1) in two series"
BANDS = "199 bootstrap draws"

ROWS: list[Row] = [
    Size("var_lag_test", 16, "two lags against one", lambda r, n: tk.var_lag_test(stable(r, n), lags=2)),
    Size(
        "var_portmanteau_test",
        16,
        f"{VAR}, ten lags",
        lambda r, n: tk.var_portmanteau_test(var_fit(r, n), lags=10),
    ),
    Size("var_normality_test", 16, VAR, lambda r, n: tk.var_normality_test(var_fit(r, n))),
    Size("var_arch_test", 16, VAR, lambda r, n: tk.var_arch_test(var_fit(r, n))),
    Size(
        "cross_equation_test",
        16,
        "equal own lags, Wald form",
        lambda r, n: tk.cross_equation_test(var_fit(r, n), lambda c: c[0, 0, 0] - c[0, 1, 1], form="wald"),
    ),
    Size("granger_test", 17, VAR, lambda r, n: tk.granger_test(var_fit(r, n), cause="y1", effect="y2")),
    Size("sims_test", 17, VAR, lambda r, n: tk.sims_test(var_fit(r, n), cause="y1", effect="y2")),
    Size(
        "instantaneous_causality_test",
        17,
        "uncorrelated shocks",
        lambda r, n: tk.instantaneous_causality_test(var_fit(r, n, np.eye(2)), "y1"),
    ),
    Size(
        "feedback_measures",
        17,
        "the absent direction",
        lambda r, n: tk.feedback_measures(var_fit(r, n), "y1").table["p-value"].iloc[0],
    ),
    Size("svar:overidentification", 18, "one spare restriction", overidentified),
    Size(
        "johansen:trace",
        19,
        "trace, three drifting walks",
        lambda r, n: tk.johansen(drifting_walks(r, n)).trace[0],
    ),
    Size(
        "johansen:max_eigen",
        19,
        "largest eigenvalue, the same",
        lambda r, n: tk.johansen(drifting_walks(r, n)).max_eigen[0],
    ),
    Size(
        "johansen:rank_one",
        19,
        "trace, two series with one relation",
        lambda r, n: tk.johansen(cointegrated(r, n), deterministic="restricted_constant").trace[1],
    ),
    Size(
        "beta_restriction_test",
        19,
        "a unit slope",
        lambda r, n: tk.beta_restriction_test(vecm_fit(r, n), "y1 + y2 = 0"),
    ),
    Size(
        "alpha_restriction_test",
        19,
        "one series does not adjust",
        lambda r, n: tk.alpha_restriction_test(vecm_fit(r, n), "y2"),
    ),
    Coverage(
        "var:coefficients",
        16,
        VAR,
        lambda r, n: covers(var_fit(r, n), {"y1: L(y1, 1)": 0.5, "y1: L(y2, 1)": 0.3, "y2: L(y2, 1)": 0.5}),
    ),
    Coverage("var:forecast", 16, "forecast four steps", var_forecast),
    Coverage("impulse_response:percentile", 18, f"steps 1 and 3, {BANDS}", response_bands),
    Coverage(
        "impulse_response:corrected",
        18,
        "the same, bias-corrected",
        lambda r, n: response_bands(r, n, bias_correct=True),
        replications=SLOW,
    ),
    Coverage("variance_decomposition", 18, f"four steps, {BANDS}", share_bands),
    Coverage(
        "svar:impact",
        18,
        "recursive impact effects",
        lambda r, n: covers(tk.svar(var_fit(r, n)), {"B[y1, y1]": 1, "B[y2, y1]": 0.5, "B[y2, y2]": 1}),
    ),
    Coverage("blanchard_quah", 18, "impact effects", long_run_shocks),
    Coverage(
        "vecm",
        19,
        "the long-run slope, and adjustment −0.3",
        lambda r, n: covers(vecm_fit(r, n), {"ec1: y2": -1, "D(y1): ec1": -0.3}),
    ),
]
