"""The shape of a seasonal ARIMA model.

    φ(L) Φ(Lˢ) ((1 − L)ᵈ (1 − Lˢ)ᴰ yₜ − μ) = θ(L) Θ(Lˢ) εₜ

The search works on one vector: φ, then θ, Φ and Θ.
"""

from dataclasses import dataclass

import numpy as np

from teachkit.core.errors import DataError
from teachkit.core.options import whole_number
from teachkit.core.types import Data, Matrix, Vector
from teachkit.timeseries import lag_polynomials as polynomials


@dataclass(frozen=True)
class Model:
    p: int
    d: int
    q: int
    P: int = 0
    D: int = 0
    Q: int = 0
    s: int = 1

    @classmethod
    def read(cls, order: Data, seasonal: Data) -> "Model":
        """From the `order=` and `seasonal=` options."""
        numbers = _whole_numbers(order, "order", "pdq")
        if seasonal is not None:
            numbers += _whole_numbers(seasonal, "seasonal", "PDQs")
            whole_number(numbers[-1], "The number of seasons s", least=2)
        return cls(*numbers)

    @property
    def label(self) -> str:
        plain = (
            f"ARIMA({self.p}, {self.d}, {self.q})" if self.d or self.s > 1 else f"ARMA({self.p}, {self.q})"
        )
        return plain + (f"({self.P}, {self.D}, {self.Q})[{self.s}]" if self.s > 1 else "")

    @property
    def names(self) -> tuple[str, ...]:
        counts = {"ar": self.p, "ma": self.q, "sar": self.P, "sma": self.Q}
        return tuple(f"{kind}{j}" for kind, count in counts.items() for j in range(1, count + 1))

    @property
    def lost(self) -> int:
        """Observations used up by differencing."""
        return self.d + self.s * self.D

    def differencing(self) -> Vector:
        """The coefficients of (1 − L)ᵈ(1 − Lˢ)ᴰ."""
        product = np.ones(1)
        for span in [1] * self.d + [self.s] * self.D:
            product = np.convolve(product, _polynomial(-np.ones(1), span))
        return product

    def split(self, x: Vector) -> tuple[Vector, Vector, Vector, Vector]:
        a, b, c = self.p, self.p + self.q, self.p + self.q + self.P
        return x[:a], x[a:b], x[b:c], x[c:]

    def expand(self, x: Vector) -> tuple[Vector, Vector]:
        """The φ and θ of the plain ARMA that the products multiply out to."""
        ar, ma, sar, sma = self.split(x)
        phi = -np.convolve(_polynomial(-ar), _polynomial(-sar, self.s))[1:] if self.P else ar
        return phi, np.convolve(_polynomial(ma), _polynomial(sma, self.s))[1:] if self.Q else ma

    def collect(self, x: Vector, by_phi: Matrix, by_theta: Matrix) -> Matrix:
        """Derivatives with respect to x, from those with respect to the expanded φ and θ (first axis)."""
        if not self.P and not self.Q:
            return np.concatenate([by_phi, by_theta])
        ar, ma, sar, sma = self.split(x)
        # A coefficient at lag j enters the product as Lʲ times the other factor.
        factors = [
            (by_phi, self.p, 1, _polynomial(-sar, self.s)),
            (by_theta, self.q, 1, _polynomial(sma, self.s)),
            (by_phi, self.P, self.s, _polynomial(-ar)),
            (by_theta, self.Q, self.s, _polynomial(ma)),
        ]
        return np.array(
            [
                other @ slopes[j * span - 1 :][: len(other)]
                for slopes, count, span, other in factors
                for j in range(1, count + 1)
            ]
        )

    def is_stationary(self, x: Vector) -> bool:
        ar, _, sar, _ = self.split(x)
        return polynomials.is_stable(ar, 1 - 1e-7) and polynomials.is_stable(sar, 1 - 1e-7)

    def is_invertible(self, x: Vector, radius: float = 1.0) -> bool:
        _, ma, _, sma = self.split(x)
        return polynomials.is_stable(-ma, radius) and polynomials.is_stable(-sma, radius**self.s)

    def reflected(self, x: Vector, most: float = 1.0) -> Vector:
        """The stationary and invertible point whose autocorrelations are those of x."""
        parts = zip(self.split(x), (1, -1, 1, -1), strict=True)
        return np.concatenate([sign * polynomials.reflected(sign * part, most) for part, sign in parts])


def _polynomial(coefficients: Vector, span: int = 1) -> Vector:
    """1 + c₁Lˢ + c₂L²ˢ + …"""
    full = np.zeros(len(coefficients) * span + 1)
    full[0], full[span::span] = 1, coefficients
    return full


def _whole_numbers(given: Data, option: str, letters: str) -> list[int]:
    if not isinstance(given, tuple | list | np.ndarray) or len(given) != len(letters):
        raise DataError(f"{option} must be ({', '.join(letters)}), not {given!r}.")
    return [
        whole_number(value, f"{letter} in {option}") for value, letter in zip(given, letters, strict=True)
    ]
