"""The forms of multivariate GARCH(1,1): their parameters' names, bounds, units and starting values.

    vech       vech(Hₜ) = vech(Ω) + A vech(εε′) + B vech(Hₜ₋₁)
    diagonal   Hₜ = Ω + A ∘ εε′ + B ∘ Hₜ₋₁, entry by entry
    bekk       Hₜ = Ω + A′εε′A + B′Hₜ₋₁B
    ccc, dcc   a GARCH(1,1) for each variance, and a constant or a dynamic correlation

The search moves in coordinates x in which positive definiteness is a set of simple bounds.
Every function of x or of the coefficients also takes a stack of them, real or complex.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from teachkit.core.types import Matrix, Vector
from teachkit.volatility.multivariate.correlation_likelihood import Correlation
from teachkit.volatility.multivariate.stacking import (
    bekk_as_vech,
    from_factors,
    pairs,
    positions,
    products,
    stack,
    to_factors,
    unstack,
)
from teachkit.volatility.multivariate.vech_likelihood import Vech

FORMS = {
    "bekk": "BEKK",
    "diagonal": "Diagonal VECH",
    "vech": "VECH",
    "ccc": "Constant-correlation GARCH",
    "dcc": "Dynamic-correlation GARCH",
}
CORRELATION_FORMS = ("ccc", "dcc")
_LEAST_OMEGA = 1e-8  # as a share of the variance
_NEARLY_ONE = 0.999999  # the limit of a correlation; and of b/(1 − a), which keeps a + b below one in DCC


def as_vech(form: str, matrix: Matrix) -> Matrix:
    """A or B as it acts on a vech."""
    if form == "diagonal":
        values = stack(matrix)
        return values[..., None] * np.eye(values.shape[-1])
    return bekk_as_vech(matrix) if form == "bekk" else matrix


@dataclass(frozen=True)
class Model:
    """`premium` is "none", "free" (a full matrix D) or "market" (λ × covariance with the last series)."""

    form: str
    n: int
    premium: str = "none"
    intercept: bool = True

    @cached_property
    def labels(self) -> dict[str, list[str]]:
        """The parameters' names, block by block. Digits count the series, or the entries of a vech."""
        series, m = range(1, self.n + 1), self.n * (self.n + 1) // 2
        entries, triangle = range(1, m + 1), list(zip(*pairs(self.n), strict=True))
        lower = [f"{j + 1}{i + 1}" for i, j in triangle]
        blocks = {"mu": [f"mu_{i}" for i in series] * self.intercept}
        free = [f"d_{i}{k}" for i in series for k in entries]
        blocks["D"] = {"none": [], "market": ["price_of_risk"], "free": free}[self.premium]
        if self.form in CORRELATION_FORMS:
            blocks |= {name: [f"{name}_{i}" for i in series] for name in ("omega", "alpha", "beta")}
            blocks["rho"] = [f"rho_{j + 1}{i + 1}" for i, j in triangle if i != j]
            return blocks | {"dcc": ["dcc_a", "dcc_b"] * (self.form == "dcc" and self.n > 1)}
        side = series if self.form == "bekk" else entries
        cells = lower if self.form == "diagonal" else [f"{i}{j}" for i in side for j in side]
        blocks["omega"] = [f"omega_{each}" for each in lower]
        return blocks | {name: [f"{name}_{each}" for each in cells] for name in "ab"}

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(name for block in self.labels.values() for name in block)

    @cached_property
    def at(self) -> dict[str, slice]:
        """Where each block lies."""
        ends = np.cumsum([len(block) for block in self.labels.values()])
        return {k: slice(end - len(v), end) for (k, v), end in zip(self.labels.items(), ends, strict=True)}

    @property
    def factored(self) -> tuple[str, ...]:
        """The blocks that the search holds as LDL′."""
        return {"bekk": ("omega",), "diagonal": ("omega", "a", "b")}.get(self.form, ())

    def coefficients(self, x: Matrix) -> Matrix:
        """The reported parameters at the search's coordinates."""
        coef = x.copy()
        for block in self.factored:
            coef[..., self.at[block]] = from_factors(x[..., self.at[block]])
        if self.labels.get("dcc"):
            coef[..., -1] *= 1 - x[..., -2]
        return coef

    def matrix(self, coef: Matrix, block: str) -> Matrix:
        """A or B in the form's own shape."""
        values = coef[..., self.at[block]]
        side = round(values.shape[-1] ** 0.5)
        return unstack(values) if self.form == "diagonal" else values.reshape(*coef.shape[:-1], side, side)

    def parameters(self, coef: Matrix) -> Vech | Correlation:
        """What the likelihood reads."""
        n, front, part = self.n, coef.shape[:-1], {name: coef[..., at] for name, at in self.at.items()}
        mu = part["mu"] if self.intercept else np.zeros((*front, n))
        rows, columns = pairs(n)
        if self.form in CORRELATION_FORMS:
            target = np.ones((*front, len(rows)), dtype=coef.dtype)
            target[..., rows != columns] = part["rho"]
            dcc = part["dcc"] if self.labels["dcc"] else np.zeros((*front, 2))
            return Correlation(mu, part["omega"], part["alpha"], part["beta"], unstack(target), dcc)
        D = np.zeros((*front, n, len(rows)), dtype=coef.dtype)
        if self.premium == "market":
            D[..., np.arange(n), positions(n)[-1]] = part["D"]
        elif self.premium == "free":
            D = part["D"].reshape(D.shape)
        return Vech(mu, D, part["omega"], *(as_vech(self.form, self.matrix(coef, name)) for name in "ab"))

    def bounds(self) -> tuple[Vector, Vector]:
        """The limits of x."""
        lower, upper = np.full(len(self.names), -np.inf), np.full(len(self.names), np.inf)
        if self.form in CORRELATION_FORMS:
            lower[self.n :], lower[self.at["rho"]], upper[self.at["rho"]] = 0, -_NEARLY_ONE, _NEARLY_ONE
            lower[self.at["omega"]], upper[self.at["dcc"]] = _LEAST_OMEGA, _NEARLY_ONE
            return lower, upper
        own = positions(self.n).diagonal()
        lower[self.at["omega"]][own] = _LEAST_OMEGA
        if self.form != "bekk":
            own = own * (own[-1] + 2) if self.form == "vech" else own  # the same, on a square's diagonal
            lower[self.at["a"]][own] = lower[self.at["b"]][own] = 0
        return lower, upper

    def units(self, scale: Vector) -> Vector:
        """What multiplies each parameter when the series are multiplied by `scale`."""
        factors, squares = np.ones(len(self.names)), products(scale)
        factors[self.at["mu"]] = scale if self.intercept else []
        factors[self.at["omega"]] = scale**2 if self.form in CORRELATION_FORMS else squares
        free = self.premium == "free"
        factors[self.at["D"]] = (scale[:, None] / squares).ravel() if free else 1 / scale[-1]
        if self.form in ("bekk", "vech"):
            ratios = scale / scale[:, None] if self.form == "bekk" else squares[:, None] / squares
            factors[self.at["a"]] = factors[self.at["b"]] = ratios.ravel()
        return factors

    def guess(self, y: Matrix, alpha: float, beta: float) -> Vector:
        """The x at which every entry of H reacts by α, keeps β, and has the sample's long-run value."""
        S, n = np.atleast_2d(np.cov(y.T)), self.n
        rows, columns = pairs(n)
        blocks = {"mu": y.mean(axis=0) if self.intercept else [], "omega": (1 - alpha - beta) * stack(S)}
        if self.form in CORRELATION_FORMS:
            blocks |= {"omega": (1 - alpha - beta) * S.diagonal(), "alpha": alpha, "beta": beta}
            blocks["rho"] = stack(S / np.sqrt(np.outer(S.diagonal(), S.diagonal())))[rows != columns]
            blocks["dcc"] = [alpha / 3, beta][: len(self.labels["dcc"])]
        for name, value in () if self.form in CORRELATION_FORMS else (("a", alpha), ("b", beta)):
            if self.form == "diagonal":
                blocks[name] = to_factors(value * (0.995 + 0.005 * np.eye(n)))
            else:
                blocks[name] = (
                    value**0.5 * np.eye(n) if self.form == "bekk" else value * np.eye(len(rows))
                ).ravel()
        if self.factored:
            blocks["omega"] = to_factors((1 - alpha - beta) * S)
        return self.assemble(blocks)

    def assemble(self, blocks: dict) -> Vector:
        """One vector from named blocks. Those not given are zero."""
        x = np.zeros(len(self.names))
        for name, values in blocks.items():
            x[self.at[name]] = values
        return x
