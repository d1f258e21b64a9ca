"""An ARMA(p, q) process with known parameters.

yₜ − μ = φ₁(yₜ₋₁ − μ) + … + φₚ(yₜ₋ₚ − μ) + εₜ + θ₁εₜ₋₁ + … + θ_qεₜ₋q,    Var(εₜ) = σ²
"""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.errors import DataError
from teachkit.core.formatting import number
from teachkit.core.options import fits_in_memory, generator, real_number, whole_number
from teachkit.core.report import Report, Reported
from teachkit.core.series import as_series
from teachkit.core.types import Data, Seed, Vector
from teachkit.timeseries import lag_polynomials as polynomials
from teachkit.timeseries.arima.likelihood import exact
from teachkit.timeseries.autocorrelation import by_lag, durbin_levinson
from teachkit.timeseries.lag_plots import draw_roots, draw_spikes

_MOST_LAGS = 100_000


@dataclass(frozen=True, repr=False)
class ArmaProcess(Reported):
    """`ar` lists φ₁ … φₚ and `ma` lists θ₁ … θ_q, with the signs that they have in the equation above.

    >>> process = ArmaProcess(ar=[0.5], ma=[0.4])
    >>> process.is_stationary, round(process.variance, 2)
    (True, 2.08)
    >>> process.impulse_response(2).round(2).tolist()
    [1.0, 0.9, 0.45]
    """

    ar: Data = ()
    ma: Data = ()
    _: KW_ONLY
    mean: float = 0.0
    sigma2: float = 1.0

    def __post_init__(self) -> None:
        for name in ("ar", "ma"):
            given = np.atleast_1d(np.asarray(getattr(self, name), dtype=object))
            object.__setattr__(self, name, tuple(real_number(v, f"Each entry of {name}") for v in given))
        real_number(self.mean, "mean")
        real_number(self.sigma2, "sigma2", above=0)

    @property
    def ar_roots(self) -> Any:
        """The roots of φ(z), as complex numbers, nearest the origin first."""
        return polynomials.roots(self._phi)

    @property
    def ma_roots(self) -> Any:
        """The roots of θ(z)."""
        return polynomials.roots(-self._theta)

    @property
    def is_stationary(self) -> bool:
        """Whether every root of φ(z) lies outside the unit circle."""
        return polynomials.roots_are_outside(self._phi)

    @property
    def is_invertible(self) -> bool:
        """Whether every root of θ(z) lies outside the unit circle."""
        return polynomials.roots_are_outside(-self._theta)

    @property
    def variance(self) -> float:
        return float(self.autocovariances(0).iloc[0])

    def impulse_response(self, lags: int = 20) -> pd.Series:
        """ψ₀ to ψ at `lags`: the weights of the moving-average form yₜ − μ = Σ ψⱼ εₜ₋ⱼ."""
        count = whole_number(lags, "lags", most=_MOST_LAGS) + 1
        return by_lag(polynomials.psi_weights(self._phi, self._theta, count), "psi", first=0)

    def ar_weights(self, lags: int = 20) -> pd.Series:
        """π₁ to π at `lags`: the weights of the autoregressive form yₜ − μ = Σ πⱼ (yₜ₋ⱼ − μ) + εₜ."""
        if not self.is_invertible:
            raise DataError("The process is not invertible, so it has no autoregressive form.")
        count = whole_number(lags, "lags", least=1, most=_MOST_LAGS) + 1
        return by_lag(-polynomials.psi_weights(-self._theta, -self._phi, count)[1:], "pi")

    def autocovariances(self, lags: int = 20) -> pd.Series:
        """γ₀ to γ at `lags`, exactly."""
        if not self.is_stationary:
            raise DataError(
                f"The process is not stationary: φ(z) has a root of modulus {abs(self.ar_roots[0]):.3g}. "
                "It has no autocovariances unless every root lies outside the unit circle."
            )
        A, b = polynomials.state_form(self._phi, self._theta)
        P = polynomials.state_covariance(A, b)
        gamma, carried = [P[0, 0] + 1], A @ P[:, 0] + b  # Var(yₜ) and Cov(zₜ, yₜ), for σ² = 1
        for _ in range(whole_number(lags, "lags", most=_MOST_LAGS)):
            gamma.append(carried[0])
            carried = A @ carried
        return by_lag(self.sigma2 * np.array(gamma), "autocovariance", first=0)

    def acf(self, lags: int = 20) -> pd.Series:
        """The true autocorrelations at lags 1 to `lags`."""
        gamma = self.autocovariances(whole_number(lags, "lags", least=1)).to_numpy()
        return by_lag(gamma[1:] / gamma[0], "acf")

    def pacf(self, lags: int = 20) -> pd.Series:
        """The true partial autocorrelations at lags 1 to `lags`."""
        return by_lag(durbin_levinson(self.acf(lags).to_numpy())[1], "pacf")

    def simulate(self, nobs: int, *, seed: Seed = None, paths: int | None = None) -> Vector:
        """A path with normal shocks; or, with `paths`, that many as the columns of an array.

        A stationary process starts in its stationary distribution, so it needs no burn-in.
        Any other starts from `mean`, with no earlier shocks.
        """
        from scipy.signal import lfilter

        nobs, rng = whole_number(nobs, "nobs", least=1), generator(seed)
        count = 1 if paths is None else whole_number(paths, "paths", least=1)
        fits_in_memory(nobs * count, f"{nobs * count:,} simulated values")
        A, b = polynomials.state_form(self._phi, self._theta)
        # The shocks come first, so that one seed gives the same shocks to every process.
        shocks, start = rng.standard_normal((nobs, count)), np.zeros((len(b), count))
        if self.is_stationary:
            values, vectors = np.linalg.eigh(polynomials.state_covariance(A, b))
            root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
            start = root @ rng.standard_normal(start.shape)
        y = lfilter(np.r_[1, b - A[:, 0]], np.r_[1, -A[:, 0]], shocks, axis=0, zi=start)[0]
        if not np.isfinite(y).all():
            raise DataError(f"This explosive process overflows within {nobs:,} periods. Simulate fewer.")
        y = self.mean + np.sqrt(self.sigma2) * y
        return y[:, 0] if paths is None else y

    def loglik(self, y: Data) -> float:
        """The exact Gaussian log-likelihood of a series under this stationary process."""
        values = as_series(y, least=1, varying=False).values - self.mean
        gamma0, theta = self.variance, -polynomials.reflected(-self._theta)
        # The invertible twin has the same autocovariances, once its shocks are rescaled.
        sigma2 = gamma0 / ArmaProcess(self.ar, theta).variance
        found = exact(values, self._phi, theta, with_mean=False)
        return -(len(values) * np.log(2 * np.pi * sigma2) + found.log_det + found.squares / sigma2) / 2

    def summary(self) -> Report:
        """The parameters, the roots, and what they imply."""
        report = Report(f"ARMA({len(self.ar)}, {len(self.ma)}) process")
        report.facts(
            {"φ": self.ar or None, "θ": self.ma or None, "μ": float(self.mean), "σ²": float(self.sigma2)}
        )
        rows = [("AR", root) for root in self.ar_roots] + [("MA", root) for root in self.ma_roots]
        if rows:
            table = pd.DataFrame([_describe(root) for _, root in rows], index=[part for part, _ in rows])
            report.table(table.loc[:, (table != "").any()])
        variance = self.variance if self.is_stationary else None
        return report.facts(
            {"Stationary": self.is_stationary, "Invertible": self.is_invertible, "Variance": variance}
        )

    def plot(self, axes: Any = None, lags: int = 20) -> Any:
        """The inverse roots, the response to a shock, the autocorrelations and the partial ones."""
        spikes = [
            self.impulse_response(lags),
            *([self.acf(lags), self.pacf(lags)] if self.is_stationary else []),
        ]
        axes = plotting.panels(axes, 2 if self.is_stationary else 1, 2)
        draw_roots(axes[0], self.ar_roots, self.ma_roots)
        for ax, values in zip(axes[1:], spikes, strict=True):
            draw_spikes(ax, values)
        return axes

    @property
    def _phi(self) -> Vector:
        return np.array(self.ar, dtype=float)

    @property
    def _theta(self) -> Vector:
        return np.array(self.ma, dtype=float)


def _describe(root: complex) -> dict[str, object]:
    if abs(root.imag) < 1e-6 * abs(root):
        return {"root": number(root.real), "modulus": abs(root), "cycle length": ""}
    text = f"{round(root.real, 3) + 0:.3f} {'+' if root.imag > 0 else '-'} {abs(root.imag):.3f}i"
    return {"root": text, "modulus": abs(root), "cycle length": 2 * np.pi / abs(np.angle(root))}
