"""A vector autoregression with known parameters.

yₜ = c + Φ₁yₜ₋₁ + … + Φₚyₜ₋ₚ + εₜ,    Var(εₜ) = Σ
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.errors import DataError
from teachkit.core.matrices import as_matrix, triangular_factorisation
from teachkit.core.options import fits_in_memory, generator, whole_number
from teachkit.core.report import Report, Reported
from teachkit.core.types import Data, Matrix, Seed
from teachkit.systems import dynamics
from teachkit.timeseries.lag_plots import draw_roots
from teachkit.timeseries.lag_polynomials import lyapunov


class VarProcess(Reported):
    """`coefs` is one k × k matrix, or a list with one for each lag; a row is an equation.

    `sigma` is the identity and `intercept` zero unless given.

    >>> process = VarProcess([[0.5, 0.4], [0.0, 0.5]], intercept=[1, 1])
    >>> process.is_stable, process.mean.round(2).tolist()
    (True, [3.6, 2.0])
    """

    def __init__(
        self, coefs: Data, sigma: Data = None, *, intercept: Data = None, names: Sequence[str] | None = None
    ) -> None:
        self.coefs = _read_coefs(coefs)
        k = self.coefs.shape[1]
        self.variables = tuple(f"y{j + 1}" for j in range(k)) if names is None else tuple(map(str, names))
        self.sigma = np.eye(k) if sigma is None else as_matrix(sigma, "sigma", symmetric=True)
        self.intercept = np.zeros(k) if intercept is None else as_matrix(intercept, "intercept").ravel()
        for option, size in [
            ("names", len(set(self.variables))),
            ("sigma", len(self.sigma)),
            ("intercept", len(self.intercept)),
        ]:
            if size != k or len(self.variables) != k:
                raise DataError(f"coefs has {k} variables, so {option} must have {k} too, not {size}.")
        triangular_factorisation(self.sigma)  # refuses a matrix that is not positive definite
        for array in (self.coefs, self.sigma, self.intercept):
            array.flags.writeable = False

    @property
    def companion(self) -> Matrix:
        """The coefficient matrix of the one-lag form."""
        return dynamics.companion(self.coefs)

    @property
    def eigenvalues(self) -> Any:
        """Those of the companion matrix, as complex numbers, the largest modulus first."""
        values = np.linalg.eigvals(self.companion).astype(complex)
        return values[np.lexsort((-values.imag, -np.abs(values).round(12)))]

    @property
    def is_stable(self) -> bool:
        """Whether every eigenvalue has a modulus below one."""
        return bool(abs(self.eigenvalues[0]) < dynamics.STABLE)

    @property
    def mean(self) -> pd.Series:
        self._require_stable("mean")
        return pd.Series(dynamics.long_run(self.coefs) @ self.intercept, list(self.variables), name="mean")

    def autocovariances(self, lags: int = 0) -> Matrix:
        """Γ₀ to Γ at `lags`. Entry [j, a, b] is the covariance of a with b, j periods earlier."""
        self._require_stable("autocovariances")
        k, F, state = len(self.sigma), self.companion, self._state_covariance()
        found = []
        for _ in range(whole_number(lags, "lags", most=100_000) + 1):
            found.append(state[:k, :k])
            state = F @ state
        return np.array(found)

    def simulate(self, nobs: int, *, seed: Seed = None, paths: int | None = None) -> Any:
        """A table with normal shocks; or, with `paths`, an array of shape (time, variable, path).

        A stable process starts in its stationary distribution, and any other from zeros.
        """
        nobs, rng, (p, k, _) = whole_number(nobs, "nobs", least=1), generator(seed), self.coefs.shape
        count = 1 if paths is None else whole_number(paths, "paths", least=1)
        fits_in_memory(3 * nobs * k * count, f"{nobs * k * count:,} simulated values")
        inputs = self.intercept[:, None] + np.linalg.cholesky(self.sigma) @ rng.standard_normal(
            (nobs, k, count)
        )
        start = np.zeros((p, k, count))
        if p and self.is_stable:
            state = np.linalg.cholesky(self._state_covariance()) @ rng.standard_normal((p * k, count))
            start = self.mean.to_numpy()[:, None] + state.reshape(p, k, count)[::-1]
        with np.errstate(over="ignore", invalid="ignore"):
            y = dynamics.run_forward(self.coefs, start, inputs)[p:]
        if not np.isfinite(y).all():
            raise DataError(f"This explosive process overflows within {nobs:,} periods. Simulate fewer.")
        return pd.DataFrame(y[:, :, 0], columns=list(self.variables)) if paths is None else y

    def summary(self) -> Report:
        """The coefficients, one column an equation, and the verdict on stability."""
        p, names = len(self.coefs), list(self.variables)
        rows = ["Intercept", *(f"L({name}, {lag})" for lag in range(1, p + 1) for name in names)]
        table = pd.DataFrame(np.vstack([self.intercept, dynamics.side_by_side(self.coefs).T]), rows, names)
        facts = {"Largest modulus": round(float(abs(self.eigenvalues[0])), 6), "Stable": self.is_stable}
        return Report(f"VAR({p}) process").table(table).facts(facts)

    def plot(self, ax: Any = None) -> Any:
        """The companion matrix's eigenvalues against the unit circle."""
        ax, values = plotting.one_panel(ax), self.eigenvalues
        draw_roots(ax, 1 / values[np.abs(values) > 1e-12], [])
        if legend := ax.get_legend():
            legend.remove()
        ax.set_title(f"Eigenvalues, up to {abs(values[0]):.2f}")
        return ax

    def _state_covariance(self) -> Matrix:
        # Γ = FΓF′ + Q, solved in units of the shocks so that scales far apart do no harm.
        F, k = self.companion, len(self.sigma)
        unit, Q = np.tile(np.sqrt(self.sigma.diagonal()), len(F) // k), np.zeros(F.shape)
        Q[:k, :k] = self.sigma
        return lyapunov(F * unit / unit[:, None], Q / np.outer(unit, unit)) * np.outer(unit, unit)

    def _require_stable(self, wanted: str) -> None:
        if not self.is_stable:
            modulus = abs(self.eigenvalues[0])
            raise DataError(
                f"The process is not stable (an eigenvalue has modulus {modulus:.3g}), so it has no {wanted}."
            )


def _read_coefs(coefs: Data) -> Matrix:
    try:
        array = np.array(coefs, dtype=float)
    except (ValueError, TypeError):
        array = np.empty(0)
    array = array[None] if array.ndim == 2 else array
    if array.ndim != 3 or not array.shape[1] == array.shape[2] > 0 or not np.isfinite(array).all():
        raise DataError(
            "coefs must be a square matrix of finite numbers, or a list of them, all of one size."
        )
    return array
