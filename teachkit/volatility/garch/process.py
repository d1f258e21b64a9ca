"""A GARCH process with known parameters.

yₜ = μ + εₜ,    εₜ = √hₜ zₜ,    hₜ = ω + Σᵢ (αᵢ + γᵢ 1[εₜ₋ᵢ < 0]) ε²ₜ₋ᵢ + Σⱼ βⱼ hₜ₋ⱼ

With kind="egarch", ln hₜ = ω + Σᵢ (αᵢ (|zₜ₋ᵢ| − √(2/π)) + γᵢ zₜ₋ᵢ) + Σⱼ βⱼ ln hₜ₋ⱼ.
"""

from dataclasses import KW_ONLY, dataclass
from math import inf, log
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.errors import DataError
from teachkit.core.options import fits_in_memory, generator, one_of, real_number, whole_number
from teachkit.core.report import Report, Reported
from teachkit.core.types import Data, Matrix, Seed, Vector
from teachkit.timeseries.arma_process import ArmaProcess
from teachkit.timeseries.lag_polynomials import is_stable, roots
from teachkit.volatility.garch.forecast import log_corrections
from teachkit.volatility.garch.model import KINDS, Model, Parameters
from teachkit.volatility.garch.working import variance_equation
from teachkit.volatility.innovations import ERRORS
from teachkit.volatility.recursion import Recursion

_BURN_IN = 500


def _by_lag(p: Parameters) -> Matrix:
    """Rows of α, γ and β, filled with zeros to one length."""
    rows = np.zeros((3, max(len(p.alpha), len(p.beta))))
    for row, values in zip(rows, (p.alpha, p.gamma, p.beta), strict=True):
        row[: len(values)] = values
    return rows


def half_life(model: Model, p: Parameters) -> float:
    """ln ½ over the log of the slowest rate of decay, which with one lag is the persistence."""
    alpha, gamma, beta = _by_lag(p)
    found = roots(beta if model.in_logs else alpha + gamma / 2 + beta)
    if len(found) == 0:
        return 0.0
    return log(2) / log(abs(found[0])) if abs(found[0]) > 1 + 1e-12 else inf


