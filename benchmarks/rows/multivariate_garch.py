"""Multivariate GARCH: speed against the textbook loop, growth with T, and the coverage of intervals."""

import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import minimize

import teachkit as tk
from benchmarks.harness import Measure, Race, growth
from teachkit.core.types import Matrix, Vector

_SAMPLES, _T = 60, 2000
_OMEGA = [[0.12, 0.04], [0.04, 0.12]]
_BEKK = (_OMEGA, [[0.36, 0.08], [0, 0.36]], [[0.87, -0.04], [0, 0.87]])
_MARGINS = ([0.1, 0.1], [0.1, 0.15], [0.8, 0.75])
_VECH = (_OMEGA, np.diag([0.14, 0.08, 0.12]) + 0.03 * np.eye(3, k=2), np.diag([0.72, 0.68, 0.75]))
_DESIGNS: dict[str, tuple[tuple[Any, ...], dict[str, Any]]] = {
    "BEKK": (_BEKK, {"form": "bekk"}),
    "diagonal VECH": (
        (_OMEGA, [[0.14, 0.09], [0.09, 0.14]], [[0.76, 0.68], [0.68, 0.76]]),
        {"form": "diagonal"},
    ),
    "full VECH": (_VECH, {"form": "vech"}),
    "constant correlation": (_MARGINS, {"form": "ccc", "correlation": 0.4}),
    "dynamic correlation": (_MARGINS, {"form": "dcc", "correlation": 0.4, "dcc": (0.06, 0.88)}),
    "BEKK in mean": (_BEKK, {"form": "bekk", "in_mean": 0.15 * np.eye(2, 3)}),
}


def _textbook_bekk(y: Matrix) -> float:
    """A loop over the periods under SciPy's SLSQP, with numerical gradients and no standard errors."""

    def criterion(x: Vector) -> float:
        e, C, A, B = y - x[:2], np.array([[x[2], 0], [x[3], x[4]]]), x[5:9].reshape(2, 2), x[9:].reshape(2, 2)
        omega, total = C @ C.T, 0.0
        H = square = e.T @ e / len(e)
        for shock in e:
            H = omega + A.T @ square @ A + B.T @ H @ B
            determinant = np.linalg.det(H)
            if not 0 < determinant < np.inf:  # an explosive trial step
                return 1e6
            total += np.log(determinant) + shock @ np.linalg.solve(H, shock)
            square = np.outer(shock, shock)
        return np.log(2 * np.pi) + total / (2 * len(e)) if np.isfinite(total) else 1e6

    start = np.r_[y.mean(axis=0), tk.vech(np.diag(0.3 * y.std(axis=0))), 0.3, 0, 0, 0.3, 0.9, 0, 0, 0.9]
    with np.errstate(all="ignore"):
        return -len(y) * minimize(criterion, start, method="SLSQP", options={"ftol": 1e-7}).fun


def _fit(y: Matrix, **options: Any) -> Any:
    with warnings.catch_warnings(action="ignore", category=tk.EstimationWarning):
        return tk.mgarch(y, **options)


def _coverage(label: str) -> Measure:
    """A fit without standard errors counts as a miss for every parameter."""
    (omega, a, b), options = _DESIGNS[label]
    form, in_mean = options["form"], "in_mean" in options
    omega = omega if "correlation" in options else tk.vech(omega)
    a, b = (tk.vech(each) if form == "diagonal" else np.ravel(each) for each in (a, b))
    last = [np.ravel(options.get(name, [])) for name in ("correlation", "dcc")]
    truth = np.concatenate([[0, 0], np.ravel(options.get("in_mean", [])), omega, a, b, *last])
    samples = tk.MgarchProcess(*_DESIGNS[label][0], **options).simulate_paths(_T, paths=_SAMPLES, seed=22)[0]
    fits = [_fit(y, form=form, in_mean=in_mean) for y in samples]
    hits = np.array([np.abs(fit.coef - truth) <= 1.96 * fit.std_errors.to_numpy() for fit in fits])
    return Measure(
        f"Bivariate {label}: coverage of 95% intervals, {_SAMPLES} samples of T = {_T:,}",
        f"{hits.mean():.1%} over {len(truth)} parameters, lowest {hits.mean(axis=0).min():.0%}; "
        f"{sum(fit.converged for fit in fits)} converged",
    )


def rows() -> Iterator[Race | Measure]:
    long = tk.MgarchProcess(*_BEKK).simulate(100_000, seed=1).to_numpy()
    y = long[:_T]
    yield Race(
        f"Bivariate BEKK, T = {_T:,}",
        "textbook loop under SciPy",
        20,
        lambda: _fit(y).loglik,
        lambda: _textbook_bekk(y),
        rtol=0,
        atol=0.01,
    )
    for form in ("bekk", "dcc"):
        calls = [partial(_fit, long[:T], form=form) for T in (10_000, 100_000)]
        yield growth(f"Bivariate {form.upper()}, from T = 10,000 to 100,000", *calls)
    yield from map(_coverage, _DESIGNS)
