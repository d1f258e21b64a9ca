"""Null distributions. Simulated ones, such as Dickey–Fuller's, offer the same five members."""

from dataclasses import dataclass
from types import ModuleType
from typing import Any, Protocol

import numpy as np


class Distribution(Protocol):
    """Each method takes a number or an array."""

    @property
    def name(self) -> str: ...
    def cdf(self, x: Any) -> Any: ...
    def sf(self, x: Any) -> Any: ...
    def ppf(self, q: Any) -> Any: ...
    def pdf(self, x: Any) -> Any: ...


def _special() -> ModuleType:
    from scipy import special  # not needed until a p-value is asked for

    return special


@dataclass(frozen=True)
class Normal:
    """The standard normal distribution."""

    name: str = "N(0, 1)"

    def cdf(self, x: Any) -> Any:
        return _special().ndtr(x)

    def sf(self, x: Any) -> Any:
        return self.cdf(-x)

    def ppf(self, q: Any) -> Any:
        return _special().ndtri(q)

    def pdf(self, x: Any) -> Any:
        return np.exp(-0.5 * np.square(x)) / np.sqrt(2 * np.pi)


@dataclass(frozen=True)
class StudentT:
    """Student's t distribution."""

    df: float

    @property
    def name(self) -> str:
        return f"t({self.df:.10g})"

    def cdf(self, x: Any) -> Any:
        return _special().stdtr(self.df, x)

    def sf(self, x: Any) -> Any:
        return self.cdf(-x)

    def ppf(self, q: Any) -> Any:
        return _special().stdtrit(self.df, q)

    def pdf(self, x: Any) -> Any:
        log_kernel = -(self.df + 1) / 2 * np.log1p(np.square(x) / self.df)
        return np.exp(log_kernel - _special().betaln(0.5, self.df / 2)) / np.sqrt(self.df)


@dataclass(frozen=True)
class ChiSquared:
    """The χ² distribution."""

    df: float

    @property
    def name(self) -> str:
        return f"χ²({self.df:.10g})"

    def cdf(self, x: Any) -> Any:
        return _special().chdtr(self.df, np.maximum(x, 0))

    def sf(self, x: Any) -> Any:
        return _special().chdtrc(self.df, np.maximum(x, 0))

    def ppf(self, q: Any) -> Any:
        return 2 * _special().gammaincinv(self.df / 2, q)

    def pdf(self, x: Any) -> Any:
        half, at = self.df / 2, np.maximum(x, 1e-300)
        return np.exp((half - 1) * np.log(at / 2) - at / 2 - _special().gammaln(half)) / 2 * np.greater(x, 0)


@dataclass(frozen=True)
class FisherF:
    """The F distribution."""

    numerator: float
    denominator: float

    @property
    def df(self) -> tuple[float, float]:
        return self.numerator, self.denominator

    @property
    def name(self) -> str:
        return f"F({self.numerator:.10g}, {self.denominator:.10g})"

    def cdf(self, x: Any) -> Any:
        return _special().fdtr(*self.df, np.maximum(x, 0))

    def sf(self, x: Any) -> Any:
        return _special().fdtrc(*self.df, np.maximum(x, 0))

    def ppf(self, q: Any) -> Any:
        return _special().fdtri(*self.df, q)

    def pdf(self, x: Any) -> Any:
        a, b, at = self.numerator / 2, self.denominator / 2, np.maximum(x, 1e-300)
        log_kernel = a * np.log(a / b) + (a - 1) * np.log(at) - (a + b) * np.log1p(a / b * at)
        return np.exp(log_kernel - _special().betaln(a, b)) * np.greater(x, 0)