@dataclass(frozen=True, repr=False)
class GarchProcess(Reported):
    """`alpha`, `beta` and `gamma` are each a number, or a list with one for each lag.

    The `kind` is "garch", or "gjr" if `gamma` is given. t and GED `errors` need their shape `nu`.

    >>> process = GarchProcess(0.05, 0.1, 0.85)
    >>> round(process.variance, 2), round(process.kurtosis, 2), round(process.half_life, 1)
    (1.0, 3.77, 13.5)
    """

    omega: float
    alpha: Data
    beta: Data = ()
    _: KW_ONLY
    gamma: Data = ()
    kind: str | None = None
    errors: str = "normal"
    nu: float | None = None
    mean: float = 0.0

    def __post_init__(self) -> None:
        for name in ("alpha", "beta", "gamma"):
            given = np.atleast_1d(np.asarray(getattr(self, name), dtype=object))
            object.__setattr__(self, name, tuple(real_number(v, f"Each entry of {name}") for v in given))
        default = "gjr" if self.gamma else "garch"
        object.__setattr__(self, "kind", one_of(default if self.kind is None else self.kind, "kind", KINDS))
        model = self._model
        real_number(self.mean, "mean")
        real_number(self.omega, "omega", above=-inf if model.in_logs else 0)
        if one_of(self.errors, "errors", ERRORS) != "normal":
            real_number(self.nu, f"With {self.errors} errors, nu", above=2 if self.errors == "t" else 0.05)
        elif self.nu is not None:
            raise DataError("Normal errors have no nu. Pass errors='t' or errors='ged' with it.")
        if not self.alpha:
            raise DataError("alpha needs at least one entry.")
        if len(self.gamma) != len(self.alpha) * model.asymmetric:
            wanted = "one gamma for each alpha" if model.asymmetric else "no gamma"
            raise DataError(f"kind={self.kind!r} takes {wanted}.")
        alpha, gamma, beta = _by_lag(self._p)
        if not model.in_logs and np.min([alpha, alpha + gamma, beta]) < -1e-12:
            raise DataError("alpha, beta and alpha + gamma cannot be negative, or the variance could be.")
        if self.kind == "igarch" and abs(self.persistence - 1) > 1e-9:
            raise DataError(f"In IGARCH, alpha and beta sum to 1, not {self.persistence:g}.")

    @property
    def persistence(self) -> float:
        """Σα + Σγ/2 + Σβ; for EGARCH, Σβ."""
        return self._model.persistence(self._p)

    @property
    def is_stationary(self) -> bool:
        """Whether the variance (for EGARCH, its log) returns to a finite long-run mean."""
        return is_stable(self._p.beta) if self._model.in_logs else self.persistence < 1 - 1e-12

    @property
    def half_life(self) -> float:
        """The periods that a rise in the variance (for EGARCH, in its log) takes to halve."""
        return half_life(self._model, self._p)

    @property
    def variance(self) -> float:
        """The unconditional variance, ω/(1 − persistence) in a linear model. It may be infinite."""
        if not self.is_stationary:
            return inf
        level = float(self.omega / (1 - self.persistence))
        if not self._model.in_logs:
            return level
        if self.errors != "normal":
            raise DataError("The variance of EGARCH is given for normal errors only. With t it is infinite.")
        horizon = int(min(100 + 50 * self.half_life, 1e6))
        return float(np.exp(level + log_corrections(self._model, self._p, horizon, np.empty(0))[-1]))

    @property
    def kurtosis(self) -> float:
        """E[ε⁴]/E[ε²]², which is 3 for a normal variable. It may be infinite."""
        k = self._model.shock(self._p).kurtosis
        if self._model.in_logs or (any(self.gamma) and _by_lag(self._p).shape[1] > 1):
            raise DataError("The kurtosis is given for GARCH, and for GJR with one lag. Simulate this one.")
        if not self.is_stationary or k == inf:
            return inf
        if any(self.gamma):  # hₜ = ω + cₜ₋₁hₜ₋₁, and E[c²] = persistence² + Var(c)
            (alpha,), (gamma,), _ = _by_lag(self._p)
            spread = k * (alpha**2 + alpha * gamma + gamma**2 / 2) - (alpha + gamma / 2) ** 2
            room = 1 - spread / (1 - self.persistence**2)
        else:  # Var(ε²) = Var(ε² − h) Σψⱼ², with ψ from the ARMA form
            room = 1 - (k - 1) * (self._squares().variance - 1)
        return float(k / room) if room > 0 else inf

    def acf_of_squares(self, lags: int = 20) -> pd.Series:
        """The autocorrelations of ε² at lags 1 to `lags`."""
        if self._model.asymmetric:
            raise DataError(f"The squares follow an ARMA process in GARCH, not in {self._model.title}.")
        if self.kurtosis == inf:
            raise DataError("The fourth moment is infinite, so the squares have no autocorrelations.")
        return self._squares().acf(lags)

    def simulate(self, nobs: int, *, seed: Seed = None, paths: int | None = None) -> Vector:
        """Returns, after a burn-in of 500 periods; or, with `paths`, that many series as columns."""
        y = self._draw(nobs, seed, 1 if paths is None else whole_number(paths, "paths", least=1))[0]
        return y[0] if paths is None else y.T

    def simulate_with_variance(self, nobs: int, *, seed: Seed = None) -> pd.DataFrame:
        """The path that `simulate` gives, as columns returns and variance."""
        y, h = self._draw(nobs, seed, 1)
        return pd.DataFrame({"returns": y[0], "variance": h[0]})

    def summary(self) -> Report:
        """The variance equation and its memory."""
        report = Report(f"{self._model.title} process, {ERRORS[self.errors]} errors")
        facts = {"Stationary": self.is_stationary, "Persistence": self.persistence, "nu": self.nu}
        return report.formula(variance_equation(self._model, self._p)).facts(
            facts | {"Half-life": self.half_life}
        )

    def plot(self, ax: Any = None, *, nobs: int = 1000, seed: Seed = 0) -> Any:
        """A simulated path inside its band of two conditional standard deviations."""
        (y,), (h,), ax = *self._draw(nobs, seed, 1), plotting.one_panel(ax)
        ax.plot(y, color=plotting.GREY, linewidth=0.5)
        ax.plot(self.mean + np.outer(np.sqrt(h), [-2, 2]), color=plotting.BLUE, linewidth=1)
        ax.set(title=f"A path of {self._model.title}", xlabel="period", ylabel="return")
        return ax

    @property
    def _model(self) -> Model:
        return Model(str(self.kind), len(self.alpha), len(self.beta), self.errors)

    @property
    def _p(self) -> Parameters:
        nu = [] if self.nu is None else [self.nu]
        return self._model.split(np.array([self.mean, self.omega, *self.alpha, *self.gamma, *self.beta, *nu]))

    def _squares(self) -> ArmaProcess:
        alpha, _, beta = _by_lag(self._p)
        return ArmaProcess(alpha + beta, -beta)

    def _draw(self, nobs: int, seed: Seed, paths: int) -> tuple[Matrix, Matrix]:
        model, (alpha, gamma, beta) = self._model, _by_lag(self._p)
        n = whole_number(nobs, "nobs", least=1) + _BURN_IN
        fits_in_memory(4 * n * paths, f"{n * paths:,} simulated values")
        z = model.shock(self._p).draw(generator(seed), (paths, n))
        size, *signs = model.news(z, np.ones(n))
        pushes, states = np.full(n, float(self.omega)), []
        level = self.omega / (1 - self.persistence) if self.is_stationary else self.omega
        for i, weight in enumerate(beta if model.in_logs else alpha + gamma / 2 + beta, 1):
            pushes[:i] += weight * level
        with np.errstate(all="ignore"):
            for j in range(paths):  # given z, every kind is a linear recursion
                news = np.outer(alpha, size[j]) + (np.outer(gamma, signs[0][j]) if signs else 0)
                if model.in_logs:
                    total = pushes + sum(np.r_[np.zeros(i), row][:n] for i, row in enumerate(news, 1))
                    states.append(Recursion(beta, n).forward(total))
                else:
                    states.append(Recursion(news + beta[:, None], n).forward(pushes))
            h = model.variance(np.array(states)[:, _BURN_IN:])
        if not np.isfinite(h).all():
            raise DataError(
                "This explosive process overflows. Lower its persistence, or simulate fewer periods."
            )
        return self.mean + np.sqrt(h) * z[:, _BURN_IN:], h
