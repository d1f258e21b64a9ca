"""The posterior of a regression's coefficients when its error variance is known.

    V₁ = (V₀⁻¹ + X′X/σ²)⁻¹,    m₁ = V₁ (V₀⁻¹m₀ + X′y/σ²)

A sampler needs this for thousands of values of σ², so we change coordinates once. With X = QR and b the
least-squares estimate, the data say that g = R(β − b) is N(0, σ²I). Rotate g so that the prior's
precision is diagonal too, and each coordinate is a one-number problem: precisions add.
"""

import numpy as np

from teachkit.core.errors import DataError
from teachkit.core.least_squares import LeastSquares
from teachkit.core.types import Matrix, Vector
from teachkit.regimes.bayes.priors import NormalPrior


class CoefficientPosterior:
    """β given σ² and the data."""

    def __init__(self, solved: LeastSquares, prior: NormalPrior) -> None:
        left, singular, self._rotation = np.linalg.svd(prior.root @ solved.root)
        self.b, self.least_ssr, self.n = solved.coef, solved.ssr, len(solved.resid)
        self._basis = solved.root @ self._rotation.T  # β = b + basis @ g
        self._inverse_basis = self._rotation @ np.linalg.inv(solved.root)
        self._precision = singular**2
        self._pull = singular * (left.T @ (prior.root @ (prior.mean - self.b)))

    def moments(self, sigma2: float) -> tuple[Vector, Matrix]:
        """m₁ and V₁."""
        variance = 1 / (self._precision + 1 / sigma2)
        return self.b + self._basis @ (variance * self._pull), (self._basis * variance) @ self._basis.T

    def draw(self, sigma2: float, z: Matrix) -> tuple[Matrix, Vector]:
        """Turn standard normals (one row a draw) into β, with its sum of squared residuals."""
        variance = 1 / (self._precision + 1 / sigma2)
        # z is rotated too, so that a seed gives the same β whatever signs the SVD happened to choose
        g = variance * self._pull + np.sqrt(variance) * (z @ self._rotation.T)
        return self.b + g @ self._basis.T, self.least_ssr + (g * g).sum(axis=-1)

    def ssr(self, beta: Vector) -> float:
        """(y − Xβ)′(y − Xβ)."""
        return self.least_ssr + float(np.sum((self._inverse_basis @ (beta - self.b)) ** 2))


def require_errors(solved: LeastSquares, y: Vector, prior_scale: float) -> None:
    """An exact fit and a flat prior leave σ² without a posterior."""
    if prior_scale == 0 and solved.ssr <= 1e-24 * float(y @ y):
        raise DataError("The fit is exact, so σ² has no posterior. Give prior_shape and prior_scale.")
