"""The family of models behind `tk.garch`.

    mean:      φ(L)(yₜ − μ − xₜ′b) = λhₜ + θ(L)εₜ,    εₜ = √hₜ zₜ
    variance:  vₜ = ω + Σᵢ (αᵢ sizeₜ₋ᵢ + γᵢ signₜ₋ᵢ) + Σⱼ βⱼ vₜ₋ⱼ + wₜ′δ

    kind             state v    size              sign
    garch, igarch    h          ε²
    gjr              h          ε²                ε² if ε < 0, else 0
    egarch           ln h       |z| − √(2/π)      z

Size and sign together are the "news". IGARCH has Σα + Σβ = 1.
"""

from dataclasses import dataclass
from functools import cached_property
from math import log, pi, sqrt
from typing import Any, NamedTuple

import numpy as np

from teachkit.core.types import Matrix, Vector
from teachkit.volatility.innovations import Shock, shock_distribution

KINDS = {"garch": "GARCH", "igarch": "IGARCH", "gjr": "GJR", "egarch": "EGARCH"}
MEAN_SIZE = sqrt(2 / pi)  # E|z| for a normal z


class Parameters(NamedTuple):
    """One array for each letter of the equations, empty if the model has no such term."""

    mean: Vector  # μ, then b
    phi: Vector
    theta: Vector
    premium: Vector  # λ
    omega: Vector
    alpha: Vector
    gamma: Vector
    beta: Vector
    delta: Vector
    nu: Vector


@dataclass(frozen=True, eq=False)
class Sample:
    """Returns and regressors, with time along the last axis."""

    y: Vector
    mean_x: Matrix  # its first row is ones
    variance_x: Matrix
    start: float | None = None  # a start-up variance that the user has fixed


@dataclass(frozen=True)
class Model:
    """Which terms there are."""

    kind: str = "garch"
    arch_lags: int = 1
    garch_lags: int = 1
    errors: str = "normal"
    ar: int = 0
    ma: int = 0
    in_mean: bool = False
    mean_names: tuple[str, ...] = ()
    variance_names: tuple[str, ...] = ()

    @property
    def in_logs(self) -> bool:
        return self.kind == "egarch"

    @property
    def asymmetric(self) -> bool:
        return self.kind in ("gjr", "egarch")

    @property
    def has_kinks(self) -> bool:
        """Whether |ε| puts corners in the likelihood, as a function of the mean's parameters."""
        return self.in_logs or self.errors == "ged"

    @property
    def title(self) -> str:
        variance = f"{KINDS[self.kind]}({self.arch_lags},{self.garch_lags})"
        if self.kind == "garch" and self.garch_lags == 0:
            variance = f"ARCH({self.arch_lags})"
        mean = f"ARMA({self.ar},{self.ma})-" if self.ma else f"AR({self.ar})-" if self.ar else ""
        return mean + variance + "-in-mean" * self.in_mean

    @cached_property
    def _groups(self) -> list[list[str]]:
        def numbered(letter: str, count: int) -> list[str]:
            return [f"{letter}{j + 1}" for j in range(count)]

        return [
            ["mu", *(f"b_{name}" for name in self.mean_names)],
            numbered("ar", self.ar),
            numbered("ma", self.ma),
            ["lambda"] * self.in_mean,
            ["omega"],
            numbered("alpha", self.arch_lags),
            numbered("gamma", self.arch_lags * self.asymmetric),
            numbered("beta", self.garch_lags),
            [f"delta_{name}" for name in self.variance_names],
            ["nu"] * (self.errors != "normal"),
        ]

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(name for group in self._groups for name in group)

    @cached_property
    def _slices(self) -> list[slice]:
        ends = np.cumsum([len(group) for group in self._groups]).tolist()
        return [slice(start, end) for start, end in zip([0, *ends], ends, strict=False)]

    def split(self, values: Any) -> Parameters:
        """Views of a vector of parameters, or of a matrix with a row for each."""
        return Parameters(*[values[part] for part in self._slices])

    def shock(self, p: Parameters) -> Shock:
        return shock_distribution(self.errors, float(p.nu[0]) if len(p.nu) else 0.0)

    def persistence(self, p: Parameters) -> float:
        """The share of a rise in the state that is expected to remain, summed over the lags."""
        return float(p.beta.sum() + (0 if self.in_logs else p.alpha.sum() + p.gamma.sum() / 2))

    def variance(self, state: Vector) -> Vector:
        return np.exp(state) if self.in_logs else state

    def news(self, e: Vector, h: Vector) -> list[Vector]:
        """The size of each shock and, if the model has it, its sign."""
        if self.in_logs:
            z = e / np.sqrt(h)
            return [np.abs(z) - MEAN_SIZE, z]
        return [e * e, np.minimum(e, 0) ** 2] if self.asymmetric else [e * e]

    def before(self, start: float) -> tuple[float, float, float]:
        """The size, the sign and the state before the first period: what a variance of `start` implies."""
        return (0.0, 0.0, log(start)) if self.in_logs else (start, start / 2, start)
