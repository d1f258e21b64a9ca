"""The log-likelihood and its analytic derivatives.

    ℓₜ = ln f(εₜ/√hₜ) − ½ ln hₜ,    ∂ℓₜ/∂εₜ = −wₜ εₜ/hₜ,    ∂ℓₜ/∂ln hₜ = (wₜ zₜ² − 1)/2

with wₜ = 1 for normal errors. A parameter pushes on the model's equations directly, and `Feedback`
carries the push through time. Each observation's score needs one forward pass a parameter; their sum,
the gradient, needs a single backward pass.
"""

from typing import Any

import numpy as np

from teachkit.core.types import Matrix, Vector
from teachkit.timeseries.lag_polynomials import is_stable
from teachkit.volatility.garch.model import Model, Sample
from teachkit.volatility.garch.path import Feedback, apply_ar, solve_path, undo_ma, variance_regressors
from teachkit.volatility.recursion import lagged


class Likelihood:
    """At one vector of parameters. Call it with floating-point warnings off: trial values may overflow."""

    def __init__(self, model: Model, sample: Sample, coef: Vector, guess: Vector | None = None) -> None:
        self.model, self.sample, self.coef, self.p = model, sample, coef, model.split(coef)
        self.loglik = -np.inf
        self._linearised: tuple[Feedback, Matrix, Matrix, Any] | None = None
        if model.ma and not is_stable(-self.p.theta):
            return
        if model.kind == "igarch" and min(self.p.alpha.min(), self.p.beta.min()) < -1e-12:
            return
        if (path := solve_path(model, self.p, sample, guess)) is None:
            return
        self.path, ratio = path, path.e / path.h
        z2 = ratio * path.e
        density, weight, self._by_nu = model.shock(self.p).terms(z2)
        total = density.sum() - 0.5 * (path.state if model.in_logs else np.log(path.h)).sum()
        self.loglik = float(total) if np.isfinite(total) else -np.inf
        self._by_shock, self._by_state = -weight * ratio, weight * z2 - 1
        self._by_state *= 0.5 if model.in_logs else 0.5 / path.h

    def gradient(self) -> Vector:
        feedback, plain, a, b = self._pushes()
        on_variance, on_mean = feedback.backward(self._by_state, self._by_shock)
        gradient = a @ on_variance
        gradient[: len(plain)] += plain @ self._by_shock
        if self.model.in_mean:
            gradient += b @ on_mean
        return gradient if self._by_nu is None else np.append(gradient, self._by_nu.sum())

    def scores(self) -> Matrix:
        """One row a parameter, one column an observation."""
        state, shock = self.slopes()
        scores = state * self._by_state + shock * self._by_shock
        return scores if self._by_nu is None else np.vstack([scores, self._by_nu])

    def slopes(self) -> tuple[Matrix, Matrix]:
        """The derivatives of vₜ and of εₜ, with a row for each parameter but ν."""
        feedback, plain, a, b = self._pushes()
        state, through_variance = feedback.forward(a, b)
        shock = through_variance if self.model.in_mean else np.zeros(a.shape)
        shock[: len(plain)] += plain
        return state, shock

    def round_corners(self, peak: "Likelihood") -> None:
        """Make the gradient change smoothly from `peak` to here, so that differences give a Hessian.

        The peak often lies on a corner of |ε|. In EGARCH the corners add nothing on average, so each shock
        keeps its sign. In the GED they carry much of the curvature, which is spread over a narrow window.
        """
        if self.model.in_logs:
            self.path.signs = np.sign(peak.path.e)
        if self.model.errors == "ged":
            shock, root = self.model.shock(self.p), np.sqrt(self.path.h)
            z, width = peak.path.e / np.sqrt(peak.path.h), len(root) ** (-1 / 3)
            below, at, above = (shock.terms(v * v)[1] * v for v in (z - width, z, z + width))  # −∂ln f/∂z
            self._by_shock = -(at + (above - below) / (2 * width) * (self.path.e / root - z)) / root

    def _pushes(self) -> tuple[Feedback, Matrix, Matrix, Any]:
        """The slopes of the plain shocks, and each parameter's push on the variance and on the mean."""
        if self._linearised:
            return self._linearised
        model, p, path = self.model, self.p, self.path
        feedback, plain, n = Feedback(model, p, path), self._plain_slopes(), len(path.e)
        a, b, m = np.zeros((len(self.coef) - len(p.nu), n)), None, len(plain)
        for i, weight in enumerate(feedback.by_shock(), 1):
            a[:m, i:] += weight[:-i] * plain[:, :-i]
        if self.sample.start is None:  # the start-up variance moves with the mean's parameters
            start_slope = 2 / n * (plain @ path.plain)[:, None]
            rates = (0.0, 0.0, 1 / path.start) if model.in_logs else (1.0, 0.5, 1.0)
            for weights, rate in zip((p.alpha, p.gamma, p.beta), rates, strict=True):
                for i, weight in enumerate(weights, 1):
                    a[:m, :i] += weight * rate * start_slope
        for row, values in enumerate(variance_regressors(model, self.sample, path), m + model.in_mean):
            a[row] = values
        if model.in_mean:
            b = np.zeros(a.shape)
            b[m] = -path.h
            for j in range(model.ma):
                b[m - model.ma + j] = lagged(path.plain - path.e, j + 1)
        self._linearised = feedback, plain, a, b
        return self._linearised

    def _plain_slopes(self) -> Matrix:
        """∂ε/∂μ, ∂ε/∂b, ∂ε/∂φ and ∂ε/∂θ when λ = 0."""
        p, sample, ar = self.p, self.sample, self.model.ar
        rows = apply_ar(sample.mean_x, p.phi)
        if ar or self.model.ma:
            centred = sample.y - p.mean @ sample.mean_x
            past = [centred[ar - i : -i] for i in range(1, ar + 1)]
            rows = np.vstack([rows, *past, *(lagged(self.path.plain, j + 1) for j in range(self.model.ma))])
        return -undo_ma(rows, p.theta)
